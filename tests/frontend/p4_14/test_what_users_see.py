"""Traces, coverage, findings and printed text speak of the program as it was written."""

import json
import re

import pytest
from helpers.captures import command
from helpers.corpus import ROOT, corpus_path
from helpers.p4_14 import HEADERS, PARSER, printed, switch_for, with_action

from p4interp import P4Error

ROUTER = ROOT / "examples/p4_14/router.p4"
OURS = re.compile(r"\bhdr\b|\bmeta\b|\$hdr|\$meta|isValid|setValid|NoAction|accept|mark_to_drop")


def test_a_trace_has_the_lines_and_names_of_the_original(tmp_path):
    text = """header_type h_t { fields { a : 8; switch : 8; } } header h_t s[2];
    header_type i_t { fields { priority : 3; } } metadata i_t intrinsic_metadata;
    register r { width : 32; instance_count : 1; }
    parser start { extract(s[next]); return select(latest.a) { default : ingress; } }
    #define READ register_read(s[0].switch, r, 0);
    action act(hash) { READ
        add_header(s[1]); modify_field(intrinsic_metadata.priority, hash); drop(); }
    table idle { reads { s[0].a : exact; } actions { act; } }
    table run { actions { act; } default_action : act(2); }
    control inner { apply(run); }
    control ingress { apply(idle) { miss { if (valid(s[0])) inner(); } } }
    """
    trace = switch_for(text, "reference", tmp_path).send(b"\x01\x02", trace=True).trace
    lines = [" ".join(line.removeprefix("program.p4:").split()) for line in str(trace).splitlines()]
    assert lines == [
        "in on port 0, 2 bytes",
        "4 state start",
        "4 extract s[0] a=1 switch=2",
        "4 select s[last].a=1 → ingress",
        "11 control ingress",
        "11 table idle s[0].a=1 → miss",
        "the table is empty",
        "11 if (valid(s[0])) → true",
        "10 control inner",
        "10 table run",
        "6 action act hash=2",
        "6 call register_read index=0",
        "6 s[0].switch = 0 (was 2)",
        "7 s[1] becomes valid",
        "7 intrinsic_metadata.priority = 2 (was 0)",
        "7 call drop",
        "7 standard_metadata.egress_spec = 511 (was 0)",
        "7 dropped: marked to drop in ingress",
    ]


def test_coverage_counts_each_written_statement_once(tmp_path):
    (tmp_path / "router.p4").write_text(ROUTER.read_text())
    (tmp_path / "router.stf").write_text("packet 1 ffffffffffff 080000000111 0806\n")
    report = command("test", tmp_path, "--coverage").out
    assert "router.p4:75: statement not reached: add_to_field(ipv4.ttl, -1);" in report
    assert "router.p4:38: transition not reached: start -> parse_ipv4" in report
    assert "coverage: 4/10 statements, 1/3 transitions, 1/2 actions" in report
    assert command("test", ROUTER.parent, "--havoc", "trap").status == 0


def test_a_trap_proposes_a_test_in_p4_14(tmp_path):
    switch = switch_for(with_action("h.a = 1;"), "reference", tmp_path, havoc="trap")
    with pytest.raises(P4Error, match=r"field of `h`, which is invalid \(test `valid\(h\)`"):
        switch.send(b"\x00")


def findings(path):
    found = json.loads(command("check", "--safep4", "--format", "json", path).out)["diagnostics"]
    return [each for each in found if each["code"].startswith("safep4")]


TWO_HEADERS = f"""{HEADERS} header h_t g;
parser start {{ extract(h); return select(h.a) {{ 1 : more; default : ingress; }} }}
parser more {{ extract(g); return ingress; }}
action touch() {{ modify_field(g.a, 1); }}
action add() {{ add_header(g); }}
"""
DROP_SHORT = "parser_exception p4_pe_default { parser_drop; }\n"


@pytest.mark.parametrize(
    ("kind", "text", "advice", "old", "new"),
    [
        (
            "parser",
            "control ingress { if (h.a == 1) { } }",
            "`parser_exception p4_pe_default { parser_drop; }`",
            "control", DROP_SHORT + "control",
        ),
        (
            "parser",
            DROP_SHORT + "control ingress { if (g.a == 1) { } }",
            "`parse_error unsupported`",
            "default : ingress", "default : parse_error unsupported",
        ),
        (
            "control",
            "table t { reads { g.a : exact; } actions { add; } } control ingress { apply(t); }",
            "apply `t` only `if (valid(g))`",
            "apply(t)", "if (valid(g)) apply(t)",
        ),
        (
            "table-reads",
            "table t { reads { g : valid; g.a : exact; } actions { add; } }"
            " control ingress { apply(t); }",
            "match this field as `ternary`",
            "exact", "ternary",
        ),
        (
            "table-action",
            "table t { reads { m.x : exact; } actions { touch; } } control ingress { apply(t); }",
            "add `g : valid;` to the `reads` of `t`",
            "reads {", "reads { g : valid;",
        ),
        (
            "default-action",
            "table t { actions { add; } } table u { actions { touch; } }"
            " control ingress { apply(t); apply(u); }",
            "`const default_action : add;`",
            "{ add; }", "{ add; } const default_action : add;",
        ),
    ],
)  # fmt: skip
def test_safep4_proposes_a_repair_in_p4_14_that_works(kind, text, advice, old, new, tmp_path):
    path = tmp_path / "old.p4"
    path.write_text(TWO_HEADERS + text)
    [error] = findings(path)
    assert error["code"] == f"safep4-{kind}"
    assert advice in error["hint"]
    assert not OURS.search(error["message"] + error["hint"])
    path.write_text((TWO_HEADERS + text).replace(old, new))
    left = findings(path)
    assert [
        each for each in left if each["severity"] == "error" or OURS.search(each["message"])
    ] == []


def headers(errors, kind, table):
    messages = [each["message"] for each in errors if each["code"] == f"safep4-{kind}"]
    return {text.split("`")[1] for text in messages if f"(table `{table}`)" in text}


def test_the_bugs_of_the_paper_in_netcache():
    errors = findings(corpus_path("corpus/netcache/netcache.p4"))
    assert headers(errors, "control", "check_cache_exist") == {"nc_hdr"}
    for number in range(1, 9):
        table = f"add_value_header_{number}"
        assert headers(errors, "default-action", table) == {f"nc_value_{number}"}


def test_the_bugs_of_the_paper_in_the_original_switch_p4():
    errors = findings(corpus_path("corpus/p4c/p4_14_samples/switch_20160512/switch.p4"))
    assert headers(errors, "table-reads", "port_vlan_mapping") == {"vlan_tag_[0]", "vlan_tag_[1]"}
    fabric = {f"fabric_header_{name}" for name in ("cpu", "unicast", "multicast")}
    assert headers(errors, "table-action", "fabric_ingress_dst_lkp") >= fabric
    assert [each for each in errors if OURS.search(each["message"] + each["hint"])] == []


def test_the_printed_translation_keeps_comments_and_the_names_of_numbers():
    text = printed(ROUTER.read_text())
    assert text.startswith("// An IPv4 router, in P4_14.\n\n#include <core.p4>\n")
    for line in (
        "const int ETHERTYPE_IPV4 = 0x800;",
        "ETHERTYPE_IPV4: parse_ipv4;",
        "hdr.ipv4.ttl = hdr.ipv4.ttl - 1;  // The checksum follows by itself.",
        '// The longest prefix wins.\n    @name(".routes") table routes {',
    ):
        assert line in text
    assert max(map(len, text.splitlines())) <= 100


def test_parse_prints_p4_14_as_p4_14(tmp_path):
    text = f"#define N 8'1\n{HEADERS}{PARSER}@pragma stage a.b, 1\n" + (
        "action a() { add_to_field(h.a, -N); } control ingress { if (not valid(h)) { } }"
    )
    (tmp_path / "first.p4").write_text(text)
    first = command("parse", tmp_path / "first.p4").out
    assert "@pragma stage a.b, 1\naction a() {\n    add_to_field(h.a, -8'1);\n}\n" in first
    (tmp_path / "second.p4").write_text(first)
    assert command("parse", tmp_path / "second.p4").out == first
    assert command("parse", "--std", "p4-16", tmp_path / "first.p4").status == 1
