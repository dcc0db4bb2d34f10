"""What packets do to a table's entries: they add some, and restart or outlast their timers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from heapq import heappop, heappush

from p4interp import ir
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.table import LAST_ENTRY, EntryChange, Table

_LOWEST_PRIORITY = 1


@dataclass(slots=True)
class _Timer:
    timeout: int
    deadline: int
    alarm: int  # When the heap next brings it up, which is never after its deadline.


class Learner:
    """Times are in nanoseconds, and a timeout of zero is none.

    A table that has timeouts keeps them in its entries, for a controller to hear of. The timers
    of any other table are kept here, and its entries are deleted when they run out.
    """

    def __init__(self, table: Table) -> None:
        self._table, self._clock = table, table.clock
        self._entries = {entry.id: entry for entry in table.entries.values()}
        self._timers: dict[int, _Timer] = {}  # By the entry's id.
        self._alarms: list[tuple[int, int]] = []  # A heap of times, each with an id.
        table.subscribe(self._follow)

    def _follow(self, change: EntryChange) -> None:
        old, new = change
        if new and new.match:
            self._entries[new.id] = new
        elif old and not new:
            del self._entries[old.id]
            self._timers.pop(old.id, None)

    def add(self, key: Sequence[int], choice: ir.ActionChoice, timeout: int, capacity: int) -> bool:
        """False if the table is full, or its latest lookup hit, or it has the entry already."""
        table, schema = self._table, self._table.schema
        pairs = zip(schema.keys, key, strict=True)
        match = schema.canonical(tuple(ir.exactly(bits, k.kind, k.width) for k, bits in pairs))
        priority = _LOWEST_PRIORITY if schema.has_priorities else 0
        has_room = schema.is_open and len(table.entries) < capacity
        if not has_room or self._latest_hit() or (match, priority) in table.entries:
            return False
        entry = Entry(match, priority, *choice)
        if schema.traits.has_timeouts:
            table.insert(replace(entry, timeout=timeout))
        else:
            table.insert(entry)
            self._start(entry.id, timeout)
        return True

    def restart(self, timeout: int) -> None:
        """Of the entry that the latest lookup hit. With a timeout of zero it keeps its own."""
        entry = self._latest_hit()
        if entry is None:
            return
        if self._table.schema.traits.has_timeouts:  # The hit itself has restarted the timer.
            if timeout not in (0, entry.timeout):
                self._table.insert(replace(entry, timeout=timeout))
        elif timeout or entry.id in self._timers:
            self._start(entry.id, timeout or self._timers[entry.id].timeout)

    def delete_expired(self) -> None:
        now = self._clock.now
        while self._alarms and self._alarms[0][0] <= now:
            alarm, id_ = heappop(self._alarms)
            timer = self._timers.get(id_)
            if timer is None or timer.alarm != alarm:
                continue  # The entry has gone, or has an earlier alarm since.
            if timer.deadline <= now:
                self._delete(self._entries[id_])
            else:
                timer.alarm = timer.deadline
                heappush(self._alarms, (timer.alarm, id_))

    def _latest_hit(self) -> Entry | None:
        return self._entries.get(self._table.statistics[LAST_ENTRY])

    def _start(self, id_: int, timeout: int) -> None:
        if not timeout:
            return
        deadline, earlier = self._clock.now + timeout, self._timers.get(id_)
        if earlier and earlier.alarm <= deadline:  # So a busy entry does not grow the heap.
            self._timers[id_] = _Timer(timeout, deadline, earlier.alarm)
        else:
            self._timers[id_] = _Timer(timeout, deadline, deadline)
            heappush(self._alarms, (deadline, id_))

    def _delete(self, entry: Entry) -> None:
        for resource in self._table.direct_resources:
            resource.cells.pop(entry.id, None)
        self._table.remove(entry)
