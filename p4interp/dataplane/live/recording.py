"""Captures of each port: `portN.pcap` for what leaves, and `portN_in.pcap` for what arrives."""

import time
from collections.abc import Iterable
from pathlib import Path

from p4interp.dataplane.live.console import Console
from p4interp.dataplane.packets.folders import make_room
from p4interp.dataplane.packets.frames import MICROSECOND, make_record
from p4interp.dataplane.packets.writing import CaptureWriter
from p4interp.support.diagnostics import InputError

_RECORDS_PER_WRITE = 256


class Recording:
    """If a write fails, the recording ends and the switch goes on."""

    def __init__(self, path: Path, console: Console) -> None:
        self.path = path
        self._writer: CaptureWriter | None = None
        self._records: list[bytes] = []
        self._console = console

    def start(self) -> None:
        self._writer = CaptureWriter(self.path)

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
        self._folder, self._console = folder, console
        self.arriving: dict[int, Recording] = {}
        self.leaving: dict[int, Recording] = {}
        if folder:
            for port in ports:
                self.arriving[port] = Recording(folder / f"port{port}_in.pcap", console)
                self.leaving[port] = Recording(folder / f"port{port}.pcap", console)
        self._all = [*self.arriving.values(), *self.leaving.values()]

    def start(self) -> None:
        """No file is touched before this."""
        if self._folder:
            self._console.report(make_room([self._folder], [each.path for each in self._all]))
        for recording in self._all:
            recording.start()

    def flush(self) -> None:
        for recording in self._all:
            recording.flush()
