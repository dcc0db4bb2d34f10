"""Captures of what arrives at each port, and of what leaves it."""

import time
from pathlib import Path
from typing import NamedTuple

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


class Recordings(NamedTuple):
    """Of one port."""

    arriving: Recording | None
    leaving: Recording | None


NOT_RECORDED = Recordings(None, None)


class Recorder:
    """Its files are `portN_in.pcap` and `portN.pcap`, or are named as BMv2 names them."""

    def __init__(self, folder: Path | None, names_by_interface: bool, console: Console) -> None:
        self._folder, self._names_by_interface = folder, names_by_interface
        self._console = console
        self._by_port: dict[int, list[Recording]] = {}
        self._has_started = False

    def open(self, port: int, interface: str | None, path: Path | None = None) -> Recordings:
        """A controller's port has no interface. `path` takes both directions."""
        if path:
            paths = [path]
        elif self._folder and not self._names_by_interface:
            paths = [self._folder / f"port{port}_in.pcap", self._folder / f"port{port}.pcap"]
        elif self._folder and interface:
            paths = [self._folder / f"{interface}_{way}.pcap" for way in ("in", "out")]
        else:
            return NOT_RECORDED
        recordings = [Recording(each, self._console) for each in paths]
        if self._has_started:
            self._start(recordings)
        self._by_port[port] = recordings
        return Recordings(recordings[0], recordings[-1])

    def close(self, port: int) -> None:
        for recording in self._by_port.pop(port, ()):
            recording.flush()

    def start(self) -> None:
        """No file is touched before this."""
        self._has_started = True
        self._start([each for recordings in self._by_port.values() for each in recordings])

    def _start(self, recordings: list[Recording]) -> None:
        folders = [self._folder] if self._folder else []
        self._console.report(make_room(folders, [each.path for each in recordings]))
        for recording in recordings:
            recording.start()

    def flush(self) -> None:
        for recordings in self._by_port.values():
            for recording in recordings:
                recording.flush()
