"""Between a value of the evaluator and its leaves, in the order of `layout`, without shadows.

A leaf is an unsigned number. A value that has no bits, such as a string, is its own leaf.
"""

from collections.abc import Iterable, Iterator

from p4interp import ir


def to_leaves(value: ir.Value, type_: ir.Type) -> list[ir.Value]:
    own: list[ir.Value]
    match value, type_:
        case int(), ir.ScalarType(width=width):
            return [ir.unsigned(value, width)]
        case ir.Varbit(length, bits), _:
            return [bits, length]
        case ir.Header(valid), _:
            own = [int(valid)]
        case ir.Stack(_, next_index), _:
            own = [next_index]
        case _, ir.RecordType() | ir.TupleType():
            own = []
        case _:
            return [value]
    parts = zip(ir.components(value), ir.component_types(type_), strict=True)
    return own + [leaf for part, part_type in parts for leaf in to_leaves(part, part_type)]


def from_leaves(leaves: Iterable[ir.Value], type_: ir.Type) -> ir.Value:
    return _take(iter(leaves), type_)


def _take(leaves: Iterator[ir.Value], type_: ir.Type) -> ir.Value:
    def number() -> int:
        leaf = next(leaves)
        assert isinstance(leaf, int)
        return leaf

    def parts() -> list[ir.Value]:
        return [_take(leaves, part_type) for part_type in ir.component_types(type_)]

    match type_:
        case ir.ScalarType():
            return ir.wrap(number(), type_)
        case ir.VarbitType():
            bits, length = number(), number()
            return ir.Varbit(length, bits)
        case ir.HeaderType():
            valid = bool(number())
            return ir.Header(valid, dict(zip(type_.fields, parts(), strict=True)))
        case ir.StackType():
            next_index = number()
            return ir.Stack(tuple(parts()), next_index)
        case ir.RecordType() | ir.TupleType():
            return ir.assemble(type_, parts())
        case _:
            return next(leaves)


def is_own_leaf(type_: ir.Type) -> bool:
    """Whether a value of the type and its one leaf are the same Python object."""
    is_bool = ir.representation(type_) is ir.BOOL
    return isinstance(type_, ir.ScalarType) and not type_.signed and not is_bool
