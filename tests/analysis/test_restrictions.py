"""The language of `@entry_restriction`, on real entries."""

import pytest
from helpers.proofs import program

from p4interp.analysis.entry_guard import breaches_of_restrictions
from p4interp.control import ControlPlane, load_entries
from p4interp.loading import ProgramOptions, RunOptions, link, load_program
from p4interp.support.reading import text_source

ENTRY = "add t 7 e:3 t:0x1* l:0x0a000000/8 r:2->9 NoAction()"


def problems(restriction):
    declare = f"""@entry_restriction("{restriction}") table t {{ actions = {{ NoAction; }} key = {{
        meta.x: exact @name("e"); hdr.eth.f: ternary @name("t"); hdr.eth.g: range @name("r");
        std.packet_length: lpm @name("l"); meta.flag: optional @name("o"); }} }}"""
    typed = load_program(program("t.apply();", declare=declare), ProgramOptions())
    control = ControlPlane(link(typed, ProgramOptions(), RunOptions()))
    load_entries(control, text_source("entries.stf", ENTRY))
    return breaches_of_restrictions(control)


def test_each_clause_that_does_not_hold_is_named():
    true = [
        *("e == 3", "e::value > 0b10", "t::mask == 0xf0 && t::value == 0o20", "t != 0x10"),
        *("l::prefix_length == 0d8", "l::value == ipv4('10.0.0.0')", "r::low < r::high"),
        *("o::mask == 0", "::priority == 7", "-::priority < -6", "false -> false", "!(e == -1)"),
        "true || true && false",
    ]
    false = ["e == 4", "t == 0x10", "l == ipv4('10.0.0.0')", "r == 2", "o == true", "true -> false"]
    found = problems("; // A comment.\n".join(true + false))
    assert [each.labels[0].span.text for each in found] == false
    assert {(each.code, each.span.file) for each in found} == {
        ("broken-restriction", "entries.stf")
    }


@pytest.mark.parametrize(
    ("restriction", "place"),
    [
        ("x == 1", "x"),
        ("e::low == 1", "e::low"),
        ("e == 1 == 1", "=="),
        ("e", "e"),
        ("e == l", "e == l"),
        ("e == 0xg", "0xg"),
        ("!" * 60 + "true", "!"),
    ],
)
def test_one_that_cannot_be_read_restricts_nothing(restriction, place):
    [warning] = problems(f"false; {restriction}")
    assert (warning.code, warning.severity, warning.span.text) == (
        "bad-restriction",
        "warning",
        place,
    )
