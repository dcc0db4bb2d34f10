"""What Π4 knows and assumes of tables and externs, and the limits that it states."""

import pytest
from helpers.proofs import PATIENT, Checked, codes, program, request

from p4interp.analysis import pi4
from p4interp.control import ControlPlane, load_entries
from p4interp.support.diagnostics import P4Error
from p4interp.support.reading import text_source

INVALID, ASSUMED = ["pi4-invalid-header"], ["pi4-assumption"]
BREAK = "hdr.stack[0].g = 1;"  # That header is never valid.


def check(ingress, declare="", **settings):
    whole = f"if (hdr.eth.isValid()) {{ {ingress} }}"
    return Checked(program(whole, declare=declare), request(**settings))


def test_a_register_remembers_what_was_written():
    declare = "register<bit<8>>(256) r;"
    reading = f"r.read(meta.x, (bit<32>) hdr.eth.g); if (meta.x != 7) {{ {BREAK} }}"
    assert check(f"r.write((bit<32>) hdr.eth.g, 7); {reading}", declare).findings == []
    [(_, found)] = check(f"r.write((bit<32>) hdr.eth.f, 7); {reading}", declare).findings
    assert found.is_confirmed
    assert found.data[0] != found.data[1]


def test_another_copy_may_write_a_register():
    parts = {
        "top": "register<bit<8>>(1) r;",
        "egress": f"r.read(meta.x, 0); r.write(0, 2); if (meta.x != 1) {{ {BREAK} }}",
    }
    assert Checked(program("r.write(0, 1);", **parts)).errors == []
    assert Checked(program("r.write(0, 1); std.mcast_grp = 1;", **parts)).errors == INVALID


def test_a_table_gives_the_same_answer_for_the_same_key():
    declare = """action put(bit<8> v) { meta.x = v; }
        table t { key = { hdr.eth.g: exact; } actions = { put; } default_action = put(0); }"""
    twice = "t.apply(); bit<8> first = meta.x; {} t.apply(); if (meta.x != first) {{ {} }}"
    assert check(twice.format("", BREAK), declare).findings == []
    [(_, found)] = check(twice.format("hdr.eth.g = 9;", BREAK), declare).findings
    assert found.is_confirmed


def test_an_empty_group_hits_and_runs_the_default_action():
    declare = """action add() { hdr.stack[0].setValid(); }
        table t { key = { hdr.eth.f: exact; hdr.eth.g: selector; }
                  actions = { add; @defaultonly NoAction; }
                  const default_action = NoAction(); %s }"""
    selector = "implementation = action_selector(HashAlgorithm.crc16, 8, 8);"
    ingress = f"if (t.apply().hit) {{ {BREAK} }}"
    assert check(ingress, declare.replace("hdr.eth.g: selector;", "") % "").errors == []
    assert check(ingress, declare % selector).errors == INVALID


def test_a_signed_range_wraps_around_zero():
    declare = f"""action mark() {{ {BREAK} }}
        table t {{ key = {{ (int<8>) hdr.eth.g: range @name("g"); }} actions = {{ mark; NoAction; }}
                   const entries = {{ -1..1: mark(); }} const default_action = NoAction(); }}"""
    assert check("if (hdr.eth.g == 255) { t.apply(); }", declare).errors == INVALID
    assert check("if (hdr.eth.g == 2) { t.apply(); }", declare).errors == []


def test_an_assertion_is_proved_or_refuted_and_an_assumption_is_honoured():
    assert check("assert(hdr.eth.f != 4 || !hdr.ipv6.isValid());").findings == []
    [(diagnostic, found)] = check("assert(hdr.eth.g != 9);").findings
    assert (diagnostic.code, found.data[1], found.is_confirmed) == ("pi4-assertion", 9, True)
    assert (
        check(
            f"assume(hdr.eth.g < 5); assert(hdr.eth.g != 9); if (hdr.eth.g == 7) {BREAK}"
        ).findings
        == []
    )


def test_an_assertion_is_checked_beside_annotations_and_other_blocks_are_named():
    checked = Checked(program("assert(std.ingress_port != 2);" + BREAK, typed={"D": "(x: ⊤) -> ⊤"}))
    assert checked.errors == ["pi4-assertion"]
    assert checked.report.unchecked_blocks == ["P", "V", "I", "E", "Sums"]


@pytest.mark.parametrize(
    ("declare", "use"),
    [
        ("register<bit<8>>(4) r;", "r.write((bit<32>) {}, 1);"),
        ("register<bit<8>>(4) r;", "r.read(meta.x, (bit<32>) {});"),
        ("counter(4, CounterType.packets) r;", "r.count((bit<32>) {});"),
        ("meter(4, MeterType.packets) r;", "r.execute_meter((bit<32>) {}, meta.x);"),
        ("", "meta.flag = hdr.stack[{}].isValid();"),
    ],
)
def test_an_index_that_can_be_out_of_range_gets_a_warning(declare, use):
    assert check(use.format("hdr.eth.g[0:0]"), declare).findings == []
    checked = check(use.format("hdr.eth.g[2:0]"), declare)
    assert (checked.errors, checked.warnings) == ([], ["pi4-index-out-of-range"])


def acl(annotation="", validity='hdr.ipv4.isValid(): exact @name("is_ipv4");'):
    return f"""{annotation} table t {{ actions = {{ NoAction; }}
        key = {{ {validity} hdr.eth.f: ternary @name("type");
                 hdr.ipv4.g: ternary @name("g"); }} }}"""


def test_a_key_is_assumed_to_be_wildcarded_where_its_header_is_invalid():
    checked = check("t.apply();", acl())
    assert (checked.errors, checked.warnings) == ([], ASSUMED)
    assert "wildcards `g` unless it matches `hdr.ipv4.isValid()`" in checked.diagnostics[0].message
    assert check("t.apply();", acl(), is_strict=True).errors == INVALID
    assert check("t.apply();", acl(validity="")).errors == INVALID


RESTRICTED = acl('@entry_restriction("g::mask != 0 -> type == 4")', validity="")


def test_a_restriction_can_make_a_key_harmless():
    assert check("t.apply();", RESTRICTED).errors == []
    assert check("t.apply();", RESTRICTED, is_strict=True).errors == INVALID
    assert check("t.apply();", RESTRICTED.replace("== 4", "== 6")).errors == INVALID


def test_a_restriction_bounds_an_actions_data():
    declare = f"""@action_restriction("v > 2; v != 9") action a(bit<8> v) {{ if (v == %d) {BREAK} }}
        table t {{ key = {{ hdr.eth.f: exact; }} actions = {{ a; }} }}"""
    assert [check("t.apply();", declare % v).errors for v in (2, 3, 9)] == [[], INVALID, []]


@pytest.mark.parametrize(
    ("declare", "good", "bad"),
    [(acl(), "is_ipv4:1 g:0x01", "is_ipv4:0 g:0x01"), (RESTRICTED, "type:0x04 g:0x01", "g:0x01")],
)
def test_a_running_switch_refuses_what_the_proof_left_out(declare, good, bad):
    pipeline = check("t.apply();", declare).pipeline()
    control = ControlPlane(pipeline)
    pi4.enforce(pipeline, control)
    load_entries(control, text_source("good.stf", f"add t 1 {good} NoAction()"))
    with pytest.raises(P4Error, match="pi4-broken-assumption"):
        load_entries(control, text_source("bad.stf", f"add t 2 {bad} NoAction()"))


def test_a_proof_can_be_for_given_entries_alone():
    declare = """action use() { hdr.ipv4.g = 1; }
        table t { key = { hdr.eth.f: exact; } actions = { use; NoAction; } }"""
    checked = check("t.apply();", declare)

    def findings(value):
        pipeline = checked.pipeline(entries=f"add t hdr.eth.f:{value} use()")
        return pi4.check(pipeline, request(has_fixed_entries=True)).findings

    assert (checked.errors, codes(findings(4), "error")) == (INVALID, [])
    [(_, found)] = findings(5)
    assert (found.data[0], found.is_confirmed) == (5, True)


def test_what_is_ignored_needs_a_reason():
    assert check(f'@pi4_ignore("it is never read") {{ {BREAK} assert(false); }}').findings == []
    assert check(f"@pi4_ignore {{ {BREAK} }}").errors == ["pi4-ignore-without-reason"]
    assert check(f'@safep4_ignore("not for us") {{ {BREAK} }}').errors == INVALID


def test_a_counterexample_says_where_the_trap_stops_it():
    first, second = check(f"{BREAK}\nhdr.stack[1].g = 2;").findings
    assert "stops at that access" in first.counterexample.stf(first.diagnostic)
    assert f"sooner, at {first.diagnostic.span}" in second.counterexample.stf(second.diagnostic)


def test_a_counterexample_that_the_evaluator_does_not_bear_out_says_so():
    [(diagnostic, found)] = check(f"bit<8> u; if (u == 77) {{ {BREAK} }}").findings
    assert not found.is_confirmed
    assert "not confirmed" in diagnostic.hint


def test_two_assumptions_that_are_needed_together_get_a_warning():
    declare = """action use() { hdr.eth.g = 1; }
        table t { key = { hdr.eth.isValid(): exact; } actions = { use; NoAction; }
                  const entries = { true: use(); } }"""
    [warning] = Checked(program("t.apply();", declare=declare)).diagnostics
    assert "too short for the parser and a table with constant entries" in warning.message


def test_a_name_stands_for_each_instance_that_it_fits():
    top = """@pi4("C as (x: eth~) -> {y: ⊤ | y.eth.g == 1}")
        control C(inout headers_t h)(bit<8> to) { apply { h.eth.g = to; } }"""
    for second, expected in (1, []), (2, ["pi4-output-type"]):
        source = program("a.apply(hdr); b.apply(hdr);", top=top, declare=f"C(1) a; C({second}) b;")
        assert Checked(source).errors == expected


def test_a_type_is_not_used_beyond_the_mtu_that_it_was_proved_for():
    grow = "add(h); remit(h); reset;"

    def errors(inner):
        text = f"header_type t {{ f: 8 }} header h : t {grow} skip as (x: ⊤) -> {inner}"
        sources = text_source("p.pi4", text), text_source("p.pi4_type", "(x: ε) -> ⊤")
        return codes(pi4.check_calculus(*sources, PATIENT).findings, "error")

    assert errors("{y: ⊤ | y.pkt_in.length <= 12000}") == ["pi4-input-type"]
    assert errors("{y: ⊤ | y.pkt_in == x.pkt_in}") == []
