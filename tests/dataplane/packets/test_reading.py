import gzip
import io
import struct
import subprocess
import tracemalloc

import pytest
from helpers.captures import ROUTER_PCAP, pcap, read_with_scapy, tool
from hypothesis import given
from hypothesis import strategies as st
from scapy.utils import RawPcapNgReader

from p4interp.dataplane.packets.reading import Capture, open_capture
from p4interp.support.diagnostics import InputError

PACKETS = [(1_000_001_000, b"first"), (2_000_002_000, b""), (3_000_003_000, b"the third")]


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


def packet(ticks, frame, order="<", interface=0):
    fields = interface, *divmod(ticks, 1 << 32), len(frame), len(frame)
    return block(6, struct.pack(f"{order}5I", *fields) + frame, order)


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
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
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


def test_gzip_that_ends_between_packets_is_still_cut_short():
    frames, problem = read(gzip.compress(pcap(PACKETS))[:-4])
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


@pytest.mark.parametrize("data", [pcap([], link_type=113), section("<", 276) + packet(0, b"x")])
def test_a_cooked_capture_is_named_with_the_way_out(data):
    _, problem = read(data)
    assert "LINUX_SLL" in problem.message and "tcpdump -i eth0" in problem.hint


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
        (section() + packet(0, b"a", interface=3), "interface 3 has not been described"),
        (section() + packet(0, b"a")[:-1] + b"!", "two ends differ"),
        (section() + block(6, b"tiny"), "too short for its type"),
    ],
)
def test_damage_is_named(data, words):
    assert words in read(data)[1].message


@given(st.sampled_from(list(FORMS.values())), st.booleans(), st.data())
def test_any_damage_ends_in_a_diagnostic_or_not_at_all(data, compressed, draw):
    damaged = bytearray(gzip.compress(data, mtime=0) if compressed else data)
    for _ in range(3):
        damaged[draw.draw(st.integers(0, len(damaged) - 1))] = draw.draw(st.integers(0, 255))
    _, problem = read(bytes(damaged))
    assert problem is None or problem.code.startswith("capture-")
