"""Queues with a rate and a depth, on the run's clock."""

import pytest
from helpers.captures import command, pcap, read_with_scapy, v1model
from helpers.corpus import ROOT
from helpers.stf_cases import ENGINES, run_stf

from p4interp import P4Error, Switch
from p4interp.ir.intrinsics import JOINED, QUEUE_FULL
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.semantics.runtime import queues as limits
from p4interp.semantics.runtime.clock import Clock
from p4interp.semantics.runtime.queues import Backlog, Queues
from p4interp.support.diagnostics import Source
from p4interp.switch import open_switch

MILLISECOND = 10**6
BY_FIRST_BYTE = "std.egress_spec = 1; std.priority = (bit<3>) hdr.h.a;"
STAMP = """hdr.extra.setValid(); hdr.extra.a = (bit<8>) std.enq_qdepth;
    hdr.extra.b = (bit<8>) (std.deq_timedelta / 1000);"""


@pytest.fixture(params=ENGINES)
def engine(request):
    return request.param


def switch_with(engine, ingress=BY_FIRST_BYTE, egress=STAMP, **parts):
    source = Source("queued.p4", v1model(ingress, egress, **parts))
    return open_switch(source, ProgramOptions(), RunOptions(engine))


def burst(switch, *packets):
    """When each packet leaves, in milliseconds, and its bytes."""
    queues = switch.pipeline.runtime.queues
    for packet in packets:
        queues.process(switch.engine.process, bytes(packet), 0)
    return [(each.time // MILLISECOND, [*each.data]) for each in queues.drain()]


def drops(switch):
    return {reason: count for (reason, _), count in switch.pipeline.runtime.drops.items()}


def test_a_burst_leaves_at_the_rate_and_egress_sees_the_queue(engine):
    switch = switch_with(engine)
    switch.control.queues.set_rate(100)
    assert burst(switch, [0, 1], [0, 2], [0, 3]) == [
        (0, [0, 1, 0, 0]),
        (10, [0, 2, 0, 10]),
        (20, [0, 3, 1, 20]),
    ]


def test_a_full_queue_drops_before_egress(engine):
    top = "counter(1, CounterType.packets) seen;"
    switch = switch_with(engine, egress="seen.count(0);", top=top)
    switch.control.queues.set_rate(100)
    switch.control.queues.set_depth(2, 1)
    assert [data[1] for _, data in burst(switch, *([0, n] for n in range(6)))] == [0, 1, 2]
    assert drops(switch) == {"the port's queue is full": 3}
    assert switch.control.counters["seen"][0].packets == 3


def test_each_priority_has_a_queue_and_a_rate(engine):
    switch = switch_with(engine, egress="")
    switch.control.queues.set_rate(100, 1)
    switch.control.queues.set_rate(500, 1, 7)
    left = burst(switch, [0, 1], [0, 2], [7, 3], [7, 4])
    assert left == [(0, [0, 1]), (0, [7, 3]), (2, [7, 4]), (10, [0, 2])]


def test_a_priority_without_a_queue_is_dropped(engine):
    switch = switch_with(engine, egress="")
    switch.pipeline.runtime.queues.limit_priorities(2)
    assert burst(switch, [1, 0], [2, 0]) == [(0, [1, 0])]
    assert drops(switch) == {"the port has no queue of that priority": 1}


def test_a_packet_that_egress_drops_has_used_its_turn(engine):
    switch = switch_with(engine, egress="if (hdr.h.b == 2) { mark_to_drop(std); }")
    switch.control.queues.set_rate(100)
    assert burst(switch, [0, 1], [0, 2], [0, 3]) == [(0, [0, 1]), (20, [0, 3])]


def test_a_wide_setting_overrides_narrower_ones_and_can_be_undone():
    switch = switch_with("reference")
    queues, settings = switch.pipeline.runtime.queues, switch.control.queues
    settings.set_depth(5)
    assert not queues.are_in_use
    settings.set_rate(100, 1, 0)
    with pytest.raises(P4Error, match="priority"), switch.control.batch():
        settings.set_rate(0)
        assert not queues.are_in_use
        settings.set_rate(1, 1, 32)
    assert (dict(queues.rates), queues.are_in_use) == ({(1, 0): 100}, True)


def test_all_queues_together_are_bounded(monkeypatch):
    monkeypatch.setattr(limits, "MAX_WAITING_PACKETS", 3)
    switch = switch_with("compiled", "std.egress_spec = (bit<9>) hdr.h.a;")
    switch.control.queues.set_rate(1)
    assert len(burst(switch, *([n // 3, 0] for n in range(9)))) == 5


def test_a_target_without_the_step_queues_what_it_sends():
    switch = switch_with("reference")
    queues = switch.pipeline.runtime.queues
    switch.control.queues.set_rate(100)
    switch.control.queues.set_depth(1)
    assert queues.process(lambda data, port: [(port, data)] * 3, b"x", 4) == 2
    assert [(each.time, each.port) for each in queues.drain()] == [(0, 4), (10 * MILLISECOND, 4)]
    assert drops(switch) == {"the port's queue is full": 1}


def test_replay_stamps_each_packet_with_its_departure(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.p4").write_text(v1model(BY_FIRST_BYTE))
    (tmp_path / "rate.txt").write_text("set_queue_rate 100\n")
    (tmp_path / "in.pcap").write_bytes(pcap([(t * MILLISECOND, bytes(60)) for t in (1, 2, 30, 31)]))
    done = command("replay", "p.p4", "--entries", "rate.txt", "-i", "0@in.pcap", "--out", "out")
    assert (done.status, done.err) == (0, "")
    times = [time // MILLISECOND for time, _ in read_with_scapy(tmp_path / "out/port1.pcap")]
    assert times == [1, 11, 30, 40]


def test_a_test_sees_the_order_of_departure(tmp_path, engine):
    (tmp_path / "p.p4").write_text(v1model(BY_FIRST_BYTE))
    sent = "".join(f"packet 0 {each}\n" for each in ("0001", "0002", "0703"))
    expected = "".join(f"expect 1 {each}\n" for each in ("0001", "0703", "0002"))
    (tmp_path / "p.stf").write_text(f"set_queue_rate 10\n{sent}{expected}")
    assert run_stf(tmp_path / "p.stf", engine).status == "pass"


def test_the_python_interface_holds_nothing_back(tmp_path):
    (tmp_path / "p.p4").write_text(v1model(BY_FIRST_BYTE))
    (tmp_path / "rate.txt").write_text("set_queue_rate 1\nset_queue_depth 1\n")
    switch = Switch.load(tmp_path / "p.p4", tmp_path / "rate.txt")
    assert [len(switch.send(bytes(2)).outputs) for _ in range(3)] == [1, 1, 1]


def test_the_drop_port_can_be_another(engine):
    source = Source("p.p4", v1model("std.egress_spec = 511; if (hdr.h.a == 1) mark_to_drop(std);"))
    run = RunOptions(engine, target_settings={"drop_port": 9})
    process = open_switch(source, ProgramOptions(), run).engine.process
    assert [process(data, 0) for data in (b"\0\0", b"\1\0")] == [[(511, b"\0\0")], []]


def test_on_a_slow_link_a_higher_priority_crowds_a_lower_one_out():
    queues = Queues(clock := Clock(), count_drop=print)
    queues.limit_priorities(8)
    queues.link_backlog = lambda _port: Backlog(packets=40, nanoseconds=100)
    outcomes = []

    def join(priority, _port):
        outcomes.append(queues.join(1, priority[0]))
        return []

    for now, priority in (0, 0), (1, 7), (2, 0), (3, 7), (200, 0):
        clock.now = now
        queues.process(join, bytes([priority]), 0)
    assert outcomes == [JOINED, JOINED, QUEUE_FULL, JOINED, JOINED]


def test_a_v1model_with_a_field_for_the_queue_gets_its_number(tmp_path):
    ours = (ROOT / "targets/v1model/include/v1model.p4").read_text()
    (tmp_path / "v1model.p4").write_text(ours.replace("priority;", "priority; bit<5> qid;"))
    source = Source("p.p4", v1model(BY_FIRST_BYTE, "hdr.h.b = (bit<8>) std.qid;"))
    switch = open_switch(source, ProgramOptions([tmp_path]), RunOptions())
    assert switch.engine.process(b"\6\0", 0) == [(1, b"\6\6")]
