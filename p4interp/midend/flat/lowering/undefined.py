"""The havoc policy, applied ahead of time.

A value is chosen as soon as it becomes undefined. Under `trap`, shadows record that it is.
"""

from collections.abc import Iterator
from functools import partial

from p4interp import ir
from p4interp.ir import Cause
from p4interp.midend.flat import build
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Const, Expr, Undefined, Value
from p4interp.midend.flat.lowering.context import Context
from p4interp.semantics.runtime import havoc
from p4interp.support.diagnostics import Diagnostic, Span

_SHADOW = {Cause.UNINITIALISED: 1, Cause.NEWLY_VALID: 2}
_CAUSE = {number: cause for cause, number in _SHADOW.items()}


def choose(cause: Cause, stale: Expr, context: Context) -> Expr:
    match "random" if context.for_checking else context.pipeline.havoc.choices[cause]:
        case "stale":
            return stale
        case "random" if stale.width:
            return Undefined(cause, stale.width)
        case "ones":
            return build.const(-1, stale.width)
    return Const(0, stale.width)


def arbitrary(
    cause: Cause, stale: Value, context: Context, invalid_since: Span | None = None
) -> Value:
    """The policy's choice for each scalar. Headers are invalid if a place is given for that."""
    keeps = not context.for_checking and context.pipeline.havoc.choices[cause] == "stale"
    since = invalidation(invalid_since, context)

    def leaves() -> Iterator[Expr]:
        for leaf, slot in zip(stale.leaves, context.layout.slots(stale.type), strict=True):
            match slot.holds:
                case "validity" if invalid_since:
                    yield build.FALSE
                case "scalar" | "validity":
                    yield choose(cause, leaf, context)
                case "varbit":
                    yield leaf if keeps else Const(0, slot.width)
                case "undefined":
                    yield Const(_SHADOW.get(cause, 0), slot.width)
                case "since":
                    yield since
                case _:
                    yield leaf

    return Value(stale.type, tuple(leaves()))


def uninitialised(type_: ir.Type, span: Span, context: Context) -> Value:
    return arbitrary(Cause.UNINITIALISED, zero(type_, context), context, invalid_since=span)


def zero(type_: ir.Type, context: Context) -> Value:
    context.grow(context.layout.size(type_))
    return Value(type_, tuple(Const(0, slot.width) for slot in context.layout.slots(type_)))


def invalidation(span: Span | None, context: Context) -> Const:
    """What a `$since` shadow holds for this place."""
    if span is None or not context.traps:
        return Const(0, 32)
    context.invalidations.append(span)
    return Const(len(context.invalidations) - 1, 32)


def report_undefined(
    condition: Expr, source: ir.Expression, cause: Cause, context: Context, what: str = ""
) -> None:
    if context.traps:
        span = context.in_program(source.span)
        context.fail_if(
            condition, partial(havoc.undefined_value, what or ir.describe(source), cause, span)
        )


def report_invalid_access(
    name: str, header: Value, is_write: bool, span: Span, context: Context
) -> None:
    valid, span = header.leaves[0], context.in_program(span)
    if context.for_checking:
        context.check(flat.Access(name, valid, is_write, context.key, span=span))
    elif context.traps:
        places = context.invalidations

        def explain(since: int) -> Diagnostic:
            return havoc.invalid_access(name, is_write, span, places[since])

        context.fail_if(build.not_(valid), explain, header.leaves[1])


def defined(value: Value, source: ir.Expression, context: Context) -> Value:
    """Traps on any undefined part outside an invalid header."""
    if not context.traps:
        return value
    what, span = ir.describe(source), context.in_program(source.span)

    def explain(shadow: int) -> Diagnostic:
        return havoc.undefined_value(what, _CAUSE[shadow], span)

    def check(part: Value) -> None:
        if isinstance(part.type, ir.ScalarType | ir.VarbitType):
            if ir.fixed_width(part.type) or isinstance(part.type, ir.VarbitType):
                shadow = part.leaves[-1]
                context.fail_if(build.not_(build.equals(shadow, 0)), explain, shadow)
            return
        with context.when(part.leaves[0] if isinstance(part.type, ir.HeaderType) else build.TRUE):
            for inner in context.layout.parts(part):
                check(inner)

    check(value)
    return value
