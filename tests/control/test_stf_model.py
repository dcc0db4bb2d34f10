"""The one model of a test case: its printer, its reader, and the commands that are built for it."""

import pytest
from helpers.lab import LAB, ROUTES, Lab
from hypothesis import given, settings
from hypothesis import strategies as st

from p4interp import P4Error, Switch
from p4interp.control.formats.stf import model
from p4interp.control.formats.stf.builder import SetupBuilder
from p4interp.control.formats.stf.portability import is_portable
from p4interp.control.formats.stf.printer import print_command, print_test
from p4interp.control.formats.stf.reader import read_test
from p4interp.control.formats.stf.snapshot import setup_of
from p4interp.explain.trace import record
from p4interp.semantics.runtime.replication import branch_of
from p4interp.support.diagnostics import NOWHERE
from p4interp.support.reading import text_source

NAMES = st.text(min_size=1, max_size=6) | st.text('a.1 #/"\\:=(\n', min_size=1) | st.just("all")
VALUES = st.sampled_from(["1", "0x0*", "10.0.0.0/8", "1->9", "::1", "a b", "0x1&&&0xf"])
PAIRS = st.dictionaries(NAMES, VALUES, max_size=3).map(lambda pairs: tuple(pairs.items()))
NUMBERS = st.integers(0, 2**31 - 1)
COMPARISONS = st.sampled_from(list(model.COMPARISONS))


def command(kind, *parts):
    return st.tuples(*parts).map(lambda given: kind(*given))


COMMANDS = st.one_of(
    command(model.Add, NAMES, st.none() | NUMBERS, PAIRS, NAMES, PAIRS, st.none() | st.just("A")),
    command(model.SetDefault, NAMES, NAMES, PAIRS),
    command(model.Remove, NAMES, st.none() | NUMBERS, PAIRS),
    command(model.CliCommand, st.just("pvs_add"), st.lists(NAMES, max_size=3)),
    command(model.Send, NUMBERS, st.binary(max_size=9)),
    command(model.Expect, NUMBERS, st.text("09af*"), st.booleans()),
    command(model.ExpectFields, NUMBERS, PAIRS.filter(bool)),
    command(model.CheckCounter, NAMES, st.just("$A"), st.just("bytes"), COMPARISONS, NUMBERS),
    command(model.CheckRegister, NAMES, NUMBERS, st.just("a.b"), COMPARISONS, st.just("7")),
    command(model.CheckDigest, st.none() | NAMES, PAIRS),
    st.sampled_from([model.NoPacket(), model.NoDigest(), model.Wait(1.5), model.Remove(None)]),
)


@given(st.lists(COMMANDS, min_size=3), st.text())
def test_what_is_printed_is_read_back(commands, remark):
    read = read_test(text_source("a.stf", print_test([model.Comment(remark), *commands])))
    assert [(type(c), c._replace(span=NOWHERE)) for c in read] == [(type(c), c) for c in commands]


def test_a_digit_with_an_unknown_bit_is_a_star():
    expect = model.Expect.of(2, bytes.fromhex("123456789a"), bytes.fromhex("0180"))
    assert print_command(expect) == "expect 2 1**45678 9a $"


def test_a_snapshot_sets_a_new_switch_up_in_the_same_way():
    lab = Lab((LAB.parent / "lab.yaml").read_text(), "lab.yaml")
    lab.tables["kinds"].add({"delta": "-3..4", "colour": "blue", "tags[0]": 1}, "mark", [1])
    lab.tables["ranked"].add(["0b1*0"], "mark", [1], priority=3)
    lab.tables["balance"].set_default(lab.control.profiles["paths"].set_group(1, []))
    original, copy = lab.snapshot(), Lab(print_test(setup_of(lab.control))).snapshot()
    assert copy | {"meters": None} == original | {"meters": None}


def test_a_snapshot_keeps_the_branches_of_a_group_and_the_length_of_a_mirror():
    entries = """multicast_groups:
  1:
    - {port: 3, instance: 9, exclusion_id: 7}
    - {lag: [4, 5]}
    - ecmp: [[5, 6], {lag: [7, 8]}]
    - {ecmp: [1, 2], exclusion_id: 3}
    - ecmp: [3, 4]
clone_sessions:
  2: {ports: [6], packet_length: 20}
"""
    lab = Lab(entries, "lab.yaml")
    commands = setup_of(lab.control)
    original, copy = (each.control.runtime for each in (lab, Lab(print_test(commands))))
    assert list(map(branch_of, copy.multicast_groups[1])) == [
        branch_of(each) for each in original.multicast_groups[1]
    ]
    assert [each.port for each in copy.multicast_groups[1] if not branch_of(each).lag] == [
        *(3, 5, 6, 1, 2, 3, 4)
    ]
    assert copy.clone_sessions[2].packet_length == 20
    assert not is_portable(commands[-1])


@pytest.mark.parametrize(
    ("pattern", "written"),
    [((0x12, 0xFFFF), "0x0012"), ((0x10, 0xF0), "0x**1*"), ((4, 0xFFFE), "0b000000000000010*")],
)
def test_a_mask_is_written_as_p4c_reads_it(pattern, written):
    control = Lab().control
    builder = SetupBuilder(control)
    builder.add("ranked", (pattern,), (control.editors["ranked"].actions["mark"].action, [1]), 5)
    [add] = builder.commands
    assert print_command(add) == f"add ranked 5 hdr.probe.number:{written} Lab.mark(result:0x1)"
    assert is_portable(add)


@pytest.mark.parametrize(
    "line", ["add t 10001 k:0x1 a()", "add t 1 k:1->2 a()", "setdefault t a(p:::1)", "pvs_add s 1"]
)
def test_what_p4c_cannot_read_is_known(line):
    [only] = read_test(text_source("a.stf", line))
    assert not is_portable(only)


def test_a_counterexample_of_version_1_may_number_a_key_that_needs_quotes():
    [entry] = Lab("add kinds 1 key.field4:0x1 mark(result:1)").tables["kinds"]
    assert entry.match == {"hdr.tags[0].$valid$": (1, 1)}


FILTER = """
#include <ebpf_model.p4>
header h_t { bit<32> address; }
struct headers_t { h_t h; }
parser prs(packet_in p, out headers_t hdr) { state start { p.extract(hdr.h); transition accept; } }
control pipe(inout headers_t hdr, out bool pass) {
    action set(bit<8> a, bit<8> b) { pass = a == b; }
    table routes { key = { hdr.h.address: lpm; } actions = { set; } }
    apply { pass = true; routes.apply(); }
}
ebpfFilter(prs(), pipe()) main;
"""


@pytest.mark.parametrize("key", ["key.field0:0x010a/16", "key.hdr_h_address:0x0a010000/16"])
def test_c_names_belong_to_the_targets_that_declare_them(key, tmp_path):
    (tmp_path / "a.p4").write_text(FILTER)
    (tmp_path / "a.stf").write_text(f"add pipe_routes 0 {key} pipe_set(b:7)")
    [entry] = Switch.load(tmp_path / "a.p4", tmp_path / "a.stf").tables["pipe_routes"]
    assert entry.match == {"hdr.h.address": (0x0A010000, 16)}
    assert entry.arguments == {"a": 0, "b": 7}
    with pytest.raises(P4Error, match="no table `Lab_routes`"):
        Switch.load(LAB).tables["Lab_routes"]


@settings(max_examples=20)
@given(st.integers(0, 2**32 - 1), st.integers(0, 2**32 - 1), st.integers(0, 32))
def test_a_match_reads_back_from_stf_and_from_a_trace(value, mask, length):
    matches = {
        "routes": {"address": (value, length)},
        "acl": {"address": (value, mask), "number": (length, length + (mask >> 20))},
    }
    for test, (name, match) in enumerate(matches.items(), ROUTES):
        lab = Lab()
        entry = lab.tables[name].add(match, "mark", [1])
        assert list(Lab(print_test(setup_of(lab.control))).tables[name]) == [entry]
        trace = record(lab.switch.pipeline, bytes([test]) + bytes(7), 0)
        [details] = [
            step.details for step in trace if step.kind == "table" and step.details["entry_count"]
        ]
        shown = (details.get("entry") or details["nearest"])["match"]
        assert Lab().tables[name].add(shown, "mark", [1]) == entry
