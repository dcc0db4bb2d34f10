"""Writing pcap files that end after a whole record, whatever happens."""

import os
from bisect import bisect_right
from itertools import accumulate
from pathlib import Path
from struct import Struct

from p4interp.diagnostics import InputError
from p4interp.packets.frames import ETHERNET, MAX_FRAME_BYTES, MICROSECOND, NANOSECOND, to_stamp

_MAGICS = {MICROSECOND: 0xA1B2C3D4, NANOSECOND: 0xA1B23C4D}
_FILE_HEADER = Struct("<IHH8xII")
_LENGTHS = Struct("<II")
_RECORD_HEADER_BYTES = 16


class _PackedLengths(dict[int, bytes]):
    def __missing__(self, length: int) -> bytes:
        packed = self[length] = _LENGTHS.pack(min(length, MAX_FRAME_BYTES), length)
        return packed


_packed_lengths = _PackedLengths().__getitem__


class CaptureWriter:
    """Creates or replaces a capture. The file is open only during a call, as ports can be many."""

    def __init__(self, path: Path, tick_ns: int = MICROSECOND) -> None:
        self.path = path
        self.tick_ns = tick_ns
        self.frame_count = 0
        header = _FILE_HEADER.pack(_MAGICS[tick_ns], 2, 4, MAX_FRAME_BYTES, ETHERNET)
        self._size = len(header)
        try:
            path.write_bytes(header)
        except OSError as error:
            if path.is_file() and path.stat().st_size < len(header):
                path.unlink()
            raise InputError.of("write-failed", f"cannot write {path}: {error.strerror}") from None

    def write(self, time_ns: int, frame: bytes) -> None:
        self.drain([to_stamp(time_ns, self.tick_ns), frame])

    def drain(self, pending: list[bytes]) -> None:
        """Writes and removes stamps and frames, which alternate. Safe to repeat after Ctrl-C."""
        frames = pending[1::2]
        lengths = list(map(len, frames))
        if max(lengths, default=0) > MAX_FRAME_BYTES:
            frames = [frame[:MAX_FRAME_BYTES] for frame in frames]
        pieces = frames * 3
        pieces[0::3], pieces[2::3] = pending[0::2], frames
        pieces[1::3] = map(_packed_lengths, lengths)
        data = b"".join(pieces)
        size, frame_count = self._size + len(data), self.frame_count + len(frames)
        try:
            with self.path.open("r+b") as file:
                file.seek(self._size)
                file.write(data)
        except OSError as error:
            pending.clear()
            self._keep_whole_records(frames)
            raise InputError.of(
                "write-failed",
                f"cannot write {self.path}: {error.strerror}",
                hint=f"it is a readable capture of its first {self.frame_count:,} packets",
            ) from None
        self._size, self.frame_count, pending[:] = size, frame_count, []

    def _keep_whole_records(self, frames: list[bytes]) -> None:
        sizes = (_RECORD_HEADER_BYTES + len(frame) for frame in frames)
        ends = list(accumulate(sizes, initial=self._size))
        whole = max(bisect_right(ends, self.path.stat().st_size) - 1, 0)
        self._size, self.frame_count = ends[whole], self.frame_count + whole
        os.truncate(self.path, self._size)
