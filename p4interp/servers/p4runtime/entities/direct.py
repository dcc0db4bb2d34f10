"""`DirectCounterEntry` and `DirectMeterEntry`."""

from collections.abc import Iterator

from p4interp.semantics.runtime.entry import Entry
from p4interp.servers.p4runtime import messages
from p4interp.servers.p4runtime.entities.cells import read_config, refuse_colour_counts
from p4interp.servers.p4runtime.entities.common import ById, require_modify
from p4interp.servers.p4runtime.entities.tables import BoundTable
from p4interp.servers.p4runtime.messages import Message


def _entries(bound: BoundTable, key: Message) -> list[Entry]:
    """Unlike a read of a table, this one fails on a match that is not there."""
    return [bound.find(key)] if key.match else bound.select(key)


class DirectCounters:
    def __init__(self, tables: ById[BoundTable]) -> None:
        self._tables = tables

    def write(self, change: int, message: Message) -> None:
        require_modify(change, "a direct counter")
        bound = self._tables[message.table_entry.table_id]
        bound.cells.require_counter()
        entry = bound.find(message.table_entry)
        if message.HasField("data"):
            bound.cells.set_counts(entry, message.data)

    def read(self, query: Message) -> Iterator[Message]:
        key = query.table_entry
        for _, bound in self._tables.select(key.table_id):
            if bound.cells.require_counter() if key.table_id else bound.cells.counter:
                for entry in _entries(bound, key):
                    entity = messages.Entity()
                    bound.write_key(entity.direct_counter_entry.table_entry, entry)
                    bound.cells.show_counts(entity.direct_counter_entry.data, entry)
                    yield entity


class DirectMeters:
    def __init__(self, tables: ById[BoundTable]) -> None:
        self._tables = tables

    def write(self, change: int, message: Message) -> None:
        require_modify(change, "a direct meter")
        refuse_colour_counts(message, "counter_data")
        bound = self._tables[message.table_entry.table_id]
        bound.cells.require_meter()
        bound.cells.set_rates(bound.find(message.table_entry), read_config(message, "config"))

    def read(self, query: Message) -> Iterator[Message]:
        refuse_colour_counts(query, "counter_data")
        key = query.table_entry
        for _, bound in self._tables.select(key.table_id):
            if bound.cells.require_meter() if key.table_id else bound.cells.meter:
                for entry in _entries(bound, key):
                    entity = messages.Entity()
                    bound.write_key(entity.direct_meter_entry.table_entry, entry)
                    bound.cells.show_rates(entity.direct_meter_entry.config, entry)
                    yield entity
