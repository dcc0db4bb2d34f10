"""The packets of one or several captures, in the order in which they reach the switch."""

import heapq
from collections.abc import Iterator, Sequence
from operator import itemgetter

from p4interp.dataplane.packets.frames import Arrival
from p4interp.dataplane.packets.reading import Capture
from p4interp.support.diagnostics import Diagnostic, P4Error


class Traffic:
    def __init__(self, inputs: Sequence[tuple[int, Capture]]) -> None:
        self._readers = [(port, capture.reader) for port, capture in inputs]
        self.tick_ns = min(reader.tick_ns for _, reader in self._readers)
        self.problems: list[Diagnostic] = []  # Of merged captures that ended early.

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
        streams = [reader.arrivals(port, self.tick_ns) for port, reader in self._readers]
        if len(streams) == 1:
            return streams[0]
        return iter(heapq.merge(*map(self._until_damage, streams), key=itemgetter(0)))

    def _until_damage(self, arrivals: Iterator[Arrival]) -> Iterator[Arrival]:
        try:
            yield from arrivals
        except P4Error as error:
            self.problems += error.diagnostics
