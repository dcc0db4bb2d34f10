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

from typing import Literal, NamedTuple

from p4interp import ir
from p4interp.midend.flat.expressions import Role, Value

# The last two are shadows, which exist only under `trap`: why a scalar or varbit is undefined, and
# where a header became invalid.
Holds = Literal["scalar", "varbit", "validity", "next", "static", "undefined", "since"]


class Slot(NamedTuple):
    path: str  # What follows the variable's name.
    width: int
    holds: Holds
    role: Role = "data"
    validity: int = 0  # For a header's field, how many slots earlier the validity bit lies.
    is_in_stack: bool = False

    @property
    def is_shadow(self) -> bool:
        return self.holds in ("undefined", "since")


class Layout:
    """With `shadows`, a shadow follows each scalar, each varbit and each validity bit."""

    def __init__(self, shadows: bool = False) -> None:
        self.shadows = shadows
        self._slots: dict[ir.Type, tuple[Slot, ...]] = {}
        self._ranges: dict[ir.Type, tuple[slice, ...]] = {}

    def slots(self, type_: ir.Type) -> tuple[Slot, ...]:
        if type_ not in self._slots:
            slots = list(self.own_slots(type_))
            is_header, is_stack = isinstance(type_, ir.HeaderType), isinstance(type_, ir.StackType)
            for step, part in zip(
                ir.component_steps(type_), ir.component_types(type_), strict=True
            ):
                for path, width, holds, role, validity, is_in_stack in self.slots(part):
                    distance = len(slots) if is_header else validity
                    slots.append(
                        Slot(step + path, width, holds, role, distance, is_stack or is_in_stack)
                    )
            self._slots[type_] = tuple(slots)
        return self._slots[type_]

    def size(self, type_: ir.Type) -> int:
        """How many slots there are, without listing them."""
        if type_ in self._slots:
            return len(self._slots[type_])
        own = len(self.own_slots(type_))
        if isinstance(type_, ir.StackType):
            return own + type_.size * self.size(type_.element)
        return own + sum(map(self.size, ir.component_types(type_)))

    def ranges(self, type_: ir.Type) -> tuple[slice, ...]:
        """Where each part of an aggregate lies among its leaves."""
        if type_ not in self._ranges:
            ranges, start = [], len(self.own_slots(type_))
            for part in ir.component_types(type_):
                ranges.append(slice(start, start := start + len(self.slots(part))))
            self._ranges[type_] = tuple(ranges)
        return self._ranges[type_]

    def parts(self, value: Value) -> list[Value]:
        types, ranges = ir.component_types(value.type), self.ranges(value.type)
        return [Value(type_, value.leaves[span]) for type_, span in zip(types, ranges, strict=True)]

    def part(self, value: Value, step: str | int) -> Value:
        """A field by its name, or any part by its position."""
        if isinstance(step, str):
            assert isinstance(value.type, ir.RecordType)
            type_, position = value.type.fields[step].type, list(value.type.fields).index(step)
        else:
            type_, position = ir.component_types(value.type)[step], step
        return Value(type_, value.leaves[self.ranges(value.type)[position]])

    def own_slots(self, type_: ir.Type) -> tuple[Slot, ...]:
        """Those that do not belong to one of its parts."""
        undefined = (Slot(".$undefined", 2, "undefined"),) if self.shadows else ()
        match type_:
            case ir.ScalarType():
                is_flag = ir.representation(type_) is ir.BOOL
                return Slot("", type_.width, "scalar", "flag" if is_flag else "data"), *undefined
            case ir.VarbitType(max_width):
                length = Slot(".$length", 32, "varbit", "length")
                return Slot("", max_width, "varbit"), length, *undefined
            case ir.HeaderType():
                since = (Slot(".$since", 32, "since"),) if self.shadows else ()
                return Slot(".$valid", 1, "validity", "validity"), *since
            case ir.StackType():
                return (Slot(".$next", 32, "next", "counter"),)
            case ir.RecordType() | ir.TupleType():
                return ()
        return (Slot("", 0, "static"),)
