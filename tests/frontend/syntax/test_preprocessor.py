import pytest

from p4interp.frontend.preprocessor import Preprocessor
from p4interp.frontend.syntax import ParseOptions, limits, parse
from p4interp.frontend.syntax.printer import show
from p4interp.support.diagnostics import P4Error, Source
from p4interp.support.reading import read_source


def tokens(text, **options):
    source = Source("a.p4", text) if isinstance(text, str) else read_source(text)
    return Preprocessor(ParseOptions(**options)).run(source)


def expand(text, **options):
    return " ".join(tokens(text, **options).texts)


def refusal(text, **options):
    with pytest.raises(P4Error) as raised:
        tokens(text, **options)
    (diagnostic,) = raised.value.diagnostics
    return diagnostic


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("#define A 1 + B\n#define B 2\nA", "1 + 2"),
        ("#define A A + 1\nA", "A + 1"),
        ("#define A B\n#define B A\nA B", "A B"),
        ("#define F(x, y) y x\nF((1, 2), 3) F", "3 ( 1 , 2 ) F"),
        ("#define F (x) x\nF(1)", "( x ) x ( 1 )"),
        ("#define F(x) x\nF(F(1))", "1"),
        ("#define F() 1\nF()", "1"),
        ("#define F(x) [x]\n#define G F\nG\n(1)", "[ 1 ]"),
        ("#define f(a) a*g\n#define g(a) f(a)\nf(2)(9)", "2 * 9 * g"),
        ('#define S(x) #x\nS( a.b  + "c\\n" )', '"a.b + \\"c\\\\n\\""'),
        ("#define S(x) #x\n#define T(x) S(x)\n#define N 4\nS(N) T(N)", '"N" "4"'),
        ("#define C(a, b) a ## b\n#define xy 7\nC(x, y) C(, y) C(x, ) C(8w, 1)", "7 y x 8w1"),
        ("#define C(a, b, c) z a ## b ## c\nC(,,) C(1,,3)", "z z 13"),
        ("#define M(a) hdr. ## a\nM(ip)", "hdr . ip"),
        ("#define L(f, ...) g(f, __VA_ARGS__)\nL(1, 2, 3)", "g ( 1 , 2 , 3 )"),
        ("#define L(f, ...) g(f, ## __VA_ARGS__)\nL(1) L(1, 2)", "g ( 1 ) g ( 1 , 2 )"),
        ("#define L(rest...) rest\nL(1, 2)", "1 , 2"),
        ("#define A 1 \\\n + 2 // no\nA", "1 + 2"),
        ("#define A 1 /* two\nlines */ 2\nA", "1 2"),
        ("#define A 1\nA\n#undef A\nA", "1 A"),
        ('#define A 1\n"A" /* A */', '"A"'),
        ("#define I {#}\nI", "{#}"),
        ("\n__LINE__ __FILE__", '2 "a.p4"'),
        ("#define F(x) x\nF(\n#if 0\n1\n#else\n2\n#endif\n)", "2"),
        ("#if 0\n#if 1\na\n#else\nb\n#endif\n#elif 1\nc\n#elif 1/0\nd\n#else\ne\n#endif", "c"),
        ("#if 0\nit's 5\" wide\n#error no\n#endif\nx", "x"),
        ('@a("\n#if 0\n")', '@ a ( "\n#if 0\n" )'),
        ("/*\n#error no\n*/ x", "x"),
        ('  #  line 7 "b.p4"\n# 3 "c.p4"\n#pragma other\n#\nx', "x"),
    ],
)
def test_expansion(text, expected):
    assert expand(text) == expected


@pytest.mark.parametrize(
    "condition",
    [
        "1 + 2 * 3 == 7",
        "-7 / 2 == -3 && -7 % 2 == -1",
        "(1 | 2 == 2) == 1",
        "010 == 8 && 0x10UL == 16 && 0b11 == 3",
        "defined N && defined(N) && !defined M && M == 0 && N == 5",
        "1 || 1 / 0",
        "0 ? 1 / 0 : 0 ? 0 : 1",
        "1 << 9999999999 == 0 && ~0 == -1",
    ],
)
def test_conditions_follow_c(condition):
    text = "#if {}\nyes\n#else\nno\n#endif"
    assert expand(text.format(condition), defines={"N": "5"}) == "yes"
    assert expand(text.format(f"!({condition})"), defines={"N": "5"}) == "no"


def test_a_macro_has_the_span_of_its_use_and_an_argument_its_own():
    spans = tokens("#define F(x) 1 + x\n\n  F(arg)").spans
    assert [(span.line, span.text) for span in spans] == [(3, "F(arg)"), (3, "F(arg)"), (3, "arg")]


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        ("x\n/* open\n\n", "unterminated-comment", 2),
        ("#define A /* open\n", "unterminated-comment", 1),
        ("\n#if 1\nx", "bad-directive", 2),
        ("\n#endif", "bad-directive", 2),
        ("#if 1\n#else\n#else\n#endif", "bad-directive", 3),
        ("#if 1 +\n#endif", "bad-directive", 1),
        ("#if 1 / 0\n#endif", "bad-directive", 1),
        ("#ifdef\n#endif", "bad-directive", 1),
        ("#include nothing", "bad-directive", 1),
        ("#define F(a, a) a", "bad-macro", 1),
        ("#define F(a) ## a", "bad-macro", 1),
        ("#define F(a) a\nF(1, 2)", "bad-macro", 2),
        ("#define F(a) a\nF(1", "bad-macro", 2),
        ("\n#error stop here", "error-directive", 2),
        ('\n#include "absent.p4"', "include-not-found", 2),
        pytest.param("#if " + "(" * 9999 + "\n#endif", "limit-exceeded", 1, id="deep condition"),
        pytest.param(
            "#define F(x) x\n" + "F(" * 300 + ")" * 300, "limit-exceeded", 2, id="deep calls"
        ),
    ],
)
def test_refusals(text, code, line):
    limits.allow_deep_trees()
    diagnostic = refusal(text)
    assert (diagnostic.code, diagnostic.span.line) == (code, line)


@pytest.mark.parametrize("body", ["x x", "x ## x"])
def test_exponential_macros_stop(body):
    text = f"#define D(x) {body}\n#define E(x) D(x)\n" + "E(" * 60 + "a" + ")" * 60
    assert "too many tokens" in refusal(text).message


def test_many_modest_macros_stop(monkeypatch):
    monkeypatch.setattr(limits, "MAX_MACRO_TOKENS", 1000)
    assert "too many tokens" in refusal("#define A 1 2 3\n" + "A " * 1000).message


def test_an_unknown_directive_is_a_warning():
    (warning,) = parse(Source("a.p4", "#inlcude <core.p4>")).warnings
    assert (warning.code, warning.hint) == ("unknown-directive", "did you mean `include`?")


@pytest.fixture
def files(tmp_path):
    def write(contents):
        for name, text in contents.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        return tmp_path

    return write


def test_search_order(files):
    root = files(
        {
            "a.p4": '#include "x.p4"\n#include <x.p4>\n#define Y <y.p4>\n#include Y',
            "x.p4": "beside",
            "user/x.p4": "user",
            "library/x.p4": "hidden",
            "library/y.p4": "library",
        }
    )
    found = tokens(root / "a.p4", include_dirs=[root / "user"], library_dirs=[root / "library"])
    assert found.texts == ["beside", "user", "library"]
    assert [span.source.is_library for span in found.spans] == [False, False, True]


def test_a_changed_library_is_read_again(files):
    for text in ("one", "three"):
        root = files({"y.p4": text})
        assert expand("#include <y.p4>", library_dirs=[root]) == text


def test_cycles(files):
    root = files(
        {
            "a.p4": '#include "b.p4"',
            "b.p4": '#include "a.p4"',
            "guarded.p4": '#ifndef G\n#define G\n#include "guarded.p4"\n#include "once.p4"\n#endif',
            "once.p4": '#pragma once\n#include "once.p4"\nx',
        }
    )
    assert refusal(root / "a.p4").code == "include-cycle"
    assert expand(root / "guarded.p4") == "x"


def test_exponential_includes_stop(files, monkeypatch):
    monkeypatch.setattr(limits, "MAX_INCLUDES", 300)
    root = files({f"{n}.p4": f'#include "{n + 1}.p4"\n' * 2 for n in range(40)} | {"40.p4": ""})
    assert "too many files" in refusal(root / "0.p4").message


def test_confined_includes_stay_in_their_folders(files):
    root = files({"open/fine.p4": "fine", "outside.p4": "outside"})
    (root / "open/link.p4").symlink_to(root / "outside.p4")
    options = {"library_dirs": [root / "open"], "confined": True}
    assert expand('#include "fine.p4"', **options) == "fine"
    for name in ("../outside.p4", "../outsid.p4", "link.p4", root / "outside.p4"):
        diagnostic = refusal(f'#include "{name}"', **options)
        assert diagnostic.code == "include-not-found"
        assert "outside" not in diagnostic.hint


def test_printing_keeps_a_library_and_the_macros_that_it_tests(files):
    root = files({"lib.p4": "#if V > 1\nconst int new = 1;\n#endif"})
    text = "#define TWO 2\n#define V TWO\n#include <lib.p4>\nconst int mine = V;"
    printed = show(parse(Source("a.p4", text), ParseOptions(library_dirs=[root])))
    assert printed == "#define V 2\n#include <lib.p4>\n\nconst int mine = 2;\n"
