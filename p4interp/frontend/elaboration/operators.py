"""The typing rules of the operators, and their folding on constants."""

from typing import cast

from p4interp import ir
from p4interp.frontend.elaboration import constants, conversions, limits, resolution
from p4interp.frontend.elaboration.folding import constant, integer_of
from p4interp.frontend.elaboration.interim import StructLiteral, describe_value
from p4interp.frontend.elaboration.problems import number, problem
from p4interp.frontend.elaboration.scope import Scope
from p4interp.frontend.elaboration.types import (
    TABLE_RESULT,
    UNTYPED,
    TypeVariable,
    describe,
    is_number,
    is_object,
)
from p4interp.support.diagnostics import P4Error, Span

_NEED_WIDTH = ("~", "|+|", "|-|", "++")
_ORDERINGS = ("<", "<=", ">", ">=")


def unary(symbol: str, operand: ir.Expression, span: Span) -> ir.Expression:
    # T-UOp; "Expressions"
    if symbol != "!":
        operand = _number(symbol, operand)
    elif operand.type is not ir.BOOL:
        raise _undefined(symbol, operand)
    operator = cast(ir.UnaryOperator, symbol)
    value = integer_of(operand)
    if value is not None:
        return constant(ir.apply_unary(operator, value, operand.type), operand.type, span)
    return ir.Unary(operator, operand, type=operand.type, span=span)


def binary(
    symbol: str, left: ir.Expression, right: ir.Expression, span: Span, scope: Scope
) -> ir.Expression:
    # T-BinOp; "Expressions"
    operator = cast(ir.BinaryOperator, symbol)
    match operator:
        case "==" | "!=":
            return _equality(operator, left, right, span, scope)
        case "&&" | "||":
            return _logical(operator, left, right, span)
        case "<<" | ">>":
            return _shift(operator, _number(symbol, left), right, span, scope)
        case "++":
            return _concatenation(left, right, span)
    if operator in ("/", "%"):
        _check_division(operator, left, right)
    if operator not in _NEED_WIDTH or left.type is not ir.INTEGER or right.type is ir.INTEGER:
        left = _number(symbol, left)
    left, right = conversions.balance(left, _number(symbol, right, needs_width=False), scope)
    return _folded(operator, left, right, ir.BOOL if symbol in _ORDERINGS else left.type, span)


def conditional(
    condition: ir.Expression,
    then: ir.Expression,
    otherwise: ir.Expression,
    span: Span,
    scope: Scope,
) -> ir.Expression:
    # "Conditional operator"
    if then.type is not UNTYPED or otherwise.type is not UNTYPED:
        then, otherwise = conversions.balance(then, otherwise, scope)
    if then.type in (ir.VOID, TABLE_RESULT):
        raise _undefined("?:", then)
    if isinstance(condition, ir.Constant):
        return then if condition.value else otherwise
    if then.type is ir.INTEGER and not constants.is_known(condition, scope):
        message = "neither branch of this conditional has a width"
        raise problem("cannot-infer", message, span, "give one of them a width, as in `8w1`")
    if is_object(then.type) or then.type is ir.STRING:
        constants.evaluated(condition, scope, f"a choice between values of {describe_value(then)}")
    return ir.Conditional(condition, then, otherwise, type=then.type, span=span)


def bounded(value: int, span: Span) -> ir.Constant:
    """A constant of type `int`."""
    if value.bit_length() > limits.MAX_WIDTH:
        raise _too_large(span)
    return constant(value, ir.INTEGER, span)


def _number(symbol: str, operand: ir.Expression, *, needs_width: bool = True) -> ir.Expression:
    operand = conversions.as_number(operand)
    lacks_width = needs_width and symbol in _NEED_WIDTH and operand.type is ir.INTEGER
    if lacks_width or not is_number(operand.type):
        raise _undefined(symbol, operand)
    return operand


def _folded(
    operator: ir.BinaryOperator,
    left: ir.Expression,
    right: ir.Expression,
    type_: ir.Type,
    span: Span,
) -> ir.Expression:
    one, other = integer_of(left), integer_of(right)
    if one is None or other is None:
        return ir.Binary(operator, left, right, type=type_, span=span)
    value = ir.apply_binary(operator, one, other, type_, right.type)
    return bounded(value, span) if type_ is ir.INTEGER else constant(value, type_, span)


def _equality(
    operator: ir.BinaryOperator, left: ir.Expression, right: ir.Expression, span: Span, scope: Scope
) -> ir.Expression:
    if isinstance(left, StructLiteral) and isinstance(right, StructLiteral):
        message = "neither of these struct expressions has a type"
        raise problem("cannot-infer", message, span, "put a cast before one of them")
    left, right = conversions.balance(left, right, scope)
    type_ = left.type
    if is_object(type_) or isinstance(type_, TypeVariable) or type_ in (ir.VOID, TABLE_RESULT):
        raise _undefined(operator, left)
    if isinstance(left, ir.Constant) and isinstance(right, ir.Constant):
        return constant(ir.equal(left.value, right.value) == (operator == "=="), ir.BOOL, span)
    return ir.Binary(operator, left, right, type=ir.BOOL, span=span)


def _logical(
    operator: ir.BinaryOperator, left: ir.Expression, right: ir.Expression, span: Span
) -> ir.Expression:
    # T-BinOp; "Expressions on Booleans"
    for operand in left, right:
        if operand.type is not ir.BOOL:
            raise _undefined(operator, operand)
    if isinstance(left, ir.Constant) and left.value == (operator == "||"):
        return constant(left.value, ir.BOOL, span)
    return _folded(operator, left, right, ir.BOOL, span)


def _shift(
    operator: ir.BinaryOperator, left: ir.Expression, right: ir.Expression, span: Span, scope: Scope
) -> ir.Expression:
    # T-BinOp; "A note about shifts"
    right = _number(operator, right)
    amount = integer_of(right)
    is_signed = isinstance(right.type, ir.BitsType) and right.type.signed
    varies_freely = right.type is ir.INTEGER and not constants.passes_for_known(right, scope)
    if (is_signed or varies_freely) if amount is None else amount < 0:
        message = "the amount of a shift must be unsigned, or a constant that is not negative"
        raise problem("invalid-operand", message, right.span)
    if is_signed:
        right = conversions.convert(right, ir.INTEGER)
    elif amount is None and right.type is ir.INTEGER:  # An action's data may make it negative.
        right = conversions.convert(right, ir.BitsType(64))
    if isinstance(left.type, ir.BitsType):
        if amount is not None and amount >= left.type.width > 0:
            message = f"this shifts out all {left.type.width} bits of the value"
            scope.report.warn("constant-overflow", message, span)
    elif not constants.passes_for_known(right, scope):
        message = "a value without a width cannot be shifted by a variable amount"
        raise problem("cannot-infer", message, span, "give it a width, as in `8w1`")
    elif operator == "<<" and amount is not None and amount > limits.MAX_WIDTH:
        raise _too_large(span)
    return _folded(operator, left, right, left.type, span)


def _concatenation(left: ir.Expression, right: ir.Expression, span: Span) -> ir.Expression:
    # T-BinOp; "Concatenation"
    if left.type is ir.STRING and right.type is ir.STRING:
        match left, right:
            case ir.Constant(str(head)), ir.Constant(str(tail)):
                if 8 * (len(head) + len(tail)) > limits.MAX_WIDTH:
                    raise _too_large(span)
                return constant(head + tail, ir.STRING, span)
        return ir.Binary("++", left, right, type=ir.STRING, span=span)
    left, right = _number("++", left), _number("++", right)
    assert isinstance(left.type, ir.BitsType) and isinstance(right.type, ir.BitsType)
    width = left.type.width + right.type.width
    type_ = resolution.sized("int" if left.type.signed else "bit", width, span)
    return _folded("++", left, right, type_, span)


def _check_division(symbol: str, dividend: ir.Expression, divisor: ir.Expression) -> None:
    # "Illegal arithmetic expressions"
    for operand in dividend, divisor:
        is_signed = isinstance(operand.type, ir.ScalarType) and operand.type.signed
        if is_signed or (integer_of(operand) or 0) < 0:
            message = f"`{symbol}` is not defined on signed or negative numbers"
            raise problem("invalid-operand", message, operand.span)
    value = integer_of(divisor)
    if value is not None and ir.wrap(value, dividend.type) == 0:
        message = "the divisor is zero"
        if value != 0:
            message += f": {number(value)} does not fit in {describe(dividend.type)}, and becomes 0"
        hint = "cast the dividend to a wider type first" if value != 0 else None
        raise problem("division-by-zero", message, divisor.span, hint)


def _undefined(symbol: str, operand: ir.Expression) -> P4Error:
    hint = None
    if operand.type is ir.INTEGER and symbol in _NEED_WIDTH:
        hint = "give it a width, as in `8w1`"
    elif operand.type is ir.STRING and symbol == "+":
        hint = "`++` joins strings"
    elif isinstance(operand.type, ir.NewType):
        hint = f"cast it to `{operand.type.underlying}` first"
    message = f"`{symbol}` is not defined on {describe_value(operand)}"
    return problem("invalid-operand", message, operand.span, hint)


def _too_large(span: Span) -> P4Error:
    return problem("limit-exceeded", f"this constant has more than {limits.MAX_WIDTH:,} bits", span)
