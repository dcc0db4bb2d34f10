"""The live packet loop in C, between two local sockets, against the rules in Python."""

import socket
from contextlib import ExitStack, suppress
from random import Random
from types import SimpleNamespace

import pytest
from helpers.captures import v1model
from helpers.offloads import CARRIERS, DATA, begun, tcp
from scapy.layers.inet import UDP

from p4interp.dataplane.live.batches import Batch
from p4interp.dataplane.live.counts import PortCounts
from p4interp.dataplane.live.native import NativeLoop
from p4interp.dataplane.live.offloads import NOTE, NOTHING_TO_DO, UnknownOffload, finish
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.support.diagnostics import P4Error, Source
from p4interp.switch import open_switch

COUNTED = "bit<32> n; r.read(n, 0); r.write(0, n + 1); std.egress_spec = 1; "


class Bench(ExitStack):
    def __init__(self, ingress="", parser="", top=""):
        super().__init__()
        text = v1model(COUNTED + ingress, "", "register<bit<32>>(1) r;", parser, top)
        if top:  # It declares a header for the parser to extract.
            text = text.replace(top, "").replace("struct H {", f"{top} struct H {{")
            text = text.replace("h_t extra;", "rest_t rest;")
        switch = open_switch(Source("p.p4", text), ProgramOptions(), RunOptions("native"))
        self.outside, inside = map(self.enter_context, socket.socketpair(type=socket.SOCK_DGRAM))
        for each in self.outside, inside:
            each.setblocking(False)
        self.port = SimpleNamespace(number=1, socket=inside, mtu=1500, is_up=True)
        self.port.counts, self.batch = PortCounts("test"), Batch()
        self.loop = NativeLoop(switch.engine.native(), self.batch, 0)
        self.loop.set_exits({1: self.port})

    def give(self, note, packet):
        self.outside.send(note + packet)
        self.loop.begin(self.port, self.batch.read(self.port.socket.fileno(), 1))

    def sent(self):
        """Each packet that left, with its note. What the socket had no room for counts too."""
        packets = []
        with suppress(BlockingIOError):
            while True:
                message = self.outside.recv(70_000)
                packets.append((message[: NOTE.size], message[NOTE.size :]))
        return packets + [(NOTHING_TO_DO, frame) for _, frame in self.loop.take_unsent()]

    def forward(self, note, packet):
        """None if the packet is left to Python."""
        self.give(note, packet)
        return self.sent() if self.loop.forward() is None else None


def frames_of(packets):
    return [frame for note, packet in packets for frame in finish(note, packet)]


@pytest.mark.parametrize("name", CARRIERS)
def test_segments_and_checksums_are_those_of_python(name):
    carrier, is_usual = CARRIERS[name](0), name in ("ipv4", "options", "ipv6", "vlan")
    with Bench() as bench:
        for size in 999, 1448, 8000:
            packet = begun(carrier, tcp(flags="APFC"), DATA, size)
            sent = bench.forward(*packet)
            assert (sent and frames_of(sent)) == (finish(*packet) if is_usual else None)
        for transport in tcp(), UDP():
            packet = begun(carrier, transport, DATA[:501])
            assert frames_of(bench.forward(*packet)) == finish(*packet)


def while_busy(bench, packet):
    """Small segments make the switch busy at once, however slow the machine."""
    for _ in range(200):
        if len(sent := bench.forward(*packet)) < len(finish(*packet)):
            return sent
    return None


@pytest.mark.parametrize("name", ["ipv4", "options", "ipv6", "vlan"])
def test_a_busy_switch_sends_packets_that_are_cut_into_the_same_frames(name):
    packet = begun(CARRIERS[name](0), tcp(flags="AP"), DATA[:1200], 4)
    with Bench() as bench:
        assert frames_of(while_busy(bench, packet)) == finish(*packet)
        assert bench.port.counts.packets_in % 300 == 0


def test_a_checksum_that_the_program_spoils_is_never_mended():
    packet = begun(CARRIERS["ipv4"](0), tcp(), DATA[:1200], 4)
    parser = "p.extract(hdr.rest); transition accept;"
    top = "header rest_t { bit<512> headers; bit<32> payload; }"
    with Bench(
        "if (n % 300 == 5) { hdr.rest.payload = ~hdr.rest.payload + 1; }", parser, top
    ) as bench:
        frames, expected = frames_of(while_busy(bench, packet)), finish(*packet)
    assert [at for at in range(300) if frames[at] != expected[at]] == [5]
    assert frames[5][:66] == expected[5][:66]


def test_a_segment_that_stops_the_program_costs_only_itself():
    packet = begun(CARRIERS["ipv4"](0), tcp(), DATA, 1448)
    with Bench("assert(n != 2);") as bench:
        bench.give(*packet)
        with pytest.raises(P4Error, match="assertion"):
            bench.loop.forward()
        assert bench.loop.forward() is None
        segments = finish(*packet)
        assert frames_of(bench.sent()) == segments[:2] + segments[3:]
        assert (bench.port.counts.packets_in, bench.port.counts.packets_out) == (5, 4)


def test_a_frame_for_another_kind_of_port_is_left_to_python():
    with Bench("std.egress_spec = 7;") as bench:
        bench.give(NOTHING_TO_DO, bytes(60))
        assert (bench.loop.forward(), bench.loop.take_unsent()) == (None, [(7, bytes(60))])


def test_any_note_on_any_packet_is_harmless():
    rng, taken = Random(1), 0
    with Bench() as bench:
        for _ in range(400):
            carrier = rng.choice(list(CARRIERS.values()))(0)
            note, packet = map(bytearray, begun(carrier, tcp(), DATA[:400], rng.choice([0, 100])))
            for part in rng.choices([note, packet], k=2):
                part[rng.randrange(min(len(part), 70))] = rng.choice([0, 255, rng.randrange(256)])
            del packet[rng.choice([rng.randrange(90), 999]) :]
            if (sent := bench.forward(note, packet)) is not None:
                taken += 1
                with suppress(UnknownOffload):
                    assert len(frames_of(sent)) == len(finish(bytes(note), bytes(packet)))
    assert 50 < taken < 400
