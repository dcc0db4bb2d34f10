import pytest
from helpers.corpus import corpus_path
from hypothesis import given, settings
from hypothesis import strategies as st

from p4interp.frontend.syntax import (
    annotation_expressions,
    annotation_pairs,
    annotation_text,
    ast,
    parse,
)
from p4interp.frontend.syntax.parser.expressions import PRECEDENCE
from p4interp.frontend.syntax.printer import show
from p4interp.loading import ProgramOptions, parse_program
from p4interp.support.diagnostics import NOWHERE, P4Error, Source

PRELUDE = "typedef bit<8> T; enum E { X } const int a = 1; const int b = 1; const int c = 1;"


def last(text):
    return parse(Source("a.p4", PRELUDE + text)).declarations[-1]


def expression(text):
    return last(f"const int z = {text};").value


def refusal(text):
    with pytest.raises(P4Error) as raised:
        parse(Source("a.p4", text))
    (diagnostic,) = raised.value.diagnostics
    return diagnostic


@pytest.mark.parametrize(
    ("text", "grouped"),
    [
        ("a + b * c", "a + (b * c)"),
        ("a - b - c", "(a - b) - c"),
        ("a & b == c", "(a & b) == c"),
        ("a | b ^ c & a << b ++ c", "a | (b ^ (c & (a << (b ++ c))))"),
        ("a || b && c != a < b", "a || (b && (c != (a < b)))"),
        ("a ? b : c ? a : b", "a ? b : (c ? a : b)"),
        ("(T)a.f + b", "((T)(a.f)) + b"),
        ("(a) - b", "a - b"),
        ("(T) - b", "(T)(-b)"),
        ("a < b > (c)", "(a < b) > c"),
        ("a < E.X", "a < (E.X)"),
        ("-a.f<T>(c)", "-(a.f<T>(c))"),
    ],
)
def test_grouping(text, grouped):
    assert repr(expression(text)) == repr(expression(grouped))


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("007", (7, None, False)),
        ("8w0xF_f", (255, 8, False)),
        ("4s0b101", (5, 4, True)),
        ("0o17", (15, None, False)),
        ("16w0D1_0", (10, 16, False)),
    ],
)
def test_integers(text, fields):
    integer = expression(text)
    assert (integer.value, integer.width, integer.signed) == fields


def test_a_local_name_hides_a_type_until_its_scope_ends():
    inner, outer = last("void f() { { int T = 1; a = (T) - b; } a = (T) - b; }").body.statements
    assert isinstance(inner.statements[1].value, ast.Binary)
    assert isinstance(outer.value, ast.Cast)


def test_key_sets():
    text = "parser p() { state start { transition select(a) { (1, _): s; (1) + 2 .. 4: s; (T)1: s;"
    cases = last(text + "} } }").states[0].transition.cases
    kinds = [[type(key) for key in case.keys] for case in cases]
    assert kinds == [[ast.Integer, ast.DontCare], [ast.Range], [ast.Cast]]


def test_annotations():
    text = '@x(E.X, 1) @y(k="v") @z(a:: b(  )) \n@pragma p 1 2\nconst int z = 1;'
    listed, paired, free, pragma = last(text).annotations
    assert [type(each) for each in annotation_expressions(listed)] == [ast.TypeMember, ast.Integer]
    assert [show(each) for each in annotation_pairs(paired)] == ['k = "v"']
    assert annotation_text(free) == "a:: b( )"
    assert show(pragma) == "@p(1 2)"
    with pytest.raises(P4Error):
        annotation_expressions(free)


CANONICAL = """\
extern X<A> {
    X(bit<(4 + 4)> n = 1);
    @optional abstract R m<R>(inout tuple<A, list<int<8>>> t);
}

extern X<bool> make();

@kv[k = { 1, ... }] X<_>(n = 2) xs[2] = {
    void m() {
        this.m({#}, { f = 1, ... }, _);
    }
};

control c(inout bit<8>[2] v)(bool key) {
    table t {
        key = {
            v[0][1 +: 2]: exact @name("k");
        }
        actions = {
            @tableonly .NoAction();
        }
        entries = {
            const priority=(1 + 1): 1 &&& 3: NoAction @a;
        }
        const size = 1;
    }
    apply {
        for (bit<8> i = 0, v[0] = 1; i < 2; i |+|= 1) continue;
        @unroll for (int i in 0 .. 3) {
            v[i] >>= 1;
        }
        switch (t.apply().action_run) {
            NoAction:
            default: {
                if (key) exit; else if (!key) return; else ;
            }
        }
    }
}
"""


def test_canonical_text_prints_as_itself():
    assert show(parse(Source("a.p4", CANONICAL))) == CANONICAL


def compound(parts):
    at = st.just(NOWHERE)
    return st.one_of(
        st.builds(ast.Binary, st.sampled_from(sorted(PRECEDENCE.keys() - {"?"})), parts, parts, at),
        st.builds(ast.Unary, st.sampled_from("+-!~"), parts, at),
        st.builds(ast.Conditional, parts, parts, parts, at),
        st.builds(ast.Cast, st.just(ast.NamedType("T", False, NOWHERE)), parts, at),
        st.builds(ast.Slice, parts, parts, parts, at),
        st.builds(ast.Member, parts, st.just(ast.Name("f", NOWHERE)), at),
        st.builds(ast.ListExpression, st.lists(parts, max_size=2), at),
    )


@settings(derandomize=True, deadline=None, database=None)
@given(st.recursive(st.sampled_from(["a", ".b", "8w1", "E.X", "a()"]).map(expression), compound))
def test_printed_expressions_keep_their_grouping(tree):
    assert repr(expression(show(tree))) == repr(tree)


def test_every_sample_parses_to_the_same_tree_when_printed():
    samples = corpus_path("corpus/p4c/p4_16_samples")
    folders = (".", "dash", "metrics", "omec", "parser-inline", "pins", "fabric_20190420")
    paths = [path for folder in folders for path in sorted((samples / folder).glob("*.p4"))]
    assert len(paths) > 1300
    for path in paths:
        tree = parse_program(path, ProgramOptions())
        again = parse_program(Source("printed.p4", show(tree)), ProgramOptions())
        assert repr(again.declarations) == repr(tree.declarations), path.name


@pytest.mark.parametrize(
    ("text", "code", "column", "words"),
    [
        ("const int x = 1 const", "syntax", 17, "expected `;`, found `const`"),
        ("header h { bit<8> in; }", "syntax", 19, "`in` is reserved"),
        ("struct s {", "syntax", 11, "the end of the input"),
        ("haeder h { }", "syntax", 1, "did you mean `header`?"),
        ("bit<8> x;", "syntax", 9, "inside a parser"),
        ("const int x = \u00a01;", "syntax", 15, "U+00A0"),
        ("const int x = 0b12;", "bad-number", 15, "`0b12`"),
        ('const string s = "abc;', "unterminated-string", 18, "never ends"),
        ("parser p() { state start { exit; } }", "misplaced-statement", 28, "`exit`"),
        ("union U { bool b; }", "extension-disabled", 1, "--extension unions"),
        ("control c { } control d() { apply { } }", "syntax", 11, "expected `(`"),
    ],
)
def test_refusals(text, code, column, words):
    diagnostic = refusal(text)
    assert (diagnostic.code, diagnostic.span.column) == (code, column)
    assert words in str(diagnostic)


CHAINS = {
    "sum": lambda n: "const int x = 1" + " + 1" * n + ";",
    "else if": lambda n: "void f() { " + "if (true) {} else " * n + "{} }",
    "conditional": lambda n: "const int x = " + "true ? 1 : " * n + "1;",
    "members": lambda n: "void f() { a" + ".b" * n + " = 1; }",
}
NESTS = {
    "parentheses": lambda n: "const int x = " + "(" * n + "1" + ")" * n + ";",
    "negations": lambda n: "const int x = " + "~" * n + "1;",
    "lists": lambda n: "const int x = " + "{" * n + "}" * n + ";",
    "blocks": lambda n: "void f() " + "{" * n + "}" * n,
    "types": lambda n: "typedef " + "tuple<" * n + "bool" + ">" * n + " t;",
    "arrays": lambda n: "typedef bool" + "[1]" * n + " t;",
    "instances": lambda n: "E() e = {" * n + "};" * n,
}


@pytest.mark.parametrize("name", [*CHAINS, *NESTS])
def test_depth_is_generous_and_bounded(name):
    make, allowed = (CHAINS[name], 4900) if name in CHAINS else (NESTS[name], 490)
    assert show(parse(Source("a.p4", make(allowed))))
    assert refusal(make(allowed + 200)).code == "limit-exceeded"


def test_chains_cannot_be_stacked_past_the_limit():
    text = "const int x = " + "(" * 10 + "1" + (" + 1" * 1000 + ")") * 10 + ";"
    assert refusal(text).code == "limit-exceeded"


def test_an_absurd_number_is_refused():
    assert refusal(f"const int x = {'9' * 5000};").code == "limit-exceeded"
