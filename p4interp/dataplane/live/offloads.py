"""The work that a sender leaves to its network card, and that a veth never does.

Linux hands over packets of up to 64 KiB whose checksum is only begun. A `virtio_net_hdr` in front
says what is left to do. The program must see the frames that a wire would have carried.
"""

from struct import Struct
from struct import error as StructError
from typing import NamedTuple

from p4interp.dataplane.live import headers
from p4interp.dataplane.live.headers import IPV4_BYTES, IPV6_BYTES, word

# Flags, kind of segmentation, (a hint), segment size, and the checksum's start and place in that.
NOTE = Struct("=BB2xHHH")
NOTHING_TO_DO = bytes(NOTE.size)

_NEEDS_CHECKSUM = 1
_WITH_ECN = 0x80
_PROTOCOLS = {1: headers.TCP, 4: headers.TCP, 5: headers.UDP}  # By kind of segmentation.
_TCP_CHECKSUM, _UDP_CHECKSUM, _SCTP_CHECKSUM = 16, 6, 8
_FIN, _PUSH, _CWR = 0x01, 0x08, 0x80
_GRE_HAS_CHECKSUM = 0x80
_HALF, _QUARTER = 5760, 2880  # Of the bits in a usual payload.
_HALF_MASK, _QUARTER_MASK = (1 << _HALF) - 1, (1 << _QUARTER) - 1

# The bits that a router may change in the start of an IP header, and the length of that start.
_ROUTED = {
    headers.IPV4: (0x00FF_0000_0000_0000_FF00_FFFF, 12),
    headers.IPV6: (0x0FFF_FFFF_0000_00FF, 8),
}

_put_word = Struct(">H").pack_into
_put_two_words = Struct(">HH").pack_into
_put_long = Struct(">I").pack_into


class UnknownOffload(Exception):
    """The packet is not laid out as its note says."""


def finish(note: bytes, packet: bytes) -> list[bytes]:
    flags, kind, size, start, place = NOTE.unpack(note)
    is_begun = bool(flags & _NEEDS_CHECKSUM)
    try:
        if kind:
            layout = _layout(packet, _PROTOCOLS[kind & ~_WITH_ECN], start if is_begun else None)
            return _cut(packet, layout, size)
        return [_finish_checksum(packet, start, place) if is_begun else packet]
    except (LookupError, ValueError, StructError):
        raise UnknownOffload from None


def rejoin(note: bytes, packet: bytes, segments: list[bytes], outputs: list[bytes]) -> bytes | None:
    """One packet that the kernel would cut into exactly these outputs, if it is easy to tell.

    It is when the program did no more to the segments than a router does, and the same to each.
    So a checksum that the program has spoilt is never mended on the way out.
    """
    flags, _, _, transport, place = NOTE.unpack(note)
    ether_type, network = headers.find_network(packet)
    if ether_type not in _ROUTED or (flags & _NEEDS_CHECKSUM, place) != (1, _TCP_CHECKSUM):
        return None
    first, output, (free, end) = segments[0], outputs[0], _ROUTED[ether_type]
    if len(output) != len(first) or headers.find_transport(packet, network)[1] != transport:
        return None
    end += network
    changed = int.from_bytes(first[12:end]) ^ int.from_bytes(output[12:end])
    is_sound = ether_type == headers.IPV6 or not _word_sum(output[network:transport])
    if changed & ~free or not is_sound:
        return None
    change = int.from_bytes(output[:end]) - int.from_bytes(first[:end])
    for old, new in zip(segments, outputs, strict=True):
        if (
            new[end:] != old[end:]
            or int.from_bytes(new[:end]) - int.from_bytes(old[:end]) != change
        ):
            return None
    header = bytearray(output[:transport])
    _fit_ip(header, output, network, len(packet), 0)
    return bytes(header) + packet[transport:]


def _word_sum(data: bytes | bytearray) -> int:
    """The sum of the 16-bit words, modulo 0xFFFF.

    Read backwards, an odd length needs no padding. Multiplying by 256 swaps the bytes back.
    """
    return int.from_bytes(data, "little") % 0xFFFF << 8


def _finish_checksum(packet: bytes, start: int, place: int) -> bytes:
    if place == _SCTP_CHECKSUM:
        from fastcrc import crc32

        checksum = crc32.iscsi(packet[start:]).to_bytes(4, "little")
    else:
        # The field already holds the sum of the pseudo-header. To UDP, zero means no checksum.
        value = -_word_sum(packet[start:]) % 0xFFFF
        checksum = (value or 0xFFFF * (place == _UDP_CHECKSUM)).to_bytes(2)
    return packet[: start + place] + checksum + packet[start + place + len(checksum) :]


class _Layout(NamedTuple):
    protocol: int
    network: int
    transport: int
    pseudo_sum: int  # Of the pseudo-header, without its length.
    outer_network: int | None  # In a tunnel.


def _layout(packet: bytes, protocol: int, transport: int | None) -> _Layout:
    ether_type, network = headers.find_network(packet)
    outer_network = first_transport = None
    if ether_type in (headers.IPV4, headers.IPV6):
        _, first_transport = headers.find_transport(packet, network)
    if transport is None:  # A card has joined segments that it received.
        if first_transport is None:
            raise UnknownOffload
        pseudo_sum = _pseudo_sum(packet, network, protocol)
        return _Layout(protocol, network, first_transport, pseudo_sum, None)
    if transport != first_transport:
        outer_network = network if first_transport else None
        network = _inner_network(packet, transport)
    place = _TCP_CHECKSUM if protocol == headers.TCP else _UDP_CHECKSUM
    pseudo_sum = word(packet, transport + place) - (len(packet) - transport)
    return _Layout(protocol, network, transport, pseudo_sum, outer_network)


def _pseudo_sum(packet: bytes, network: int, protocol: int) -> int:
    return _word_sum(b"".join(headers.addresses(packet, network))) + protocol


def _inner_network(packet: bytes, transport: int) -> int:
    """The IP header that ends at `transport` is known by its version and its length."""
    for start in range(transport - IPV4_BYTES, 0, -4):
        length = len(packet) - start
        if packet[start] == 0x40 + (transport - start) // 4 and word(packet, start + 2) == length:
            return start
        if packet[start] >> 4 == 6 and word(packet, start + 4) == length - IPV6_BYTES:
            return start
    raise UnknownOffload


def _cut(packet: bytes, layout: _Layout, size: int) -> list[bytes]:
    is_tcp, transport = layout.protocol == headers.TCP, layout.transport
    start = transport + ((packet[transport + 12] >> 4) * 4 if is_tcp else 8)
    payloads = [packet[offset : offset + size] for offset in range(start, len(packet), size)]
    if not is_tcp or layout.outer_network is not None or len(payloads) < 4:
        return [_segment(packet, layout, start, size, *each) for each in enumerate(payloads)]
    first, second, last = (
        _segment(packet, layout, start, size, index, payloads[index])
        for index in (0, 1, len(payloads) - 1)
    )
    return [first, second, *_successors(second[:start], layout, payloads[1:-1]), last]


def _segment(
    packet: bytes, layout: _Layout, start: int, size: int, index: int, payload: bytes
) -> bytes:
    protocol, network, transport, pseudo_sum, outer_network = layout
    header, length = bytearray(packet[:start]), start + len(payload)
    _fit_ip(header, packet, network, length, index)
    if protocol == headers.TCP:
        is_last = length + index * size == len(packet)
        header[transport + 13] &= ~((_CWR if index else 0) | (0 if is_last else _FIN | _PUSH))
        sequence = int.from_bytes(packet[transport + 4 : transport + 8]) + index * size
        _put_long(header, transport + 4, sequence & 0xFFFF_FFFF)
        place, zero = transport + _TCP_CHECKSUM, 0
    else:
        _put_word(header, transport + 4, length - transport)
        place, zero = transport + _UDP_CHECKSUM, 0xFFFF
    _put_word(header, place, 0)
    total = pseudo_sum + length - transport + _word_sum(header[transport:] + payload)
    _put_word(header, place, -total % 0xFFFF or zero)
    if outer_network is not None:
        _fit_tunnel(header, payload, packet, outer_network, index)
    return bytes(header) + payload


def _successors(header: bytes, layout: _Layout, payloads: list[bytes]) -> list[bytes]:
    """The quick way to the middle segments of TCP, given the header for the first payload."""
    network, transport, size = layout.network, layout.transport, len(payloads[0])
    gaps = network + 4, transport - network - 8, len(header) - transport - 18
    form = Struct(">{}sH4sH{}sI8sH{}s".format(*gaps))
    link, number, middle, ip_checksum, ports, sequence, flags, checksum, rest = form.unpack(header)
    # A checksum and what it covers add up to a constant.
    ip_constant, tcp_constant = ip_checksum + number, checksum + sequence + _word_sum(payloads[0])
    is_ipv4, segments, pack, as_number = header[network] >> 4 == 4, [], form.pack, int.from_bytes
    for payload in payloads[1:]:
        if is_ipv4:
            number = number + 1 & 0xFFFF
            ip_checksum = (ip_constant - number) % 0xFFFF
        sequence = sequence + size & 0xFFFF_FFFF
        # Division is slow, and folding at a multiple of 16 bits leaves the remainder as it is.
        total = as_number(payload, "little")
        total = (total >> _HALF) + (total & _HALF_MASK)
        total = (total >> _QUARTER) + (total & _QUARTER_MASK)
        checksum = (tcp_constant - sequence - (total % 0xFFFF << 8)) % 0xFFFF
        header = pack(link, number, middle, ip_checksum, ports, sequence, flags, checksum, rest)
        segments.append(header + payload)
    return segments


def _fit_ip(header: bytearray, packet: bytes, start: int, length: int, index: int) -> None:
    if packet[start] >> 4 == 6:
        _put_word(header, start + 4, length - start - IPV6_BYTES)
        return
    identification = (packet[start + 4] << 8) + packet[start + 5] + index
    _put_two_words(header, start + 2, length - start, identification & 0xFFFF)
    _put_word(header, start + 10, 0)
    total = _word_sum(header[start : start + (packet[start] & 15) * 4])
    _put_word(header, start + 10, -total % 0xFFFF)


def _fit_tunnel(header: bytearray, payload: bytes, packet: bytes, network: int, index: int) -> None:
    length = len(header) + len(payload)
    _fit_ip(header, packet, network, length, index)
    protocol, start = headers.find_transport(packet, network)
    if protocol == headers.UDP:
        _put_two_words(header, start + 4, length - start, 0)
        if word(packet, start + _UDP_CHECKSUM):
            total = _pseudo_sum(packet, network, protocol) + length - start
            total += _word_sum(header[start:] + payload)
            _put_word(header, start + _UDP_CHECKSUM, -total % 0xFFFF or 0xFFFF)
    elif protocol == headers.GRE and packet[start] & _GRE_HAS_CHECKSUM:
        _put_word(header, start + 4, 0)
        _put_word(header, start + 4, -_word_sum(header[start:] + payload) % 0xFFFF)
