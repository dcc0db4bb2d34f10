"""Reading the pcapng format."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from p4interp.dataplane.packets.frames import (
    MAX_FRAME_BYTES,
    MICROSECOND,
    NANOSECOND,
    SECOND,
    Arrival,
    record_header,
)
from p4interp.dataplane.packets.stream import ByteStream
from p4interp.support.diagnostics import P4Error

MAGIC = b"\x0a\x0d\x0d\x0a"
MAX_BLOCK_BYTES = 16 << 20

_SECTION, _INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 0x0A0D0D0A, 1, 2, 3, 6
_NUMBERED_BY_WIRESHARK = 9, 0xBAD, 0x40000BAD  # Journal entries and custom blocks.
_BYTE_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_RESOLUTION, _OFFSET = 9, 14  # Options of an interface.
_SMALLEST_BLOCK = 12


class _Interface(NamedTuple):
    link_type: int
    snap_length: int
    ticks_per_second: int
    offset_seconds: int


class PcapngReader:
    def __init__(self, stream: ByteStream) -> None:
        self.shortened = self.other_records = 0
        self._stream = stream
        self._order = "<"
        self._interfaces: list[_Interface] = []
        self._number = 1
        self._taken = 0  # Of the present block.
        self._time_ns = 0
        self._first = self._next_frame()  # The interfaces that come before it decide the tick.
        is_fine = any(SECOND // MICROSECOND % i.ticks_per_second for i in self._interfaces)
        self.tick_ns = NANOSECOND if is_fine else MICROSECOND

    def arrivals(self, port: int, tick_ns: int) -> Iterator[Arrival]:
        frame = self._first
        while frame is not None:
            yield self._time_ns, record_header(self._time_ns, tick_ns, len(frame)), frame, port
            frame = self._next_frame()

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
        self._stream.finish(self._number, self._taken)
        return None

    def _next_block(self) -> tuple[int, bytes] | None:
        head = self._stream.read(_SMALLEST_BLOCK)
        self._taken = len(head)
        if len(head) < _SMALLEST_BLOCK:
            return None
        if head.startswith(MAGIC):
            if head[8:] not in _BYTE_ORDERS:
                raise self._damaged("the section has no byte-order mark")
            self._order = _BYTE_ORDERS[head[8:]]
        kind, length = struct.unpack_from(f"{self._order}II", head)
        if length > MAX_BLOCK_BYTES:
            raise self._stream.oversized(self._number, self._taken, length, MAX_BLOCK_BYTES)
        if length < _SMALLEST_BLOCK or length % 4:
            raise self._damaged(f"no block can be {length} bytes long")
        block = head + self._stream.read(length - _SMALLEST_BLOCK)
        self._taken = len(block)
        if len(block) < length:
            return None
        if block[-4:] != head[4:8]:
            raise self._damaged("the lengths at the block's two ends differ")
        return kind, block[8:-4]

    def _interpret(self, kind: int, body: bytes) -> bytes | None:
        if kind in (_PACKET, _OLD_PACKET):
            layout = "IIIII" if kind == _PACKET else "H2xIIII"
            index, high, low, length, wire_length = struct.unpack_from(self._order + layout, body)
            interface = self._interface(index)
            self._time_ns = (high << 32 | low) * SECOND // interface.ticks_per_second
            self._time_ns += interface.offset_seconds * SECOND
            return self._frame(body, 20, length, wire_length)
        if kind == _SIMPLE_PACKET:  # It has no time, and so takes the last one.
            (wire_length,) = struct.unpack_from(f"{self._order}I", body)
            length = min(wire_length, self._interface(0).snap_length or wire_length)
            return self._frame(body, 4, length, wire_length)
        if kind == _SECTION:
            self._interfaces = []
        elif kind == _INTERFACE:
            self._interfaces.append(self._describe_interface(body))
        return None

    def _frame(self, body: bytes, start: int, length: int, wire_length: int) -> bytes:
        if length > MAX_FRAME_BYTES:
            raise self._stream.oversized(self._number, self._taken, length, MAX_FRAME_BYTES)
        if start + length > len(body):
            raise self._damaged("the packet is longer than its block")
        self.shortened += length < wire_length
        return body[start : start + length]

    def _interface(self, index: int) -> _Interface:
        if index >= len(self._interfaces):
            raise self._damaged(f"interface {index} has not been described")
        self._stream.require_ethernet(self._interfaces[index].link_type)
        return self._interfaces[index]

    def _describe_interface(self, body: bytes) -> _Interface:
        link_type, snap_length = struct.unpack_from(f"{self._order}H2xI", body)
        resolution, offset, position = 6, 0, 8
        while position + 4 <= len(body):
            option, length = struct.unpack_from(f"{self._order}HH", body, position)
            if option == _RESOLUTION:
                (resolution,) = struct.unpack_from("B", body, position + 4)
            elif option == _OFFSET:
                (offset,) = struct.unpack_from(f"{self._order}q", body, position + 4)
            position += 4 + length + -length % 4
        base = 2 if resolution & 0x80 else 10
        return _Interface(link_type, snap_length, base ** (resolution & 0x7F), offset)

    def _damaged(self, cause: str) -> P4Error:
        return self._stream.error("capture-damaged", self._number, self._taken, cause)
