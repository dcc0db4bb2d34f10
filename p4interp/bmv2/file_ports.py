"""`--use-files`: each port takes its packets from NAME_in.pcap, and sends to NAME_out.pcap."""

import heapq
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from functools import partial
from itertools import islice
from pathlib import Path

from p4interp.dataplane.packets.frames import Frame
from p4interp.dataplane.packets.reading import open_capture
from p4interp.dataplane.packets.writing import CaptureWriter
from p4interp.servers.protocols import RunningSwitch
from p4interp.support.diagnostics import InputError

_FRAMES_AT_A_TIME = 1_024  # Well below what the switch lets wait.


class FilePorts:
    """To the switch it is a server, whose packets come in the order of their timestamps."""

    def __init__(self, switch: RunningSwitch, names: Mapping[int, str], delay: float) -> None:
        self.description = ", ".join(f"{port}@{name}_in.pcap" for port, name in names.items())
        self._switch, self._files = switch, ExitStack()
        self._start = time.monotonic() + delay
        arrivals = [
            _arrivals(self._files.enter_context(open_capture(f"{name}_in.pcap")), port)
            for port, name in names.items()
        ]
        self._arrivals = heapq.merge(*arrivals, key=lambda arrival: arrival[0].time_ns)
        for port, name in names.items():
            writer = CaptureWriter(Path(f"{name}_out.pcap"))
            switch.connect_controller(port, partial(self._record, writer))
        switch.periodically(self._feed)

    def _feed(self) -> None:
        if time.monotonic() < self._start:
            return
        try:
            for frame, port in islice(self._arrivals, _FRAMES_AT_A_TIME):
                self._switch.inject(frame.data, port)
        except InputError as error:
            self._switch.log(f"no more packets are read: {error}")

    def _record(self, writer: CaptureWriter, frame: bytes) -> bool:
        try:
            writer.write(time.time_ns(), frame)
        except InputError:
            self._switch.count_drop(f"{writer.path} cannot be written")
            return False
        return True

    def program_replaced(self) -> None:
        """The files go on from where they are."""

    def ports_changed(self) -> None:
        """Only ports with an interface change."""

    def stop(self) -> None:
        self._files.close()


def _arrivals(frames: Iterable[Frame], port: int) -> Iterator[tuple[Frame, int]]:
    return ((frame, port) for frame in frames)
