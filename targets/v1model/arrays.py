"""The externs that have state: counters, meters, registers, action profiles and `random`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING

from p4interp import ir
from p4interp.ir import walk
from p4interp.plugin import (
    BOOL,
    INPUT_LENGTH,
    BitsType,
    Extern,
    Site,
    Steps,
    Target,
    Term,
    call,
    constant,
    inline,
    native,
    when,
)
from p4interp.semantics.architecture.binding import has_effects
from p4interp.semantics.runtime.counter import Counter, DirectCounter
from p4interp.semantics.runtime.meter import DirectMeter, Meter
from p4interp.semantics.runtime.profile import ActionProfile
from p4interp.semantics.runtime.register import Register

from ..common.state import (
    COUNTER_UNITS,
    METER_UNITS,
    in_range,
    load,
    out_of_range,
    position,
    selector_hash,
    store,
)

if TYPE_CHECKING:
    from p4interp.semantics.runtime.table import Table

_COLOUR = BitsType(2)


class counter(Extern[Target]):
    def setup(self, size: int, unit: str) -> None:
        self.array = self.runtime.add(Counter(self.declaration, size, COUNTER_UNITS[unit]))

    @inline()
    def count(self, _: Site[Target], index: Term) -> Steps:
        return call(self.array.count, position(index), INPUT_LENGTH)


class meter(Extern[Target]):
    def setup(self, size: int, unit: str) -> None:
        array = Meter(self.declaration, self.runtime.clock, size, METER_UNITS[unit])
        self.array = self.runtime.add(array)

    @inline()
    def execute_meter(self, site: Site[Target], index: Term, result: Term) -> Steps:
        colour = native(self.array.execute, position(index), INPUT_LENGTH, result=_COLOUR)
        refused = result.set(out_of_range(self.declaration, _as_it_was(site, 1)))
        return when(in_range(index, self.array.size), result.set(colour), otherwise=refused)


class register(Extern[Target]):
    def setup(self, size: int) -> None:
        element_type = self.declaration.type.arguments[0]
        self.array = self.runtime.add(Register(self.declaration, size, element_type))

    @inline()
    def read(self, site: Site[Target], result: Term, index: Term) -> Steps:
        value = load(self.array, index)
        refused = result.set(out_of_range(self.declaration, _as_it_was(site, 0)))
        return when(in_range(index, self.array.size), result.set(value), otherwise=refused)

    @inline()
    def write(self, _: Site[Target], index: Term, value: Term) -> Steps:
        return when(in_range(index, self.array.size), store(self.array, index, value))


@inline()
def random(site: Site[Target], result: Term, low: Term, high: Term) -> Steps:
    drawn = native(site.target.runtime.random.randint, low, high, result=result.type)
    return when(low <= high, result.set(drawn), otherwise=result.set(_as_it_was(site, 0)))


def _as_it_was(site: Site[Target], at: int) -> Term:
    """What an `out` argument held before the call."""
    place = site.written[at]
    if isinstance(place.expression, ir.Omitted) or has_effects(place.expression):
        return constant(ir.zero(place.type), place.type)
    return place


def _is_fixed(place: ir.Expression, hidden: set[ir.Variable]) -> bool:
    """Whether it is a variable outside `hidden`, or a field of one."""
    while isinstance(place, ir.Field):
        place = place.base
    return isinstance(place, ir.Read) and place.variable not in hidden


class OfTable(Extern[Target], ABC):
    """An extern that a table's properties name."""

    @abstractmethod
    def attach(self, table: Table) -> Steps:
        """Returns what runs on each hit."""


class direct_counter(OfTable):
    def setup(self, unit: str) -> None:
        self.cells = self.runtime.add(DirectCounter(self.declaration, COUNTER_UNITS[unit]))

    def attach(self, table: Table) -> Steps:
        self.cells.attach(table)
        return call(self.cells.count, INPUT_LENGTH)

    @inline()
    def count(self, _: Site[Target]) -> Steps:
        """Every hit is counted, with or without this call."""
        return ()


class direct_meter(OfTable):
    def setup(self, unit: str) -> None:
        cells = DirectMeter(self.declaration, self.runtime.clock, METER_UNITS[unit])
        self.cells = self.runtime.add(cells)
        self.colour = self.target.variable("colour", _COLOUR)

    def attach(self, table: Table) -> Steps:
        self.cells.attach(table)
        colour = native(self.cells.execute, INPUT_LENGTH, result=_COLOUR)
        place = next(self._destinations(table.declaration), None)
        return self.colour.set(colour), () if place is None else place.set(self.colour)

    def _destinations(self, table: ir.Table) -> Iterator[Term]:
        """BMv2 colours the argument of `read` on each hit, whichever action then runs."""
        for action in (listed.action for listed in table.actions):
            nodes = list(walk.nodes(action))
            own = {*action.parameters, *(n.variable for n in nodes if isinstance(n, ir.Declare))}
            for node in nodes:
                match node:
                    case ir.ExternCall(ir.Constant(self.declaration), _, (place,)):
                        if _is_fixed(place, own):
                            yield Term(place)

    @inline()
    def read(self, site: Site[Target], result: Term) -> Steps:
        """Every hit is metered, and this call only fetches the colour."""
        cells = self.cells
        hit = native(lambda: bool(cells.table and cells.table.last), result=BOOL, pure=True)
        return when(hit, result.set(self.colour), otherwise=result.set(_as_it_was(site, 0)))


class _Profile(OfTable):
    profile: ActionProfile

    def attach(self, table: Table) -> Steps:
        self.profile.attach(table)
        return ()


class action_profile(_Profile):
    def setup(self, size: int) -> None:
        self.profile = self.runtime.add(ActionProfile(self.declaration, size))


class action_selector(_Profile):
    def setup(self, algorithm: str, size: int, _output_width: int) -> None:
        """BMv2 uses all the bits of the hash."""
        chooser = selector_hash(self.runtime, algorithm)
        self.profile = self.runtime.add(ActionProfile(self.declaration, size, chooser))
