"""Counters and meters (TNA, 7.6 and 7.9). A counter holds the sum of all pipes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from p4interp.plugin import (
    BOOL,
    OUTPUT_LENGTH,
    BitsType,
    CounterArray,
    MeterArray,
    Site,
    Steps,
    Term,
    choose,
    clear,
    constant,
    give,
    inline,
    local,
    when,
)

from ..common.state import COUNTER_UNITS, GREEN, METER_UNITS, RED, YELLOW
from .arrays import Cells
from .ports import FCS_BYTES

if TYPE_CHECKING:
    from .switch import Tna

_COLOURS = {GREEN: ("green", 0), YELLOW: ("yellow", 1), RED: ("red", 3)}  # As programs see them.


def _unit(extern: Cells) -> str:
    unit = extern.constructor_argument("type")
    assert unit is not None
    return str(unit.constant).lower()


def _adjusted(length: Term, adjustment: Term | None) -> Term:
    return length if adjustment is None else length - adjustment


class _Counter(Cells):
    def setup(self, *_: object) -> None:
        self._array = CounterArray(self, self.size, COUNTER_UNITS[_unit(self)])
        self.arrays = [self._array]

    def _count(self, index: Term | None, adjustment: Term | None) -> Steps:
        if self.number("true_egress_accounting"):
            return self._count_after_deparser(self.cell(index), adjustment)
        return self._array.count(self.cell(index), _adjusted(self.target.length, adjustment))

    def _count_after_deparser(self, cell: Term | None, adjustment: Term | None) -> Steps:
        switch = self.target
        is_pending = switch.variable("count_is_pending", BOOL)
        kept_cell = switch.variable("count_index", BitsType(32))
        kept_adjustment = switch.variable("count_adjustment", BitsType(32))
        length = OUTPUT_LENGTH + FCS_BYTES - kept_adjustment
        count = self._array.count(None if cell is None else kept_cell, length)
        switch.late_counts.append((self, when(is_pending, count, clear(is_pending))))
        return (
            is_pending.set(True),
            kept_cell.set(0 if cell is None else cell),
            kept_adjustment.set(0 if adjustment is None else adjustment),
        )


class Counter(_Counter):
    @inline()
    def count(self, _: Site[Tna], index: Term, adjustment: Term | None = None) -> Steps:
        return self._count(index, adjustment)


class DirectCounter(_Counter):
    @inline()
    def count(self, _: Site[Tna], adjustment: Term | None = None) -> Steps:
        return self._count(None, adjustment)


class _Meter(Cells):
    def setup(self, *_: object) -> None:
        unit, pipes = METER_UNITS[_unit(self)], self.target.pipes_of(self)
        self._array = MeterArray(self, self.size, unit, unconfigured=GREEN, pipes=pipes)
        self.arrays = [self._array]

    def _mark(self, site: Site[Tna], index: Term | None, *rest: Term) -> Steps:
        """`rest` is the colour, in the overload that has one, and the adjustment or None."""
        *given, adjustment = rest
        before: Term | int = GREEN
        if given:
            code = given[0].cast(BitsType(2))  # Both 1 and 2 are yellow.
            before = choose(code == 0, code, choose(code == 3, constant(RED, code.type), YELLOW))
        length = _adjusted(self.target.length, adjustment)
        declare, after = local("colour", self._array.execute(self.cell(index), length, before))

        def coded(colour: int) -> Term:
            parameter, usual = _COLOURS[colour]
            own = self.number(parameter)
            return constant(usual if own is None else own, site.method.result)

        not_green = choose(after == YELLOW, coded(YELLOW), coded(RED))
        return declare, give(choose(after == GREEN, coded(GREEN), not_green))


class Meter(_Meter):
    @inline()
    def execute(self, site: Site[Tna], index: Term, *rest: Term) -> Steps:
        return self._mark(site, index, *rest)


class DirectMeter(_Meter):
    @inline()
    def execute(self, site: Site[Tna], *rest: Term) -> Steps:
        return self._mark(site, None, *rest)
