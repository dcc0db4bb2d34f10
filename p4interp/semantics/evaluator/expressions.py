"""The value of an expression, and the place of an l-value. Operands go from left to right."""

from typing import assert_never

from p4interp import ir
from p4interp.ir import Cause, target_nodes
from p4interp.semantics.evaluator import calls, headers, observation, tables, undefined, wire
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


@observation.expression
def evaluate(expression: ir.Expression, frame: Frame) -> ir.Value:
    match expression:
        case ir.Constant(value):  # E-Int, E-Bool, E-TypMem; "Literal constants"
            return value

        case ir.Read() | ir.Field() | ir.Index() | ir.Slice() | ir.Next() | ir.Last():
            return locate(expression, frame).read()

        case ir.Binary("&&", left, right):  # "Expressions on Booleans"
            return evaluate(left, frame) and evaluate(right, frame)

        case ir.Binary("||", left, right):  # "Expressions on Booleans"
            return evaluate(left, frame) or evaluate(right, frame)

        case ir.Binary("==", left, right):  # E-BinOp; "Expressions"
            return ir.equal(evaluate_defined(left, frame), evaluate_defined(right, frame))

        case ir.Binary("!=", left, right):  # E-BinOp; "Expressions"
            return not ir.equal(evaluate_defined(left, frame), evaluate_defined(right, frame))

        case ir.Binary("++", left, right, type=ir.STRING):  # "Operations on strings"
            return f"{evaluate(left, frame)}{evaluate(right, frame)}"

        case ir.Binary(operator, left, right):
            first, second = number(left, frame), number(right, frame)
            return arithmetic(operator, first, second, right.type, expression, frame)

        case ir.Unary(operator, operand):  # E-UOp; "Expressions"
            return ir.apply_unary(operator, number(operand, frame), expression.type)

        case ir.Cast(operand):  # E-Cast; "Explicit casts"
            return ir.wrap(number(operand, frame), expression.type)

        case ir.Conditional(condition, then, otherwise):  # "Conditional operator"
            return evaluate(then if evaluate(condition, frame) else otherwise, frame)

        case ir.IsValid(operand):  # "Operations on headers"
            return headers.is_valid(evaluate(operand, frame))

        case ir.Aggregate(parts, order):  # E-Rec; "Operations on structure-valued expressions"
            values = {at: evaluate(parts[at], frame) for at in order or range(len(parts))}
            return ir.assemble(expression.type, [values[at] for at in range(len(parts))])

        case ir.Omitted():  # "Optional parameters"
            return ir.zero(expression.type)

        case ir.LastIndex(stack):  # "Operations on header stacks"
            last = locate(stack, frame).load_stack().next_index - 1
            if last < 0:
                return undefined.value_of(expression, Cause.OUT_OF_RANGE, frame, stale=last)
            return last

        case ir.Call(callee, arguments, order):
            return calls.call(callee, arguments, order, expression.span, frame)

        case ir.ExternCall(receiver):  # E-CallN; "Operations on extern objects"
            instance = evaluate(receiver, frame) if receiver else None
            return evaluate(frame.pipeline.externs.bind(expression, instance), frame)

        case ir.ApplyTable(table):  # "Match-action unit invocation"
            return tables.apply(table, expression.span, frame).hit

        case ir.Lookahead():
            return wire.lookahead(expression, frame)

        case ir.PacketLength():  # "Data extraction"
            return len(frame.packet.input) // 8

        # Only a target can say the rest.

        case target_nodes.OutputLength():
            return len(frame.packet.output())

        case target_nodes.VarbitLength(varbit):
            stored = undefined.resolve_undefined(locate(varbit, frame).load(), varbit.type, frame)
            assert isinstance(stored, ir.Varbit)
            return stored.width

        case target_nodes.IndexCheck(_, is_in_range):
            return evaluate(is_in_range, frame)

        case target_nodes.Unspecified(what, cause, stale):
            frame.meet_undefined(what, cause, expression.span)
            return undefined.arbitrary(cause, expression.type, frame, locate(stale, frame).load())

        case target_nodes.Perform():
            result: ir.Value = calls.perform(expression, frame)
            return None if expression.type is ir.VOID else result

        case target_nodes.PacketBytes() | ir.Interim():
            raise AssertionError(f"{expression} has no value")

        case _:
            assert_never(expression)


def number(expression: ir.Expression, frame: Frame) -> int:
    """The value of a scalar or an `int`."""
    value = evaluate(expression, frame)
    assert isinstance(value, int)
    return value


def bits(expression: ir.Expression, frame: Frame) -> int:
    """The value of a scalar, as its two's complement."""
    return ir.unsigned(number(expression, frame), ir.fixed_width(expression.type))


def evaluate_defined(expression: ir.Expression, frame: Frame) -> ir.Value:
    """The value, for a use that looks at all of it."""
    return undefined.defined(evaluate(expression, frame), expression, frame)


def arithmetic(
    operator: ir.BinaryOperator,
    left: int,
    right: int,
    right_type: ir.Type,
    result: ir.Expression,
    frame: Frame,
) -> ir.Value:
    # E-BinOp; "Operations on fixed-width bit types (unsigned integers)"
    if operator in ("/", "%") and right == 0:
        return undefined.value_of(result, Cause.DIVISION_BY_ZERO, frame, stale=0)
    if operator == "<<" and result.type is ir.INTEGER:
        right = min(right, limits.MAX_INT_SHIFT)
    return ir.apply_binary(operator, left, right, result.type, right_type)


def locate(expression: ir.Expression, frame: Frame) -> Place:
    match expression:
        case ir.Read(variable):  # LE-Var; "L-values"
            return VariablePlace(expression, frame, variable)

        case ir.Field(base, name):  # LE-Rec; "L-values"
            return FieldPlace(expression, frame, locate(base, frame), name)

        case ir.Slice(base, low):  # LE-Slice; "L-values"
            whole, start = locate(base, frame), number(low, frame)
            width = ir.fixed_width(base.type)  # From there up, bits read as zero.
            return SlicePlace(expression, frame, whole, start if 0 <= start < width else width)

        case ir.Index(base, index):  # E-Index, E-IndexOOB; "Operations on arrays"
            whole, position = locate(base, frame), number(index, frame)
            if not 0 <= position < len(ir.component_types(base.type)):
                stray = undefined.value_of(expression, Cause.OUT_OF_RANGE, frame)
                return Temporary(expression, frame, stray)
            return ElementPlace(expression, frame, whole, position)

        case ir.Next(stack):  # "Operations on header stacks"
            whole = locate(stack, frame)
            position = whole.load_stack().next_index
            if position >= len(ir.component_types(stack.type)):
                frame.reject("StackOutOfBounds", expression.span)
            return ElementPlace(expression, frame, whole, position)

        case ir.Last(stack):  # "Operations on header stacks"
            whole = locate(stack, frame)
            position = whole.load_stack().next_index - 1
            if position < 0:
                frame.reject("StackOutOfBounds", expression.span)
            return ElementPlace(expression, frame, whole, position)

        case _:  # It is no l-value, as `f()` is not in `f().x`.
            return Temporary(expression, frame, evaluate(expression, frame))
