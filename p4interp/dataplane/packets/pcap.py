"""Reading the classic pcap format."""

from collections.abc import Iterator
from itertools import count
from struct import Struct, unpack
from struct import error as StructError

from p4interp.dataplane.packets.frames import (
    MAX_FRAME_BYTES,
    MICROSECOND,
    NANOSECOND,
    SECOND,
    Arrival,
    record_header,
)
from p4interp.dataplane.packets.stream import ByteStream

_FILE_HEADER_BYTES = 24
# For each magic number, the tick and the spare bytes in a record's header.
_DIALECTS = {
    0xA1B2C3D4: (MICROSECOND, 0),
    0xA1B23C4D: (NANOSECOND, 0),
    0xA1B2CD34: (MICROSECOND, 8),
}
MAGICS = {Struct(f"{order}I").pack(magic): order for magic in _DIALECTS for order in "<>"}


class PcapReader:
    def __init__(self, stream: ByteStream) -> None:
        self.shortened = self.other_records = 0
        self._stream = stream
        self._order = MAGICS[stream.magic]
        header = stream.read(_FILE_HEADER_BYTES)
        if len(header) < _FILE_HEADER_BYTES:
            stream.finish(1, len(header))
        magic, link_type = unpack(f"{self._order}I16xI", header)
        stream.require_ethernet(link_type & 0xFFFF)  # The upper half describes the FCS.
        self.tick_ns, self._spare = _DIALECTS[magic]

    def arrivals(self, port: int, tick_ns: int) -> Iterator[Arrival]:
        """A replay spends its reading time in this loop."""
        stream, layout = self._stream, Struct(f"{self._order}IIII{self._spare}x")
        read, size, fields, tick = stream.read, layout.size, layout.unpack, self.tick_ns
        is_foreign = (self._order, self._spare, tick) != ("<", 0, tick_ns)
        for number in count(1):
            header = read(size)
            try:
                seconds, ticks, length, wire_length = fields(header)
            except StructError:
                return stream.finish(number, len(header))
            if length > MAX_FRAME_BYTES:
                raise stream.oversized(number, size, length, MAX_FRAME_BYTES)
            if len(frame := read(length)) < length:
                return stream.finish(number, size + len(frame))
            time_ns = seconds * SECOND + ticks * tick
            if is_foreign or length != wire_length:
                self.shortened += length < wire_length
                header = record_header(time_ns, tick_ns, length)
            yield time_ns, header, frame, port
