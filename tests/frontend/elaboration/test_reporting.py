"""What a run reports: all its errors, no noise, hints, warnings, and its limits."""

import re

import pytest
from helpers.corpus import ROOT
from helpers.typed import elaborated, errors_of

from p4interp.frontend.elaboration import limits


def test_every_error_is_reported_and_none_follows_from_another():
    errors = errors_of("""
        struct S { Missing m; bit<8> a; }
        const bit<8> K = true;
        void f(in Absent p) { p = 1; }
        control C(inout S s) {
            apply {
                s.m = K;
                f(1);
                bit<8> z = nowhere;
                if (z) { s.a = z + 16w1; }
            }
        }""")
    assert [(each.code, each.span.text) for each in errors] == [
        ("unknown-type", "Missing"),
        ("type-mismatch", "true"),
        ("unknown-type", "Absent"),
        ("unknown-name", "nowhere"),
        ("type-mismatch", "z"),
        ("type-mismatch", "z + 16w1"),
    ]


def test_an_error_in_a_body_comes_once_however_many_instances_there_are():
    errors = errors_of("""
        control D()(bit<8> n) { apply { bit<8> z = 8w1 / n; } }
        control C() { D(0) one; D(0) two; apply {} }""")
    assert [each.code for each in errors] == ["division-by-zero"]


@pytest.mark.parametrize(
    ("program", "hint"),
    [
        ("const bit limit = 0; const bit c = limti;", "did you mean `limit`?"),
        ("struct Meta {} typedef meta M;", "did you mean `Meta`?"),
        ("const error e = error.NoMacth;", "did you mean `NoMatch`?"),
        ("header H { bit a; } bool f(in H h) { return h.isValid; }", "write `isValid()`"),
        ("const bit<16> wide = 8w1;", "convert it with `(bit<16>)`"),
        ("const bit a = b; const bit b = 0;", "P4 has neither forward references nor recursion"),
        (
            """control Shape<T>(inout T a, in T b); package Top<T>(Shape<T> s);
            control C(inout bit<8> a, inout bit<8> flags) { apply {} } Top(C()) main;""",
            "its parameter `flags` must be `in bit<8>`",
        ),
    ],
)
def test_hint(program, hint):
    assert [each.hint for each in errors_of(program)] == [hint]


def test_a_second_span_shows_the_cause():
    [error] = errors_of("extern void f(out bit result); void g(in bit x) { f(x); }")
    assert (error.span.text, [label.span.text for label in error.labels]) == ("x", ["result"])


@pytest.mark.parametrize(
    ("program", "codes"),
    [
        ("const bit<8> a = 256; const bit<8> b = 8w300;", ["constant-overflow"] * 2),
        ("const bit<8> a = (bit<8>) 256; const int<8> b = 8s0xff;", []),
        ("bit<8> f(in bit<8> x) { return x << 8; }", ["constant-overflow"]),
        ("const bit k = 0; void f() { bit k; }", ["shadowed-name"]),
        ("void f(in bit a) {} void f(in bool a) {}", ["ambiguous-overload"]),
    ],
)
def test_warnings(program, codes):
    assert [each.code for each in elaborated(program).warnings] == codes


def ladder(first, step, count):
    return first + "".join(step.format(n=n, before=n - 1) for n in range(1, count))


@pytest.mark.parametrize(
    "program",
    [
        f"typedef bit<{limits.MAX_WIDTH + 1}> T;",
        f"header H {{}} typedef H[{limits.MAX_STACK_SIZE + 1}] T;",
        "const int a = 1 << 1000000000000;",
        ladder("const int a0 = 3;", "const int a{n} = a{before} * a{before};", 60),
        ladder('const string a0 = "x";', "const string a{n} = a{before} ++ a{before};", 60),
        ladder("struct S0 {}", "struct S{n} {{ S{before} a; S{before} b; }}", 60),
        ladder("struct S0 {}", "struct S{n} {{ S{before} a; }}", 100),
        "extern E { E(); } E() many[60000];",
        ladder(
            "control C0() { apply {} }",
            "control C{n}() {{ C{before}() a; C{before}() b; apply {{}} }}",
            40,
        ),
        ladder("void f0<T>() {}", "void f{n}<T>() {{ f{before}<T>(); }}", 100)
        + "void g() { f99<bit>(); }",
        ladder(
            "void f0<X>(in X x) {}",
            "void f{n}<X>(in X x) {{ f{before}({{ x, x }}); f{before}({{ x }}); }}",
            40,
        )
        + "void g() { f39(true); }",
        ladder("type bit T0;", "type T{before} T{n};", 100),
        ladder("", "extern void f(in bit a{n});", 200),
    ],
    ids=range(13),
)
def test_absurd_programs_meet_a_limit(program):
    assert [each.code for each in errors_of(program)] == ["limit-exceeded"]


def test_constants_that_depend_on_a_parameter_are_not_expanded():
    doubling = ladder("const bit<8> a0 = n;", "const bit<8> a{n} = a{before} + a{before};", 80)
    assert elaborated(f"control C()(bit<8> n) {{ {doubling} apply {{}} }}").main is None


def test_checking_stops_after_many_errors():
    errors = errors_of(ladder("", "const bool a{n} = {n};", 500))
    assert (len(errors), errors[-1].code) == (limits.MAX_ERRORS + 1, "too-many-errors")


def test_the_manual_lists_every_code_and_limit():
    manual = (ROOT / "docs/diagnostics.md").read_text(encoding="utf-8")
    folders = (ROOT / "p4interp/frontend" / name for name in ("elaboration", "lint"))
    code = "".join(path.read_text("utf-8") for each in folders for path in each.glob("*.py"))
    makers = r"problem\(|warn\(|warning\(|Diagnostic\(|code = "
    used = set(re.findall(rf'(?:{makers})\s*"([a-z-]+)"', code))
    used |= {"unreachable-case", "unreachable-entry"}
    manual = re.sub(r"### What the real.*?\n## ", "", manual, flags=re.DOTALL)
    assert used == set(re.findall(r"^\| `([a-z-]+)` \|", manual, re.MULTILINE))
    for name, value in vars(limits).items():
        if name.isupper():
            assert f"| {value:,} |" in manual, name
