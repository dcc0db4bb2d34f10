"""Between the leaves that compiled code holds and the values that externs and entries use."""

from collections.abc import Iterator

from p4interp import ir
from p4interp.midend.flat.layout import Layout


def is_number(type_: ir.Type) -> bool:
    """Whether a value of the type is its own single leaf."""
    is_bool = ir.representation(type_) is ir.BOOL
    return isinstance(type_, ir.ScalarType) and not type_.signed and not is_bool


class Converter:
    """For one type, with or without shadows among its leaves."""

    def __init__(self, type_: ir.Type, leaf_count: int) -> None:
        self._type = type_
        has_shadows = len(Layout().slots(type_)) != leaf_count
        self._slots = Layout(has_shadows).slots(type_)

    def value(self, *leaves: ir.Value) -> ir.Value:
        pairs = zip(leaves, self._slots, strict=True)
        return _value(self._type, (leaf for leaf, slot in pairs if not slot.is_shadow))

    def leaves(self, value: ir.Value) -> list[int]:
        plain = _leaves(self._type, value)
        return [0 if slot.is_shadow else next(plain) for slot in self._slots]


def _value(type_: ir.Type, leaves: Iterator[ir.Value]) -> ir.Value:
    def number() -> int:
        leaf = next(leaves)
        assert isinstance(leaf, int)
        return leaf

    def parts() -> list[ir.Value]:
        return [_value(part, leaves) for part in ir.component_types(type_)]

    match type_:
        case ir.ScalarType():
            return ir.wrap(number(), type_)
        case ir.VarbitType():
            bits = number()
            return ir.Varbit(number(), bits)
        case ir.HeaderType():
            return ir.Header(bool(number()), dict(zip(type_.fields, parts(), strict=True)))
        case ir.StackType():
            next_index = number()
            return ir.Stack(tuple(parts()), next_index)
        case ir.RecordType() | ir.TupleType():
            return ir.assemble(type_, parts())
    return next(leaves)


def _leaves(type_: ir.Type, value: ir.Value) -> Iterator[int]:
    match value:
        case int() if isinstance(type_, ir.ScalarType):
            yield ir.unsigned(value, type_.width)
        case ir.Varbit(width, bits):
            yield from (bits, width)
        case ir.Header(valid):
            yield int(valid)
        case ir.Stack(_, next_index):
            yield next_index
        case _ if not isinstance(type_, ir.RecordType | ir.TupleType):
            yield 0
            return
    for pair in zip(ir.component_types(type_), ir.components(value), strict=True):
        yield from _leaves(*pair)
