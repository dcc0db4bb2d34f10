"""The one place where a text input is read and decoded."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from p4interp.support.diagnostics.diagnostic import InputError
from p4interp.support.diagnostics.source import Source

MAX_TEXT_BYTES = 256 * 2**20
STANDARD_INPUT = "-"

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Only the bytes that are not UTF-8 are read as Latin-1, so one stray byte spoils no other text.
_AS_LATIN_1 = {0xDC00 + byte: byte for byte in range(0x80, 0x100)}
_SAMPLE_SIZE = 4096
_BINARY_CHARACTERS = frozenset(map(chr, [*range(1, 8), *range(14, 26), *range(28, 32)]))

_files_read: ContextVar[list[str]] = ContextVar("files_read")


@contextmanager
def noting_files_read() -> Iterator[list[str]]:
    """Gives a list that gains the name of each file that the block reads, included files too."""
    names: list[str] = []
    token = _files_read.set(names)
    try:
        yield names
    finally:
        _files_read.reset(token)


def read_source(
    path: str | os.PathLike[str], *, is_library: bool = False, limit: int = MAX_TEXT_BYTES
) -> Source:
    """The text of a file, named by the path as given. Raises `InputError`."""
    data = read_bytes(path, limit)
    return decode_source(os.fspath(path), data, is_library=is_library, limit=limit)


def read_bytes(path: str | os.PathLike[str], limit: int = MAX_TEXT_BYTES) -> bytes:
    """A text file as it is stored, or as much of it as shows that it is too large."""
    name = os.fspath(path)
    if not name:
        raise InputError.of("file-not-found", "the name of a file is empty")
    _files_read.get([]).append(name)
    try:
        with Path(name).open("rb") as file:
            # A pipe or a device has no size, so the read is bounded too.
            if os.fstat(file.fileno()).st_size > limit:
                raise _too_large(name, limit)
            return file.read(limit + 1)
    except FileNotFoundError:
        raise InputError.of("file-not-found", f"{name}: no such file") from None
    except IsADirectoryError:
        raise InputError.of("unreadable-file", f"{name}: is a folder, not a file") from None
    except (OSError, ValueError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        raise InputError.of("unreadable-file", f"{name}: cannot be read: {reason}") from None


def decode_source(
    name: str, data: bytes, *, is_library: bool = False, limit: int = MAX_TEXT_BYTES
) -> Source:
    """The text in some bytes, whatever their encoding and line endings. Raises `InputError`."""
    if len(data) > limit:
        raise _too_large(name, limit)
    text = _decode(name, data).rstrip("\x1a")
    if _is_binary(text):
        raise InputError.of("binary-file", f"{name}: is a binary file, not text")
    return text_source(name, text, is_library=is_library)


def text_source(name: str, text: str, *, is_library: bool = False) -> Source:
    """Text that is decoded already, but may have a byte order mark or other line endings."""
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return Source(name, text, is_library=is_library)


def _decode(name: str, data: bytes) -> str:
    encoding = encoding_of(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding == "utf-8":
            return data.decode(encoding, "surrogateescape").translate(_AS_LATIN_1)
        if data[error.start :] == b"\x1a":
            return data[: error.start].decode(encoding)
        message = f"{name}: is binary, or {encoding.upper()} text broken at byte {error.start}"
        raise InputError.of("binary-file", message) from None


def encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of each ASCII character.
    sample = data[:_SAMPLE_SIZE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) * 4 > len(sample) and min(even, odd) * 8 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _is_binary(text: str) -> bool:
    if "\0" in text:
        return True
    sample = text[:_SAMPLE_SIZE]
    return sum(map(sample.count, _BINARY_CHARACTERS)) * 20 > len(sample)


def _too_large(name: str, limit: int) -> Exception:
    return InputError.of("file-too-large", f"{name}: is larger than the limit of {limit:,} bytes")
