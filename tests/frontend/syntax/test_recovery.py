import pytest

from p4interp.frontend.syntax import limits, parse
from p4interp.support.diagnostics import P4Error, Source


def errors(text):
    with pytest.raises(P4Error) as raised:
        parse(Source("a.p4", text))
    return raised.value.diagnostics


def assert_blames_the_marked_lines(text):
    marked = [number for number, line in enumerate(text.split("\n"), 1) if "// !" in line]
    assert [each.span.line for each in errors(text)] == marked


def test_each_mistake_is_reported_once():
    assert_blames_the_marked_lines("""
        const bit<8> one = ;  // !
        header h_t {
            bit<8 a;  // !
            bit<8> b;
        }
        parser P(inout h_t h) {
            state start {
                h.a = (h.b;  // !
                transition select(h.a) {
                    1 accept;  // !
                    default: next;
                }
            }
            state next { transition; }  // !
        }
        control Broken(inout h_t h {  // !
            apply { h.a = 1; }
        }
        control C(inout h_t h) {
            table t {
                key = { h.a exact; }  // !
                actions = {}
            }
            apply {
                if (h.a == ) {  // !
                    h.b = 1;
                }
                else { exit; }
                for (bit<8> i = 0; i < ; i = i + 1) { h.b = i; }  // !
                h = { 1, , 2 };  // !
                return;
            }
        }""")


def test_a_broken_block_leaves_no_names_behind():
    assert_blames_the_marked_lines("""
        typedef bit<8> T;
        control A(bit<8> T) { apply }  // !
        const T one = (T)1;""")


@pytest.mark.parametrize(
    "text",
    [
        "typedef bit<8 T;  // !\nconst bit<8> a = (T)1;",
        "haeder T { }  // !\nconst bool a = f<T>(1);",
        "action a() {\nif (true) {\nexit;\n}\naction b() {}  // !\naction c() {}",
        "control C(inout bit<8> a, ;  // !\ninout bit<8> b) { apply {} }",
    ],
)
def test_parsing_stops_where_the_rest_would_be_guesswork(text):
    assert_blames_the_marked_lines(text)


def test_the_errors_are_limited():
    assert len(errors("action a() {\n" + "x = ;\n" * 1000 + "}")) == limits.MAX_ERRORS


def test_an_annotated_assignment_is_told_to_use_a_block():
    (error,) = errors('action a(inout bit<8> x) { @safep4_ignore("why") x = 1; }')
    assert "in a block" in error.hint
