"""Statements."""

from collections.abc import Callable, Sequence

from p4interp import ir
from p4interp.midend.flat import build
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Expr, Value
from p4interp.midend.flat.lowering import (
    calls,
    expressions,
    headers,
    loops,
    operators,
    parsers,
    tables,
    target_statements,
    undefined,
    values,
    wire,
)
from p4interp.midend.flat.lowering.context import Context
from p4interp.midend.flat.lowering.places import Place


def lower(statement: ir.Statement, context: Context) -> None:
    if prelude := context.pipeline.preludes.get(statement):
        lower(prelude, context)
    context.span = span = context.in_program(statement.span)
    if not isinstance(statement, ir.Block):
        context.reach(statement)
    match statement:
        case ir.Block(inner, ()):
            for each in inner:
                if not context.has_ended:
                    lower(each, context)
        case ir.Block(inner, annotations):
            body = nested(ir.Block(inner, span=span), context)
            context.emit(flat.Scope(flat.Label("block"), body, annotations=annotations, span=span))
        case ir.Assign(target, value):
            place = expressions.locate(target, context)
            _assign(place, expressions.lower(value, context), context)
        case ir.CompoundAssign():
            _compound_assign(statement, context)
        case ir.Declare(variable, initial):
            if initial:
                start = expressions.lower(initial, context)
            else:
                start = undefined.uninitialised(variable.type, variable.span, context)
            declare(variable, start, context)
        case ir.Evaluate(expression):
            expressions.lower(expression, context)
        case ir.If(ir.Constant(is_true), then, otherwise):
            context.branch(build.TRUE, nested(then if is_true else otherwise, context))
        case ir.If(condition, then, otherwise):
            test = expressions.bits(condition, context)
            context.branch(test, nested(then, context), nested(otherwise, context))
        case ir.Switch(subject, cases, default):
            bits = context.atom(expressions.bits(subject, context))
            _switch(bits, operators.is_signed(subject.type), cases, default, context)
        case ir.SwitchAction(table, cases, default):
            action = tables.apply(table, statement.span, context).action
            _switch(action, False, cases, default, context)
        case ir.For() | ir.ForRange() | ir.ForEach():
            loops.lower(statement, context)
        case ir.Break():
            context.emit(flat.Leave(context.loops[-1].end, span=span))
        case ir.Continue():
            context.emit(flat.Leave(context.loops[-1].iteration, span=span))
        case ir.Return(value):
            result = expressions.lower(value, context) if value else None
            context.span = span
            calls.return_(result, context)
        case ir.Exit():
            calls.unwind(context)
        case ir.SetValidity():
            _set_validity(statement, context)
        case ir.PushFront(stack, count) | ir.PopFront(stack, count):
            by = count if isinstance(statement, ir.PushFront) else -count
            for stored in expressions.locate(stack, context).each():
                context.assign(
                    stored.leaves, headers.shifted(stored, by, statement.span, context).leaves
                )
        case ir.Extract():
            wire.extract(statement, context)
        case ir.Advance():
            wire.advance(statement, context)
        case ir.Emit(value):
            wire.emit(expressions.lower_defined(value, context), context)
        case ir.Verify(condition, error):
            holds, code = expressions.lower_all([condition, error], context)
            parsers.reject_if(build.not_(holds.leaves[0]), code.leaves[0], statement.span, context)
        case _:
            target_statements.lower(statement, context)


def nested(statement: ir.Statement | None, context: Context) -> flat.Body:
    span = context.span
    with context.capture() as body:
        if statement:
            lower(statement, context)
    context.span = span
    return tuple(body)


def declare(variable: ir.Variable, value: Value, context: Context) -> None:
    storage = context.variables[variable] = context.fresh_like(variable.name, value)
    context.assign(storage.leaves, value.leaves)


def _assign(place: Place, value: Value, context: Context) -> None:
    place.write(value)
    if context.pipeline.is_blamed(place.source):
        line = context.in_program(place.source.span)
        context.emit(flat.Blame(None if line.source.is_library else line, span=line))


def _compound_assign(statement: ir.CompoundAssign, context: Context) -> None:
    target = statement.target
    place = expressions.locate(target, context)
    operands: list[Callable[[], Value]]
    operands = [place.read, lambda: expressions.lower(statement.value, context)]
    both = expressions.left_to_right(lambda read: read(), operands, context)
    old, operand = map(expressions.bits_of, both)
    signed = operators.is_signed(target.type)
    new = operators.arithmetic(statement.operator, old, operand, signed, target, context)
    _assign(place, values.scalar(target.type, new, context), context)


def _set_validity(statement: ir.SetValidity, context: Context) -> None:
    place = expressions.locate(statement.header, context)
    for header in place.each():
        if statement.valid:
            headers.validate(header, context)
        else:
            context.assign(
                header.leaves, headers.invalidated(header, statement.span, context).leaves
            )
    place.invalidate_siblings()


def _switch(
    subject: Expr,
    signed: bool,
    cases: Sequence[ir.Case],
    default: ir.Statement | None,
    context: Context,
) -> None:
    least, greatest = ir.bounds(ir.BitsType(subject.width, signed))

    def is_among(labels: Sequence[int]) -> Expr:
        possible = (label for label in labels if least <= label <= greatest)
        return build.any_of(build.equals(subject, build.const(n, subject.width)) for n in possible)

    arms = [(is_among(case.labels), nested(case.body, context)) for case in cases]
    rest = nested(default, context)
    for condition, body in reversed(arms):
        with context.capture() as chain:
            context.branch(condition, body, rest)
        rest = tuple(chain)
    context.branch(build.TRUE, rest)
