"""Reading the classic pcap format."""

from collections.abc import Iterator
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
from p4interp.dataplane.packets.records import CUT_LINK_HEADER, PlainRecords, Reader
from p4interp.dataplane.packets.stream import ByteStream

FILE_HEADER_BYTES = 24
_HAS_FCS_LENGTH, _RESERVED_BITS = 0x0400_0000, 0x0BFF_0000  # Beside the link type.
# For each magic number, the tick and the spare bytes in a record's header.
_DIALECTS = {
    0xA1B2C3D4: (MICROSECOND, 0),
    0xA1B23C4D: (NANOSECOND, 0),
    0xA1B2CD34: (MICROSECOND, 8),
}
MAGICS = {Struct(f"{order}I").pack(magic): order for magic in _DIALECTS for order in "<>"}


class PcapReader(Reader):
    def __init__(self, stream: ByteStream) -> None:
        super().__init__(stream)
        self._order = MAGICS[stream.magic]
        header = stream.read(FILE_HEADER_BYTES)
        if len(header) < FILE_HEADER_BYTES:
            stream.finish(1, len(header))
        magic, major, minor, link_word = unpack(f"{self._order}IHH12xI", header)
        self._require_version("pcap", major, minor, known=2)
        if link_word & _RESERVED_BITS:
            raise stream.error("capture-damaged", 1, 4, "the link type has reserved bits set")
        self._link = self._link_type(link_word & 0xFFFF)
        self._fcs_bytes = 2 * (link_word >> 28) if link_word & _HAS_FCS_LENGTH else 0
        self.tick_ns, self._spare = _DIALECTS[magic]
        self._following = b""  # The next record's header, if that has been read.

    def plain_records(self) -> PlainRecords | None:
        is_unusual = self._order != "<" or self._spare or self._link or self._fcs_bytes
        return None if is_unusual or self._following else PlainRecords("pcap", self.tick_ns)

    def arrivals(self, port: int, tick_ns: int) -> Iterator[Arrival]:
        """A replay spends its reading time in this loop."""
        stream, layout = self.stream, Struct(f"{self._order}IIII{self._spare}x")
        read, size, fields, tick = stream.read, layout.size, layout.unpack, self.tick_ns
        is_as_we_write = (self._order, self._spare, tick) == ("<", 0, tick_ns)
        is_plain = is_as_we_write and self._link is None and not self._fcs_bytes
        while True:
            header, self._following, number = self._following or read(size), b"", self._number
            try:
                seconds, ticks, length, wire_length = fields(header)
            except StructError:
                return stream.finish(number, len(header))
            if length > MAX_FRAME_BYTES:
                raise stream.oversized(number, size, length, MAX_FRAME_BYTES)
            if not (length or any(header)):
                self._following = self._after_zeros(number, size, self._time_ns)
            if len(frame := read(length)) < length:
                return stream.finish(number, size + len(frame))
            self._time_ns = time_ns = seconds * SECOND + ticks * tick
            self._number = number + 1
            if not is_plain or length != wire_length:
                frame = self._converted(frame, wire_length, number, size)
                header = record_header(time_ns, tick_ns, len(frame))
            yield time_ns, header, frame, port

    def _converted(self, packet: bytes, wire_length: int, number: int, size: int) -> bytes:
        frame = self._frame(packet, wire_length, self._link, self._fcs_bytes)
        if frame is None:
            raise self.stream.error("capture-damaged", number, size + len(packet), CUT_LINK_HEADER)
        return frame

    def _after_zeros(self, number: int, size: int, latest_time_ns: int) -> bytes:
        """The header after one of zeros, if that can be an empty packet at time 0 and no hole."""
        following = self.stream.read(size)
        if latest_time_ns or (following and not any(following)):
            cause = "the file has only zeros here, as a crash or a power cut leaves it"
            raise self.stream.error("capture-damaged", number, size + len(following), cause)
        return following
