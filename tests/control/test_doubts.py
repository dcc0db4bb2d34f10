"""Values that load, but get a warning, and values that are merely very wide."""

import json

import pytest
from helpers.captures import ROUTER_PCAP, command, v1model
from helpers.lab import Lab

from p4interp import Switch
from p4interp.support.decimals import allowing_wide_decimals

ACL = "tables:\n  acl:\n  - action: mark\n    arguments: [1]\n"


@pytest.mark.parametrize(
    ("name", "text", "code", "line"),
    [
        ("a.cli", "\ntable_add policed police 0800 =>", "leading-zero", 2),
        ("a.stf", "\nadd acl 1 address:0x0 number:0800 mark(result:1)", "leading-zero", 2),
        ("a.yaml", ACL + "    match: {number: 0800}", "leading-zero", 5),
        ("a.yaml", "registers:\n  memory:\n    0: 1\n    1: 010", "leading-zero", 4),
        ("a.yaml", ACL + "    match:\n      number: 1\n      address:", "blank-key", 7),
        ("a.yaml", ACL + "    match:", "blank-key", 5),
        ("a.yaml", ACL + "    priority:", "blank-key", 5),
    ],
)
def test_an_ambiguous_value_gets_a_warning_at_its_line(name, text, code, line):
    [warning] = Lab().load(text, name)
    assert (warning.severity, warning.code, warning.span.line) == ("warning", code, line)


def test_zeros_that_change_nothing_and_a_written_wildcard_get_none():
    assert Lab().load(ACL + '    match: {address: "*", number: 007}', "a.yaml") == []


def test_a_slip_on_every_line_is_not_reported_for_every_line():
    warnings = Lab().load("".join(f"table_add policed police 0{n} =>\n" for n in range(10, 99)))
    assert [each.code for each in warnings] == ["leading-zero"] * 20 + ["too-many-warnings"]


def test_a_wide_value_is_read_logged_traced_and_saved(tmp_path):
    body = 'int<16000> v; r.read(v, 0); log_msg("{}", {v}); r.write(1, v - 1);'
    (program := tmp_path / "a.p4").write_text(v1model(body, "", "register<int<16000>>(2) r;"))
    text, number = "-1" + "0" * 4700, -(10**4700)
    (entries := tmp_path / "a.yaml").write_text(f"registers: {{r: {{0: {text}}}}}")
    switch = Switch.load(program, entries)
    assert "-1000000" in str(switch.send(b"ab", trace=True).trace)
    assert switch.take_log() == [text]
    options = "--entries", entries, "--out", tmp_path, "--state", tmp_path / "state.json"
    assert command("replay", program, "-i", ROUTER_PCAP, *options).status == 0
    with allowing_wide_decimals():
        cells = json.loads((tmp_path / "state.json").read_text())["registers"]["I.r"]
    assert [cell["value"] for cell in cells] == [number, number - 1]
