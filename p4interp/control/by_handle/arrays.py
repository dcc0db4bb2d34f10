"""Counters, meters, registers, value sets and mirroring sessions, in BMv2's terms.

The index of a direct counter, meter or register is the handle of an entry.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from p4interp import ir
from p4interp.control.arrays import Counts, Index, read_amount
from p4interp.control.by_handle.tables import NumberedTable
from p4interp.control.by_handle.values import cut, packed, unpacked, value_bytes
from p4interp.control.errors import quoted, refusal
from p4interp.control.tables import show_entry
from p4interp.control.values import read_bits, read_integer
from p4interp.semantics.runtime.register import Register
from p4interp.semantics.runtime.replication import CloneSession, Replica
from p4interp.semantics.runtime.value_set import ValueSet

if TYPE_CHECKING:
    from p4interp.control.plane import ControlPlane

MAX_CELLS_AT_ONCE = 2**22  # Of a register. Forwarding waits while they are read or written.

_THRIFT_WIDTH = 64  # Of a register's value, in BMv2's own commands.
_MICROSECONDS = 10**6  # In a second.


class Rate(NamedTuple):
    per_microsecond: float
    burst: int


class Mirror(NamedTuple):
    port: int | None = None
    group: int | None = None


class Arrays:
    def __init__(self, control: ControlPlane, tables: Mapping[str, NumberedTable]) -> None:
        self._control, self._runtime, self._tables = control, control.runtime, tables

    def counter_index(self, name: str, index: int) -> Index:
        return self._index(self._runtime.counters[self._control.counters[name].name], index)

    def _meter_index(self, name: str, index: int) -> Index:
        return self._index(self._runtime.meters[self._control.meters[name].name], index)

    def _index(self, array: object, index: int) -> Index:
        editor = self._control.owners.get(array)
        return show_entry(editor, self._tables[editor.name].entry(index)) if editor else index

    def read_counter(self, name: str, index: int) -> Counts:
        return self._control.counters[name][self.counter_index(name, index)]

    def write_counter(self, name: str, index: int, counts: Counts) -> None:
        self._control.counters[name][self.counter_index(name, index)] = counts

    def rates(self, name: str, index: int) -> list[Rate]:
        """The committed and the peak one, or none."""
        rates = self._control.meters[name][self._meter_index(name, index)]
        if rates is None:
            return []
        pairs = (rates.committed_rate, rates.committed_burst), (rates.peak_rate, rates.peak_burst)
        return [Rate(rate / _MICROSECONDS, burst) for rate, burst in pairs]

    def set_rates(self, name: str, index: int | None, rates: Sequence[Rate]) -> None:
        """With no index, of every cell."""
        meter = self._control.meters[name]
        if len(rates) != 2:
            message = f"a meter takes a committed and a peak rate, not {len(rates)} rate(s)"
            raise refusal("wrong-count", message, status="BAD_RATES_LIST")
        numbers = [number for rate, burst in rates for number in (_per_second(rate), burst)]
        if index is None:
            meter.set_all(numbers)
        else:
            meter[self._meter_index(name, index)] = numbers

    def register_size(self, name: str) -> int:
        return self._register(name).size

    def _register(self, name: str) -> Register:
        return self._runtime.registers[self._control.registers[name].name]

    def read_register(self, name: str, indices: range) -> list[int]:
        """The cells' bits, as unsigned numbers."""
        type_ = self._register(name).element_type
        self._require_cells(name, indices)
        return [packed(self.register_value(name, index), type_) for index in indices]

    def register_value(self, name: str, index: int) -> ir.Value:
        register = self._register(name)
        self._require_cells(name, range(index, index + 1))
        editor = self._control.owners.get(register)
        return register.read(self._tables[editor.name].entry(index).id if editor else index)

    def write_register(self, name: str, indices: range, given: object) -> None:
        """A number is cut to the register's width, so -1 sets all bits."""
        register, handle = self._register(name), self._control.registers[name]
        type_ = register.element_type
        self._require_cells(name, indices)
        value = given
        if not (isinstance(type_, ir.EnumType | ir.VarbitType) or isinstance(given, Mapping)):
            width = ir.fixed_width(type_)
            number = read_integer(given, register.name, width)
            if number.bit_length() > max(width, _THRIFT_WIDTH):
                read_bits(given, ir.BitsType(width), register.name)  # It says why not.
            value = unpacked(cut(number, type_, register.name), type_)
        for index in indices:
            handle[self._index(register, index)] = value

    def _require_cells(self, name: str, indices: range) -> None:
        size = self.register_size(name)
        if not 0 <= indices.start <= indices.stop <= size:
            missing = indices.start if indices.start < 0 else indices.stop - 1
            message = f"`{name}` has {size} cell(s), so it has no index {quoted(missing)}"
            raise refusal("index-out-of-range", message, status="INVALID_INDEX")
        if indices.stop - indices.start > MAX_CELLS_AT_ONCE:
            message = f"one command can reach at most {MAX_CELLS_AT_ONCE:,} cells of `{name}`"
            raise refusal("limit-exceeded", message, "give an index")

    def value_set(self, name: str) -> ValueSet:
        full_name = self._control.value_sets[name].name
        return next(each for each in self._runtime.value_sets.values() if each.name == full_name)

    def value_set_member(self, name: str, given: object) -> object:
        """As the value set takes it. `given` has the bits of all fields in a row."""
        value_set = self.value_set(name)
        if len(value_set.widths) == 1:
            return given
        type_ = _fields_of(value_set)
        bits = read_bits(given, ir.BitsType(ir.fixed_width(type_)), value_set.name)
        return unpacked(bits, type_)

    def value_set_members(self, name: str) -> list[bytes]:
        value_set = self.value_set(name)
        rows = (tuple(value for value, _ in member) for member in value_set.members)
        return [value_bytes(row, _fields_of(value_set)) for row in rows]

    def set_mirror(self, session: int, mirror: Mirror, max_bytes: int = 0) -> None:
        replicas = () if mirror.port is None else (Replica(mirror.port),)
        self._control.clone_sessions[session] = CloneSession(
            replicas, mirror.group, packet_length=max_bytes
        )

    def mirror(self, session: int) -> Mirror:
        """Of several ports, which only another face can set, the first."""
        found = self._control.clone_sessions.get(session)
        if found is None:
            message = f"there is no mirroring session {quoted(session)}"
            raise refusal("entry-missing", message, status="SESSION_NOT_FOUND")
        return Mirror(found.replicas[0].port if found.replicas else None, found.group)

    def delete_mirror(self, session: int) -> None:
        self.mirror(session)
        del self._control.clone_sessions[session]


def _per_second(rate: float) -> float:
    """Rounding takes out the error of a binary fraction, so that 0.000007 is exactly 7."""
    return round(read_amount(rate, "rate") * _MICROSECONDS, 6)


def _fields_of(value_set: ValueSet) -> ir.TupleType:
    return ir.TupleType(tuple(field.type for field in value_set.declaration.fields))
