import pytest

from p4interp.loading import ProgramOptions, check_tree, parse_program
from p4interp.support.diagnostics import Source

PRELUDE = """#include <core.p4>
extern void set(out bit<8> x); struct S { bit<8> f; } enum E { A, B } header H { bit<8> f; }
parser P(inout bit<8> v); control C(inout bit<8> v, in E e); package Top(P p, C c, C again);
"""


def warnings(locals_="", apply="", states="state start { transition accept; }"):
    text = f"""{PRELUDE}
    parser MyP(inout bit<8> v) {{ {states} }}
    control MyC(inout bit<8> v, in E e) {{ {locals_} apply {{ {apply} }} }}
    Top(MyP(), MyC(), MyC()) main;"""
    tree = parse_program(Source("a.p4", text), ProgramOptions())
    return [(each.code, each.span.text) for each in check_tree(tree, ProgramOptions()).warnings]


def test_unused():
    locals_ = """const bit<8> k = 1; const bit<8> folded = 2; @unused bit<8> spare; bit<8> x = 0;
        action a() {} action b() {} table t { actions = { a; } }"""
    found = warnings(locals_, "bit<8> x = folded; v = x;")
    assert found == [*(("unused", name) for name in ("k", "x", "b", "t")), ("shadowed-name", "x")]


@pytest.mark.parametrize(
    ("apply", "warns"),
    [
        ("v = x;", True),
        ("x = x + 1;", True),
        ("x += 1;", True),
        ("if (v == 1) { x = 1; } v = x;", True),
        ("if (v == 1) { x = 1; } else { set(x); } v = x;", False),
        ("if (v == 1) { x = 1; } else { exit; } v = x;", False),
        ("switch (e) { E.A: { x = 1; } } v = x;", True),
        ("switch (e) { E.A: { x = 1; } E.B: { x = 2; } } v = x;", False),
        ("reads();", True),
        ("writes(); reads();", False),
        ("sometimes(); reads();", True),
        ("keyed.apply();", True),
        ("sets.apply(); keyed.apply();", False),
        ("may_set.apply(); keyed.apply();", True),
    ],
)
def test_uninitialised(apply, warns):
    locals_ = """bit<8> x;
        action reads() { v = x; } action writes() { x = 1; }
        action sometimes() { if (v == 0) { return; } x = 1; }
        table keyed { key = { x: exact; } actions = { NoAction; } }
        table sets { actions = { writes; } default_action = writes; }
        table may_set { actions = { writes; } }"""
    found = [each for each in warnings(locals_, apply) if each[0] != "unused"]
    assert found == [("uninitialised", "x")] * warns


def test_aggregates_warn_only_when_a_scalar_is_read_from_them():
    assert warnings(apply="S s; v = s.f;") == [("uninitialised", "s.f")]
    assert warnings(apply="H h; if (h.isValid()) { v = 1; } H copy = h; v = copy.f;") == []


@pytest.mark.parametrize(("other", "warns"), [("use", True), ("give", False)])
def test_uninitialised_across_states(other, warns):
    states = f"""bit<8> x;
        state start {{ transition select(v) {{ 1: give; default: {other}; }} }}
        state give {{ x = 1; transition use; }}
        state use {{ v = x; transition select(v) {{ 0: accept; _: start; }} }}"""
    assert warnings(states=states) == [("uninitialised", "x")] * warns


def test_unreachable_state():
    states = "state start { transition accept; } state island { transition island; }"
    assert warnings(states=states) == [("unreachable-state", "island")]


@pytest.mark.parametrize(
    ("first", "second", "warns"),
    [
        ("1", "1", True),
        ("1", "2", False),
        ("1", "default", False),
        ("default", "1", True),
        ("0x10 &&& 0xF0", "0x12", True),
        ("0x10 &&& 0xF0", "0x10 &&& 0x30", False),
        ("1 .. 5", "2 .. 5", True),
        ("1 .. 5", "2 .. 6", False),
    ],
)
def test_unreachable_case(first, second, warns):
    states = f"state start {{ transition select(v) {{ {first}: accept; {second}: reject; }} }}"
    assert warnings(states=states) == [("unreachable-case", f"{second}: reject;")] * warns


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ({"states": "state start {}"}, ("implicit-reject", "start")),
        (
            {"states": "state start { transition select(v) { 5 .. 1: accept; } }"},
            ("unreachable-case", "5 .. 1: accept;"),
        ),
        ({"apply": "switch (v) { 1: {} 2: }"}, ("empty-case", "2:")),
        ({"apply": "if (v == 1); { v = 2; }"}, ("empty-branch", ";")),
        (
            {"locals_": '@deprecated("use b") action a() {}', "apply": "a();"},
            ("deprecated", "a()"),
        ),
    ],
)
def test_slips(parts, expected):
    assert warnings(**parts) == [expected]


@pytest.mark.parametrize(
    ("properties", "expected"),
    [
        (
            "actions = { NoAction; } defualt_action = NoAction;",
            ("unknown-property", "defualt_action"),
        ),
        ("actions = { @defaultOnly NoAction; }", ("unknown-annotation", "defaultOnly")),
        (
            "key = { v: ternary; } actions = { NoAction; } entries = { _: NoAction; 1: NoAction; }",
            ("unreachable-entry", "1: NoAction;"),
        ),
        ("key = { v: lpm; } actions = { NoAction; } entries = { _: NoAction; 1: NoAction; }", None),
        ("actions = { @ours NoAction; } colour = 1;", None),
    ],
)
def test_slips_in_tables(properties, expected):
    found = warnings(f"table t {{ {properties} }}", "t.apply();")
    assert found == ([expected] if expected else [])


def test_no_warn_silences_one_code_in_one_declaration():
    states = '@noWarn("implicit-reject") state start {} state other {}'
    assert warnings(states=states) == [("unreachable-state", "other"), ("implicit-reject", "other")]
