"""The bytes of a capture, and what we say when they are not what they should be."""

import zlib
from io import SEEK_CUR, BufferedIOBase, BufferedReader, RawIOBase
from typing import Any

from p4interp.dataplane.packets.frames import ETHERNET
from p4interp.support.diagnostics import InputError, P4Error

BUFFER_BYTES = 1 << 18

_MAGIC_BYTES = 4
_GZIP = b"\x1f\x8b"
_LINK_TYPES = {
    0: "NULL (BSD loopback)",
    9: "PPP",
    101: "RAW (IP with no link header)",
    104: "C_HDLC",
    105: "IEEE802_11 (Wi-Fi)",
    108: "LOOP (OpenBSD loopback)",
    113: "LINUX_SLL (Linux cooked capture)",
    127: "IEEE802_11_RADIOTAP (Wi-Fi)",
    228: "IPV4 (IP with no link header)",
    229: "IPV6 (IP with no link header)",
    239: "NFLOG",
    276: "LINUX_SLL2 (Linux cooked capture v2)",
}
_COOKED = 113, 276


class ByteStream:
    """`read` is short only at the end of the capture, or of what is sound of it. Undoes gzip."""

    def __init__(self, name: str, file: BufferedIOBase) -> None:
        self.name = name
        self._source = _Source(file)
        self._is_compressed = self._source.first_bytes.startswith(_GZIP)
        if self._is_compressed:
            from gzip import GzipFile

            self._source = _Source(GzipFile(fileobj=BufferedReader(self._source)))
        self.magic = self._source.first_bytes
        self._reader: BufferedIOBase = BufferedReader(self._source, BUFFER_BYTES)
        if not self._is_compressed and file.seekable():  # Straight from a file, reads cost half.
            file.seek(-len(self.magic), SEEK_CUR)
            self._reader = file
        self.read = self._reader.read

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

    def require_ethernet(self, link_type: int) -> None:
        if link_type == ETHERNET:
            return
        name = _LINK_TYPES.get(link_type)
        hint = "capture on one Ethernet interface, as in `tcpdump -i eth0`"
        if link_type in _COOKED:
            hint = f"`tcpdump -i any` writes this type: {hint}"
        raise InputError.of(
            "capture-link-type",
            f"{self.name}: the link type is {link_type}{f', {name}' if name else ''}, not Ethernet",
            hint=f"{hint}, or convert the file with `tcprewrite --dlt=enet`",
        )


class _Source(RawIOBase):
    """Shows a stream's first bytes without seeking, which a pipe cannot do. Ends at damage."""

    def __init__(self, file: BufferedIOBase) -> None:
        self.damage: str | None = None
        self._file = file
        self._position = 0
        self.first_bytes = b""
        while len(self.first_bytes) < _MAGIC_BYTES and (byte := self._take(1)):
            self.first_bytes += byte

    def _take(self, most: int) -> bytes:
        try:
            return b"" if self.damage else self._file.read1(most)
        except EOFError:
            self.damage = "the gzip data ends early"
        except (OSError, zlib.error) as error:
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
