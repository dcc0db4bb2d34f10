"""The queues between ingress and egress, which have a rate and a depth as BMv2's do.

A packet's time of departure is settled when it joins a queue. So its egress runs at once, and is
told how long the packet will wait; only the bytes that egress sends are held back. No engine has
to suspend a packet, and none sees more of this than `JoinQueue` and `ReadBacklog`.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import Any, NamedTuple

from p4interp.ir.intrinsics import JOINED, NO_SUCH_QUEUE, QUEUE_FULL
from p4interp.semantics.runtime.changes import ObservableDict
from p4interp.semantics.runtime.clock import SECOND, Clock

DEFAULT_DEPTH = 64
MAX_PRIORITIES = 32
# In all the queues of a switch together, whatever their depths.
MAX_WAITING_PACKETS = 100_000
MAX_WAITING_BYTES = 128 * 2**20

# What a setting applies to: `()` is every queue, then `(port,)`, and `(port, priority)`.
Scope = tuple[int, ...]
Process = Callable[[bytes, int], list[tuple[int, bytes]]]


class Backlog(NamedTuple):
    """What lies ahead of a packet that joins now."""

    packets: int = 0
    nanoseconds: int = 0


class Departure(NamedTuple):
    time: int
    port: int
    data: bytes
    label: Any  # Whatever was given with the packet that caused it.


@dataclass(slots=True)
class _Queue:
    length: int = 0
    last_departure: int | None = None


@dataclass(slots=True)
class _Place:
    """One packet's turn in a queue. It is used up even if egress drops the packet."""

    queue: _Queue
    port: int
    data: bytes | None = None
    label: Any = None


def no_backlog(_port: int) -> Backlog:
    return Backlog()


class Queues:
    """While `are_in_use`, a driver gives each packet to `process`, and sends what is `due`."""

    def __init__(self, clock: Clock, count_drop: Callable[[str], None]) -> None:
        self.rates: ObservableDict[Scope, int] = ObservableDict()  # Packets a second; 0 is any.
        self.depths: ObservableDict[Scope, int] = ObservableDict()
        self.are_in_use = False
        # A live link that has a bandwidth lies behind the port's queues, and adds to the backlog.
        self.link_backlog: Callable[[int], Backlog] = no_backlog
        self._clock, self._count_drop = clock, count_drop
        self._priorities: int | None = None
        self._queues: defaultdict[tuple[int, int], _Queue] = defaultdict(_Queue)
        self._waiting: list[tuple[int, int, _Place]] = []  # A heap, by time and then by arrival.
        self._arrivals = self._waiting_bytes = 0
        self._due: list[Departure] = []
        self._joined: list[_Place] | None = None  # By the packet that is in `process`.
        self._are_limited = False
        for settings in self.rates, self.depths:
            settings.subscribe(lambda _scope: self._review_settings())

    @property
    def can_delay(self) -> bool:
        """If not, `join` gives `JOINED` and `backlog` zeros, and native code need not ask."""
        return self.are_in_use or self.link_backlog is not no_backlog

    def limit_priorities(self, count: int) -> None:
        """Until this is called, a port has a queue for any priority."""
        self._priorities = count
        self._review_settings()

    def _review_settings(self) -> None:
        is_any_closed = self._priorities is not None or 0 in self.depths.values()
        self._are_limited = any(self.rates.values()) or is_any_closed
        self.are_in_use = self._are_limited or bool(self._waiting or self._due)

    def take_over(self, earlier: "Queues", *, with_settings: bool) -> None:
        """Packets that wait are not lost to a new program."""
        self._queues, self._waiting, self._due = earlier._queues, earlier._waiting, earlier._due
        self._arrivals, self._waiting_bytes = earlier._arrivals, earlier._waiting_bytes
        if with_settings:
            self.rates.update(earlier.rates)
            self.depths.update(earlier.depths)
        self._review_settings()

    def backlog(self, port: int, priority: int) -> Backlog:
        ahead = self.link_backlog(port)
        if self._joined is None:
            return ahead
        wait = self._departure(port, priority) - self._clock.now
        length = self._queues[port, priority].length
        return Backlog(length + ahead.packets, wait + ahead.nanoseconds)

    def depth(self, port: int, priority: int = 0) -> int:
        return _setting(self.depths, port, priority, DEFAULT_DEPTH)

    def join(self, port: int, priority: int) -> int:
        """Outside `process`, nothing holds packets back, and so there is always room."""
        if self._joined is None:
            return JOINED
        if self._priorities is not None and priority >= self._priorities:
            return NO_SUCH_QUEUE
        queue = self._queues[port, priority]
        if (
            queue.length >= self.depth(port, priority)
            or self._is_crowded_out(port, priority)
            or len(self._waiting) >= MAX_WAITING_PACKETS
            or self._waiting_bytes >= MAX_WAITING_BYTES
        ):
            return QUEUE_FULL
        time = queue.last_departure = self._departure(port, priority)
        if time > self._clock.now:
            queue.length += 1
        else:
            queue = _Queue(1)  # The packet goes straight through, and lengthens no real queue.
        place = _Place(queue, port)
        self._arrivals += 1
        heappush(self._waiting, (time, self._arrivals, place))
        self._joined.append(place)
        return JOINED

    def _is_crowded_out(self, port: int, priority: int) -> bool:
        """A slow link keeps its packets in order, so a priority gets its due by getting in.

        Each higher priority that has a packet on the link halves the room for this one.
        """
        link = self.link_backlog(port)
        if not link.packets:
            return False
        since = self._clock.now - link.nanoseconds
        above = (self._queues.get((port, each)) for each in range(priority + 1, MAX_PRIORITIES))
        departures = [queue.last_departure for queue in above if queue]
        rivals = sum(1 for time in departures if time is not None and time >= since)
        return rivals > 0 and link.packets >= self.depth(port, priority) >> rivals

    def _departure(self, port: int, priority: int) -> int:
        last, now = self._queues[port, priority].last_departure, self._clock.now
        if last is None:
            return now
        rate = _setting(self.rates, port, priority, 0)
        return max(now, last + (SECOND // rate if rate else 0))

    def process(self, process: Process, data: bytes, port: int, label: Any = None) -> int:
        """Runs an engine's `process`, and holds what it sends. Returns how many packets that is."""
        self._advance(self._clock.now)
        if len(self._queues) > 2 * MAX_WAITING_PACKETS:  # A port may have 32 bits.
            for idle in [key for key, queue in self._queues.items() if not queue.length]:
                del self._queues[idle]
        joined: list[_Place] = []
        self._joined = joined
        try:
            outputs = process(data, port)
            if not joined:  # The target has no `JoinQueue`, so its queues come after egress.
                outputs = [each for each in outputs if self._join_after_egress(each[0])]
        finally:
            self._joined = None
        places = defaultdict[int, list[_Place]](list)
        for place in joined:
            places[place.port].append(place)
        # From the end, since a packet that recirculates has joined a queue before its last one.
        for out_port, output in reversed(outputs):
            if places[out_port]:
                place = places[out_port].pop()
                place.data, place.label = output, label
                self._waiting_bytes += len(output)
            else:  # It has bypassed the queues.
                self._due.append(Departure(self._clock.now, out_port, output, label))
        return len(outputs)

    def _join_after_egress(self, port: int) -> bool:
        has_joined = self.join(port, 0) == JOINED
        if not has_joined:
            self._count_drop("the port's queue is full")
        return has_joined

    @property
    def next_departure(self) -> int | None:
        if self._due:
            return self._due[0].time
        return self._waiting[0][0] if self._waiting else None

    def due(self) -> list[Departure]:
        """Takes out, in order, the packets whose time has come."""
        self._advance(self._clock.now)
        due, self._due = self._due, []
        self.are_in_use = self._are_limited or bool(self._waiting)
        return due

    def drain(self) -> list[Departure]:
        """Lets the clock run on until every packet has left."""
        self._clock.now = max([self._clock.now, *(time for time, _, _ in self._waiting)])
        return self.due()

    def _advance(self, now: int) -> None:
        while self._waiting and self._waiting[0][0] <= now:
            time, _, place = heappop(self._waiting)
            place.queue.length -= 1
            if place.data is not None:
                self._waiting_bytes -= len(place.data)
                self._due.append(Departure(time, place.port, place.data, place.label))


def _setting(settings: ObservableDict[Scope, int], port: int, priority: int, default: int) -> int:
    """The narrowest scope decides."""
    for scope in (port, priority), (port,), ():
        if (value := settings.get(scope)) is not None:
            return value
    return default
