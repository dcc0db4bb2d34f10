"""Hints for what newcomers write, and the edits that carry them out."""

import pytest

from p4interp.loading import ProgramOptions, load_program
from p4interp.support.diagnostics import P4Error, Source

FUNCTION = "header H {{ bit<8> a; }} void g() {{}} void f(inout H h, inout bit<8> x) {{ {} }}"


def load(text):
    return load_program(Source("a.p4", text), ProgramOptions())


def first_error(text):
    with pytest.raises(P4Error) as raised:
        load(text)
    return raised.value.diagnostics[0]


def mended(text):
    for span, replacement in sorted(first_error(text).hint.edits, key=lambda edit: -edit.span.end):
        text = text[: span.start] + replacement + text[span.end :]
    return text


@pytest.mark.parametrize(
    ("written", "number"),
    [
        ("10.0.0.1", "0x0a000001"),
        ('"10.0.0.1"', "0x0a000001"),
        ("00:1B:22:33:44:55", "0x001b22334455"),
        ("aa:bb:cc:dd:ee:ff", "0xaabbccddeeff"),
        ("0a:bb:cc:dd:ee:ff", "0x0abbccddeeff"),
        ("2001:db8::1", "0x20010db8000000000000000000000001"),
        ("::1", "0x00000000000000000000000000000001"),
    ],
)
def test_an_address_is_recognised(written, number):
    assert mended(f"const bit<128> A = {written};") == f"const bit<128> A = {number};"
    text = "#define A {}\nconst bit<128> B = A;"
    assert number in first_error(text.format(written)).hint


def test_a_prefix_becomes_a_mask():
    text = (
        "parser P(in bit<32> a) { state start { transition select(a) { 10.1.0.0/16: accept; } } }"
    )
    assert "{ 0x0a010000 &&& 0xffff0000: accept; }" in mended(text)


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ("if (x = 1) {}", "if (x == 1) {}"),
        ("if (x == 1 and x == 2) {}", "if (x == 1 && x == 2) {}"),
        ("if (not h.isValid()) {}", "if (! h.isValid()) {}"),
        ("x++;", "x += 1;"),
        ("g;", "g();"),
        ("x = 1\nx = 2;", "x = 1;\nx = 2;"),
        ("switch (x) { case 1: {} }", "switch (x) { 1: {} }"),
        ("if (h.isValid) {}", "if (h.isValid()) {}"),
        ("bit<16> y = x;", "bit<16> y = (bit<16>)x;"),
        ("bit<16> y = x + x;", "bit<16> y = (bit<16>)(x + x);"),
    ],
)
def test_the_fix_of_a_hint_gives_a_correct_program(wrong, right):
    assert mended(FUNCTION.format(wrong)) == FUNCTION.format(right)
    load(FUNCTION.format(right))


def test_a_loop_of_another_language():
    assert "no `while`" in first_error(FUNCTION.format("while (x > 1) {}")).hint


@pytest.mark.parametrize(
    ("text", "file"),
    [
        ("#include <core.p4>\nvoid f(in standard_metadata_t s) {}", "v1model.p4"),
        ("parser P(packet_in p);", "core.p4"),
        ("void f(in psa_ingress_input_metadata_t s) {}", "psa.p4"),
    ],
)
def test_a_forgotten_include_is_named(text, file):
    assert f"#include <{file}>" in first_error(text).hint
    load(mended(text))


def test_a_second_architecture_is_not_advised():
    error = first_error("#include <v1model.p4>\nvoid f(in psa_ingress_input_metadata_t s) {}")
    assert "psa.p4" not in (error.hint or "")
