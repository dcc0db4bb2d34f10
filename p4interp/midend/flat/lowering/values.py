"""Building values from their leaves and parts, and comparing them."""

from collections.abc import Sequence

from p4interp import ir
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import Const, Expr, Static, Value
from p4interp.midend.flat.leaves import to_leaves
from p4interp.midend.flat.lowering.context import Context

NOTHING = Value(ir.VOID, (Static(None),))


def scalar(type_: ir.Type, bits: Expr, context: Context) -> Value:
    if type_ is ir.INTEGER:
        type_ = ir.BitsType(bits.width, signed=True)
    return Value(type_, (bits, Const(0, 2)) if context.traps else (bits,))


def static(value: Value) -> ir.Value:
    """The string, the match kind or the instance that a value is. Unset, it is None."""
    (leaf,) = value.leaves
    return leaf.value if isinstance(leaf, Static) else None


def with_shadows(plain: Value, context: Context) -> Value:
    """A value from outside, all of which is defined."""
    if not context.traps:
        return plain
    leaves, slots = iter(plain.leaves), context.layout.slots(plain.type)
    return Value(
        plain.type, tuple(Const(0, s.width) if s.is_shadow else next(leaves) for s in slots)
    )


def without_shadows(value: Value, context: Context) -> Value:
    if not context.traps:
        return value
    pairs = zip(value.leaves, context.layout.slots(value.type), strict=True)
    return Value(value.type, tuple(leaf for leaf, slot in pairs if not slot.is_shadow))


def aggregate(type_: ir.Type, parts: Sequence[Value], context: Context) -> Value:
    """A header comes out valid, and a stack's next index is zero."""
    if _shape_follows_value(type_):
        type_ = ir.TupleType(tuple(part.type for part in parts))
    own = [
        build.TRUE if slot.holds == "validity" else Const(0, slot.width)
        for slot in context.layout.own_slots(type_)
    ]
    return Value(type_, (*own, *(leaf for part in parts for leaf in part.leaves)))


def constant(value: ir.Value, type_: ir.Type, context: Context) -> Value:
    if isinstance(value, int):
        width = type_.width if isinstance(type_, ir.ScalarType) else value.bit_length() + 1
        return scalar(type_, build.const(value, width), context)
    if value is not None and _shape_follows_value(type_):
        parts = [constant(*part, context) for part in ir.typed_components(value, type_)]
        return aggregate(type_, parts, context)
    slots = [slot for slot in context.layout.slots(type_) if not slot.is_shadow]
    leaves = tuple(
        Const(leaf, slot.width) if isinstance(leaf, int) else Static(leaf)
        for leaf, slot in zip(to_leaves(value, type_), slots, strict=True)
    )
    return with_shadows(Value(type_, leaves), context)


def _shape_follows_value(type_: ir.Type) -> bool:
    """Whether it is an aggregate whose leaves the type alone does not give."""
    match type_:
        case ir.ListType():
            return True
        case ir.StackType(element):
            return element is ir.INTEGER or _shape_follows_value(element)
        case ir.TupleType(elements):
            return any(part is ir.INTEGER or _shape_follows_value(part) for part in elements)
    return False


def equal(left: Value, right: Value, context: Context) -> Expr:
    match left.type:
        case ir.ScalarType():  # Only two values of type `int` can differ in width.
            width = max(left.leaves[0].width, right.leaves[0].width)
            return build.equals(*(build.resize(v.leaves[0], width, True) for v in (left, right)))
        case ir.VarbitType():
            return build.all_of(map(build.equals, left.leaves[:2], right.leaves[:2]))
        case ir.RecordType() | ir.StackType() | ir.TupleType():
            lefts, rights = context.layout.parts(left), context.layout.parts(right)
        case _:
            return build.TRUE if static(left) == static(right) else build.FALSE
    if len(lefts) != len(rights):
        return build.FALSE
    same = build.all_of([equal(*pair, context) for pair in zip(lefts, rights, strict=True)])
    if isinstance(left.type, ir.HeaderType):
        valid, other = left.leaves[0], right.leaves[0]
        return build.choose(valid, build.binary("and", other, same), build.not_(other))
    return same
