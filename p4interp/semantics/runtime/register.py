"""A register array."""

from collections.abc import MutableMapping

from p4interp import ir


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

    def read(self, index: int) -> ir.Value:
        return self.cells.get(index, self.initial)

    def write(self, index: int, value: ir.Value) -> None:
        cells = self.cells
        if self.capacity is None or index in cells or len(cells) < self.capacity:
            cells[index] = value
