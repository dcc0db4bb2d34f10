"""Writing pcap files that end after a whole record, whatever happens."""

import os
import struct
from bisect import bisect_right
from contextlib import suppress
from itertools import accumulate
from pathlib import Path

from p4interp.dataplane.packets.frames import (
    ETHERNET,
    MAX_FRAME_BYTES,
    MICROSECOND,
    NANOSECOND,
    make_record,
)
from p4interp.support.diagnostics import InputError

_MAGICS = {MICROSECOND: 0xA1B2C3D4, NANOSECOND: 0xA1B23C4D}
_FILE_HEADER = struct.Struct("<IHH4x4sII")
_SIGNATURE = b"p4in"  # In a field that readers must ignore. It says which files we may replace.


def is_our_capture(path: Path) -> bool:
    with suppress(OSError, struct.error):
        if path.is_file():
            with path.open("rb") as file:
                return _SIGNATURE in _FILE_HEADER.unpack(file.read(_FILE_HEADER.size))
    return False


class CaptureWriter:
    """Creates or replaces a capture. The file is open only during a call, as ports can be many."""

    def __init__(self, path: Path, tick_ns: int = MICROSECOND) -> None:
        self.path = path
        self.tick_ns = tick_ns
        self.frame_count = 0
        header = _FILE_HEADER.pack(_MAGICS[tick_ns], 2, 4, _SIGNATURE, MAX_FRAME_BYTES, ETHERNET)
        self._size = len(header)
        try:
            path.write_bytes(header)
        except OSError as error:
            if path.is_file() and path.stat().st_size < len(header):
                path.unlink()
            raise InputError.of("write-failed", f"cannot write {path}: {error.strerror}") from None

    def write(self, time_ns: int, frame: bytes) -> None:
        self.drain([make_record(time_ns, self.tick_ns, frame)])

    def drain(self, records: list[bytes]) -> None:
        """Writes the records, and empties the list. It is safe to repeat after Ctrl-C."""
        data = b"".join(records)
        size, frame_count = self._size + len(data), self.frame_count + len(records)
        try:
            with self.path.open("r+b") as file:
                file.seek(self._size)
                file.write(data)
        except OSError as error:
            with suppress(OSError):
                self._keep_whole(records)
            raise InputError.of(
                "write-failed",
                f"cannot write {self.path}: {error.strerror}",
                hint=f"it is a readable capture of its first {self.frame_count:,} packets",
            ) from None
        self._size, self.frame_count, records[:] = size, frame_count, []

    def _keep_whole(self, records: list[bytes]) -> None:
        ends = list(accumulate(map(len, records), initial=self._size))
        whole = max(bisect_right(ends, self.path.stat().st_size) - 1, 0)
        self._size, self.frame_count = ends[whole], self.frame_count + whole
        os.truncate(self.path, self._size)
