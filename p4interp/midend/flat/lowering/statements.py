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
    steps,
    tables,
    undefined,
    values,
    wire,
)
from p4interp.midend.flat.lowering.context import Context
from p4interp.midend.flat.lowering.places import Place


def lower(statement: ir.Statement, context: Context) -> None:
    context.span = span = context.in_program(statement.span)
    if not isinstance(statement, ir.Block):
        context.reach(statement)
    match statement:
        case ir.Block(inner, ()):
            for each in inner:
                lower(each, context)
        case ir.Block(inner, annotations):
            body = nested(ir.Block(inner, span=span), context)
            context.emit(flat.Scope(flat.Label("block"), body, annotations=annotations, span=span))
        case ir.Assign(target, value):
            place = expressions.locate(target, context)
            _assign(place, expressions.lower(value, context), context)
        case ir.CompoundAssign():
            _compound_assign(statement, context)
        case ir.Declare(variable, None):
            declare(
                variable, undefined.uninitialised(variable.type, variable.span, context), context
            )
        case ir.Declare(variable, initial):
            assert initial
            declare(variable, expressions.lower(initial, context), context)
        case ir.Evaluate(expression):
            expressions.lower(expression, context)
        case ir.If(condition, then, otherwise):
            test = expressions.bits(condition, context)
            context.branch(test, nested(then, context), nested(otherwise, context))
        case ir.Switch(subject, cases, default):
            _switch(context.atom(expressions.bits(subject, context)), cases, default, context)
        case ir.SwitchAction(table, cases, default):
            _switch(tables.apply(table, statement.span, context).action, cases, default, context)
        case ir.For() | ir.ForRange() | ir.ForEach():
            loops.lower(statement, context)
        case ir.Break():
            context.emit(flat.Leave(context.loops[-1].end, span=span))
        case ir.Continue():
            context.emit(flat.Leave(context.loops[-1].iteration, span=span))
        case ir.Return(value):
            call = context.calls[-1]
            result = calls.as_result(expressions.lower(value, context)) if value else values.NOTHING
            call.result = call.result or result  # One without bits is that of the first `return`.
            context.assign(call.result.leaves, result.leaves)
            context.emit(flat.Leave(call.label, span=span))
        case ir.Exit():
            calls.unwind(context)
        case ir.SetValidity():
            _set_validity(statement, context)
        case ir.PushFront(stack, count) | ir.PopFront(stack, count):
            by = count if isinstance(statement, ir.PushFront) else -count
            for tree in expressions.locate(stack, context).each():
                context.assign(
                    tree.leaves, headers.shifted(tree, by, statement.span, context).leaves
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
            steps.lower(statement, context)


def nested(statement: ir.Statement | None, context: Context) -> flat.Body:
    span = context.span
    with context.capture() as body:
        if statement:
            lower(statement, context)
    context.span = span
    return tuple(body)


def declare(variable: ir.Variable, value: Value, context: Context) -> None:
    if isinstance(variable.type, ir.OpaqueType | ir.ListType | ir.ExternType):
        context.variables[variable] = value
    else:
        tree = context.variables[variable] = context.fresh(variable.name, variable.type)
        context.assign(tree.leaves, value.leaves)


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
    trees = expressions.in_order(lambda read: read(), operands, context)
    old, operand = map(expressions.bits_of, trees)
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
    subject: Expr, cases: Sequence[ir.Case], default: ir.Statement | None, context: Context
) -> None:
    arms = [
        (
            build.any_of(build.equals(subject, ir.unsigned(n, subject.width)) for n in case.labels),
            nested(case.body, context),
        )
        for case in cases
    ]
    rest = nested(default, context)
    for condition, body in reversed(arms):
        with context.capture() as chain:
            context.branch(condition, body, rest)
        rest = tuple(chain)
    context.branch(build.TRUE, rest)
