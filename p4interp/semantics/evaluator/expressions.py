"""The value of an expression, and the place of an l-value. Operands go from left to right."""

from typing import assert_never

from p4interp import ir
from p4interp.ir import Cause, target_nodes
from p4interp.semantics.evaluator import calls, headers, tables, undefined, wire
from p4interp.semantics.evaluator.frame import Frame
from p4interp.semantics.evaluator.places import (
    ElementPlace,
    FieldPlace,
    Place,
    SlicePlace,
    Temporary,
    VariablePlace,
)
from p4interp.semantics.runtime import limits


def evaluate(expression: ir.Expression, frame: Frame) -> ir.Value:
    match expression:
        case ir.Constant(value):
            return value
        case ir.Read() | ir.Field() | ir.Index() | ir.Slice() | ir.Next() | ir.Last():
            return locate(expression, frame).read()
        case ir.Binary("&&", left, right):
            return evaluate(left, frame) and evaluate(right, frame)
        case ir.Binary("||", left, right):
            return evaluate(left, frame) or evaluate(right, frame)
        case ir.Binary("++", left, right) if expression.type is ir.STRING:
            return f"{evaluate(left, frame)}{evaluate(right, frame)}"
        case ir.Binary("==" | "!=" as operator, left, right):
            return ir.equal(evaluate_defined(left, frame), evaluate_defined(right, frame)) == (
                operator == "=="
            )
        case ir.Binary(operator, left, right):
            operands = number(left, frame), number(right, frame)
            return arithmetic(operator, *operands, expression, right, frame)
        case ir.Unary(operator, operand):
            return ir.apply_unary(operator, number(operand, frame), expression.type)
        case ir.Cast(operand):
            return ir.wrap(number(operand, frame), expression.type)
        case ir.Conditional(condition, then, otherwise):
            return evaluate(then if evaluate(condition, frame) else otherwise, frame)
        case ir.IsValid(operand):
            return headers.is_valid(evaluate(operand, frame))
        case ir.Aggregate(parts, order):
            values = {i: evaluate(parts[i], frame) for i in order or range(len(parts))}
            return ir.assemble(expression.type, (values[i] for i in range(len(parts))))
        case ir.Omitted():
            return ir.zero(expression.type)
        case ir.LastIndex(stack):
            return _last_index(stack, expression, frame)
        case ir.Call(callee, arguments, order):
            return calls.call(callee, arguments, order, expression.span, frame)
        case ir.ExternCall(receiver):
            instance = evaluate(receiver, frame) if receiver else None
            return evaluate(frame.pipeline.externs.bind(expression, instance), frame)
        case ir.ApplyTable(table):
            return tables.apply(table, expression.span, frame).hit
        case ir.Lookahead():
            return wire.lookahead(expression, frame)
        case ir.PacketLength():
            return len(frame.packet.input) // 8
        case target_nodes.OutputLength():
            return len(frame.packet.output())
        case target_nodes.IndexCheck(_, is_in_range):
            return evaluate(is_in_range, frame)
        case target_nodes.Unspecified(what, cause, stale):
            undefined.report_undefined(what, cause, expression.span, frame)
            return undefined.arbitrary(cause, expression.type, frame, locate(stale, frame).load())
        case target_nodes.Perform():
            result: ir.Value = calls.perform(expression, frame)
            return None if expression.type is ir.VOID else result
        case target_nodes.PacketBytes() | ir.Interim():
            raise AssertionError(f"{expression} has no value")
        case _:
            assert_never(expression)


def number(expression: ir.Expression, frame: Frame) -> int:
    value = evaluate(expression, frame)
    assert isinstance(value, int)
    return value


def bits(expression: ir.Expression, frame: Frame) -> int:
    return ir.unsigned(number(expression, frame), ir.fixed_width(expression.type))


def evaluate_defined(expression: ir.Expression, frame: Frame) -> ir.Value:
    """The value, for a use that looks at all of it."""
    return undefined.defined(evaluate(expression, frame), expression, frame)


def arithmetic(
    operator: ir.BinaryOperator,
    left: int,
    right: int,
    result: ir.Expression,
    right_operand: ir.Expression,
    frame: Frame,
) -> ir.Value:
    if operator == "<<" and result.type is ir.INTEGER:
        right = min(right, limits.MAX_INT_SHIFT)
    try:
        return ir.apply_binary(operator, left, right, result.type, right_operand.type)
    except ZeroDivisionError:
        undefined.report_undefined(ir.describe(result), Cause.DIVISION_BY_ZERO, result.span, frame)
        if result.type is ir.INTEGER:
            return 0  # It has no bits for the policy to choose.
        return undefined.arbitrary(Cause.DIVISION_BY_ZERO, result.type, frame)


def locate(expression: ir.Expression, frame: Frame) -> Place:
    match expression:
        case ir.Read(variable):
            return VariablePlace(expression, frame, variable)
        case ir.Field(base, name):
            return FieldPlace(expression, frame, locate(base, frame), name)
        case ir.Slice(base, low):
            whole, start, width = locate(base, frame), number(low, frame), ir.fixed_width(base.type)
            return SlicePlace(expression, frame, whole, start if 0 <= start < width else width)
        case ir.Index(base, index):
            whole, position = locate(base, frame), number(index, frame)
            if 0 <= position < len(ir.component_types(base.type)):
                return ElementPlace(expression, frame, whole, position)
            return Temporary(expression, frame, _out_of_range(expression, frame))
        case ir.Next(stack):
            return _relative_to_next(locate(stack, frame), 0, expression, frame)
        case ir.Last(stack):
            return _relative_to_next(locate(stack, frame), -1, expression, frame)
    return Temporary(expression, frame, evaluate(expression, frame))


def stack_in(place: Place) -> ir.Stack:
    stack = place.load()
    assert isinstance(stack, ir.Stack)
    return stack


def _relative_to_next(place: Place, offset: int, expression: ir.Expression, frame: Frame) -> Place:
    stack = stack_in(place)
    if not 0 <= stack.next_index + offset < len(stack.elements):
        frame.reject("StackOutOfBounds", expression.span)
    return ElementPlace(expression, frame, place, stack.next_index + offset)


def _last_index(stack: ir.Expression, expression: ir.Expression, frame: Frame) -> ir.Value:
    next_index = stack_in(locate(stack, frame)).next_index
    if next_index == 0:
        undefined.report_undefined(
            ir.describe(expression), Cause.OUT_OF_RANGE, expression.span, frame
        )
        return undefined.arbitrary(Cause.OUT_OF_RANGE, expression.type, frame, stale=-1)
    return next_index - 1


def _out_of_range(element: ir.Expression, frame: Frame) -> ir.Value:
    undefined.report_undefined(ir.describe(element), Cause.OUT_OF_RANGE, element.span, frame)
    return undefined.arbitrary(Cause.OUT_OF_RANGE, element.type, frame)
