"""The commands of `simple_switch_CLI`, in files and at a prompt, against BMv2's behaviour."""

import pytest
from helpers import lab as tests
from helpers.lab import LAB, Lab, refused
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from p4interp.control import load_entries
from p4interp.control.formats.cli import answer
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.support.reading import text_source
from p4interp.switch import open_switch


def ask(lab, *lines):
    """What the last of the commands prints."""
    for line in lines:
        name, *words = line.split()
        printed = answer(lab.control, name, words)
    return printed


def variant(*replacements):
    """The lab, with its program changed."""
    text = LAB.read_text()
    for old, new in zip(replacements[::2], replacements[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    lab = Lab()
    lab.switch = open_switch(text_source("lab.p4", text), ProgramOptions(), RunOptions())
    lab.control, lab.tables = lab.switch.control, lab.switch.control.tables
    return lab


SET_UP = """table_add routes forward 10.0.0.0/8 => 1
table_add routes forward 11.0.0.0/8 => 1
table_delete routes 1
table_add routes forward 12.0.0.0/8 => 1
act_prof_create_member paths forward 1
act_prof_create_member paths forward 2
act_prof_create_group paths
act_prof_add_member_to_group paths 0 0
table_indirect_add_with_group balance 1 => 0
mc_mgrp_create 1
mc_node_create 0 1
mc_node_associate 1 0
"""
TURNED_DOWN = [
    ("table_add routes forward 10.0.0.0/8 => 2", "table", "DUPLICATE_ENTRY"),
    ("table_delete routes 7", "table", "INVALID_HANDLE"),
    ("table_delete routes 1", "table", "EXPIRED_HANDLE"),
    ("table_modify routes forward 1 5", "table", "EXPIRED_HANDLE"),
    ("counter_write routed 1 2 3", "table", "EXPIRED_HANDLE"),
    ("table_add balance forward 7 => 2", "table", "WRONG_TABLE_TYPE"),
    ("table_set_default balance forward 2", "table", "WRONG_TABLE_TYPE"),
    ("table_indirect_add routes 1/32 => 0", "table", "WRONG_TABLE_TYPE"),
    ("table_add Lab.fixed mark 2 => 2", "table", "IMMUTABLE_TABLE_ENTRIES"),
    ("table_set_default Lab.fixed mark 2", "table", "DEFAULT_ENTRY_IS_CONST"),
    ("table_add Leave.fixed NoAction =>", "table", "NO_TABLE_KEY"),
    ("table_set_timeout routes 0 5", "table", "AGEING_DISABLED"),
    ("table_indirect_add balance 2 => 9", "table", "INVALID_MBR_HANDLE"),
    ("table_indirect_add_with_group balance 2 => 9", "table", "INVALID_GRP_HANDLE"),
    ("act_prof_add_member_to_group paths 0 0", "table", "MBR_ALREADY_IN_GRP"),
    ("act_prof_remove_member_from_group paths 1 0", "table", "MBR_NOT_IN_GRP"),
    ("act_prof_delete_member paths 0", "table", "MBR_STILL_USED"),
    ("act_prof_delete_group paths 0", "table", "GRP_STILL_USED"),
    ("mc_node_associate 1 0", "PRE", "ERROR"),
    ("mc_node_associate 1 5", "PRE", "INVALID_L1_HANDLE"),
    ("mc_node_dissociate 2 0", "PRE", "INVALID_MGRP_HANDLE"),
    ("mirroring_delete 3", "mirroring", "SESSION_NOT_FOUND"),
    ("register_write memory 4 1", "register", "INVALID_INDEX"),
    ("meter_set_rates limit 0 2:1 1:1", "meter", "INVALID_INFO_RATE_VALUE"),
]


@pytest.mark.parametrize(("line", "operation", "status"), TURNED_DOWN)
def test_what_bmv2_turns_down_has_no_effect_and_the_file_goes_on(line, operation, status):
    lab, last = Lab(), "register_write memory 0 9"
    [warning] = lab.load(f"{SET_UP}{line}\n{last}")
    assert warning.span.line == 13 and status in warning.hint
    assert lab.snapshot() == Lab(SET_UP + last).snapshot()
    assert ask(lab, line)[0] == f"Invalid {operation} operation ({status})"


def test_values_and_masks_may_fill_whole_bytes():
    lab = variant("hdr.probe.address: ternary;", "standard.ingress_port: ternary;")
    assert lab.load("table_add acl mark 0&&&0xffff 0->9 => 4 1") == []
    assert lab.result(tests.ACL) == 4
    [warning] = lab.load("table_add routes forward 1/32 => 0x0203")
    assert warning.code == "value-cut" and lab.ports(tests.ROUTES, 1) == [3]


def test_the_end_of_a_range_may_lie_beyond_its_key():
    lab = variant("hdr.probe.number: range;", "hdr.probe.number[8:0]: range;")
    lab.load("table_add acl mark 0&&&0 300->0x400 => 4 1")
    assert [lab.result(tests.ACL, number=number) for number in (299, 511)] == [0, 4]


def test_an_optional_key_takes_any_mask():
    lab = Lab("table_add kinds mark 0&&&0xff 0&&&0 0->0 0&&&0 0&&&0 => 6 1")
    assert lab.result(tests.KINDS) == 6


@pytest.mark.parametrize(
    ("word", "held", "codes"), [("-1", 255, []), ("0x1fe", 254, ["value-cut"])]
)
def test_a_register_cuts_its_value(word, held, codes):
    lab = Lab()
    assert [warning.code for warning in lab.load(f"register_write memory 1 {word}")] == codes
    assert lab.result(tests.READ, number=1) == held


def test_bmv2_heeds_no_action_scope_but_a_proof_needs_it():
    lab = Lab()
    assert lab.load("table_add acl NoAction 0&&&0 0->9 => 1") == []
    [warning] = lab.load("table_add routes drop 1/32 =>\ntable_set_default routes forward 1")
    assert warning.code == "action-scope" and lab.ports(tests.ROUTES, 1) == []
    with refused("bad-action", "only be the default"):
        lab.control.enforce_scopes()


def test_reset_state_leaves_what_bmv2_leaves():
    kept = "pvs_add tagged 5\nmirroring_add 5 4\n"
    lab = Lab((LAB.parent / "lab.cli").read_text().replace("pvs_", "#").replace("mirroring", "#"))
    lab.send(tests.COUNT)
    lab.load(f"{kept}reset_state\n{SET_UP}")
    assert lab.snapshot() == Lab(kept + SET_UP).snapshot()


def test_a_direct_meter_governs_entries_that_come_later():
    lab = Lab("meter_array_set_rates policer 0:1 0:2\ntable_add policed police 0 =>")
    assert [lab.result(tests.POLICED) for _ in range(4)] == [0, 1, 2, 2]


def test_an_inline_profile_has_the_name_that_p4c_gives_it():
    lab = variant("implementation = paths", "implementation = action_profile(4)")
    lab.load("act_prof_create_member action_profile_0 forward 2\ntable_indirect_add balance 7 => 0")
    assert lab.ports(tests.BALANCE, 7) == [2]
    assert "implementation=action_profile_0," in ask(lab, "table_info balance")[0]


def test_a_file_may_overfill_a_table_and_a_prompt_may_not():
    lab = variant("counters = routed;", "size = 2;")
    [warning] = lab.load("".join(f"table_add routes forward {n}/32 => {n}\n" for n in (1, 2, 3, 4)))
    assert (warning.code, warning.span.line) == ("table-full", 3)
    assert lab.ports(tests.ROUTES, 4) == [4]
    assert ask(lab, "table_add routes forward 5/32 => 5")[0].endswith("(TABLE_FULL)")


def test_an_entry_has_a_handle_whichever_way_it_came():
    lab = Lab("table_add routes forward 1/32 => 1\ntable_delete routes 0")
    lab.tables["routes"].add(["2/32"], "forward", port=2)
    lab.load(
        "tables: {routes: [{match: {address: 3/32}, action: forward, arguments: [3]}]}", "a.yaml"
    )
    lab.load("table_modify routes forward 0x1000000 7\ntable_modify routes forward 1 8")
    assert [lab.ports(tests.ROUTES, address) for address in (2, 3)] == [[7], [8]]


@seed(1)
@settings(max_examples=60, deadline=None, database=None)
@given(st.lists(st.tuples(st.integers(0, 5), st.booleans()), max_size=25))
def test_handles_are_those_of_a_plain_model_and_survive_failed_batches(steps):
    lab, slots, versions, handles = Lab(), {}, [0] * 6, {}
    for key, fails in steps:
        line = f"table_add routes forward {key}/32 => 1"
        if key in handles:
            line = f"table_delete routes {handles[key]}"
        if fails:
            with refused("unknown-command"):
                lab.load(f"{line}\ntable_clear routes\nnonsense")
        elif key in handles:
            assert ask(lab, line)[0].startswith("Deleting")
            versions[slots.pop(key)] += 1
            del handles[key]
        else:
            slots[key] = min(set(range(6)) - set(slots.values()))
            handles[key] = (versions[slots[key]] << 24) + slots[key]
            assert ask(lab, line)[-1] == f"Entry has been added with handle {handles[key]}"


@pytest.mark.parametrize("numbers", [(0, 1), (1, 2)], ids=["its own", "the switch's"])
def test_a_second_file_may_number_its_nodes_either_way(numbers):
    lab = Lab("mc_mgrp_create 1\nmc_node_create 0 1\nmc_node_associate 1 0")
    associations = "".join(f"mc_node_associate 2 {number}\n" for number in numbers)
    assert (
        lab.load(f"mc_mgrp_create 2\nmc_node_create 0 2\nmc_node_create 0 3\n{associations}") == []
    )
    lab.load("mc_node_update 0 4")
    assert [lab.ports(tests.MULTICAST, number=group) for group in (1, 2)] == [[4], [2, 3]]


def test_nodes_and_whole_groups_can_be_mixed():
    lab = Lab("multicast_groups: {1: [5]}", "a.yaml")
    lab.load("mc_mgrp_create 1\nmc_node_create 7 1 2\nmc_node_associate 1 0\nmc_mgrp_destroy 9")
    assert ask(lab, "mc_dump")[3:6] == [
        "mgrp(1)",
        "  -> (L1h=1, rid=0) -> (ports=[5], lags=[])",
        "  -> (L1h=0, rid=7) -> (ports=[1, 2], lags=[])",
    ]
    lab.control.multicast_groups[1] = [6]
    lab.load("mc_node_update 0 3")
    assert lab.ports(tests.MULTICAST, number=1) == [6]


def test_a_prompt_prints_what_scripts_parse():
    lab = Lab()
    assert ask(lab, "table_add acl mark 10.0.0.0&&&255.0.0.0 80->89 => 2 10") == [
        "Adding entry to range match table acl",
        "match key:           TERNARY-0a:00:00:00 &&& ff:00:00:00\tRANGE-00:50 -> 00:59",
        "action:              mark",
        "runtime data:        02",
        "Entry has been added with handle 0",
    ]
    assert ask(lab, "table_set_timeout acl 0 1500", "table_dump acl") == [
        *("==========", "TABLE ENTRIES", "**********", "Dumping entry 0x0", "Match key:"),
        "* probe.address       : TERNARY   0a000000 &&& ff000000",
        "* probe.number        : RANGE     0050 -> 0059",
        "Priority: 10",
        "Action entry: Lab.mark - 02",
        "Life: 0ms since hit, timeout is 1500ms",
        *("==========", "Dumping default entry", "Action entry: NoAction - ", "=========="),
    ]
    lab.send(tests.COUNT, number=1)
    assert ask(lab, "counter_read seen 1") == ["seen[1]= (8 bytes, 1 packets)"]
    assert ask(lab, "register_write memory 2 7", "register_read memory") == ["memory= 0, 0, 7, 0"]
    assert ask(lab, "register_write pairs 9 0x0102", "register_read pairs 9") == ["pairs[9]= 258"]
    assert ask(lab, "register_read pairs")[0].startswith("Error: one command can reach at most")
    assert ask(lab, "table_dump nothing")[0] == "Error: the program has no table `nothing`"


def test_a_file_passes_over_what_only_prints_or_needs_a_running_switch():
    control = Lab().control
    [warning] = load_entries(control, text_source("a.cli", "table_dump x\nshow_ports\nshell ls"))
    assert (warning.code, warning.span.line) == ("unsupported-command", 3)
