"""Captures of each port: `portN.pcap` for what leaves, and `portN_in.pcap` for what arrives."""

import time
from collections.abc import Iterable
from pathlib import Path

from p4interp.diagnostics import InputError
from p4interp.live.console import Console
from p4interp.packets.frames import MICROSECOND, make_record
from p4interp.packets.writing import CaptureWriter

_RECORDS_PER_WRITE = 256


class Recording:
    """If a write fails, the recording ends and the switch goes on."""

    def __init__(self, path: Path, console: Console) -> None:
        self._writer: CaptureWriter | None = CaptureWriter(path)
        self._records: list[bytes] = []
        self._console = console

    def add(self, frame: bytes) -> None:
        self._records.append(make_record(time.time_ns(), MICROSECOND, frame))
        if len(self._records) >= _RECORDS_PER_WRITE:
            self.flush()

    def flush(self) -> None:
        if self._writer and self._records:
            try:
                self._writer.drain(self._records)
            except InputError as error:
                self._console.report(error.diagnostics)
                self._writer = None
        self._records.clear()


class Recordings:
    def __init__(self, folder: Path | None, ports: Iterable[int], console: Console) -> None:
        self.arriving: dict[int, Recording] = {}
        self.leaving: dict[int, Recording] = {}
        if folder is None:
            return
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
            raise InputError.of("write-failed", f"cannot write to {folder}: {cause}") from None
        for port in ports:
            self.arriving[port] = Recording(folder / f"port{port}_in.pcap", console)
            self.leaving[port] = Recording(folder / f"port{port}.pcap", console)

    def flush(self) -> None:
        for recording in (*self.arriving.values(), *self.leaving.values()):
            recording.flush()
