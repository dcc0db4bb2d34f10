"""The packets of one or several captures, in the order in which they reach the switch."""

import heapq
from collections.abc import Iterator, Sequence
from itertools import islice
from operator import itemgetter, lt
from typing import NamedTuple

from p4interp.diagnostics import Diagnostic, P4Error
from p4interp.packets.frames import Batch, from_stamps, to_stamp
from p4interp.packets.reading import Capture

_MERGED_PER_BURST = 2_000


class Burst(NamedTuple):
    """Consecutive packets, as columns."""

    first_number: int
    times: Sequence[int]
    stamps: Sequence[bytes]
    frames: Sequence[bytes]
    ports: Sequence[int]

    def part(self, start: int, end: int | None) -> "Burst":
        number, times, stamps, frames, ports = self
        cut = slice(start, end)
        return Burst(number + start, times[cut], stamps[cut], frames[cut], ports[cut])


class Traffic:
    """A damaged capture ends early, and the others go on. `problems` then says why."""

    def __init__(self, inputs: Sequence[tuple[int, Capture]]) -> None:
        self._inputs = inputs
        self.tick_ns = min(capture.tick_ns for _, capture in inputs)
        self.shortened = 0  # By a snap length.
        self.problems: list[Diagnostic] = []

    def __iter__(self) -> Iterator[Burst]:
        if len(self._inputs) > 1:
            yield from self._merged()
            return
        ((port, capture),) = self._inputs
        for number, stamps, frames, _ in self._batches(capture):
            times = from_stamps(stamps, capture.tick_ns)
            yield Burst(number, times, stamps, frames, [port] * len(frames))

    def _merged(self) -> Iterator[Burst]:
        """Each capture keeps its own order, and on a tie the one named first goes first."""
        streams = [self._arrivals(port, capture) for port, capture in self._inputs]
        arrivals, number = heapq.merge(*streams, key=itemgetter(0)), 1
        while taken := list(islice(arrivals, _MERGED_PER_BURST)):
            times, frames, ports = zip(*taken, strict=True)
            stamps = [to_stamp(time, self.tick_ns) for time in times]
            yield Burst(number, times, stamps, frames, ports)
            number += len(taken)

    def _arrivals(self, port: int, capture: Capture) -> Iterator[tuple[int, bytes, int]]:
        for _, stamps, frames, _ in self._batches(capture):
            times = from_stamps(stamps, capture.tick_ns)
            yield from zip(times, frames, [port] * len(frames), strict=True)

    def _batches(self, capture: Capture) -> Iterator[Batch]:
        try:
            for batch in capture.batches():
                if (lengths := list(map(len, batch.frames))) != batch.wire_lengths:
                    self.shortened += sum(map(lt, lengths, batch.wire_lengths))
                yield batch
        except P4Error as error:
            self.problems += error.diagnostics
