"""Everything that a controller can read or change in one switch."""

from __future__ import annotations

from contextlib import AbstractContextManager
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from p4interp.control.arrays import CounterHandle, Index, MeterHandle, RegisterHandle
from p4interp.control.errors import located, refusal
from p4interp.control.journal import Journal
from p4interp.control.names import Names
from p4interp.control.profiles import ProfileHandle
from p4interp.control.queues import QueueSettings
from p4interp.control.replication import CloneSessions, MulticastGroups
from p4interp.control.table_editor import Guard, TableEditor
from p4interp.control.tables import TableHandle
from p4interp.control.value_sets import ValueSetHandle
from p4interp.control.values import Plain, plain
from p4interp.ir.hashes import Crc
from p4interp.support.diagnostics import P4Error

if TYPE_CHECKING:
    from p4interp.control.by_handle import ByHandle
    from p4interp.semantics.architecture.pipeline import Pipeline


class ReceivedDigest(NamedTuple):
    name: str
    value: Plain


class ControlPlane:
    """`Switch` hands out `tables`, `counters` and so on. They and the readers use `editors`."""

    def __init__(self, pipeline: Pipeline) -> None:
        self.target = pipeline.target
        self.runtime = runtime = pipeline.runtime
        self._journal = journal = Journal()
        self._guards: list[Guard] = []
        self.spelling = pipeline.target.entry_spelling
        separator = self.spelling.separator
        editors = {
            t: TableEditor(t, journal, self._guards, separator) for t in runtime.tables.values()
        }
        self._editors = list(editors.values())
        self.owners: dict[object, TableEditor] = {  # Of the direct counters, meters and registers.
            array: editors[table] for table in editors for array in table.direct_arrays()
        }

        self.editors = Names("table", [(e.name, e) for e in self._editors], separator=separator)
        self.tables = Names(
            "table", [(e.name, TableHandle(e)) for e in self._editors], separator=separator
        )
        self.counters = Names(
            "counter",
            [
                (n, CounterHandle(c, journal, self.owners.get(c)))
                for n, c in runtime.counters.items()
            ],
            separator=separator,
        )
        self.meters = Names(
            "meter",
            [(n, MeterHandle(m, journal, self.owners.get(m))) for n, m in runtime.meters.items()],
        )
        self.registers = Names(
            "register",
            [
                (n, RegisterHandle(r, journal, self.owners.get(r)))
                for n, r in runtime.registers.items()
            ],
            separator=separator,
        )
        self.profiles = Names(
            "action profile",
            [
                (name, ProfileHandle(profile, journal, [editors[t] for t in profile.tables]))
                for name, profile in runtime.profiles.items()
            ],
        )
        self.value_sets = Names(
            "value set", [(s.name, ValueSetHandle(s, journal)) for s in runtime.value_sets.values()]
        )
        self._crcs = Names("custom CRC", [(name, name) for name in runtime.crcs])
        self.port_width = width = pipeline.target.port_width
        self.multicast_groups = MulticastGroups(runtime.multicast_groups, journal, width)
        self.clone_sessions = CloneSessions(runtime.clone_sessions, journal, width)
        self.queues = QueueSettings(runtime.queues, journal, width)

    @cached_property
    def by_handle(self) -> ByHandle:
        from p4interp.control.by_handle import ByHandle

        return ByHandle(self, self._journal)

    def batch(self) -> AbstractContextManager[None]:
        """If the `with` block raises, every change made in it is undone. Batches nest."""
        return self._journal.batch()

    def add_guard(self, guard: Guard) -> None:
        """Lets `guard` veto entries and defaults, starting with those already written."""
        self._guards.append(guard)
        for editor in self._editors:
            for entry in editor.installed():
                try:
                    editor.vet(entry)
                except P4Error as error:
                    raise located(error, entry.span) from None

    def enforce_scopes(self) -> None:
        """Holds even BMv2's commands to `@defaultonly` and `@tableonly`, as any guard does."""
        self.add_guard(lambda _table, _entry: None)

    def set_crc(self, name: str, parameters: Crc) -> None:
        crcs, name = self.runtime.crcs, self._crcs[name]
        if (width := crcs[name].width) != parameters.width:
            raise refusal("bad-value", f"`{name}` is a CRC of {width} bits, not {parameters.width}")
        self._journal.assign(crcs, name, parameters)

    def take_digests(self) -> list[ReceivedDigest]:
        """Empties the queue."""
        queue = self.runtime.digest_queue.messages
        messages = [queue.popleft() for _ in range(len(queue))]
        return [ReceivedDigest(message.digest.name, plain(message.value)) for message in messages]

    def dump(self) -> dict[str, object]:
        """For `json.dump`. Cells that hold their initial value are left out."""
        queue = self.runtime.digest_queue
        return {
            "counters": {
                name: [{**_place(index), **counts._asdict()} for index, counts in counter.items()]
                for name, counter in self.counters.items()
            },
            "registers": {
                name: [{**_place(index), "value": value} for index, value in register.items()]
                for name, register in self.registers.items()
            },
            "digests": [
                {"name": digest.name, "value": plain(value), "time_ns": time}
                for digest, value, time in queue.messages
            ],
            "digests_lost": queue.lost,
        }


def _place(index: Index) -> dict[str, object]:
    if isinstance(index, int):
        return {"index": index}
    return {"match": index.match, "priority": index.priority}
