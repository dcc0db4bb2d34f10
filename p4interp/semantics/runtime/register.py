"""A register array."""

from __future__ import annotations

from collections.abc import MutableMapping
from typing import TYPE_CHECKING

from p4interp import ir

if TYPE_CHECKING:
    from p4interp.semantics.runtime.table import Table


class Register:
    """With a `capacity`, it is a map that holds at most that many of its indices."""

    def __init__(
        self,
        declaration: ir.ExternInstance,
        size: int,
        element_type: ir.Type,
        index_type: ir.Type | None = None,
        initial: ir.Value = None,
        capacity: int | None = None,
    ) -> None:
        self.declaration, self.name = declaration, declaration.name
        self.size, self.element_type, self.index_type = size, element_type, index_type
        self.initial = ir.zero(element_type) if initial is None else initial
        self.capacity = capacity
        self.cells: MutableMapping[int, ir.Value] = {}  # Those that are absent hold `initial`.
        self.copies: list[Register] = []  # In other pipes. The control plane writes them too.
        self.is_direct = False  # Then it has a cell for each entry's id, once it has a table.
        self.table: Table | None = None

    def attach(self, table: Table) -> None:
        table.direct_registers.append(self)
        for register in self, *self.copies:
            register.table = table

    def read(self, index: int) -> ir.Value:
        return self.cells.get(index, self.initial)

    def write(self, index: int, value: ir.Value) -> None:
        cells = self.cells
        if self.capacity is None or index in cells or len(cells) < self.capacity:
            cells[index] = value

    def fill(self, value: ir.Value) -> None:
        self.cells.clear()
        if value != self.initial:
            table = self.table
            entries = (table.default, *table.entries.values()) if table else ()
            for index in [entry.id for entry in entries] or range(self.size):
                self.write(index, value)
