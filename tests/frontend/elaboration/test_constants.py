"""Constant folding, and the types that constants take."""

import pytest
from helpers.typed import elaborated
from hypothesis import given, settings
from hypothesis import strategies as st

from p4interp import ir

DECLARATIONS = """
header H { bit<8> a; varbit<16> v; }
header G { bit<4> a; bit<4> b; }
header_union U { H h; G g; }
struct S { bit<8> a; bool b; G g; }
enum bit<8> E { A = 1, B = A + 1 }
const S s = { b = true, a = 7, g = { 1, 2 } };
"""


def value_of(type_, expression):
    return elaborated(f"{DECLARATIONS} const {type_} c = {expression};").constants["c"].value


@pytest.mark.parametrize(
    ("type_", "expression", "expected"),
    [
        ("int", "1 << 70 >> 69", 2),
        ("int", "7 / 2 * 10 + 7 % 2", 31),
        ("int", "8s0xff", -1),
        ("bit<8>", "-1", 255),
        ("bit<8>", "8w200 + 100", 44),
        ("bit<8>", "200 |+| 8w100", 255),
        ("int<8>", "-8s100 |-| 100", -128),
        ("int<8>", "-8s8 >> 1", -4),
        ("bit<12>", "4w0xa ++ -8s1", 0xAFF),
        ("bit<4>", "0xabc[7:4]", 0xB),
        ("bit<4>", "16w0xabc[8 +: 4]", 0xA),
        ("bit<8>", "E.B + 1", 3),
        ("bit<8>", "1 < 2 ? 3 : 4", 3),
        ("bit<4>", "s.g.b", 2),
        ("bit<8>", "{ 8w1, 8w2 }[1]", 2),
        ("bool", "s == { 7, true, { 1, 2 } }", True),
        ("bool", "s.g != {#} && s.g.isValid()", True),
        ("bool", "((S) { 1, ... }).g.isValid()", False),
        ("bool", "(G) { ... } == { 0, 0 }", True),
        ("int", "H.minSizeInBits() * 100 + U.maxSizeInBytes()", 803),
        ("string", '"a" ++ "b"', "ab"),
    ],
)
def test_folding(type_, expression, expected):
    value = value_of(type_, expression)
    assert (value, type(value)) == (expected, type(expected))


def test_struct_fields_are_stored_in_declared_order():
    assert list(value_of("S", "s").fields.items()) == [
        ("a", 7),
        ("b", True),
        ("g", ir.Header(True, {"a": 1, "b": 2})),
    ]


@settings(derandomize=True, max_examples=40, deadline=None, database=None)
@given(st.integers(1, 70), st.integers(0, 2**80), st.integers(0, 2**80), st.sampled_from("+-*&|^"))
def test_narrowing_the_operands_or_the_result_gives_the_same(width, left, right, symbol):
    early = value_of(f"bit<{width}>", f"(bit<{width}>) {left} {symbol} {right}")
    assert early == value_of(f"bit<{width}>", f"{left} {symbol} {right}")
    assert 0 <= early < 2**width
