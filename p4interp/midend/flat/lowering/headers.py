"""Operations on headers, header unions and header stacks."""

from p4interp import ir
from p4interp.ir import Cause
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import Const, Expr, Value
from p4interp.midend.flat.lowering import undefined
from p4interp.midend.flat.lowering.context import Context
from p4interp.support.diagnostics import Span


def is_valid(value: Value, context: Context) -> Expr:
    if isinstance(value.type, ir.HeaderType):
        return value.leaves[0]
    return build.any_of(member.leaves[0] for member in context.layout.parts(value))


def validate(header: Value, context: Context) -> None:
    with context.when(build.not_(header.leaves[0])):
        for field in context.layout.parts(header):
            context.assign(
                field.leaves, undefined.arbitrary(Cause.NEWLY_VALID, field, context).leaves
            )
    context.assign(header.leaves[:1], [build.TRUE])


def invalidated(value: Value, span: Span, context: Context) -> Value:
    """Of a header, or of all members of a union."""
    if isinstance(value.type, ir.UnionType):
        members = [invalidated(member, span, context) for member in context.layout.parts(value)]
        return Value(value.type, tuple(leaf for member in members for leaf in member.leaves))
    if not isinstance(value.type, ir.HeaderType):
        return value
    valid, *rest = value.leaves
    if context.traps:
        rest[0] = build.choose(valid, undefined.invalidation(span, context), rest[0])
    return Value(value.type, (build.FALSE, *rest))


def shifted(stack: Value, by: int, span: Span, context: Context) -> Value:
    """`push_front(by)`, or with a negative number `pop_front`."""
    old, index = context.layout.parts(stack), stack.leaves[0]
    size, count = len(old), min(abs(by), len(old))
    if by > 0:
        overflows = build.binary("ult", Const(size - count, 32), index)
        index = build.choose(
            overflows, Const(size, 32), build.binary("add", index, Const(count, 32))
        )
    else:
        underflows = build.binary("ult", index, Const(count, 32))
        index = build.choose(underflows, Const(0, 32), build.binary("sub", index, Const(count, 32)))
    new = [
        old[i - by] if 0 <= i - by < size else invalidated(old[i], span, context)
        for i in range(size)
    ]
    return Value(stack.type, (index, *(leaf for element in new for leaf in element.leaves)))


def scrubbed(value: Value, context: Context) -> Value:
    """With zeros in the fields of invalid headers, as Python receives them."""
    if isinstance(value.type, ir.HeaderType):
        valid, *fields = value.leaves
        zeroed = (build.choose(valid, field, Const(0, field.width)) for field in fields)
        return Value(value.type, (valid, *zeroed))
    parts = [scrubbed(part, context) for part in context.layout.parts(value)]
    own = value.leaves[: len(context.layout.own_slots(value.type))]
    return Value(value.type, (*own, *(leaf for part in parts for leaf in part.leaves)))
