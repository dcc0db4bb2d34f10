"""The packets of one or several captures, in the order in which they reach the switch."""

import heapq
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from p4interp.dataplane.packets.frames import Arrival
from p4interp.dataplane.packets.reading import Capture
from p4interp.dataplane.packets.records import Reader
from p4interp.support.diagnostics import Diagnostic, P4Error


class Feed(NamedTuple):
    """One capture, from its first packet that has not reached the switch."""

    port: int
    reader: Reader
    arrivals: Iterator[Arrival]


class Traffic:
    def __init__(self, inputs: Sequence[tuple[int, Capture]]) -> None:
        self._readers = [(port, capture.reader) for port, capture in inputs]
        self.tick_ns = min(reader.tick_ns for _, reader in self._readers)
        self.problems: list[Diagnostic] = []  # Of merged captures that ended early.
        self._streams = [reader.arrivals(port, self.tick_ns) for port, reader in self._readers]
        if len(inputs) > 1:
            self._streams = list(map(self._until_damage, self._streams))
        # A heap of the packets that have been read for merging, each with its capture's position.
        self._heads: list[tuple[int, int, Arrival]] = []
        self._captures = [capture for _, capture in inputs]

    def estimate_packets(self) -> int:
        return sum(capture.estimate_packets() for capture in self._captures)

    @property
    def shortened(self) -> int:
        return sum(reader.shortened for _, reader in self._readers)

    @property
    def converted_from(self) -> list[str]:
        """The link types of the packets that were given an Ethernet header."""
        return sorted({name for _, reader in self._readers for name in reader.converted_from})

    def number(self, count: int) -> int:
        """Wireshark's number for the latest packet, given how many there have been."""
        return count + (self._readers[0][1].other_records if len(self._readers) == 1 else 0)

    def __iter__(self) -> Iterator[Arrival]:
        """Each capture keeps its own order, and on a tie the one named first goes first."""
        return self._streams[0] if len(self._streams) == 1 else self._merged()

    def _merged(self) -> Iterator[Arrival]:
        for position in range(len(self._streams)):
            self._read_head(position)
        while self._heads:
            _, position, arrival = heapq.heappop(self._heads)
            yield arrival
            self._read_head(position)

    def _read_head(self, position: int) -> None:
        if arrival := next(self._streams[position], None):
            heapq.heappush(self._heads, (arrival[0], position, arrival))

    def feeds(self) -> list[Feed]:
        """What is left, for a loop that merges by itself. Iterate no further after this."""
        heads = {position: [arrival] for _, position, arrival in self._heads}
        return [
            Feed(port, reader, chain(heads.get(position, ()), self._streams[position]))
            for position, (port, reader) in enumerate(self._readers)
        ]

    def _until_damage(self, arrivals: Iterator[Arrival]) -> Iterator[Arrival]:
        try:
            yield from arrivals
        except P4Error as error:
            self.problems += error.diagnostics
