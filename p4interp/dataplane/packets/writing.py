"""Writing pcap files that end after a whole record, whatever happens."""

import os
import struct
from contextlib import suppress
from pathlib import Path

from p4interp.dataplane.packets.frames import (
    ETHERNET,
    MAX_FRAME_BYTES,
    MICROSECOND,
    NANOSECOND,
    RECORD_HEADER,
    make_record,
)
from p4interp.support import interruption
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
        """Writes the records, and empties the list. Ctrl-C waits for that."""
        with interruption.postponed():
            self.append(b"".join(records), len(records))
            records.clear()

    def append(self, data: bytes | memoryview, count: int) -> None:
        """Writes so many whole records, which lie side by side."""
        try:
            with self.path.open("r+b") as file:
                file.seek(self._size)
                file.write(data)
        except OSError as error:
            with suppress(OSError):
                self._keep_whole(data)
            raise InputError.of(
                "write-failed",
                f"cannot write {self.path}: {error.strerror}",
                hint=f"it is a readable capture of its first {self.frame_count:,} packets",
            ) from None
        self._size += len(data)
        self.frame_count += count

    def _keep_whole(self, data: bytes | memoryview) -> None:
        """After a write that failed half way, cuts the file back to its last whole record."""
        written, kept = min(self.path.stat().st_size - self._size, len(data)), 0
        while kept + RECORD_HEADER.size <= written:
            end = kept + RECORD_HEADER.size + RECORD_HEADER.unpack_from(data, kept)[2]
            if end > written:
                break
            kept, self.frame_count = end, self.frame_count + 1
        self._size += kept
        os.truncate(self.path, self._size)
