"""A register array."""

from p4interp import ir


class Register:
    def __init__(
        self,
        declaration: ir.ExternInstance,
        size: int,
        element_type: ir.Type,
        index_type: ir.Type | None = None,
        initial: ir.Value = None,
    ) -> None:
        self.declaration, self.name = declaration, declaration.name
        self.size, self.element_type, self.index_type = size, element_type, index_type
        self.initial = ir.zero(element_type) if initial is None else initial
        self.cells: dict[int, ir.Value] = {}  # Only those written. It stays the same object.

    def read(self, index: int) -> ir.Value:
        return self.cells.get(index, self.initial)

    def write(self, index: int, value: ir.Value) -> None:
        """An index out of range writes nothing."""
        if 0 <= index < self.size:
            self.cells[index] = value
