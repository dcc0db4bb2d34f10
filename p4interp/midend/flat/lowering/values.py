"""Building trees of leaves, and comparing them."""

from collections.abc import Iterable

from p4interp import ir
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import Const, Expr, Static, Value
from p4interp.midend.flat.lowering.context import Context

NOTHING = Value(ir.VOID, (Static(None),))


def has_no_bits(type_: ir.Type) -> bool:
    """Whether a value of the type is always one `Static`."""
    return isinstance(type_, ir.OpaqueType | ir.ListType) and type_ is not ir.INTEGER


def scalar(type_: ir.Type, bits: Expr, context: Context) -> Value:
    has_shadow = context.traps and type_ is not ir.INTEGER
    return Value(type_, (bits, Const(0, 2)) if has_shadow else (bits,))


def with_shadows(plain: Value, context: Context) -> Value:
    """A tree from outside, all of which is defined."""
    if not context.traps:
        return plain
    leaves, slots = iter(plain.leaves), context.layout.slots(plain.type)
    return Value(
        plain.type, tuple(Const(0, s.width) if s.is_shadow else next(leaves) for s in slots)
    )


def without_shadows(tree: Value, context: Context) -> Value:
    if not context.traps:
        return tree
    pairs = zip(tree.leaves, context.layout.slots(tree.type), strict=True)
    return Value(tree.type, tuple(leaf for leaf, slot in pairs if not slot.is_shadow))


def aggregate(type_: ir.Type, parts: Iterable[Value], context: Context, first: int = 1) -> Value:
    """`first` is a header's validity. A stack's next index is zero."""
    if isinstance(type_, ir.ListType):
        # A list has as many leaves as its value needs, so it travels as a tuple in one static leaf.
        elements = [context.keep_all(part) for part in parts]
        as_tuple = ir.TupleType(tuple(element.type for element in elements))
        return Value(type_, (Static(aggregate(as_tuple, elements, context)),))
    own = [Const(first * (s.role == "validity"), s.width) for s in context.layout.own_slots(type_)]
    return Value(type_, (*own, *(leaf for part in parts for leaf in part.leaves)))


def unpacked(tree: Value) -> Value:
    """A list as the tuple of its elements, and anything else as it is."""
    match tree.leaves:
        case (Static(Value() as elements),):
            return elements
    return tree


def constant(value: ir.Value, type_: ir.Type, context: Context) -> Value:
    match value, type_:
        case int(), ir.ScalarType(width=width):
            return scalar(type_, build.const(int(value), width), context)
        case ir.Varbit(width, bits), ir.VarbitType(max_width):
            return with_shadows(Value(type_, (Const(bits, max_width), Const(width, 32))), context)
        case tuple(), ir.ListType(element):
            return aggregate(type_, [constant(part, element, context) for part in value], context)
        case _, ir.RecordType() | ir.StackType() | ir.TupleType():
            pairs = zip(ir.components(value), ir.component_types(type_), strict=True)
            parts = [constant(*pair, context) for pair in pairs]
            return aggregate(type_, parts, context, isinstance(value, ir.Header) and value.valid)
    return Value(type_, (Static(value),))


def equal(left: Value, right: Value, context: Context) -> Expr:
    left, right = unpacked(left), unpacked(right)
    match left.type:
        case ir.ScalarType():
            return build.equals(left.leaves[0], right.leaves[0])
        case ir.VarbitType():
            return build.all_of(map(build.equals, left.leaves[:2], right.leaves[:2]))
        case ir.RecordType() | ir.StackType() | ir.TupleType():
            lefts, rights = context.layout.parts(left), context.layout.parts(right)
        case _:
            return Const(context.static(*left.leaves) == context.static(*right.leaves), 1)
    if len(lefts) != len(rights):
        return build.FALSE
    same = build.all_of([equal(*pair, context) for pair in zip(lefts, rights, strict=True)])
    if isinstance(left.type, ir.HeaderType):
        valid, other = left.leaves[0], right.leaves[0]
        return build.choose(valid, build.binary("and", other, same), build.not_(other))
    return same
