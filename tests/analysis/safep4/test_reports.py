import json
import os
import subprocess
import sys

import pytest
from click.testing import CliRunner
from helpers.corpus import ROOT, corpus_path
from helpers.validity import lines, marked_lines, program, report

from p4interp.analysis.safep4 import analysis, notation
from p4interp.cli.check import check
from p4interp.support.diagnostics import P4Error
from p4interp.support.reading import read_source, text_source

EXAMPLES = ROOT / "examples/safep4"
KINDS = ["parser", "control", "table_reads", "table_action", "default_action"]


def run(*arguments):
    return CliRunner().invoke(check, ["--safep4", *map(str, arguments)])


def found(*arguments):
    diagnostics = json.loads(run("--format", "json", *arguments).stdout)["diagnostics"]
    return [each for each in diagnostics if each["code"].startswith("safep4")]


def codes(source):
    return [(each.severity, each.code) for each in report(source).diagnostics]


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_flagged_and_its_repair_is_clean(kind):
    faulty = EXAMPLES / f"{kind}_bug.p4"
    errors = found(faulty)
    assert {each["line"] for each in errors} == marked_lines(read_source(faulty), "// Unsafe.")
    assert {each["code"] for each in errors} == {f"safep4-{kind.replace('_', '-')}"}
    assert run(faulty).exit_code == 1
    assert run(EXAMPLES / f"{kind}_fixed.p4").exit_code == 0


def test_the_bugs_of_the_paper_in_switch_p4():
    errors = found(corpus_path("corpus/p4c/p4_14_converted/switch.p4"))

    def headers(table, code):
        messages = [each["message"] for each in errors if each["code"] == code]
        return {text.split("`")[1] for text in messages if f"(table `{table}`)" in text}

    tags = {"hdr.vlan_tag_[0]", "hdr.vlan_tag_[1]"}
    assert headers("port_vlan_mapping", "safep4-table-reads") == tags
    fabric = {f"hdr.fabric_header_{name}" for name in ("cpu", "unicast", "multicast")}
    assert headers("fabric_ingress_dst_lkp", "safep4-table-action") >= fabric


def test_the_text_view_groups_what_shares_a_cause():
    text = run(EXAMPLES / "control_bug.p4").stderr
    assert (text.count("error[safep4"), text.count("same cause")) == (1, 1)
    assert len(found(EXAMPLES / "control_bug.p4")) == 3


def test_sarif_has_each_access():
    log = json.loads(run("--format", "sarif", EXAMPLES / "table_action_bug.p4").stdout)
    rules = [result["ruleId"] for result in log["runs"][0]["results"]]
    assert rules.count("safep4-table-action") == 2


@pytest.mark.parametrize(
    ("ingress", "code", "path"),
    [
        ("hdr.eth.f = 1;", "safep4-parser", "start → error.PacketTooShort at line 11"),
        (
            "if (hdr.vlan.isValid()) { hdr.ipv4.f = 1; } if (hdr.ipv4.isValid()) { exit; }",
            "safep4-control",
            "start → vlan → accept → `hdr.vlan.isValid()` is true",
        ),
        ("hdr.eth.setInvalid(); hdr.eth.f = 1;", "safep4-control", "invalid from line 24"),
    ],
)
def test_the_path(ingress, code, path):
    (error,) = report(program(ingress)).diagnostics
    assert (error.code, error.message.split("\n")[1]) == (code, f"path: {path} → line 24")


def test_types():
    result = run("--types", EXAMPLES / "default_action_fixed.p4")
    assert result.stdout.splitlines()[:3:2] == [
        "after Parse: 1 + ethernet·(1 + vlan)·(1 + ipv4·(1 + tcp))",
        "after Process: ethernet·vlan·(1 + ipv4·(1 + tcp)) + vlan",
    ]


def test_a_long_type_is_summed_up(monkeypatch):
    monkeypatch.setattr(notation, "MAX_TERMS", 2)
    types = dict(report(program("hdr.eth.setValid();"), with_types=True).types)
    assert types["I"] == "eth·(7 sets of vlan, ipv4, tcp, ipv6)"


def test_strict_needs_safep4():
    result = CliRunner().invoke(check, ["--strict", "a.p4"])
    assert result.exit_code == 2 and "--strict needs --safep4" in result.stderr


@pytest.mark.parametrize("annotation", ["@safep4_ignore", '@safep4_ignore("")'])
def test_ignoring_needs_a_reason(annotation):
    source = program(f"{annotation} {{ hdr.ipv4.f = 1; }}")
    assert codes(source) == [("error", "safep4-ignore-without-reason")]


BLOCK = """#include <core.p4>
header h_t { bit<8> f; }
extern Counter { void count(); }
control C(inout h_t h, Counter counter) {
    action a() { h.f = 1; }
    table t { actions = { a; } }
    apply {
        if (h.isValid()) { t.apply(); counter.count(); }
        h.f = 2; // bad
    }
}
"""


def test_without_a_target_each_block_is_checked_alone():
    main = "control T(inout h_t h, Counter counter); package Top(T t); Top(C()) main;"
    source = text_source("test.p4", BLOCK + main)
    assert codes(source) == [("error", "safep4-control"), ("warning", "safep4-no-target")]
    assert lines(report(source).diagnostics, "error") == marked_lines(source, "// bad")


def test_a_program_without_main_does_not_pass():
    source = text_source("test.p4", BLOCK)
    assert codes(source) == [("error", "safep4-unchecked"), ("error", "safep4-control")]


def test_a_callback_of_an_unknown_extern_does_not_pass():
    source = program(
        "hook.run();",
        "Hook() hook = { void callback(inout h_t h) { h.f = 1; } };",
        top="extern Hook { Hook(); void run(); abstract void callback(inout h_t h); }",
    )
    assert codes(source) == [("error", "safep4-unchecked")]


def test_a_program_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(analysis, "MAX_BITS", 1)
    with pytest.raises(P4Error, match="safep4-too-large"):
        report(program("hdr.ipv4.f = hdr.tcp.f;"))


def test_an_index_that_is_read_from_the_stack_stays_cheap(monkeypatch):
    monkeypatch.setattr(analysis, "MAX_NODES", 0)
    parser = " ".join(f"packet.extract(hdr.stack[{number}]);" for number in range(8))
    source = program(
        "hdr.stack[hdr.stack[hdr.eth.f & 7].f & 7].f = 1;",
        parser=f"state start {{ {parser} transition accept; }}",
    )
    source = text_source("test.p4", source.text.replace("h_t[3]", "h_t[8]"))
    assert len(report(source).diagnostics) == 3


def test_a_large_type_loses_its_metadata_and_no_finding(monkeypatch):
    source = program(
        """t.apply();
        if (meta.x == 1) { hdr.vlan.f = 1; }
        hdr.vlan.f = 1;""",
        "action a() { hdr.vlan.setValid(); meta.x = 1; } table t { actions = { a; } }",
    )
    assert lines(report(source).diagnostics, "error") == {26}
    monkeypatch.setattr(analysis, "MAX_NODES_WITH_METADATA", 1)
    assert lines(report(source).diagnostics, "error") == {25, 26}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
def test_it_runs_in_a_gigabyte_of_address_space():
    environment = {name: value for name, value in os.environ.items() if "OXIDD" not in name}
    command = [sys.executable, "-m", "p4interp", "check", "--safep4", EXAMPLES / "control_fixed.p4"]
    limited = ["sh", "-c", 'ulimit -v 1000000 && exec "$@"', "sh", *command]
    assert subprocess.run(limited, env=environment, check=False).returncode == 0


def test_a_bare_reject_is_told_that_it_sets_no_error():
    parser = """state start { transition select(std.ingress_port) { 1: ipv4; _: reject; } }
        state ipv4 { packet.extract(hdr.ipv4); transition accept; }"""
    ingress = "if (std.parser_error == error.NoError) { hdr.ipv4.f = 1; }"
    (error,) = report(program(ingress, parser=parser)).diagnostics
    assert "`verify(false, error.NoMatch)`" in error.hint
    repaired = parser.replace("reject", "other") + "state other { verify(false, error.NoMatch); }"
    assert codes(program(ingress, parser=repaired)) == []


def test_a_write_to_a_header_that_the_program_left_invalid_is_told_to_make_it_valid():
    (error,) = report(program("h_t tag; tag.f = 1;")).diagnostics
    assert error.hint.startswith("call `tag.setValid()` first")
