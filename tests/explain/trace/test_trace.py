import json

import pytest
from helpers.captures import ROUTER, ROUTES, command, v1model

from p4interp import Switch, ir
from p4interp.dataplane.packets.notation import read_packet
from p4interp.explain.trace.recorder import MAX_STEPS
from p4interp.explain.trace.values import show


@pytest.fixture
def load(tmp_path):
    def load(*parts, **named):
        (tmp_path / "x.p4").write_text(v1model(*parts, **named))
        return Switch.load(tmp_path / "x.p4")

    return load


def trace_of(switch, data=b"\1\2"):
    return switch.send(data, trace=True).trace


def texts(trace, *kinds):
    return [step.text for step in trace if step.kind in kinds]


def only(trace, kind):
    (step,) = [step for step in trace if step.kind == kind]
    return step


def routed(destination):
    return trace_of(Switch.load(ROUTER, ROUTES), read_packet(f"Ether()/IP(dst='{destination}')"))


def test_the_view(load):
    table = """action set(bit<8> to) { hdr.h.b = to; }
        table t { key = { hdr.h.a: exact; } actions = { set; } const entries = { 1: set(9); } }"""
    switch = load(
        "t.apply(); if (hdr.h.b > 5) { std.mcast_grp = 1; }",
        "if (std.egress_port == 3) { mark_to_drop(std); }",
        table,
    )
    switch.multicast_groups[1] = [2, 3]
    assert str(trace_of(switch)).splitlines() == [
        "         in on port 0, 2 bytes",
        "x.p4:4   parser P",
        "x.p4:5     state start",
        "x.p4:5       extract hdr.h  a=1 b=2",
        "x.p4:6   control I",
        "x.p4:8     table t  hdr.h.a=1 → hit",
        "x.p4:7       entry  hdr.h.a=1",
        "x.p4:6       action set  to=9",
        "x.p4:6         hdr.h.b = 9 (was 2)",
        "x.p4:8     if (hdr.h.b > 5) → true  hdr.h.b=9",
        "x.p4:8     std.mcast_grp = 1 (was 0)",
        "         ├─ copy (multicast)  egress_port=2",
        "x.p4:9   │  control E",
        "x.p4:9   │    if (std.egress_port == 3) → false  std.egress_port=2",
        "x.p4:11  │  control D",
        "x.p4:11  │    emit hdr.h",
        "         │  out on port 2, 2 bytes",
        "         ├─ copy (multicast)  egress_port=3",
        "x.p4:9   │  control E",
        "x.p4:9   │    if (std.egress_port == 3) → true  std.egress_port=3",
        "x.p4:9   │    call mark_to_drop",
        "x.p4:9   │      std.egress_spec = 511 (was 0)",
        "x.p4:9   │      std.mcast_grp = 0 (was 1)",
        "x.p4:9   │  dropped: marked to drop in egress",
    ]


def test_the_winning_entry_has_its_place():
    entry = only(routed("10.0.3.200"), "table").details["entry"]
    assert entry == {"match": {"hdr.ipv4.dst": "10.0.3.128/25"}, "file": str(ROUTES), "line": 9}


def test_the_nearest_prefix_shares_the_most_bits():
    nearest = only(routed("10.0.0.1"), "table").details["nearest"]
    assert nearest["match"] == {"hdr.ipv4.dst": "10.0.1.0/24"}


def test_the_nearest_entry_differs_in_the_fewest_fields(load):
    table = "table t { key = { hdr.h.a: ternary; hdr.h.b: range; } actions = { NoAction; } }"
    switch = load("t.apply();", declarations=table)
    assert "the table is empty" in str(trace_of(switch))
    switch.tables["t"].add({"a": 0, "b": 3}, "NoAction", priority=9)
    switch.tables["t"].add({"a": "1&&&0x0f", "b": "200..210"}, "NoAction", priority=1)
    line = "nearest entry  hdr.h.a=1&&&0xf hdr.h.b=200..210 priority 1 (differs in hdr.h.b)"
    assert line in str(trace_of(switch))


def test_each_step_has_the_headers_of_its_moment():
    trace = routed("10.0.3.7")
    ttls = [step.headers.get("hdr.ipv4", {}).get("ttl") for step in trace]
    assert list(dict.fromkeys(ttls)) == [None, "64", "63"]
    assert list(trace)[ttls.index("63")].text == "hdr.ipv4.ttl = 63 (was 64)"
    assert only(trace, "out").metadata["std.egress_port"] == "3"
    assert json.loads(json.dumps(trace.as_json(snapshots=True)))["steps"][-1]["port"] == 3


def test_layouts_follow_the_headers(load):
    trace = trace_of(load("hdr.extra = hdr.h; hdr.h.setInvalid();"), b"\1\2rest")
    for kind, name in ("in", "hdr.h"), ("out", "hdr.extra"):
        (region,) = only(trace, kind).details["layout"]
        assert (region["name"], region["start_bit"], region["end_bit"]) == (name, 0, 16)
        assert region["fields"][1] == {"name": "b", "value": "2", "start_bit": 8, "end_bit": 16}
    assert texts(trace, "change") == [
        "hdr.extra becomes valid",
        "hdr.extra.a = 1",
        "hdr.extra.b = 2",
        "hdr.h becomes invalid",
    ]


def test_calls_declarations_undefined_reads_and_exit(load):
    body = "bit<8> x = twice(hdr.h.b); set(hdr.h.a); bit<8> y; hdr.h.b = y + hdr.extra.a; exit;"
    functions = "bit<8> twice(in bit<8> n) { return n * 2; } void set(out bit<8> n) { n = 7; }"
    assert texts(trace_of(load(body, top=functions)), "call", "change", "undefined", "exit") == [
        "call twice  n=2",
        "x = 4",
        "call set",
        "n = 7",
        "hdr.h.a = 7 (was 1)",
        "undefined y: it has not been initialised",
        "undefined hdr.extra.a: its header is invalid",
        "hdr.h.b = 0 (was 2)",
        "exit",
    ]


def test_a_condition_is_shown_as_written(load):
    body = "if (IS_ONE(hdr.h) /* ) */ && (hdr.h.b > 1)) {}"
    trace = trace_of(load(body, top="\n#define IS_ONE(h) (h.a == 1)\n"))
    assert only(trace, "branch").details["condition"] == "IS_ONE(hdr.h) && (hdr.h.b > 1)"


def test_a_long_file_name_stands_once(tmp_path):
    path = tmp_path / "a_program_with_a_long_name.p4"
    path.write_text(v1model())
    lines = str(trace_of(Switch.load(path))).splitlines()
    assert lines[:3] == [path.name, "    in on port 0, 2 bytes", "4   parser P"]


def test_a_parser_says_why_it_rejects(load):
    switch = load(parser="transition select(hdr.h.a) { 0: accept; }")
    assert texts(trace_of(switch, b"x"), "reject") == ["reject: PacketTooShort, with 1 byte left"]
    assert texts(trace_of(switch), "select", "reject") == [
        "select hdr.h.a=1 → no case matches",
        "reject",  # BMv2 sets no error.
    ]


def test_a_clone_branches_and_a_recirculation_goes_back(load):
    switch = load(
        "if (std.instance_type == 0) { clone(CloneType.I2E, 5); }",
        "if (std.instance_type == 0 && hdr.h.a == 1) "
        "{ hdr.h.a = 2; recirculate_preserving_field_list(0); }",
    )
    switch.clone_sessions[5] = [7]
    trace = trace_of(switch)
    assert only(trace, "copy").branch[-1].text == "out on port 7, 2 bytes"
    assert "back to ingress" in str(trace)
    assert trace.steps[-1].details["data"] == "0202"


def test_a_long_trace_is_cut_but_keeps_its_outcome(load):
    trace = trace_of(load("for (bit<16> i in 0 .. 6000) { hdr.h.a = (bit<8>)i; }"))
    assert len(trace.steps) <= MAX_STEPS + 2
    assert [step.kind for step in trace.steps[-2:]] == ["omitted", "out"]


def test_a_programs_text_cannot_drive_the_terminal(load):
    trace = trace_of(load('log_msg("\x1b[2J");'))
    assert "\x1b" not in str(trace) and "log \\x1b[2J" in str(trace)
    assert "\x1b[1;32mout on port 0\x1b[0m" in trace.render(colour=True)


@pytest.mark.parametrize(
    ("name", "width", "shown"),
    [
        ("hdr.ethernet.dstAddr", 48, "00:00:0a:00:00:01"),
        ("std.ingress_global_timestamp", 48, "167772161"),
        ("nhop_ipv4", 32, "10.0.0.1"),
        ("hdr.arp.tpa", 32, "10.0.0.1"),
        ("hdr.ipv6.src", 128, "::a00:1"),
        ("hdr.tcp.seqNo", 32, "167772161"),
        ("next_hop_id", 32, "167772161"),
        ("dst_port", 32, "167772161"),
        ("flow_hash", 32, "0x0a000001"),
    ],
)
def test_values_are_shown_as_people_write_them(name, width, shown):
    assert show(name, ir.BitsType(width), 0x0A000001) == shown


def test_run_prints_one_object_for_each_packet():
    packet = 'Ether()/IP(dst="10.0.1.7")'
    done = command("run", ROUTER, "--entries", ROUTES, "--format", "json", packet, "00")
    first, second = map(json.loads, done.out.splitlines())
    assert ([out["port"] for out in first["outputs"]], second["outputs"]) == ([1], [])


def test_run_shows_the_trace_up_to_an_error(tmp_path):
    (tmp_path / "x.p4").write_text(v1model("hdr.h.a = hdr.extra.a;"))
    done = command("run", tmp_path / "x.p4", "--havoc", "trap", "0102")
    assert done.status == 1 and "stopped: read of a field of `hdr.extra`" in done.out
    assert "havoc-invalid-header" in done.err
