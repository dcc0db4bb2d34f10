"""The type language and the core calculus, rule by rule."""

import pytest
from helpers.proofs import PATIENT, codes

from p4interp.analysis import pi4
from p4interp.support.reading import text_source

HEADERS = """
header_type a_t { high: 4; low: 4; }
header_type b_t { length: 8 }
header a : a_t  header b : b_t  header c : b_t
"""
ROOM = "{y: ε | y.pkt_in.length >= 16}"


def check(command, type_, limits=PATIENT):
    sources = text_source("p.pi4", HEADERS + command), text_source("p.pi4_type", type_)
    return pi4.check_calculus(*sources, limits).findings


def errors(command, type_):
    return codes(check(command, type_), "error")


@pytest.mark.parametrize(
    ("smaller", "larger"),
    [
        ("a", "a~"),
        ("a", "?a"),
        ("a.b", "Σz: a~ . ⊤"),
        ("a", "a + b"),
        ("a.c", "Σz: a + b . c"),
        ("a.c", "Σz: {w: a | w.a == v.b}[v ↦ b] . c~"),
        ("a.b.c", "Σz: Σw: (a) . b . ⊤"),
        ("\\sigma z: a . b", "a.b + \\empty"),
        ("Σz: a.b.{w: c | w.c == z.b}", "{y: \\top | y.a.valid}"),
        ("Σz: a.{w: b | w.b == z.a}", "{y: a~ | y.a == y.b}"),
        ("{y: a | y.a.high == 1 ∧ y.a.low == 2}", "{y: a | y.a[0:4] == 0b0001}"),
        ("{y: a | y.a == 0x12}", "{y: a | y.a[3] == 1 && y.a[4:] == 0x2}"),
        ("{y: a | y.a.low = 0}", "{y: a | y.a.low - 1 == 15 || y.a.low == 3 - 2}"),
        ("{y: a | y.a.high ≠ 0}", "⊤"),
        ("{y:ε||y.pkt_in| > 8}", "{y: ε | y.pkt_in.length + y.pkt_out.length ≥ 9}"),
        ("{y: ε | y.pkt_in == 0x12}", "{y: ε | y.pkt_in[4:8] == 2 && y.pkt_in ≠ ⟨⟩}"),
        ("{y: ε | y.pkt_in == 0x1 @ y.pkt_out}", "{y: ε | y.pkt_in[0:4] == 1}"),
        ("{y: b | y.b.length == 7}", "{y: b | y.b.length > 6}"),
        ("{y: b | y.b == z.a}[z ↦ {w: a | w.a > 9}]", "{y: b | y.b > 8}"),
        ("{y: b | y.b > 11}", "{y: b | y.b == z.a + 1}[z -> {w: a | w.a > 9}]"),
        # A field of an invalid header, and a bit past the end, equal nothing.
        ("{y: ⊤ | y.a.low < 9}", "a~"),
        ("{y: ⊤ | y.pkt_in[0:8] == 0}", "{y: ⊤ | y.pkt_in.length > 7}"),
        ("ε", "{y: ⊤ | y.a.low != 0}"),
    ],
)
def test_proper_subtypes(smaller, larger):
    assert check("skip", f"(x: {smaller}) -> {larger}") == []
    assert errors("skip", f"(x: {larger}) → {smaller}")[0] == "pi4-output-type"


@pytest.mark.parametrize(
    ("written", "meant", "is_unlike_p4"),
    [
        ("A && B => C", "A && (B => C)", False),
        ("A || B && C", "(A || B) && C", True),
        ("A && B || C", "A && (B || C)", True),
        ("!A && B", "(!A) && B", False),
        ("¬A ∨ B", "!(A || B)", True),
        ("!A ⇒ B", "!(A => B)", True),
        ("A => B => C", "(A => B) => C", False),
        ("A => B || C", "(A => B) || C", False),
        ("A || !B || C", "A || (!(B || C))", True),
        ("A == B", "A <=> B", False),
        ("y.b - y.c - y.b == 0", "y.b - (y.c - y.b) == 0", True),
    ],
)
def test_the_precedence_is_the_authors_and_a_warning_says_so(written, meant, is_unlike_p4):
    formula = f"({written}) <=> ({meant})"
    for letter in "ABC":
        formula = formula.replace(letter, f"y.{letter.lower()}.valid")
    found = [each.diagnostic.code for each in check("skip", f"(x: ⊤) -> {{y: ⊤ | {formula}}}")]
    assert found == (["pi4-precedence"] if is_unlike_p4 else [])


@pytest.mark.parametrize(
    ("command", "type_"),
    [
        ("extract(a)", f"(x: {ROOM}) -> {{y: a | y.a @ y.pkt_in == x.pkt_in}}"),
        ("remit(a)", "(x: a) -> {y: a | y.pkt_out == x.pkt_out @ x.a && x =i= y}"),
        ("add(a)", "(x: b) -> {y: a.b | y.a == 0 && y.b == x.b}"),
        ("remove(a)", "(x: a.b) -> b"),
        ("a.low := a.high - 1", "(x: {y: a | y.a == 0}) -> {y: a | y.a == 0x0f}"),
        ("a[2:6] := 0b11 @ b[0:2]", "(x: {y: a.b | y.a @ y.b == 0}) -> {y: ⊤ | y.a == 0x30}"),
        ("reset", "(x: a) -> {y: ε | y.pkt_in == x.pkt_out @ x.pkt_in && y.pkt_out == <>}"),
        (
            "reset",
            "(x: ⊤) -> Σz: {w: ε | w.pkt_in == x.pkt_out} . {w: ε | w.pkt_in == x.pkt_in}",
        ),
        ("if (a.valid) { remove(a) } else { add(a) }", "(x: ⊤) -> {y: ⊤ | y.a.valid != x.a.valid}"),
        ("remit(a); reset; extract(a)", "(x: {y: a | y.pkt_out == <>}) -> {y: ⊤ | x ≡ y}"),
        (
            "extract(a)",
            f"(x: {ROOM}) -> {{y: a | y.a @ y.pkt_in == z.pkt_in}}[z ↦ {{w: ⊤ | w === x}}]",
        ),
    ],
)
def test_each_command_has_its_type(command, type_):
    assert check(command, type_) == []
    assert errors("skip" if "reset;" not in command else "reset", type_)


@pytest.mark.parametrize(
    ("command", "given", "code"),
    [
        ("extract(a)", "{y: ε | y.pkt_in.length > 6}", "pi4-short-packet"),
        ("remit(a)", "a + b", "pi4-invalid-header"),
        ("remove(a)", "b~", "pi4-invalid-header"),
        ("add(a)", "⊤", "pi4-valid-header"),
        ("a.low := 1", "ε", "pi4-invalid-header"),
        ("b.length := a[0:8]", "b", "pi4-invalid-header"),
        ("if (a.valid && a.low == 1) { skip }", "⊤", "pi4-invalid-header"),
        ("skip as (x: a) -> ⊤", "a~", "pi4-input-type"),
        ("skip as (x: a~) -> a", "a", "pi4-output-type"),
        ("skip as (x: a) -> ⊤; remit(a)", "a", "pi4-invalid-header"),
    ],
)
def test_each_premise_is_checked(command, given, code):
    assert errors(command, f"(x: {given}) -> ⊤") == [code]


def test_packets_pass_through_a_chain_of_ascriptions():
    step = "as (x: {y: ⊤ | y.pkt_in.length > 7}) -> {y: ⊤ | y.H @ y.pkt_in == x.pkt_in}"
    command = f"extract(a) {step.replace('H', 'a')}; extract(b) {step.replace('H', 'b')}"
    assert check(command, f"(x: {ROOM}) -> {{y: ⊤ | y.b == x.pkt_in[8:16]}}") == []
    assert check(command, f"(x: {ROOM}) -> {{y: ⊤ | y.pkt_in == x.pkt_in[16:]}}") == []
    assert errors(command, f"(x: {ROOM}) -> {{y: ⊤ | y.b == x.pkt_in[0:8]}}")


@pytest.mark.parametrize("given", ["∅", "\\nothing", "{y: ε | y.a.valid}", "Σz: a.a"])
def test_an_empty_input_type_is_a_warning(given):
    findings = check("remit(a)", f"(x: {given}) -> ∅")
    assert (codes(findings, "error"), codes(findings, "warning")) == ([], ["pi4-empty-input"])


def test_the_mtu_bounds_the_input():
    type_ = "(x: ε) -> {y: ε | y.pkt_in.length <= 12000}"
    assert check("skip", type_) == []
    assert codes(check("skip", type_, PATIENT._replace(mtu=1501)), "error") == ["pi4-output-type"]
    [finding] = check("skip", "(x: {y: ε | y.pkt_in.length > 12000}) -> ε")
    assert "--mtu" in finding.diagnostic.hint


def test_the_failing_conjunct_is_named_with_its_values():
    [finding] = check("a.low := 3", "(x: a) -> {y: a | y.a.high == x.a.high && y.a.low < 3}")
    assert finding.diagnostic.span.text == "y.a.low < 3"
    assert "y.a.low = 0x3" in finding.diagnostic.hint


@pytest.mark.parametrize(
    ("command", "type_", "code", "text"),
    [
        ("skip", "(x: a) -> {y: a | y.a.lo == 1}", "pi4-unknown-name", "lo"),
        ("skip", "(x: d) -> ⊤", "pi4-unknown-name", "d"),
        ("skip", "(x: {y: a | x.a.valid}) -> ⊤", "pi4-unknown-name", "x"),
        ("skip", "(x: a) -> {y: a | y.a.low == 16}", "pi4-type-mismatch", "16"),
        ("skip", "(x: a) -> {y: a | y.a.low == y.a}", "pi4-type-mismatch", "y.a.low == y.a"),
        ("skip", "(x: a) -> {y: a | y.a}", "pi4-type-mismatch", "y.a"),
        ("skip", "(x: a) -> {y: a | y.a[7:0] == 0}", "pi4-bad-slice", "y.a[7:0]"),
        ("skip", "(x: a) -> {y: a | y.a[0:9] == 0}", "pi4-bad-slice", "y.a[0:9]"),
        ("skip", "(x: a) -> {y: a | y.a == 0xg}", "pi4-syntax", "0xg"),
        ("skip", "(x: a) -> a $", "pi4-syntax", "$"),
        ("skip", "", "pi4-syntax", ""),
        ("skip", "(x: {y: a | y.pkt_in[0:999999] == 0}) -> a", "pi4-limit", "y.pkt_in[0:999999]"),
        ("skip", "(x: " + "(" * 2000, "pi4-limit", "("),
        ("if (false) { a.mid := 1 }", "(x: a) -> a", "pi4-unknown-name", "mid"),
        ("a.low := b[0:8]", "(x: a) -> a", "pi4-type-mismatch", "b[0:8]"),
        ("pkt_in[0:4] := 1", "(x: a) -> a", "pi4-type-mismatch", "pkt_in"),
        ("header a : b_t skip", "(x: a) -> a", "pi4-duplicate-name", "a"),
        ("skip skip", "(x: a) -> a", "pi4-syntax", "skip"),
    ],
)
def test_a_fault_is_pointed_at(command, type_, code, text):
    [finding] = check(command, type_)
    assert (finding.diagnostic.code, finding.diagnostic.span.text) == (code, text)


HALFWAY = "{z: a.b | z.b @ z.pkt_in == y.pkt_in}[y ↦ {w: a | w.a @ w.pkt_in == x.pkt_in}]"


@pytest.mark.parametrize(
    ("command", "type_", "holds"),
    [
        ("extract(a); extract(b)", f"(x: {ROOM}) -> {HALFWAY}", True),
        ("extract(a); extract(b); b.length := 0", f"(x: {ROOM}) -> {HALFWAY}", False),
        ("skip", "(x: a) -> {z: ⊤ | z === y}[y ↦ a~]", True),
        ("skip", "(x: a) -> {z: ⊤ | z === y}[y ↦ b]", False),
        ("skip", f"(x: {ROOM}) -> ⊤[y ↦ {{w: a | x.pkt_in == w.a @ w.pkt_in}}]", True),
        ("skip", "(x: ε) -> ⊤[y ↦ {w: a | x.pkt_in == w.a @ w.pkt_in}]", False),
    ],
)
def test_an_equation_fixes_the_packet_of_a_substituted_heap(command, type_, holds):
    assert errors(command, type_) == ([] if holds else ["pi4-output-type"])
