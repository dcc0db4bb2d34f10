"""Two-rate three-colour meters (RFC 2698). One that is not configured marks nothing."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, NamedTuple

from p4interp import ir
from p4interp.semantics.runtime.clock import SECOND, Clock
from p4interp.semantics.runtime.entry import Entry

if TYPE_CHECKING:
    from p4interp.semantics.runtime.table import Table

MeterUnit = Literal["packets", "bytes"]
GREEN, YELLOW, RED = range(3)


class Rates(NamedTuple):
    """In the meter's unit: the rates for each second, and the bursts in all."""

    committed_rate: float
    committed_burst: int
    peak_rate: float
    peak_burst: int


class Buckets:
    """They start full. Tokens are held in billionths, so that whole rates stay exact."""

    __slots__ = ("committed", "filled_at", "peak", "rates")

    def __init__(self, rates: Rates, now: int) -> None:
        self.rates = rates
        self.committed: float = rates.committed_burst * SECOND
        self.peak: float = rates.peak_burst * SECOND
        self.filled_at = now

    def mark(self, now: int, amount: int, colour: int) -> int:
        elapsed, self.filled_at = now - self.filled_at, now
        if elapsed > 0:
            rate, burst, peak_rate, peak_burst = self.rates
            self.committed = min(self.committed + elapsed * rate, burst * SECOND)
            self.peak = min(self.peak + elapsed * peak_rate, peak_burst * SECOND)
        cost = amount * SECOND
        if colour == RED or self.peak < cost:
            return RED
        self.peak -= cost
        if colour == YELLOW or self.committed < cost:
            return YELLOW
        self.committed -= cost
        return GREEN


class Meter:
    def __init__(
        self,
        declaration: ir.ExternInstance,
        clock: Clock,
        size: int,
        unit: MeterUnit,
        index_type: ir.Type | None = None,
    ) -> None:
        self.declaration, self.name, self.clock = declaration, declaration.name, clock
        self.size, self.unit, self.index_type = size, unit, index_type
        self.common: Rates | None = None  # For every index that is not in `cells`.
        self.cells: dict[int, Buckets | None] = {}

    def execute(self, index: int, length: int, colour: int = GREEN) -> int:
        buckets = self.cells.get(index)
        if buckets is None:
            if self.common is None or index in self.cells or not 0 <= index < self.size:
                return colour
            buckets = self.cells[index] = Buckets(self.common, self.clock.now)
        return buckets.mark(self.clock.now, length if self.unit == "bytes" else 1, colour)

    def rates(self, index: int) -> Rates | None:
        if index not in self.cells:
            return self.common
        buckets = self.cells[index]
        return buckets.rates if buckets else None


class DirectMeter:
    """One meter for each entry of a table."""

    def __init__(self, declaration: ir.ExternInstance, clock: Clock, unit: MeterUnit) -> None:
        self.declaration, self.name, self.clock = declaration, declaration.name, clock
        self.unit = unit
        self.table: Table | None = None

    def attach(self, table: Table) -> None:
        self.table = table
        table.direct_resources.append(self)

    def execute(self, length: int, colour: int = GREEN) -> int:
        """Meters for the entry that the table last hit, or for its default after a miss."""
        buckets = self.table and self.buckets(self.table.last or self.table.default)
        if not buckets:
            return colour
        return buckets.mark(self.clock.now, length if self.unit == "bytes" else 1, colour)

    def buckets(self, entry: Entry) -> Buckets | None:
        buckets = entry.direct.get(self) if entry.direct else None
        return buckets if isinstance(buckets, Buckets) else None
