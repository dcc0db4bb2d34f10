"""Between variables and the bits of a packet: `extract`, `lookahead`, `advance` and `emit`."""

from collections.abc import Iterator
from itertools import groupby

from p4interp import ir
from p4interp.midend.flat import build
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Const, Expr, PacketSize, Value, Var
from p4interp.midend.flat.lowering import expressions, parsers
from p4interp.midend.flat.lowering.context import Context
from p4interp.midend.flat.lowering.places import Place, SlicePlace
from p4interp.support.diagnostics import Span

_NO_BITS = Const(0, 32)


def extract(statement: ir.Extract, context: Context) -> None:
    type_, span = statement.target.type, statement.span
    place = expressions.locate(statement.target, context)
    size = _variable_width(statement.size, span, context) if statement.size else _NO_BITS
    _require(ir.fixed_width(type_), size, span, context)
    too_long = build.binary("ult", Const(ir.varbit_capacity(type_), 32), size)
    parsers.reject_if(too_long, "HeaderTooShort", span, context)
    if isinstance(place, SlicePlace):
        place.write(_take(context.fresh("extracted", type_), size, context))
        return
    place.touch_header(is_write=True)
    for value in place.each():
        is_stored = all(isinstance(leaf, Var) for leaf in value.leaves)
        _take(value if is_stored else context.fresh("ignored", type_), size, context)
    place.invalidate_siblings()
    _advance_stack(place, context)


def lookahead(expression: ir.Lookahead, context: Context) -> Value:
    _require(ir.fixed_width(expression.type), _NO_BITS, expression.span, context)
    return _take(context.fresh("ahead", expression.type), _NO_BITS, context, peeks=True)


def advance(statement: ir.Advance, context: Context) -> None:
    size = _variable_width(statement.bits, statement.span, context)
    _require(0, size, statement.span, context)
    context.emit(flat.ExtractVarbit(None, size, span=context.span))


def emit(value: Value, context: Context) -> None:
    if isinstance(value.type, ir.HeaderType):
        with context.when(value.leaves[0]):
            _put(value, context)
    elif isinstance(value.type, ir.ScalarType | ir.VarbitType):
        _put(value, context)
    else:
        for part in context.layout.parts(value):
            emit(part, context)


def _variable_width(size: ir.Expression, span: Span, context: Context) -> Expr:
    bits = context.keep(build.resize(expressions.bits(size, context), 32), "size")
    if context.pipeline.target.parses_whole_bytes:
        is_ragged = build.not_(build.equals(build.slice_(bits, 0, 3), 0))
        parsers.reject_if(is_ragged, "ParserInvalidArgument", span, context)
    return bits


def _require(fixed: int, variable: Expr, span: Span, context: Context) -> None:
    """In two steps unless the size is constant, so that the sum cannot overflow."""
    remaining: Expr = PacketSize("remaining bits")
    if isinstance(variable, Const):
        fixed, variable = min(fixed + variable.value, 2**32 - 1), _NO_BITS
    for needed in Const(fixed, 32), variable:
        parsers.reject_if(build.binary("ult", remaining, needed), "PacketTooShort", span, context)
        remaining = build.binary("sub", remaining, needed)


def _runs(value: Value, context: Context) -> Iterator[tuple[bool, list[Value]]]:
    """The scalars and varbits in order, grouped by whether they are varbits."""

    def fields(part: Value) -> list[Value]:
        if isinstance(part.type, ir.ScalarType | ir.VarbitType):
            return [part]
        return [field for inner in context.layout.parts(part) for field in fields(inner)]

    for is_varbit, run in groupby(fields(value), lambda f: isinstance(f.type, ir.VarbitType)):
        yield is_varbit, list(run)


def _take(value: Value, size: Expr, context: Context, peeks: bool = False) -> Value:
    for is_varbit, run in _runs(value, context):
        targets = tuple(leaf for field in run if isinstance(leaf := field.leaves[0], Var))
        if not is_varbit:
            context.emit(flat.Extract(targets, peeks, span=context.span))
            continue
        for field, target in zip(run, targets, strict=True):
            context.emit(flat.ExtractVarbit(target, size, span=context.span))
            context.assign(field.leaves[1:2], [size])
    for leaf, slot in zip(value.leaves, context.layout.slots(value.type), strict=True):
        if slot.holds in ("validity", "next") or slot.is_shadow:
            context.assign(
                [leaf], [build.TRUE if slot.holds == "validity" else Const(0, slot.width)]
            )
    return value


def _put(value: Value, context: Context) -> None:
    for is_varbit, run in _runs(value, context):
        if not is_varbit:
            context.emit(flat.Emit(tuple(field.leaves[0] for field in run), span=context.span))
            continue
        for field in run:
            context.emit(flat.EmitVarbit(field.leaves[0], field.leaves[1], span=context.span))


def _advance_stack(place: Place, context: Context) -> None:
    while place.whole:
        if isinstance(place.source, ir.Next):
            for stack in place.whole.each():
                index = stack.leaves[0]
                context.assign([index], [build.binary("add", index, Const(1, 32))])
            return
        place = place.whole
