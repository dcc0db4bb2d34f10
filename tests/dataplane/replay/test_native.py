"""The packet loop in C gives what the one in Python does, whatever is in the captures."""

import gzip
import json
import os
import signal
import struct
import subprocess
import sys
from pathlib import Path
from random import Random

import pytest
from helpers.captures import command, outputs, pcap, v1model
from helpers.waiting import eventually

from p4interp.dataplane.packets import stream
from p4interp.dataplane.replay import native, player, tiering

PROGRAM = v1model(
    """bit<8> seen; r.read(seen, 0); r.write(0, seen + 1);
    assert(hdr.h.a != 0xff || hdr.h.b != 0xfe);
    std.egress_spec = (bit<9>) (hdr.h.a % 4);
    hdr.h.b = seen + (bit<8>) std.ingress_port + (bit<8>) std.ingress_global_timestamp;
    if (hdr.h.a == 5) { mark_to_drop(std); }
    if (hdr.h.a == 6) { hdr.extra = { 1, 2 }; digest(0, { hdr.h.b }); }
    if (hdr.h.a == 7) { truncate(5); }
    if (hdr.h.a == 8) { std.mcast_grp = 1; }""",
    declarations="register<bit<8>>(1) r;",
)
ENTRIES = "mc_mgrp_create 1\nmc_node_create 0 1 300\nmc_node_associate 1 0\n"


@pytest.fixture(autouse=True)
def small_buffers(tmp_path, monkeypatch):
    """So that short captures cross many of their ends."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("p4interp.dataplane.packets.reading.BUFFER_BYTES", 700)
    monkeypatch.setattr(stream, "BUFFER_BYTES", 700)
    monkeypatch.setattr(native, "MIN_HELD_BYTES", 500)
    monkeypatch.setattr(native, "HELD_BYTES_PER_PORT", 100)
    monkeypatch.setattr(player, "_PACKETS_PER_WRITE", 7)
    Path("p.p4").write_text(PROGRAM)
    Path("entries.txt").write_text(ENTRIES)


def packets(seed, count=120):
    rng, time = Random(seed), 1_700_000_000 * 10**9
    for _ in range(count):
        time += rng.choice([0, 1000, 5000, 10**9, -2000])
        frame = (bytes([rng.randrange(10)]) + rng.randbytes(900))[
            : rng.choice([1, 30, 61, 64, 900])
        ]
        yield time, frame, len(frame) + rng.choice([0] * 9 + [100])


def pcapng(packets, resolution=6):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        return struct.pack("<II", kind, len(body) + 12) + body + struct.pack("<I", len(body) + 12)

    interface = block(1, struct.pack("<HHIHHB3x", 1, 0, 0, 9, 1, resolution))
    data = block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1)) + interface
    for number, (time, frame, wire) in enumerate(packets):
        high, low = divmod(time * 10**resolution // 10**9, 2**32)
        body = struct.pack("<IIIII", number > 50, high, low, len(frame), wire) + frame
        comment = bytes(-len(frame) % 4) + struct.pack("<HH4sI", 1, 4, b"note", 0)
        data += block(6, body + comment if number % 17 == 0 else body)
        data += interface if number == 50 else b""
    return data


FORMS = {
    "pcap": pcap,
    "nanoseconds": lambda packets: pcap(packets, nano=True),
    "big-endian": lambda packets: pcap(packets, order=">"),
    "raw IP": lambda packets: pcap(packets, link_type=101),
    "gzip": lambda packets: gzip.compress(pcap(packets)),
    "pcapng": pcapng,
    "pcapng in nanoseconds": lambda packets: pcapng(packets, 9),
}


def replayed(engine, *captures, more=()):
    for port, data in enumerate(captures):
        Path(f"in{port}").write_bytes(data)
    inputs = [f"{port}@in{port}" for port in range(len(captures))]
    for stale in *Path().glob("out/*"), *Path().glob("state.json"):
        stale.unlink()
    options = "--out", "out", "--state", "state.json", "--format", "json", "--engine", engine
    done = command("replay", "p.p4", "--entries", "entries.txt", *options, *more, "-i", *inputs)
    summary = json.loads(done.out) | {"seconds": 0}
    files = {
        path.name: path.read_bytes() for path in [*Path().glob("out/*"), *Path().glob("*.json")]
    }
    return done.status, summary, files


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_each_format(form):
    status, summary, files = expected = replayed("compiled", form(packets(1)))
    assert (status, summary["packets_in"]) == (0, 120)
    assert len(files) > 1
    assert replayed("native", form(packets(1))) == expected


def test_a_frame_that_its_new_ethernet_header_makes_too_long_is_cut():
    capture = pcap([(0, b"\x45" + bytes(262_143))], link_type=101)
    expected = replayed("compiled", capture)
    assert len(expected[2]["port0.pcap"]) == 24 + 16 + 262_144
    assert replayed("native", capture) == expected


def test_captures_are_merged_by_time_and_one_may_be_cut():
    captures = [form(packets(seed % 3)) for seed, form in enumerate(FORMS.values())]
    captures[0] = captures[0][:9000]
    _, summary, _ = expected = replayed("compiled", *captures)
    assert 720 < summary["packets_in"] < 840
    assert replayed("native", *captures) == expected


def test_a_packet_that_stops_the_program_is_named_and_those_before_it_are_written():
    capture = pcap([*packets(1, 60), (0, b"\xff\xfe"), *packets(2, 5)])
    _, summary, _ = expected = replayed("compiled", capture)
    assert summary["diagnostics"][0]["message"].startswith("packet 61: this assertion")
    assert replayed("native", capture) == expected


@pytest.mark.parametrize("captures", [1, 3])
def test_auto_hands_over_in_the_middle(captures, monkeypatch):
    inputs, asked, usual = (
        [pcap(packets(seed)) for seed in range(captures)],
        [],
        tiering.Tiering.native,
    )

    def after_three_batches(self, packets_done):
        asked.append(self)
        if len(asked) > 3:
            self._engine.start_build()
            self._engine.native(waits=True)
            return usual(self, packets_done)
        return None

    expected = replayed("compiled", *inputs)
    monkeypatch.setattr(tiering.Tiering, "native", after_three_batches)
    assert replayed("auto", *inputs) == expected
    assert len(asked) == 4


@pytest.mark.parametrize(("frame_bytes", "builds"), [(60, 1), (1500, 0)])
def test_auto_goes_by_the_packets_of_a_capture_and_not_by_its_size(
    frame_bytes, builds, monkeypatch
):
    started = []
    monkeypatch.setattr(tiering.TieredEngine, "start_build", lambda self: started.append(self))
    monkeypatch.setattr(tiering, "BUILD_AT_PACKETS", 10_000)
    monkeypatch.setattr(tiering, "BUILD_AT_SECONDS", 600)
    monkeypatch.setattr(player, "_PACKETS_PER_WRITE", 1000)
    capture = pcap([(1, bytes(frame_bytes))])
    replayed("auto", capture + capture[24:] * (1_100_000 // (16 + frame_bytes)))
    assert len(started) == builds


def test_ports_that_are_busy_in_turn_do_not_each_keep_their_room(monkeypatch):
    Path("p.p4").write_text(v1model("std.egress_spec = (bit<9>) hdr.h.a;"))
    rooms, write = [], native.NativeLoop.write

    def measure_and_write(self, **options):
        rooms.append(sum(bank.capacity for each in self._outputs() for bank in each.banks))
        write(self, **options)

    monkeypatch.setattr(native.NativeLoop, "write", measure_and_write)
    monkeypatch.setattr(native, "MIN_HELD_BYTES", 5_000)
    capture = pcap((1, bytes([port]) * 484) for port in range(40) for _ in range(20))
    assert replayed("native", capture) == replayed("compiled", capture)
    assert 5_000 < max(rooms) < 70_000 < len(capture) / 5


def test_a_traced_packet_sees_the_state_of_those_before_it():
    capture = pcap(packets(1))
    expected = replayed("compiled", capture, more=["--trace", "30"])
    assert replayed("native", capture, more=["--trace", "30"]) == expected


@pytest.mark.parametrize("form", [pcap, pcapng])
def test_mutated_captures(form):
    rng, statuses = Random(form.__name__), set()
    for seed in range(int(os.environ.get("P4INTERP_MUTATED_CAPTURES", "12"))):
        data = bytearray(form((time, frame[:40], 40) for time, frame, _ in packets(seed, 60)))
        for _ in range(1 + seed % 2):
            at = rng.randrange(200, len(data) - 4)
            data[at : at + 4] = rng.choice([bytes(4), b"\xff" * 4, rng.randbytes(4), b"\x01", b""])
        expected = replayed("compiled", bytes(data))
        assert replayed("native", bytes(data)) == expected, seed
        statuses.add(expected[0])
    assert len(statuses) > 1


def test_ctrl_c_leaves_whole_captures():
    Path("p.p4").write_text(v1model("std.egress_spec = 1;"))
    records = pcap([(10**9, bytes(100))] * 50_000)
    replay = ["replay", "p.p4", "-i", "-", "--out", "out", "--engine", "native", "--format", "json"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-m", "p4interp", *replay], **pipes) as process:
        process.stdin.write(records)
        process.stdin.flush()
        eventually(Path("out/port1.pcap").exists)
        process.send_signal(signal.SIGINT)
        summary = json.loads(process.stdout.read())
    assert process.returncode == 130
    assert len(outputs(Path("out"))["port1.pcap"]) == summary["packets_in"] > 0
