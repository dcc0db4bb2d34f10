"""Counters. Each counts packets and bytes: `unit` says which of them the program asked for."""

from __future__ import annotations

from collections.abc import MutableMapping
from typing import TYPE_CHECKING, Literal, TypeAlias

from p4interp import ir

if TYPE_CHECKING:
    from p4interp.semantics.runtime.table import Table

CounterUnit = Literal["packets", "bytes", "both"]
Count: TypeAlias = tuple[int, int]  # Packets and bytes. Each wraps around at 64 bits.

_ONES = (1 << 64) - 1


class _Cells:
    def __init__(
        self, declaration: ir.ExternInstance, size: int, unit: CounterUnit, capacity: int | None
    ) -> None:
        self.declaration, self.name = declaration, declaration.name
        self.size, self.unit, self.capacity = size, unit, capacity
        self.cells: MutableMapping[int, Count] = {}  # Those that are absent hold zeros.

    def read(self, index: int) -> Count:
        return self.cells.get(index, (0, 0))

    def count(self, index: int, packets: int, bytes_: int) -> None:
        cells = self.cells
        if cell := cells.get(index):
            cells[index] = (cell[0] + packets) & _ONES, (cell[1] + bytes_) & _ONES
        elif index < self.size and (self.capacity is None or len(cells) < self.capacity):
            cells[index] = packets, bytes_


class Counter(_Cells):
    """With a `capacity`, it is a map that holds at most that many of its indices."""

    def __init__(
        self,
        declaration: ir.ExternInstance,
        size: int,
        unit: CounterUnit = "both",
        index_type: ir.Type | None = None,
        capacity: int | None = None,
    ) -> None:
        super().__init__(declaration, size, unit, capacity)
        self.index_type = index_type


class DirectCounter(_Cells):
    """One count for each entry of a table, under the entry's id."""

    copies: tuple[()] = ()  # All pipes count in the same cells.

    def __init__(self, declaration: ir.ExternInstance, unit: CounterUnit = "both") -> None:
        super().__init__(declaration, 1 << 64, unit, None)
        self.table: Table | None = None

    def attach(self, table: Table) -> None:
        self.table = table
        table.direct_resources.append(self)
