"""`CounterEntry`, `MeterEntry` and `RegisterEntry`. One without an index stands for all cells."""

from collections.abc import Iterable, Iterator

from p4interp import ir
from p4interp.control import ControlPlane
from p4interp.servers.p4runtime import messages
from p4interp.servers.p4runtime.data import read_data, write_data
from p4interp.servers.p4runtime.entities import cells
from p4interp.servers.p4runtime.entities.common import ById, require_modify
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.status import Code, Refusal, invalid
from p4interp.servers.p4runtime.translation import Translator

MAX_CELLS_FILLED = 65_536  # By one update. Each then takes memory, and forwarding waits meanwhile.


def _by_id(noun: str, arrays: Iterable[Message]) -> ById[tuple[str, int]]:
    return ById(noun, ((each.preamble.id, (each.preamble.name, each.size)) for each in arrays))


def _indices(message: Message, name: str, size: int) -> range:
    if not message.HasField("index"):
        return range(size)
    if (index := message.index.index) < 0:
        raise invalid("an index cannot be negative")
    if index >= size:
        raise Refusal(Code.OUT_OF_RANGE, f"`{name}` has {size} cell(s), so none at {index}")
    return range(index, index + 1)


def _selected(
    arrays: ById[tuple[str, int]], wanted: int, query: Message
) -> Iterator[tuple[int, str, int]]:
    """The id and the name of its array, and the index, for each cell that a query admits."""
    for id_, (name, size) in arrays.select(wanted):
        for index in _indices(query, name, size) if wanted else range(size):
            yield id_, name, index


def _filled(message: Message, name: str, size: int) -> range:
    if len(indices := _indices(message, name, size)) > MAX_CELLS_FILLED:
        too_many = f"one update can fill at most {MAX_CELLS_FILLED:,} cells, unless it resets them"
        raise Refusal(Code.RESOURCE_EXHAUSTED, too_many)
    return indices


class Counters:
    def __init__(self, p4info: Message, control: ControlPlane) -> None:
        self._arrays, self._handles = _by_id("counter", p4info.counters), control.counters

    def write(self, change: int, message: Message) -> None:
        require_modify(change, "a counter")
        name, size = self._arrays[message.counter_id]
        handle, counts = self._handles[name], cells.read_counts(message.data)
        if not message.HasField("data"):
            _indices(message, name, size)
        elif not message.HasField("index") and not any(counts):
            handle.reset()
        else:
            for index in _filled(message, name, size):
                handle[index] = counts

    def read(self, query: Message) -> Iterator[Message]:
        for id_, name, index in _selected(self._arrays, query.counter_id, query):
            entity = messages.Entity(counter_entry={"counter_id": id_, "index": {"index": index}})
            cells.write_counts(entity.counter_entry.data, *self._handles[name][index])
            yield entity


class Meters:
    def __init__(self, p4info: Message, control: ControlPlane) -> None:
        self._arrays, self._handles = _by_id("meter", p4info.meters), control.meters

    def write(self, change: int, message: Message) -> None:
        require_modify(change, "a meter")
        cells.refuse_colour_counts(message, "counter_data")
        name, size = self._arrays[message.meter_id]
        handle, rates = self._handles[name], cells.read_config(message, "config")
        if message.HasField("index"):
            handle[_indices(message, name, size).start] = rates
        else:
            handle.set_all(rates)

    def read(self, query: Message) -> Iterator[Message]:
        cells.refuse_colour_counts(query, "counter_data")
        for id_, name, index in _selected(self._arrays, query.meter_id, query):
            entity = messages.Entity(meter_entry={"meter_id": id_, "index": {"index": index}})
            cells.write_config(entity.meter_entry.config, self._handles[name][index])
            yield entity


class Registers:
    def __init__(self, p4info: Message, control: ControlPlane, translator: Translator) -> None:
        self._translator = translator
        self._arrays, self._handles = _by_id("register", p4info.registers), control.registers
        self._registers = control.runtime.registers

    def write(self, change: int, message: Message) -> None:
        require_modify(change, "a register")
        name, size = self._arrays[message.register_id]
        handle, register = self._handles[name], self._registers[name]
        value = read_data(message.data, register.element_type, self._translator)
        if not message.HasField("index") and size:
            handle[0] = value
            if ir.equal(register.read(0), register.initial):
                handle.reset()
                return
        for index in _filled(message, name, size):
            handle[index] = value

    def read(self, query: Message) -> Iterator[Message]:
        for id_, name, index in _selected(self._arrays, query.register_id, query):
            entity = messages.Entity(register_entry={"register_id": id_, "index": {"index": index}})
            register = self._registers[name]
            write_data(
                entity.register_entry.data,
                register.read(index),
                register.element_type,
                self._translator,
            )
            yield entity
