import bz2
import gzip
import io
import lzma
import struct
import subprocess
import sys
import tracemalloc
from functools import partial
from importlib import import_module

import lz4.frame
import pytest
from helpers.captures import ROUTER_PCAP, pcap, read_with_scapy, tool
from hypothesis import given
from hypothesis import strategies as st
from scapy.layers.inet import IP, UDP
from scapy.layers.inet6 import IPv6
from scapy.layers.l2 import CookedLinux, CookedLinuxV2, Ether
from scapy.utils import RawPcapNgReader

from p4interp.dataplane.packets.reading import Capture, open_capture
from p4interp.support.diagnostics import InputError

PACKETS = [(1_000_001_000, b"first"), (2_000_002_000, b""), (3_000_003_000, b"the third")]
zstd = import_module("compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd")
COMPRESSORS = [
    partial(gzip.compress, mtime=0),
    bz2.compress,
    lzma.compress,
    zstd.compress,
    lz4.frame.compress,
]


class Trickle(io.BytesIO):
    """A pipe that gives one byte at a time."""

    def read1(self, _):
        return super().read1(1)

    def seekable(self):
        return False


def read(data, stream=io.BytesIO):
    frames = []
    try:
        frames.extend(Capture("x.pcap", stream(data)))
    except InputError as error:
        return frames, error.diagnostics[0]
    return frames, None


def block(kind, body, order="<"):
    body += bytes(-len(body) % 4)
    length = struct.pack(f"{order}I", len(body) + 12)
    return struct.pack(f"{order}I", kind) + length + body + length


def section(order="<", link_type=1, options=b""):
    opening = block(0x0A0D0D0A, struct.pack(f"{order}IHHq", 0x1A2B3C4D, 1, 0, -1), order)
    return opening + block(1, struct.pack(f"{order}HHI", link_type, 0, 0) + options, order)


def packet(ticks, frame, order="<", interface=0, options=b""):
    fields = interface, *divmod(ticks, 1 << 32), len(frame), len(frame)
    return block(
        6, struct.pack(f"{order}5I", *fields) + frame + bytes(-len(frame) % 4) + options, order
    )


def pcapng(order="<"):
    return section(order) + b"".join(packet(time // 1000, data, order) for time, data in PACKETS)


FORMS = {
    "little-endian": pcap(PACKETS),
    "big-endian": pcap(PACKETS, ">"),
    "nanoseconds": pcap(PACKETS, nano=True),
    "big-endian nanoseconds": pcap(PACKETS, ">", nano=True),
    "pcapng": pcapng(),
    "big-endian pcapng": pcapng(">"),
}


@pytest.mark.parametrize("stream", [io.BytesIO, Trickle])
@pytest.mark.parametrize("pack", [bytes, *COMPRESSORS])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_alike(form, pack, stream):
    assert read(pack(FORMS[form]), stream) == (PACKETS, None)


def test_agrees_with_scapy(tmp_path):
    converted = tmp_path / "x.pcapng"
    subprocess.run([tool("editcap"), "-F", "pcapng", ROUTER_PCAP, converted], check=True)
    with open_capture(ROUTER_PCAP) as capture:
        assert list(capture) == read_with_scapy(ROUTER_PCAP)
    with open_capture(converted) as capture, RawPcapNgReader(str(converted)) as theirs:
        assert list(capture) == [
            ((about.tshigh << 32 | about.tslow) * 10**9 // about.tsresol, frame)
            for frame, about in theirs
        ]


@pytest.mark.parametrize("stream", [io.BytesIO, Trickle])
@pytest.mark.parametrize(("form", "last_size"), [("little-endian", 25), ("pcapng", 44)])
def test_a_cut_gives_the_packet_and_offset_after_all_before_it(form, last_size, stream):
    data = FORMS[form]
    for missing in range(1, last_size):
        frames, problem = read(data[:-missing], stream)
        assert frames == PACKETS[:2]
        where = f"x.pcap: packet 3, at offset {len(data) - last_size}"
        assert problem.message == f"{where}: the capture is cut short"


@pytest.mark.parametrize("pack", COMPRESSORS)
def test_compressed_files_may_be_joined_and_a_cut_between_packets_is_noticed(pack):
    data, more = pack(pcap(PACKETS)), pack(pcap(PACKETS)[24:])
    assert read(data + more) == (PACKETS * 2, None)
    frames, problem = read(data + more[:12])
    assert (frames, problem.code) == (PACKETS, "capture-cut-short")


@pytest.mark.parametrize(
    "data",
    [
        pcap(PACKETS[:1]) + struct.pack("<IIII", 0, 0, 0xFFFF_FFF0, 0xFFFF_FFF0),
        section() + packet(1_000_001, b"first") + struct.pack("<III", 6, 0xFFFF_FFF0, 0),
    ],
)
def test_a_huge_claim_is_refused_without_allocating_it(data):
    tracemalloc.start()
    frames, problem = read(data)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert frames == PACKETS[:1] and peak < 2_000_000
    assert "packet 2" in problem.message and "claims 4,294,967,280 bytes" in problem.message


ZERO, SOURCE = "00:00:00:00:00:00", "02:00:00:00:00:07"
V4, V6 = IP(src="10.0.0.1", dst="239.129.2.3") / UDP(), IPv6(src="::1", dst="ff02::1:2") / UDP()
COOKED = {"lladdrtype": 1, "lladdrlen": 6, "src": bytes.fromhex("020000000007")}


@pytest.mark.parametrize(
    ("link_type", "header", "payload", "source", "destination"),
    [
        (113, CookedLinux(pkttype=0, proto=0x800, **COOKED), V4, SOURCE, ZERO),
        (113, CookedLinux(pkttype=1, proto=0x800, **COOKED), V4, SOURCE, "ff:ff:ff:ff:ff:ff"),
        (113, CookedLinux(pkttype=2, proto=0x800, **COOKED), V4, SOURCE, "01:00:5e:01:02:03"),
        (276, CookedLinuxV2(pkttype=2, proto=0x86DD, **COOKED), V6, SOURCE, "33:33:00:01:00:02"),
        (276, CookedLinuxV2(proto=0x800, lladdrtype=0xFFFE, lladdrlen=0), V4, ZERO, ZERO),
        (101, b"", V4, ZERO, ZERO),
        (229, b"", V6, ZERO, ZERO),
        (0, b"\x1e\0\0\0", V6, ZERO, ZERO),
        (108, b"\0\0\0\2", V4, ZERO, ZERO),
    ],
)
def test_other_links_get_an_ethernet_header(link_type, header, payload, source, destination):
    captured = bytes(header) + bytes(payload)
    expected = [(0, bytes(Ether(src=source, dst=destination) / payload))], None
    assert read(pcap([(0, captured)], link_type=link_type)) == expected
    assert read(section(link_type=link_type) + packet(0, captured)) == expected


def option(code, value):
    return struct.pack("<HH", code, len(value)) + value + bytes(-len(value) % 4)


@pytest.mark.parametrize(
    ("data", "frame"),
    [
        (pcap([(0, b"frameFCS!")], link_type=0x2400_0001), b"frame"),
        (pcap([(0, b"frameFC", 9)], link_type=0x2400_0001), b"frame"),
        (pcap([(0, b"fra", 9)], link_type=0x2400_0001), b"fra"),
        (pcap([(0, b"frameFCS!")], link_type=0x2000_0001), b"frameFCS!"),
        (section(options=option(13, b"\x04")) + packet(0, b"frameFCS!"), b"frame"),
        (section(options=option(13, b"\x20")) + packet(0, b"frameFCS!"), b"frame"),
        (section(options=option(0, b"") + option(13, b"\x04")) + packet(0, b"frame"), b"frame"),
        (section() + packet(0, b"frameFCS!", options=option(2, b"\x81\0\0\0")), b"frame"),
    ],
)
def test_a_declared_check_sequence_is_taken_off(data, frame):
    assert read(data) == ([(0, frame)], None)


@pytest.mark.parametrize(("time", "zeros"), [(0, 4096), (0, 20), (1000, 16)])
def test_a_tail_of_zeros_is_damage_and_no_packet(time, zeros):
    frames, problem = read(pcap([(time, b"a")]) + bytes(zeros))
    assert frames == [(time, b"a")]
    assert "packet 2, at offset 41: the file has only zeros" in problem.message


def test_one_empty_packet_at_time_zero_is_a_packet():
    assert read(pcap([(0, b""), (0, b"a"), (0, b"")])) == ([(0, b""), (0, b"a"), (0, b"")], None)


def test_each_section_has_interfaces_of_its_own():
    binary_with_offset = struct.pack(">HHB3xHHq", 9, 1, 0x80 | 10, 14, 8, 100)
    data = (
        section() + packet(5, b"a") + section(">", 1, binary_with_offset) + packet(512, b"b", ">")
    )
    assert read(data) == ([(5_000, b"a"), (100_500_000_000, b"b")], None)


def test_simple_packets_take_the_last_time_and_other_blocks_are_passed_over():
    data = section() + packet(7, b"a") + block(4, bytes(8)) + block(3, struct.pack("<I", 2) + b"bc")
    assert read(data) == ([(7_000, b"a"), (7_000, b"bc")], None)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "is empty"),
        (b"table_add routes", "not a pcap or pcapng capture"),
        (pcap([])[:10], "cut short"),
        (pcap([]).replace(b"\2\0\4\0", b"\3\0\0\0"), "version 3.0 of pcap"),
        (pcapng() + section().replace(b"\x1a\1\0", b"\x1a\2\0"), "version 2.0 of pcapng"),
        (pcap([], link_type=0x0001_0001), "reserved bits"),
        (pcap([], link_type=127), "Wi-Fi"),
        (pcap([(1, b"short")], link_type=113), "inside its link's header"),
        (section() + packet(0, b"a", interface=3), "interface 3 has not been described"),
        (section() + packet(0, b"a")[:-1] + b"!", "two ends differ"),
        (section() + block(6, b"tiny"), "too short for its type"),
    ],
)
def test_damage_is_named(data, words):
    assert words in read(data)[1].message


@given(st.sampled_from(list(FORMS.values())), st.sampled_from([bytes, *COMPRESSORS]), st.data())
def test_any_damage_ends_in_a_diagnostic_or_not_at_all(data, pack, draw):
    damaged = bytearray(pack(data))
    for _ in range(3):
        damaged[draw.draw(st.integers(0, len(damaged) - 1))] = draw.draw(st.integers(0, 255))
    _, problem = read(bytes(damaged))
    assert problem is None or problem.code.startswith("capture-")
