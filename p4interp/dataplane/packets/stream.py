"""The bytes of a capture, and what we say when they are not what they should be."""

from io import SEEK_CUR, BufferedIOBase, BufferedReader, RawIOBase
from typing import Any

from p4interp.dataplane.packets.compression import decompressor
from p4interp.support.diagnostics import InputError, P4Error

BUFFER_BYTES = 1 << 18

_MAGIC_BYTES = 4


class ByteStream:
    """A capture's bytes, decompressed. `read` is short only at the end of what is sound of them."""

    def __init__(self, name: str, file: BufferedIOBase) -> None:
        self.name = name
        self._source = _Source(file)
        compression = decompressor(self._source.first_bytes)
        self._is_compressed = compression is not None
        if compression:
            format_name, open_ = compression
            self._source = _Source(open_(BufferedReader(self._source)), format_name)
        self.magic = self._source.first_bytes
        self._reader: BufferedIOBase = BufferedReader(self._source, BUFFER_BYTES)
        if not self._is_compressed and file.seekable():  # Straight from a file, reads cost half.
            file.seek(-len(self.magic), SEEK_CUR)
            self._reader = file
        self.read = self._reader.read

    def place_in_file(self) -> tuple[int, int] | None:
        """The descriptor and the offset of what comes next, if that lies in a file as it is."""
        if isinstance(self._reader, BufferedReader) and self._reader.seekable():
            return self._reader.fileno(), self._reader.tell()
        return None

    def peek(self) -> bytes:
        """Some of what comes next, without taking it."""
        return self._reader.peek() if isinstance(self._reader, BufferedReader) else b""

    def skip(self, size: int) -> None:
        """Takes so many bytes, which another reader has seen."""
        if self._reader.seekable():
            self._reader.seek(size, SEEK_CUR)
        else:
            self._reader.read(size)

    def finish(self, number: int, taken: int) -> None:
        """Call after a short read. `taken` counts the bytes of the record that it was for."""
        if (damage := self._source.damage) or taken:
            cause = "the capture is cut short" + (f" ({damage})" if damage else "")
            raise self.error("capture-cut-short", number, taken, cause)

    def error(
        self, code: str, number: int, taken: int, cause: str, hint: str | None = None
    ) -> P4Error:
        where = f"packet {number}, at offset {self._reader.tell() - taken}"
        if self._is_compressed:
            where += " of the uncompressed data"
        return InputError.of(code, f"{self.name}: {where}: {cause}", hint=hint)

    def oversized(self, number: int, taken: int, length: int, limit: int) -> P4Error:
        cause = f"the record claims {length:,} bytes, and the limit is {limit:,}"
        return self.error("capture-damaged", number, taken, cause, "`pcapfix` may repair the file")


class _Source(RawIOBase):
    """Shows a stream's first bytes without seeking, which a pipe cannot do. Ends at damage."""

    def __init__(self, file: BufferedIOBase, format_name: str = "") -> None:
        self.damage: str | None = None
        self._file, self._format_name = file, format_name
        self._position = 0
        self.first_bytes = b""
        while len(self.first_bytes) < _MAGIC_BYTES and (byte := self._take(1)):
            self.first_bytes += byte

    def _take(self, most: int) -> bytes:
        try:
            return b"" if self.damage else self._file.read1(most)
        except EOFError:
            self.damage = f"the {self._format_name} data ends early"
        except Exception as error:  # Each decompressor has a kind of its own.
            self.damage = str(error)
        return b""

    def readinto(self, target: Any) -> int:
        data = self.first_bytes[self._position :][: len(target)] or self._take(len(target))
        target[: len(data)] = data
        self._position += len(data)
        return len(data)

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position
