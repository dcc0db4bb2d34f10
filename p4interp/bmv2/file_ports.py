"""`--use-files`: each port takes its packets from NAME_in.pcap, and sends to NAME_out.pcap."""

import heapq
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path

from p4interp.dataplane.packets.frames import MICROSECOND, Frame, make_record
from p4interp.dataplane.packets.reading import open_capture
from p4interp.dataplane.packets.writing import CaptureWriter
from p4interp.servers.protocols import RunningSwitch
from p4interp.support.diagnostics import InputError

_RECORDS_PER_WRITE = 256


class FilePorts:
    """To the switch it is a server, whose packets come in the order of their timestamps.

    They are read in a thread, since a file may be a pipe, and only as fast as they are forwarded.
    """

    def __init__(self, switch: RunningSwitch, names: Mapping[int, str], delay: float) -> None:
        self.description = ", ".join(f"{port}@{name}_in.pcap" for port, name in names.items())
        self._switch, self._is_stopped = switch, threading.Event()
        with ExitStack() as files:
            arrivals = [
                _arrivals(files.enter_context(open_capture(f"{name}_in.pcap")), port)
                for port, name in names.items()
            ]
            self._outputs = [_Output(Path(f"{name}_out.pcap"), switch) for name in names.values()]
            for port, output in zip(names, self._outputs, strict=True):
                switch.connect_controller(port, output.take)
                switch.periodically(output.flush)
            merged = heapq.merge(*arrivals, key=lambda arrival: arrival[0].time_ns)
            details = merged, delay, files.pop_all()
        threading.Thread(target=self._feed, args=details, daemon=True).start()

    def _feed(self, arrivals: Iterable[tuple[Frame, int]], delay: float, files: ExitStack) -> None:
        self._is_stopped.wait(delay)
        try:
            with files:
                for frame, port in arrivals:
                    if self._is_stopped.is_set():
                        return
                    self._switch.forward(frame.data, port)
        except InputError as error:
            self._switch.log(f"no more packets are read: {error}")

    def program_replaced(self) -> None:
        """The files go on from where they are."""

    def ports_changed(self) -> None:
        """Only ports with an interface change."""

    def stop(self) -> None:
        self._is_stopped.set()
        for output in self._outputs:
            self._switch.exclusively(output.flush)


class _Output:
    def __init__(self, path: Path, switch: RunningSwitch) -> None:
        self._writer, self._switch = CaptureWriter(path), switch
        self._records: list[bytes] = []

    def take(self, frame: bytes) -> bool:
        self._records.append(make_record(time.time_ns(), MICROSECOND, frame))
        if len(self._records) >= _RECORDS_PER_WRITE:
            self.flush()
        return True

    def flush(self) -> None:
        try:
            if self._records:
                self._writer.drain(self._records)
        except InputError:
            while self._records:
                self._records.pop()
                self._switch.count_drop(f"{self._writer.path} cannot be written")


def _arrivals(frames: Iterable[Frame], port: int) -> Iterator[tuple[Frame, int]]:
    return ((frame, port) for frame in frames)
