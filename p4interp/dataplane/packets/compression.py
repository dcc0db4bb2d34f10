"""Compressed captures, known by their first bytes."""

import sys
from collections.abc import Callable
from io import BufferedIOBase, BufferedReader
from typing import cast

_Opener = Callable[[BufferedReader], BufferedIOBase]


def decompressor(magic: bytes) -> tuple[str, _Opener] | None:
    """The name of the compression that starts with these bytes, and what undoes it."""
    return next((found for start, found in _FORMATS.items() if magic.startswith(start)), None)


def _gzip(file: BufferedReader) -> BufferedIOBase:
    from gzip import GzipFile

    return GzipFile(fileobj=file)


def _bzip2(file: BufferedReader) -> BufferedIOBase:
    from bz2 import BZ2File

    return BZ2File(file)


def _xz(file: BufferedReader) -> BufferedIOBase:
    from lzma import LZMAFile

    return LZMAFile(file)


def _zstd(file: BufferedReader) -> BufferedIOBase:
    if sys.version_info >= (3, 14):
        from compression.zstd import ZstdFile
    else:
        from backports.zstd import ZstdFile

    return ZstdFile(file)


def _lz4(file: BufferedReader) -> BufferedIOBase:
    from lz4.frame import LZ4FrameFile

    return cast(BufferedIOBase, LZ4FrameFile(file))


_FORMATS: dict[bytes, tuple[str, _Opener]] = {
    b"\x1f\x8b": ("gzip", _gzip),
    b"BZh": ("bzip2", _bzip2),
    b"\xfd7zX": ("xz", _xz),
    b"\x28\xb5\x2f\xfd": ("zstd", _zstd),
    b"\x50\x2a\x4d\x18": ("zstd", _zstd),  # `pzstd` begins with a frame that readers skip.
    b"\x04\x22\x4d\x18": ("lz4", _lz4),
}
