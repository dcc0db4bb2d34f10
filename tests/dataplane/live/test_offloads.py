"""Segments and checksums, against what scapy builds."""

from contextlib import suppress

import pytest
from helpers.offloads import CARRIERS, DATA, ETHER, begun, ip, tcp
from hypothesis import given
from hypothesis import strategies as st
from scapy.layers.inet import IP, TCP, UDP
from scapy.layers.inet6 import IPv6
from scapy.layers.l2 import Ether
from scapy.layers.sctp import SCTP

from p4interp.dataplane.live.offloads import NOTE, UnknownOffload, finish, rejoin


@pytest.mark.parametrize("size", [999, 1448, 4000])
@pytest.mark.parametrize("carrier", CARRIERS.values(), ids=CARRIERS)
def test_tcp_is_cut_as_a_card_would(carrier, size):
    offsets = range(0, len(DATA), size)
    flags = ["AC", *["A"] * (len(offsets) - 2), "APF"]
    expected = [
        bytes(carrier(index) / tcp(offset, flags[index]) / DATA[offset : offset + size])
        for index, offset in enumerate(offsets)
    ]
    assert finish(*begun(carrier(0), tcp(0, "ACPF"), DATA, size)) == expected


@pytest.mark.parametrize("carrier", CARRIERS.values(), ids=CARRIERS)
def test_udp_is_cut_into_datagrams(carrier):
    udp = UDP(sport=5, dport=6)
    expected = [bytes(carrier(n) / udp / DATA[1001 * n :][:1001]) for n in range(7)]
    assert finish(*begun(carrier(0), udp, DATA, 1001)) == expected


def test_segments_that_a_card_has_joined_are_cut_again():
    note, packet = begun(ETHER / ip(), tcp(), DATA, 1448)
    joined = bytes(ETHER / ip() / tcp() / DATA)
    assert finish(NOTE.pack(2, 1, 1448, 0, 0), joined) == finish(note, packet)


@given(st.binary(max_size=40), st.sampled_from([TCP(), UDP(sport=5, dport=6)]))
def test_a_begun_checksum_is_finished(data, transport):
    assert finish(*begun(ETHER / ip(), transport, data)) == [bytes(ETHER / ip() / transport / data)]


@pytest.mark.parametrize(("transport", "zero"), [(TCP(), 0), (UDP(sport=5, dport=6), 0xFFFF)])
def test_a_checksum_of_zero(transport, zero):
    data = Ether(bytes(ETHER / ip() / transport / bytes(2)))[2].chksum.to_bytes(2)
    (frame,) = finish(*begun(ETHER / ip(), transport, data))
    assert Ether(frame)[2].chksum == zero


def test_sctp_gets_its_crc():
    unfinished = bytes(ETHER / ip() / SCTP(chksum=0) / b"data")
    assert finish(NOTE.pack(1, 0, 0, 34, 8), unfinished) == [bytes(ETHER / ip() / SCTP() / b"data")]


@given(st.integers(0, 5), st.integers(0, 30), st.integers(0, 120), st.integers(0, 200))
def test_a_note_that_lies_is_refused_or_harmless(kind, size, start, length):
    packet = bytes(ETHER / ip() / tcp() / DATA[:150])[:length]
    with suppress(UnknownOffload):
        assert finish(NOTE.pack(1, kind, size, start, 16), packet)


def changed(frame, layer, **fields):
    packet = Ether(frame)
    if IP in packet:
        del packet[IP].chksum
    for name, value in fields.items():
        setattr(packet[layer], name, value)
    return bytes(packet)


@pytest.mark.parametrize(
    ("carrier", "layer", "fields"),
    [
        ("ipv4", IP, {"ttl": 3, "tos": 9}),
        ("ipv6", IPv6, {"hlim": 3}),
        ("ipv4", Ether, {"dst": "02:00:00:00:00:09"}),
    ],
)
def test_routed_segments_are_joined_again(carrier, layer, fields):
    note, packet = begun(CARRIERS[carrier](0), tcp(), DATA, 1448)
    segments = finish(note, packet)
    outputs = [changed(segment, layer, **fields) for segment in segments]
    assert finish(note, rejoin(note, packet, segments, outputs)) == outputs != segments


@pytest.mark.parametrize(
    ("which", "layer", "fields"),
    [
        (range(5), IP, {"dst": "10.0.0.9"}),
        (range(5), IP, {"chksum": 1}),
        (range(5), IP, {"id": 1}),
        (range(5), IP, {"proto": 17}),
        (range(5), TCP, {"dport": 1}),
        (range(5), Ether, {"type": 0x1234}),
        ([2], IP, {"tos": 3}),
        ([4], TCP, {"chksum": 1}),
    ],
)
def test_any_other_change_leaves_the_segments_apart(which, layer, fields):
    note, packet = begun(ETHER / ip(), tcp(), DATA, 1448)
    segments = finish(note, packet)
    outputs = [changed(s, layer, **fields) if n in which else s for n, s in enumerate(segments)]
    assert rejoin(note, packet, segments, outputs) is None
