"""What the externs of several architectures share, on top of the plug-in API's arrays."""

from typing import Any, Literal

from p4interp.plugin import (
    Cause,
    CounterArray,
    Extern,
    MeterArray,
    Profile,
    Steps,
    TableSetup,
    Target,
    Term,
    choose,
    clock,
    unspecified,
    width_of,
)

MICROSECOND = 1_000  # In nanoseconds.
GREEN, YELLOW, RED = range(3)  # As `MeterArray` numbers the colours.

COUNTER_UNITS: dict[str, Literal["packets", "bytes", "both"]] = {
    "packets": "packets",
    "bytes": "bytes",
    "packets_and_bytes": "both",
}
METER_UNITS: dict[str, Literal["packets", "bytes"]] = {"packets": "packets", "bytes": "bytes"}


class OfTable(Extern[Target]):
    """An extern that a table's properties name."""

    resource: CounterArray | MeterArray | Profile

    def attach(self, table: TableSetup) -> Steps:
        """Returns what runs on each hit."""
        self.resource.attach(table)
        return ()


def attach_externs(table: TableSetup) -> Steps:
    return [extern.attach(table) for extern in table.externs() if isinstance(extern, OfTable)]


def out_of_range(array: Extern[Any], stale: Term) -> Term:
    return unspecified(f"{array.declaration.name}[…]", Cause.OUT_OF_RANGE, stale)


def stamp(field: Term) -> Steps:
    """Sets a timestamp, in microseconds."""
    return field.set(clock() // MICROSECOND)


def saturate(field: Term, amount: Term) -> Steps:
    """Sets a field to the amount, or to the most that it can hold."""
    most = (1 << width_of(field)) - 1
    return field.set(choose(amount < most, amount, most))
