"""Reading the pcapng format."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from p4interp.dataplane.packets.frames import (
    ETHERNET,
    MAX_FRAME_BYTES,
    MICROSECOND,
    NANOSECOND,
    SECOND,
    Arrival,
    record_header,
)
from p4interp.dataplane.packets.records import CUT_LINK_HEADER, PlainRecords, Reader
from p4interp.dataplane.packets.stream import ByteStream
from p4interp.support.diagnostics import P4Error

MAGIC = b"\x0a\x0d\x0d\x0a"
MAX_BLOCK_BYTES = 16 << 20

_SECTION, _INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 0x0A0D0D0A, 1, 2, 3, 6
_NUMBERED_BY_WIRESHARK = 9, 0xBAD, 0x40000BAD  # Journal entries and custom blocks.
_BYTE_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_END_OF_OPTIONS = 0
_RESOLUTION, _FCS_LENGTH, _OFFSET = 9, 13, 14  # Options of an interface.
_FLAGS = 2  # An option of a packet.
_PACKET_HEADER_BYTES = 20
_SMALLEST_BLOCK = 12


class _Interface(NamedTuple):
    link_type: int
    snap_length: int
    ticks_per_second: int
    offset_seconds: int
    fcs_bytes: int


class PcapngReader(Reader):
    def __init__(self, stream: ByteStream) -> None:
        super().__init__(stream)
        self._order = "<"
        self._interfaces: list[_Interface] = []
        self._taken = 0  # Of the present block.
        self._first = self._next_frame()  # The interfaces that come before it decide the tick.
        is_fine = any((SECOND // MICROSECOND) % i.ticks_per_second for i in self._interfaces)
        self.tick_ns = NANOSECOND if is_fine else MICROSECOND

    def arrivals(self, port: int, tick_ns: int) -> Iterator[Arrival]:
        frame = self._first
        while frame is not None:
            yield self._time_ns, record_header(self._time_ns, tick_ns, len(frame)), frame, port
            frame = self._next_frame()

    def plain_records(self) -> PlainRecords | None:
        kinds = {interface._replace(snap_length=0) for interface in self._interfaces}
        if self._order != "<" or len(kinds) != 1:
            return None
        link_type, _, ticks_per_second, offset_seconds, fcs_bytes = kinds.pop()
        if link_type != ETHERNET or fcs_bytes or SECOND % ticks_per_second or offset_seconds:
            return None
        return PlainRecords("pcapng", SECOND // ticks_per_second, len(self._interfaces))

    def _next_frame(self) -> bytes | None:
        while block := self._next_block():
            kind, body = block
            try:
                frame = self._interpret(kind, body)
            except struct.error:
                raise self._damaged("the block is too short for its type") from None
            if frame is not None:
                self._number += 1
                return frame
            if kind in _NUMBERED_BY_WIRESHARK:
                self._number += 1
                self.other_records += 1
        self.stream.finish(self._number, self._taken)
        return None

    def _next_block(self) -> tuple[int, bytes] | None:
        head = self.stream.read(_SMALLEST_BLOCK)
        self._taken = len(head)
        if len(head) < _SMALLEST_BLOCK:
            return None
        if head.startswith(MAGIC):
            if head[8:] not in _BYTE_ORDERS:
                raise self._damaged("the section has no byte-order mark")
            self._order = _BYTE_ORDERS[head[8:]]
        kind, length = struct.unpack_from(f"{self._order}II", head)
        if length > MAX_BLOCK_BYTES:
            raise self.stream.oversized(self._number, self._taken, length, MAX_BLOCK_BYTES)
        if length < _SMALLEST_BLOCK or length % 4:
            raise self._damaged(f"no block can be {length} bytes long")
        block = head + self.stream.read(length - _SMALLEST_BLOCK)
        self._taken = len(block)
        if len(block) < length:
            return None
        if block[-4:] != head[4:8]:
            raise self._damaged("the lengths at the block's two ends differ")
        return kind, block[8:-4]

    def _interpret(self, kind: int, body: bytes) -> bytes | None:
        """The frame, if the block has one. A block of an unknown kind is passed over."""
        if kind in (_PACKET, _OLD_PACKET):
            return self._timed_packet("IIIII" if kind == _PACKET else "H2xIIII", body)
        if kind == _SIMPLE_PACKET:  # It has no time, and so takes the last one.
            (wire_length,) = struct.unpack_from(f"{self._order}I", body)
            interface = self._interface(0)
            length = min(wire_length, interface.snap_length or wire_length)
            return self._packet(body[4:], length, wire_length, interface)
        if kind == _SECTION:
            major, minor = struct.unpack_from(f"{self._order}4xHH", body)
            self._require_version("pcapng", major, minor, known=1)
            self._interfaces = []
        elif kind == _INTERFACE:
            self._interfaces.append(self._describe_interface(body))
        return None

    def _timed_packet(self, layout: str, body: bytes) -> bytes:
        index, high, low, length, wire_length = struct.unpack_from(self._order + layout, body)
        interface = self._interface(index)
        self._time_ns = ((high << 32) | low) * SECOND // interface.ticks_per_second
        self._time_ns += interface.offset_seconds * SECOND
        options_start = _PACKET_HEADER_BYTES + _padded(length)
        if options_start < len(body) and (flags := self._options(body, options_start).get(_FLAGS)):
            fcs_bytes = (struct.unpack(f"{self._order}I", flags)[0] >> 5) & 0xF
            interface = interface._replace(fcs_bytes=fcs_bytes or interface.fcs_bytes)
        return self._packet(body[_PACKET_HEADER_BYTES:], length, wire_length, interface)

    def _packet(self, data: bytes, length: int, wire_length: int, interface: _Interface) -> bytes:
        if length > MAX_FRAME_BYTES:
            raise self.stream.oversized(self._number, self._taken, length, MAX_FRAME_BYTES)
        if length > len(data):
            raise self._damaged("the packet is longer than its block")
        link = self._link_type(interface.link_type)
        frame = self._frame(data[:length], wire_length, link, interface.fcs_bytes)
        if frame is None:
            raise self._damaged(CUT_LINK_HEADER)
        return frame

    def _interface(self, index: int) -> _Interface:
        if index >= len(self._interfaces):
            raise self._damaged(f"interface {index} has not been described")
        return self._interfaces[index]

    def _describe_interface(self, body: bytes) -> _Interface:
        link_type, snap_length = struct.unpack_from(f"{self._order}H2xI", body)
        options = self._options(body, 8)
        (resolution,) = struct.unpack_from("B", options.get(_RESOLUTION, b"\x06"))
        (offset,) = struct.unpack_from(f"{self._order}q", options.get(_OFFSET, bytes(8)))
        (fcs_length,) = struct.unpack_from("B", options.get(_FCS_LENGTH, b"\x00"))
        # The specification counts it in bits, but its example in bytes, and files have both.
        fcs_bytes = fcs_length // 8 or fcs_length
        base = 2 if resolution & 0x80 else 10
        return _Interface(link_type, snap_length, base ** (resolution & 0x7F), offset, fcs_bytes)

    def _options(self, body: bytes, position: int) -> dict[int, bytes]:
        options = {}
        while position + 4 <= len(body):
            code, length = struct.unpack_from(f"{self._order}HH", body, position)
            if code == _END_OF_OPTIONS:
                break
            options[code] = body[position + 4 : position + 4 + length]
            position += 4 + _padded(length)
        return options

    def _damaged(self, cause: str) -> P4Error:
        return self.stream.error("capture-damaged", self._number, self._taken, cause)


def _padded(length: int) -> int:
    return (length + 3) // 4 * 4
