"""How a type is split into leaves.

| Type | Leaves, in order |
|---|---|
| scalar | its bits |
| `varbit<W>` | W bits, filled from the lowest; the number in use, as 32 bits |
| header | the validity bit; the fields |
| stack | the next index, as 32 bits; the elements |
| struct, union, tuple | the parts |
| any other | one `Static` |
"""

from typing import NamedTuple

from p4interp import ir
from p4interp.flat.expressions import Role, Tree


class Slot(NamedTuple):
    path: str  # What follows the variable's name.
    width: int
    role: Role = "data"
    # Only under `trap`: why a scalar is undefined, or where a header became invalid.
    is_shadow: bool = False


class Layout:
    """With `shadows`, a shadow follows each scalar, each varbit and each validity bit."""

    def __init__(self, shadows: bool = False) -> None:
        self.shadows = shadows
        self._slots: dict[ir.Type, tuple[Slot, ...]] = {}
        self._ranges: dict[ir.Type, tuple[slice, ...]] = {}

    def slots(self, type_: ir.Type) -> tuple[Slot, ...]:
        if type_ not in self._slots:
            self._slots[type_] = self._own_slots(type_) + tuple(
                slot._replace(path=step + slot.path)
                for step, part in zip(
                    ir.component_steps(type_), ir.component_types(type_), strict=True
                )
                for slot in self.slots(part)
            )
        return self._slots[type_]

    def ranges(self, type_: ir.Type) -> tuple[slice, ...]:
        """Where each part of an aggregate lies among its leaves."""
        if type_ not in self._ranges:
            ranges, start = [], len(self._own_slots(type_))
            for part in ir.component_types(type_):
                ranges.append(slice(start, start := start + len(self.slots(part))))
            self._ranges[type_] = tuple(ranges)
        return self._ranges[type_]

    def parts(self, tree: Tree) -> list[Tree]:
        types, ranges = ir.component_types(tree.type), self.ranges(tree.type)
        return [Tree(type_, tree.leaves[span]) for type_, span in zip(types, ranges, strict=True)]

    def part(self, tree: Tree, step: str | int) -> Tree:
        """A field by its name, or any part by its position."""
        if isinstance(step, str):
            assert isinstance(tree.type, ir.RecordType)
            type_, position = tree.type.fields[step].type, list(tree.type.fields).index(step)
        else:
            type_, position = ir.component_types(tree.type)[step], step
        return Tree(type_, tree.leaves[self.ranges(tree.type)[position]])

    def _own_slots(self, type_: ir.Type) -> tuple[Slot, ...]:
        undefined = (Slot(".$undefined", 2, is_shadow=True),) * self.shadows
        match type_:
            case ir.ScalarType():
                is_flag = ir.representation(type_) is ir.BOOL
                return Slot("", type_.width, "flag" if is_flag else "data"), *undefined
            case ir.VarbitType(max_width):
                return Slot("", max_width), Slot(".$length", 32), *undefined
            case ir.HeaderType():
                since = (Slot(".$since", 32, is_shadow=True),) * self.shadows
                return Slot(".$valid", 1, "validity"), *since
            case ir.StackType():
                return (Slot(".$next", 32, "counter"),)
            case ir.RecordType() | ir.TupleType():
                return ()
        return (Slot("", 0),)
