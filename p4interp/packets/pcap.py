"""Reading the classic pcap format."""

from collections.abc import Iterator
from struct import Struct, unpack_from
from typing import Any

from p4interp.packets.frames import MAX_FRAME_BYTES, MICROSECOND, NANOSECOND, Batch
from p4interp.packets.stream import ByteStream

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
        if not stream.has(_FILE_HEADER_BYTES):
            stream.finish(1)
        self._stream = stream
        self._order = MAGICS[stream.buffer[:4]]
        magic, link_type = unpack_from(f"{self._order}I16xI", stream.buffer)
        stream.require_ethernet(link_type & 0xFFFF)  # The upper half describes the FCS.
        stream.position = _FILE_HEADER_BYTES
        self.tick_ns, spare = _DIALECTS[magic]
        self._header = Struct(f"{self._order}8sII{spare}x")

    def batches(self) -> Iterator[Batch]:
        stream, header, number = self._stream, self._header, 1
        while stream.has(header.size):
            _, length, _ = header.unpack_from(stream.buffer, stream.position)
            if length > MAX_FRAME_BYTES:
                raise stream.oversized(number, length)
            if not stream.has(header.size + length):
                break
            batch = self._take_whole_records(number)
            number += len(batch.frames)
            yield batch
        stream.finish(number)

    def _take_whole_records(self, number: int) -> Batch:
        """A replay spends its reading time here."""
        buffer, position = self._stream.buffer, self._stream.position
        unpack, header_size = self._header.unpack_from, self._header.size
        last_header = len(buffer) - header_size
        columns: list[Any] = []
        frames = []
        while position <= last_header:
            header = unpack(buffer, position)
            length = header[1]
            if position + length > last_header or length > MAX_FRAME_BYTES:
                break
            start = position + header_size
            position = start + length
            frames.append(buffer[start:position])
            columns += header
        self._stream.position = position
        stamps = columns[0::3]
        if self._order == ">":
            stamps = [stamp[3::-1] + stamp[:3:-1] for stamp in stamps]
        return Batch(number, stamps, frames, columns[2::3])
