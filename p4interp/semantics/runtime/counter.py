"""Counters. Each counts packets and bytes: `unit` says which of them the program asked for."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from p4interp import ir
from p4interp.semantics.runtime.entry import Entry

if TYPE_CHECKING:
    from p4interp.semantics.runtime.table import Table

CounterUnit = Literal["packets", "bytes", "both"]


@dataclass(slots=True)
class Count:
    packets: int = 0
    bytes: int = 0


class Counter:
    def __init__(
        self,
        declaration: ir.ExternInstance,
        size: int,
        unit: CounterUnit = "both",
        index_type: ir.Type | None = None,
    ) -> None:
        self.declaration, self.name = declaration, declaration.name
        self.size, self.unit, self.index_type = size, unit, index_type
        self.cells: dict[int, Count] = {}  # Only those that have been touched.

    def count(self, index: int, length: int, packets: int = 1) -> None:
        """An index out of range counts nothing."""
        cell = self.cells.get(index)
        if cell is not None:
            cell.packets += packets
            cell.bytes += length
        elif 0 <= index < self.size:
            self.cells[index] = Count(packets, length)


class DirectCounter:
    """One count for each entry of a table."""

    def __init__(self, declaration: ir.ExternInstance, unit: CounterUnit = "both") -> None:
        self.declaration, self.name, self.unit = declaration, declaration.name, unit
        self.table: Table | None = None

    def attach(self, table: Table) -> None:
        self.table = table
        table.direct_resources.append(self)

    def count(self, length: int) -> None:
        """Counts for the entry that the table last hit, or for its default after a miss."""
        if self.table:
            cell = self.cell(self.table.last or self.table.default)
            cell.packets += 1
            cell.bytes += length

    def cell(self, entry: Entry) -> Count:
        if entry.direct is None:
            entry.direct = {}
        cell = entry.direct.get(self)
        if not isinstance(cell, Count):
            cell = entry.direct[self] = Count()
        return cell
