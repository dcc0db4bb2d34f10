"""One direction of a link that has a latency or a bandwidth.

The switch does this itself, since many kernels lack `netem`, and a program wants the queue's depth.
"""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from p4interp.semantics.runtime.clock import SECOND
from p4interp.semantics.runtime.queues import Backlog

# A queue is full when it has this many frames, as in BMv2, and they would also take this long.
QUEUE_FRAMES = 64
QUEUE_NANOSECONDS = SECOND // 20
MAX_HELD_BYTES = 16 * 2**20


class Shape(NamedTuple):
    latency_ns: int = 0
    bits_per_second: float | None = None


class Wire:
    def __init__(self, shape: Shape, deliver: Callable[[bytes], object]) -> None:
        self._latency = shape.latency_ns
        self._time_per_byte = 8 * SECOND / shape.bits_per_second if shape.bits_per_second else 0
        self._deliver = deliver
        self._departures: deque[int] = deque()  # When each waiting frame will have been sent.
        self._held: deque[tuple[int, bytes]] = deque()  # With the time at which each arrives.
        self._held_bytes = 0

    def backlog(self, now: int) -> Backlog:
        departures = self._departures
        while departures and departures[0] <= now:
            departures.popleft()
        return Backlog(len(departures), departures[-1] - now) if departures else Backlog()

    def accept(self, frame: bytes, now: int) -> bool:
        depth, wait = self.backlog(now)
        is_full = depth >= QUEUE_FRAMES and wait >= QUEUE_NANOSECONDS
        if is_full or self._held_bytes + len(frame) > MAX_HELD_BYTES:
            return False
        departure = now + wait + round(len(frame) * self._time_per_byte)
        self._departures.append(departure)
        self._held.append((departure + self._latency, frame))
        self._held_bytes += len(frame)
        return True

    @property
    def next_due(self) -> int | None:
        return self._held[0][0] if self._held else None

    def advance(self, now: int) -> None:
        while self._held and self._held[0][0] <= now:
            _, frame = self._held.popleft()
            self._held_bytes -= len(frame)
            self._deliver(frame)
