"""Opening a capture of any format.

Scapy's raw readers take a cut or a damaged record for the end of the file, allocate what a pcapng
block claims, and cannot read gzip from a pipe. So the readers are ours, and tests compare the two.
"""

import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from io import BufferedIOBase, BytesIO
from itertools import islice
from pathlib import Path
from typing import cast

from p4interp.dataplane.packets import pcap, pcapng
from p4interp.dataplane.packets.frames import Frame
from p4interp.dataplane.packets.records import Reader
from p4interp.dataplane.packets.stream import BUFFER_BYTES, ByteStream
from p4interp.support.diagnostics import InputError
from p4interp.support.reading import STANDARD_INPUT

CAPTURE_SUFFIX = re.compile(r"\.(pcap|pcapng|cap)[0-9]*(\.(gz|bz2|xz|zstd?|lz4))?$", re.IGNORECASE)

_SAMPLE_BYTES, _MAX_SAMPLED_PACKETS = 1 << 16, 10_000


class Capture:
    """Damage raises `InputError`, but only after every frame that comes before it."""

    def __init__(self, name: str, file: BufferedIOBase) -> None:
        self.name = name
        self.file = file
        self.reader = _reader_for(ByteStream(name, file))

    @property
    def size(self) -> int | None:
        """The bytes of its file. A pipe has none."""
        with suppress(OSError):
            status = os.fstat(self.file.fileno())
            return status.st_size if stat.S_ISREG(status.st_mode) else None
        return None

    def estimate_packets(self) -> int:
        """Judged by the start of its file. It is zero for a pipe, and for a very small file."""
        size, sampled = self.size or 0, 0
        if size >= 16 * _SAMPLE_BYTES and hasattr(os, "pread"):
            with suppress(InputError, OSError):  # The sample ends within a record.
                sample = BytesIO(os.pread(self.file.fileno(), _SAMPLE_BYTES, 0))
                for _ in islice(Capture(self.name, sample), _MAX_SAMPLED_PACKETS):
                    sampled += 1
        return sampled * size // _SAMPLE_BYTES

    def __iter__(self) -> Iterator[Frame]:
        for time_ns, _, data, _ in self.reader.arrivals(0, self.reader.tick_ns):
            yield Frame(time_ns, data)


@contextmanager
def open_capture(path: str | Path) -> Iterator[Capture]:
    with _open(path) as file:
        yield Capture("standard input" if path == STANDARD_INPUT else str(path), file)


def _open(path: str | Path) -> AbstractContextManager[BufferedIOBase]:
    if path == STANDARD_INPUT:
        if sys.stdin is None or sys.stdin.isatty():
            hint = "pipe a capture in, as in `tcpdump -w - | p4interp replay ... -i -`"
            raise InputError.of("unreadable-file", "nothing is piped to standard input", hint=hint)
        return nullcontext(cast(BufferedIOBase, sys.stdin.buffer))
    try:
        return cast(BufferedIOBase, Path(path).open("rb", buffering=BUFFER_BYTES))
    except OSError as error:
        code = "file-not-found" if isinstance(error, FileNotFoundError) else "unreadable-file"
        raise InputError.of(code, f"{path}: cannot be read: {error.strerror}") from None


def _reader_for(stream: ByteStream) -> Reader:
    if not (magic := stream.magic):
        stream.finish(1, 0)
        raise InputError.of("capture-format", f"{stream.name} is empty")
    if magic in pcap.MAGICS:
        return pcap.PcapReader(stream)
    if magic == pcapng.MAGIC:
        return pcapng.PcapngReader(stream)
    hint = "`editcap -F pcap` converts any capture that Wireshark opens"
    message = f"{stream.name} is not a pcap or pcapng capture: it begins with {magic.hex(' ')}"
    raise InputError.of("capture-format", message, hint=hint)
