"""Registers, counters and meters, for a target's externs. The control plane sees each by name."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

from p4interp import ir
from p4interp.ir import intrinsics, target_nodes
from p4interp.semantics.architecture.externs import Extern
from p4interp.semantics.architecture.steps import Steps, evaluate, when
from p4interp.semantics.architecture.tables import TableSetup
from p4interp.semantics.architecture.target import Target
from p4interp.semantics.architecture.terms import (
    INPUT_LENGTH,
    Term,
    choose,
    concatenate,
    constant,
    perform,
    term,
)
from p4interp.semantics.runtime.counter import Counter, CounterUnit, DirectCounter
from p4interp.semantics.runtime.meter import DirectMeter, Meter, MeterUnit
from p4interp.semantics.runtime.register import Register
from p4interp.semantics.runtime.state import Runtime
from p4interp.semantics.runtime.table import Table
from p4interp.support.diagnostics import NOWHERE

State = TypeVar("State", bound=Register | Counter | DirectCounter | Meter | DirectMeter)

_COLOUR = ir.BitsType(2)
_NUMBER = ir.BitsType(64)
_ENTRY_IDS = 1 << 32  # The size of a direct register.


class Pipes(NamedTuple):
    """Gives an array a copy for each of these pipes, of which a packet uses the `current` one.

    The first has the array's name, and what the control plane writes there reaches all of them.
    """

    current: Term
    numbers: Sequence[int]


class _Array(Generic[State]):
    """With a size of None, the array is direct: it has a cell for each entry of a table."""

    def __init__(
        self, runtime: Runtime, make: Callable[[], State], is_direct: bool, pipes: Pipes | None
    ) -> None:
        self._state, self._is_direct = runtime.add(make()), is_direct
        self._table: Table | None = None
        self._other_pipes: list[tuple[Term, State]] = []  # Each with the condition for using it.
        for number in pipes.numbers[1:] if pipes else ():
            assert pipes
            copy = make()
            copy.name = f"{self._state.name}.pipe{number}"
            self._other_pipes.append((pipes.current == number, runtime.add(copy)))

    def attach(self, table: TableSetup) -> None:
        """Gives a direct array its table."""
        if not self._is_direct:
            raise TypeError(f"`{self._state.name}` has a size, so it belongs to no table")
        self._table = table._state
        assert not isinstance(self._state, Counter | Meter)
        self._state.attach(self._table)

    def has(self, index: Term) -> Term:
        """Whether the index is in range."""
        index, size = _unsigned(index), self._state.size
        if size >> ir.fixed_width(index.type):
            return constant(True, ir.BOOL)
        is_below = (index < size).expression
        return Term(
            target_nodes.IndexCheck(self._state.name, is_below, type=ir.BOOL, span=is_below.span)
        )

    def _cell(self, index: Term | None) -> Term | None:
        """Of a direct array, the entry that its table last hit, or the default after a miss."""
        if not self._is_direct:
            if index is None:
                raise TypeError(f"`{self._state.name}` has a size, so it needs an index")
            return _unsigned(index)
        if self._table is None:
            return None
        return perform(intrinsics.LastEntry(self._table.declaration), result=_NUMBER)

    def _value_in_pipe(self, value_of: Callable[[str], Term]) -> Term:
        """`value_of` gives the term for a copy, by its name."""
        value = value_of(self._state.name)
        for is_current, copy in self._other_pipes:
            value = choose(is_current, value_of(copy.name), value)
        return value

    def _do_in_pipe(self, effect_on: Callable[[str], Term]) -> Steps:
        steps = evaluate(effect_on(self._state.name))
        for is_current, copy in self._other_pipes:
            steps = when(is_current, evaluate(effect_on(copy.name)), otherwise=steps)
        return steps


def _unsigned(index: Term) -> Term:
    """An index of any type, as an unsigned number."""
    return index.cast(_NUMBER) if index.type is ir.INTEGER else concatenate(*index.leaves())


class RegisterArray(_Array[Register]):
    """With a `capacity`, it is a map that holds at most that many of its indices.

    It has the name of the extern that owns it, or else needs a `name`.
    """

    def __init__(
        self,
        owner: Extern[Any] | Target,
        size: int | None,
        element_type: ir.Type,
        *,
        name: str | None = None,
        index_type: ir.Type | None = None,
        initial: Term | None = None,
        capacity: int | None = None,
        pipes: Pipes | None = None,
    ) -> None:
        if name is not None:
            declaration = ir.ExternInstance(name, ir.ExternType("Register"), {}, span=NOWHERE)
        elif isinstance(owner, Extern):
            declaration = owner.declaration
        else:
            raise TypeError("a target's own register needs a `name`")
        known = initial.expression if initial is not None else None
        value = known.value if isinstance(known, ir.Constant) else None
        cells = _ENTRY_IDS if size is None else size
        make = partial(Register, declaration, cells, element_type, index_type, value, capacity)
        super().__init__(owner.runtime, make, size is None, pipes)
        self._state.is_direct = size is None
        self._state.copies = [copy for _, copy in self._other_pipes]

    def read(self, index: Term | None) -> Term:
        """An index out of range gives the initial value."""
        type_ = self._state.element_type
        if (cell := self._cell(index)) is None:
            return constant(self._state.initial, type_)
        return self._value_in_pipe(
            lambda name: perform(intrinsics.ReadRegister(name), cell, result=type_)
        )

    def write(self, index: Term | None, value: Term) -> Steps:
        """An index out of range writes nothing."""
        if (cell := self._cell(index)) is None:
            return ()
        stored = value.cast(self._state.element_type)
        steps = self._do_in_pipe(lambda name: perform(intrinsics.WriteRegister(name), cell, stored))
        return steps if index is None else when(self.has(index), steps)

    def fill(self, value: Term) -> Steps:
        """Writes every cell."""
        stored = value.cast(self._state.element_type)
        return self._do_in_pipe(lambda name: perform(intrinsics.FillRegister(name), stored))

    def stored(self, index: int) -> ir.Value:
        """What a cell holds now. This is for Python that runs between packets."""
        return self._state.read(index)


class CounterArray(_Array[Counter | DirectCounter]):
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
        def make() -> Counter | DirectCounter:
            if size is None:
                return DirectCounter(extern.declaration, unit)
            return Counter(extern.declaration, size, unit, index_type, capacity)

        super().__init__(extern.runtime, make, size is None, None)

    def count(
        self, index: Term | None, length: Term | int = INPUT_LENGTH, packets: Term | int = 1
    ) -> Steps:
        """An index out of range counts nothing."""
        if (cell := self._cell(index)) is None:
            return ()
        amounts = term(packets, _NUMBER), term(length, _NUMBER)
        return evaluate(perform(intrinsics.Count(self._state.name), cell, *amounts))


class MeterArray(_Array[Meter | DirectMeter]):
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
        pipes: Pipes | None = None,
    ) -> None:
        def make() -> Meter | DirectMeter:
            if size is None:
                return DirectMeter(extern.declaration, extern.runtime.clock, unit)
            return Meter(extern.declaration, extern.runtime.clock, size, unit, index_type)

        super().__init__(extern.runtime, make, size is None, pipes)
        self._state.copies = [copy for _, copy in self._other_pipes]
        self._unconfigured = unconfigured

    def execute(
        self, index: Term | None, length: Term | int = INPUT_LENGTH, colour: Term | int = 0
    ) -> Term:
        """The packet's new colour. Each evaluation of the term meters the packet again."""
        given, unconfigured = term(colour, _COLOUR), self._unconfigured
        if (cell := self._cell(index)) is None:
            return given if unconfigured is None else constant(unconfigured, _COLOUR)
        arguments = cell, term(length, _NUMBER), given
        return self._value_in_pipe(
            lambda name: perform(
                intrinsics.ExecuteMeter(name, unconfigured), *arguments, result=_COLOUR
            )
        )
