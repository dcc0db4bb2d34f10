"""Two-rate three-colour meters (RFC 2698)."""

from __future__ import annotations

from collections.abc import MutableMapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

from p4interp import ir
from p4interp.ir.intrinsics import GREEN, RED, YELLOW
from p4interp.semantics.runtime.changes import Observable
from p4interp.semantics.runtime.clock import SECOND, Clock

if TYPE_CHECKING:
    from p4interp.semantics.runtime.table import Table

MeterUnit = Literal["packets", "bytes"]

# Tokens for one packet or byte. With so many, every engine can count in whole numbers: a rate that
# has nine decimal places still brings whole tokens in each nanosecond.
TOKENS = SECOND * SECOND


class Rates(NamedTuple):
    """In the meter's unit: the rates for each second, and the bursts in all."""

    committed_rate: float
    committed_burst: int
    peak_rate: float
    peak_burst: int


def tokens_per_nanosecond(rate: float) -> int:
    return round(rate * SECOND)


@dataclass(slots=True)
class Buckets:
    """The tokens that each bucket held at the time `filled_at`."""

    rates: Rates
    committed: int
    peak: int
    filled_at: int

    @classmethod
    def full(cls, rates: Rates, now: int) -> Buckets:
        return cls(rates, rates.committed_burst * TOKENS, rates.peak_burst * TOKENS, now)

    def mark(self, now: int, amount: int, colour: int) -> int:
        elapsed, self.filled_at = now - self.filled_at, now
        if elapsed > 0:
            rate, burst, peak_rate, peak_burst = self.rates
            committed = self.committed + elapsed * tokens_per_nanosecond(rate)
            peak = self.peak + elapsed * tokens_per_nanosecond(peak_rate)
            self.committed = min(committed, burst * TOKENS)
            self.peak = min(peak, peak_burst * TOKENS)
        cost = amount * TOKENS
        if colour == RED or self.peak < cost:
            return RED
        self.peak -= cost
        if colour == YELLOW or self.committed < cost:
            return YELLOW
        self.committed -= cost
        return GREEN


class _Cells(Observable[Rates | None]):
    """Announces each change of `common`."""

    def __init__(
        self, declaration: ir.ExternInstance, clock: Clock, size: int, unit: MeterUnit
    ) -> None:
        super().__init__()
        self.declaration, self.name, self.clock = declaration, declaration.name, clock
        self.size, self.unit = size, unit
        self.common: Rates | None = None  # For every index that is not in `cells`.
        self.cells: MutableMapping[int, Buckets | None] = {}  # None is a cell without rates.
        self.copies: list[Meter | DirectMeter] = []  # In other pipes. They get the same rates.

    def set_common(self, rates: Rates | None) -> None:
        self.common = rates
        self.announce(rates)

    def rates(self, index: int) -> Rates | None:
        if index not in self.cells:
            return self.common
        buckets = self.cells[index]
        return buckets.rates if buckets else None

    def execute(self, index: int, length: int, colour: int) -> int | None:
        """The packet's colour, or None if the cell has no rates."""
        buckets = self.cells.get(index)
        if buckets is None:
            if self.common is None or index in self.cells or index >= self.size:
                return None
            buckets = Buckets.full(self.common, self.clock.now)
        marked = buckets.mark(self.clock.now, length if self.unit == "bytes" else 1, colour)
        self.cells[index] = buckets
        return marked


class Meter(_Cells):
    def __init__(
        self,
        declaration: ir.ExternInstance,
        clock: Clock,
        size: int,
        unit: MeterUnit,
        index_type: ir.Type | None = None,
    ) -> None:
        super().__init__(declaration, clock, size, unit)
        self.index_type = index_type


class DirectMeter(_Cells):
    """One meter for each entry of a table, under the entry's id."""

    def __init__(self, declaration: ir.ExternInstance, clock: Clock, unit: MeterUnit) -> None:
        super().__init__(declaration, clock, 1 << 64, unit)
        self.table: Table | None = None

    def attach(self, table: Table) -> None:
        self.table = table
        table.direct_resources.append(self)
