"""Expressions. Their effects are emitted as statements, and what is left is pure."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TypeAlias, TypeVar, assert_never

from p4interp import ir
from p4interp.ir import Cause, target_nodes
from p4interp.midend.flat import build
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Const, Expr, Ite, PacketSize, Static, Value
from p4interp.midend.flat.lowering import (
    calls,
    headers,
    operators,
    parsers,
    tables,
    undefined,
    values,
    wire,
)
from p4interp.midend.flat.lowering.context import Context
from p4interp.midend.flat.lowering.places import Option, Place, SlicePlace

# A larger condition is saved where it is needed twice, or a chain of `&&` would grow as its square.
_MAX_REPEATED_NODES = 64

T = TypeVar("T")
_ScalarOperation: TypeAlias = (
    ir.Binary | ir.Unary | ir.Cast | ir.IsValid | ir.LastIndex | ir.ApplyTable | ir.PacketLength
    | target_nodes.OutputLength | target_nodes.VarbitLength | target_nodes.IndexCheck
)  # fmt: skip


def lower(expression: ir.Expression, context: Context) -> Value:
    type_ = expression.type
    match expression:
        case ir.Constant(value):
            return values.constant(value, type_, context)
        case ir.Read() | ir.Field() | ir.Index() | ir.Slice() | ir.Next() | ir.Last():
            return locate(expression, context).read()
        case ir.Binary("++", left, right) if type_ is ir.STRING:
            head, tail = map(values.static, lower_all([left, right], context))
            return values.constant(f"{head}{tail}", type_, context)
        case ir.Binary("&&", left, right):
            return _conditional(left, right, _truth(False, expression), context)
        case ir.Binary("||", left, right):
            return _conditional(left, _truth(True, expression), right, context)
        case ir.Conditional(condition, then, otherwise):
            return _conditional(condition, then, otherwise, context)
        case ir.Aggregate(parts, order):
            positions = order or range(len(parts))
            lowered = dict(
                zip(positions, lower_all([parts[i] for i in positions], context), strict=True)
            )
            return values.aggregate(type_, [lowered[i] for i in range(len(parts))], context)
        case ir.Omitted():
            return values.constant(ir.zero(type_), type_, context)
        case ir.Call(callee, arguments, order):
            return calls.inline(callee, arguments, order, expression.span, context)
        case ir.ExternCall(receiver):
            (instance,) = (lower(receiver, context) if receiver else values.NOTHING).leaves
            return _extern_call(expression, instance, context)
        case ir.Lookahead():
            return wire.lookahead(expression, context)
        case target_nodes.Unspecified(what, cause, stale):
            undefined.report_undefined(build.TRUE, expression, cause, context, what)
            return undefined.arbitrary(cause, locate(stale, context).load(), context)
        case target_nodes.Perform():
            return calls.perform(expression, context)
        case target_nodes.PacketBytes() | ir.Interim():
            raise AssertionError(f"{expression} has no value")
        case _:
            return values.scalar(type_, _scalar_operation(expression, context), context)


def _scalar_operation(expression: _ScalarOperation, context: Context) -> Expr:
    match expression:
        case ir.Binary("==" | "!=" as operator, left, right):
            sides = left_to_right(lambda side: lower_defined(side, context), (left, right), context)
            same = values.equal(sides[0], sides[1], context)
            return same if operator == "==" else build.not_(same)
        case ir.Binary(operator, left, right):
            first, second = map(bits_of, lower_all([left, right], context))
            if left.type is ir.INTEGER:
                first, second = operators.widened(operator, first, second)
            signed = operators.is_signed(left.type)
            return operators.arithmetic(operator, first, second, signed, expression, context)
        case ir.Cast(operand) | ir.Unary(_, operand) if expression.type is ir.INTEGER:
            narrow = bits(operand, context)
            wide = build.resize(narrow, narrow.width + 1, operators.is_signed(operand.type))
            if isinstance(expression, ir.Cast):
                return wide
            return operators.unary(expression.operator, wide)
        case ir.Unary(operator, operand):
            return operators.unary(operator, bits(operand, context))
        case ir.Cast(operand):
            width = ir.fixed_width(expression.type)
            return build.resize(bits(operand, context), width, operators.is_signed(operand.type))
        case ir.IsValid(operand):
            return headers.is_valid(lower(operand, context), context)
        case ir.LastIndex(stack):
            index = locate(stack, context).load(1).leaves[0]
            is_empty, last = build.equals(index, 0), build.binary("sub", index, Const(1, 32))
            undefined.report_undefined(is_empty, expression, Cause.OUT_OF_RANGE, context)
            return build.choose(is_empty, undefined.choose(Cause.OUT_OF_RANGE, last, context), last)
        case ir.ApplyTable(table):
            return tables.apply(table, expression.span, context).hit
        case ir.PacketLength():
            return context.keep(PacketSize("input bytes"), "length")
        case target_nodes.OutputLength():
            return context.keep(PacketSize("output bytes"), "length")
        case target_nodes.VarbitLength(varbit):
            return locate(varbit, context).load().leaves[1]
        case target_nodes.IndexCheck(array, is_in_range):
            holds = bits(is_in_range, context)
            context.check(flat.Bounds(array, holds, span=context.in_program(expression.span)))
            return holds
        case _:
            assert_never(expression)


def bits(expression: ir.Expression, context: Context) -> Expr:
    return bits_of(lower(expression, context))


def bits_of(scalar: Value) -> Expr:
    return scalar.leaves[0]


def of_one_width(scalars: Sequence[Value], context: Context) -> list[Value]:
    """Values of type `int` that meet must have the same bits. Others have them already."""
    width = max(bits_of(each).width for each in scalars)
    return [
        each
        if bits_of(each).width == width
        else values.scalar(ir.INTEGER, build.resize(bits_of(each), width, signed=True), context)
        for each in scalars
    ]


def lower_defined(expression: ir.Expression, context: Context) -> Value:
    return undefined.defined(lower(expression, context), expression, context)


def lower_all(expressions: Sequence[ir.Expression], context: Context) -> list[Value]:
    return left_to_right(lambda expression: lower(expression, context), expressions, context)


def left_to_right(step: Callable[[T], Value], items: Iterable[T], context: Context) -> list[Value]:
    """Saves the earlier results ahead of any step that might change what they mention."""
    results: list[Value] = []
    saved = 0
    for item in items:
        position, writes = len(context.output), context.writes
        result = step(item)
        if context.writes != writes and saved < len(results):
            with context.capture() as saving:
                results[saved:] = [context.keep_all(earlier) for earlier in results[saved:]]
            context.output[position:position] = saving
            saved = len(results)
        results.append(result)
    return results


def _truth(value: bool, near: ir.Expression) -> ir.Expression:
    return ir.Constant(value, type=ir.BOOL, span=near.span)


def _extern_call(call: ir.ExternCall, receiver: Expr, context: Context) -> Value:
    if isinstance(receiver, Ite):  # An element of an array of instances.
        then, otherwise = (
            partial(_extern_call, call, each, context)
            for each in (receiver.then, receiver.otherwise)
        )
        return _either(receiver.condition, then, otherwise, context)
    instance = receiver.value if isinstance(receiver, Static) else None
    assert instance is None or isinstance(instance, ir.ExternInstance)
    return lower(context.pipeline.externs.bind(call, instance), context)


def _conditional(
    test: ir.Expression, then: ir.Expression, otherwise: ir.Expression, context: Context
) -> Value:
    # Not `partial`: recursion through C meets a low limit in Python 3.12.
    branches = (lambda: lower(then, context)), (lambda: lower(otherwise, context))
    return _either(bits(test, context), branches[0], branches[1], context)


def _either(
    condition: Expr, then: Callable[[], Value], otherwise: Callable[[], Value], context: Context
) -> Value:
    if isinstance(condition, Const):
        return then() if condition.value else otherwise()
    writes = context.writes
    with context.capture() as if_true:
        first = then()
    with context.capture() as if_false:
        second = otherwise()
    if isinstance(first.type, ir.BitsType):
        first, second = of_one_width([first, second], context)
    if first.type is ir.VOID:
        result = values.NOTHING
    elif context.writes == writes:
        if (if_true or if_false) and build.has_more_nodes(condition, _MAX_REPEATED_NODES):
            condition = context.keep(condition, "condition")
        pairs = zip(first.leaves, second.leaves, strict=True)
        result = Value(first.type, tuple(build.choose(condition, *pair) for pair in pairs))
    else:
        result = context.fresh_like("chosen", first)
        for body, chosen in (if_true, first), (if_false, second):
            with context.capture(after=body):
                context.assign(result.leaves, chosen.leaves)
    context.branch(condition, if_true, if_false)
    return result


def locate(expression: ir.Expression, context: Context) -> Place:
    match expression:
        case ir.Read(variable):
            return Place(expression, context, [Option(build.TRUE, context.variables[variable])])
        case ir.Field(base, name):
            return locate(base, context).part(expression, name)
        case ir.Slice(base, low):
            return SlicePlace(expression, locate(base, context), _offset(low, context))
        case ir.Index(base, index):
            return _element(locate(base, context), _offset(index, context), expression, context)
        case ir.Next(stack):
            return _relative_to_next(locate(stack, context), 0, expression, context)
        case ir.Last(stack):
            return _relative_to_next(locate(stack, context), -1, expression, context)
    value = context.keep_all(lower(expression, context))
    return Place(expression, context, [Option(build.TRUE, value)])


def _offset(expression: ir.Expression, context: Context) -> Expr:
    """An index or a slice's start, widened so that a negative one is out of every range."""
    offset = bits(expression, context)
    wide = build.resize(offset, max(offset.width, 32), operators.is_signed(expression.type))
    return context.keep(wide, "index", "counter")


def _element(whole: Place, index: Expr, expression: ir.Expression, context: Context) -> Place:
    size = len(context.layout.ranges(whole.source.type))
    if isinstance(index, Const) and index.value < size:
        return whole.part(expression, index.value)
    is_beyond = build.not_(build.binary("ult", index, Const(size, index.width)))
    span = context.in_program(expression.span)
    context.check(flat.Bounds(ir.describe(whole.source), build.not_(is_beyond), span=span))
    undefined.report_undefined(is_beyond, expression, Cause.OUT_OF_RANGE, context)
    stray = undefined.arbitrary(
        Cause.OUT_OF_RANGE, undefined.zero(expression.type, context), context
    )
    return whole.element(expression, index, Option(is_beyond, stray))


def _relative_to_next(
    whole: Place, offset: int, expression: ir.Expression, context: Context
) -> Place:
    position = build.binary("add", whole.load(1).leaves[0], build.const(offset, 32))
    index = context.keep(position, "index", "counter")
    size = len(context.layout.ranges(whole.source.type))
    is_beyond = build.not_(build.binary("ult", index, Const(size, 32)))
    parsers.reject_if(is_beyond, "StackOutOfBounds", expression.span, context)
    return whole.element(expression, index)
