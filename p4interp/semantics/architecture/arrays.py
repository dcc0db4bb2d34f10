"""Registers, counters and meters, for a target's externs. The control plane sees each by name."""

from typing import Any

from p4interp import ir
from p4interp.ir import intrinsics, target_nodes
from p4interp.semantics.architecture.externs import Extern
from p4interp.semantics.architecture.steps import Steps, evaluate, when
from p4interp.semantics.architecture.tables import TableSetup
from p4interp.semantics.architecture.terms import (
    INPUT_LENGTH,
    Term,
    concatenate,
    constant,
    perform,
    term,
)
from p4interp.semantics.runtime.counter import Counter, CounterUnit, DirectCounter
from p4interp.semantics.runtime.meter import DirectMeter, Meter, MeterUnit
from p4interp.semantics.runtime.register import Register

_COLOUR = ir.BitsType(2)
_NUMBER = ir.BitsType(64)


def _unsigned(index: Term) -> Term:
    """An index of any type, as an unsigned number."""
    return index.cast(_NUMBER) if index.type is ir.INTEGER else concatenate(*index.leaves())


def _is_in_range(index: Term, array: str, size: int) -> Term:
    index = _unsigned(index)
    if size >> ir.fixed_width(index.type):
        return constant(True, ir.BOOL)
    is_below = (index < size).expression
    return Term(target_nodes.IndexCheck(array, is_below, type=ir.BOOL, span=is_below.span))


class RegisterArray:
    """With a `capacity`, it is a map that holds at most that many of its indices."""

    def __init__(
        self,
        extern: Extern[Any],
        size: int,
        element_type: ir.Type,
        *,
        index_type: ir.Type | None = None,
        initial: Term | None = None,
        capacity: int | None = None,
    ) -> None:
        known = initial.expression if initial is not None else None
        value = known.value if isinstance(known, ir.Constant) else None
        register = Register(extern.declaration, size, element_type, index_type, value, capacity)
        self._state = extern.runtime.add(register)

    def has(self, index: Term) -> Term:
        """Whether the index is in range."""
        return _is_in_range(index, self._state.name, self._state.size)

    def read(self, index: Term) -> Term:
        """An index out of range gives the initial value."""
        operation = intrinsics.ReadRegister(self._state.name)
        return perform(operation, _unsigned(index), result=self._state.element_type)

    def write(self, index: Term, value: Term) -> Steps:
        """An index out of range writes nothing."""
        operation = intrinsics.WriteRegister(self._state.name)
        stored = value.cast(self._state.element_type)
        return when(self.has(index), evaluate(perform(operation, _unsigned(index), stored)))


class _OfTableOrIndexed:
    """With a size of None, the array is direct: it has a cell for each entry of a table."""

    _state: Counter | DirectCounter | Meter | DirectMeter

    def attach(self, table: TableSetup) -> None:
        """Gives a direct array its table."""
        if not isinstance(self._state, DirectCounter | DirectMeter):
            raise TypeError(f"`{self._state.name}` has a size, so it belongs to no table")
        self._state.attach(table._state)

    def has(self, index: Term) -> Term:
        """Whether the index is in range."""
        return _is_in_range(index, self._state.name, self._state.size)

    def _cell(self, index: Term | None) -> Term | None:
        """Of a direct array, the entry that its table last hit, or the default after a miss."""
        if not isinstance(self._state, DirectCounter | DirectMeter):
            if index is None:
                raise TypeError(f"`{self._state.name}` has a size, so it needs an index")
            return _unsigned(index)
        if self._state.table is None:
            return None
        return perform(intrinsics.LastEntry(self._state.table.declaration), result=_NUMBER)


class CounterArray(_OfTableOrIndexed):
    """With a `capacity`, it is a map that holds at most that many of its indices."""

    def __init__(
        self,
        extern: Extern[Any],
        size: int | None,
        unit: CounterUnit,
        *,
        index_type: ir.Type | None = None,
        capacity: int | None = None,
    ) -> None:
        if size is None:
            self._state = extern.runtime.add(DirectCounter(extern.declaration, unit))
        else:
            counter = Counter(extern.declaration, size, unit, index_type, capacity)
            self._state = extern.runtime.add(counter)

    def count(
        self, index: Term | None, length: Term | int = INPUT_LENGTH, packets: Term | int = 1
    ) -> Steps:
        """An index out of range counts nothing."""
        if (cell := self._cell(index)) is None:
            return ()
        amounts = term(packets, _NUMBER), term(length, _NUMBER)
        return evaluate(perform(intrinsics.Count(self._state.name), cell, *amounts))


class MeterArray(_OfTableOrIndexed):
    """The colours are 0 for green, 1 for yellow and 2 for red.

    A cell that has no rates gives the colour `unconfigured`, or else the one that it was given.
    """

    def __init__(
        self,
        extern: Extern[Any],
        size: int | None,
        unit: MeterUnit,
        *,
        index_type: ir.Type | None = None,
        unconfigured: int | None = None,
    ) -> None:
        declaration, runtime = extern.declaration, extern.runtime
        if size is None:
            self._state = runtime.add(DirectMeter(declaration, runtime.clock, unit))
        else:
            self._state = runtime.add(Meter(declaration, runtime.clock, size, unit, index_type))
        self._unconfigured = unconfigured

    def execute(
        self, index: Term | None, length: Term | int = INPUT_LENGTH, colour: Term | int = 0
    ) -> Term:
        """The packet's new colour. Each evaluation of the term meters the packet again."""
        given = term(colour, _COLOUR)
        if (cell := self._cell(index)) is None:
            return given if self._unconfigured is None else constant(self._unconfigured, _COLOUR)
        operation = intrinsics.ExecuteMeter(self._state.name, self._unconfigured)
        return perform(operation, cell, term(length, _NUMBER), given, result=_COLOUR)
