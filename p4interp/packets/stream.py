"""The bytes of a capture, in chunks, and what we say when they are not what they should be."""

import zlib
from io import BufferedIOBase, BufferedReader, RawIOBase
from typing import Any

from p4interp.diagnostics import InputError, P4Error
from p4interp.packets.frames import ETHERNET, MAX_FRAME_BYTES

CHUNK_BYTES = 1 << 18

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
    """`buffer[position:]` is what has been read and not yet used. Gzip is undone on the way."""

    def __init__(self, name: str, file: BufferedIOBase) -> None:
        self.name = name
        self.buffer = b""
        self.position = 0
        self._start = 0  # The offset of `buffer` in the capture.
        self._damage: str | None = None
        self._file = file
        self._is_compressed = False
        if self.has(len(_GZIP)) and self.buffer.startswith(_GZIP):
            from gzip import GzipFile

            self._file = GzipFile(fileobj=BufferedReader(_Rejoined(self.buffer, file)))
            self._is_compressed, self.buffer = True, b""

    def has(self, count: int) -> bool:
        """Reads on until `count` unused bytes are at hand, and says whether they are."""
        while len(self.buffer) - self.position < count:
            if not (chunk := self._read_chunk()):
                return False
            self._start += self.position
            self.buffer, self.position = self.buffer[self.position :] + chunk, 0
        return True

    def _read_chunk(self) -> bytes:
        """A pipe is not waited on for a full chunk. Damage is kept until its place is reached."""
        chunk = b""
        try:
            while not self._damage and (piece := self._file.read1(CHUNK_BYTES)):
                chunk += piece
                if not self._is_compressed or len(chunk) >= CHUNK_BYTES:
                    break
        except EOFError:
            self._damage = "the gzip data ends early"
        except (OSError, zlib.error) as error:
            self._damage = str(error)
        return chunk

    def finish(self, number: int) -> None:
        """Call when `has` has failed. Raises unless the capture ends between two packets."""
        if self._damage or self.position < len(self.buffer):
            cause = f" ({self._damage})" if self._damage else ""
            raise self.error("capture-cut-short", number, f"the capture is cut short{cause}")

    def error(self, code: str, number: int, cause: str, hint: str | None = None) -> P4Error:
        where = f"packet {number}, at offset {self._start + self.position}"
        if self._is_compressed:
            where += " of the uncompressed data"
        return InputError.of(code, f"{self.name}: {where}: {cause}", hint=hint)

    def oversized(self, number: int, length: int, limit: int = MAX_FRAME_BYTES) -> P4Error:
        cause = f"the record claims {length:,} bytes, and the limit is {limit:,}"
        return self.error("capture-damaged", number, cause, "`pcapfix` may repair the file")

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


class _Rejoined(RawIOBase):
    """A stream with the bytes already taken from it put back, since a pipe cannot seek."""

    def __init__(self, taken: bytes, rest: BufferedIOBase) -> None:
        self._taken = taken
        self._rest = rest

    def readable(self) -> bool:
        return True

    def readinto(self, target: Any) -> int:
        data = self._taken[: len(target)] or self._rest.read1(len(target))
        self._taken = self._taken[len(data) :]
        target[: len(data)] = data
        return len(data)
