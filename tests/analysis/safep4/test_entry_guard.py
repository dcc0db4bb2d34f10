import pytest
from click.testing import CliRunner
from helpers.corpus import ROOT
from helpers.validity import program

from p4interp.cli.run import run
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.support.diagnostics import P4Error
from p4interp.switch import open_switch

EXAMPLES = ROOT / "examples/safep4"
TABLES = """
    action touch() { hdr.ipv4.f = 1; }
    action add() { hdr.vlan.setValid(); }
    table t {
        key = { hdr.ipv4.isValid(): ternary @name("valid"); hdr.ipv4.g: range @name("g"); }
        actions = { touch; NoAction; }
    }
    table wrapper { actions = { add; NoAction; } default_action = add; }
    table shared {
        key = { hdr.ipv4.isValid(): exact @name("valid"); }
        actions = { touch; NoAction; }
        implementation = action_profile(4);
    }"""
INGRESS = "t.apply(); shared.apply(); wrapper.apply(); hdr.vlan.f = 1;"


def start(tmp_path, commands):
    entries = tmp_path / "commands.txt"
    entries.write_text(commands)
    return open_switch(
        program(INGRESS, TABLES), ProgramOptions(), RunOptions(safep4=True), [entries]
    )


@pytest.mark.parametrize(
    "commands",
    [
        "table_add t touch 1&&&1 3->4 => 1",
        "table_add t NoAction 0&&&1 0->255 => 1",
        "table_add t NoAction 0&&&0 0->255 => 1",
        "table_set_default t NoAction",
        "table_set_default wrapper add",
        "table_indirect_create_member shared touch\ntable_indirect_add shared 1 => 0",
    ],
)
def test_what_keeps_the_assumptions_is_accepted(tmp_path, commands):
    assert len(start(tmp_path, commands).warnings) == 4


@pytest.mark.parametrize(
    "commands",
    [
        "table_add t touch 0&&&1 0->255 => 1",
        "table_add t touch 0&&&0 0->255 => 1",
        "table_add t NoAction 0&&&1 3->4 => 1",
        "table_add t NoAction 0&&&0 0->254 => 1",
        "table_set_default t touch",
        "table_set_default wrapper NoAction",
        "table_indirect_create_member shared touch\ntable_indirect_add shared 0 => 0",
    ],
)
def test_what_breaks_one_is_refused_at_its_line(tmp_path, commands):
    with pytest.raises(P4Error) as refusal:
        start(tmp_path, commands)
    (error,) = refusal.value.diagnostics
    assert (error.code, error.span.line) == ("safep4-broken-assumption", commands.count("\n") + 1)


def test_a_later_entry_is_refused_and_not_installed(tmp_path):
    table = start(tmp_path, "").control.tables["t"]
    with pytest.raises(P4Error, match=r"only from entries that match `hdr.ipv4.isValid\(\)`"):
        table.add({"valid": False}, "touch")
    assert len(table) == 0


def test_a_finding_stops_a_run():
    arguments = [str(EXAMPLES / "control_bug.p4"), "00" * 20]
    assert CliRunner().invoke(run, arguments).exit_code == 0
    result = CliRunner().invoke(run, [*arguments, "--safep4"])
    assert result.exception.diagnostics[0].code == "safep4-control"
