"""What the operators mean on scalars. Constant folding and the evaluator share this."""

import operator
from collections.abc import Callable
from typing import Literal

from p4interp.ir.types import BOOL, ScalarType, Type, representation

UnaryOperator = Literal["!", "~", "-", "+"]
BinaryOperator = Literal[
    "+", "-", "*", "/", "%", "|+|", "|-|", "&", "|", "^", "<<", ">>", "++",
    "<", "<=", ">", ">=", "==", "!=", "&&", "||",
]  # fmt: skip

_COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_WRAPPING: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    ">>": operator.rshift,
}


def unsigned(value: int, width: int) -> int:
    """The lowest `width` bits of a value's two's complement."""
    return value & ((1 << width) - 1)


def bounds(type_: ScalarType) -> tuple[int, int]:
    """The least and the greatest value of a type."""
    least = -((1 << type_.width) >> 1) if type_.signed else 0
    return least, least + (1 << type_.width) - 1


def wrap(value: int, type_: Type) -> int:
    """The value of `type_` that has the same lowest bits. This is also the meaning of a cast."""
    if not isinstance(type_, ScalarType):
        return value
    bits = unsigned(value, type_.width)
    if type_.signed and bits << 1 >> type_.width:
        return bits - (1 << type_.width)
    return bool(bits) if type_.width == 1 and representation(type_) is BOOL else bits


def saturate(value: int, type_: Type) -> int:
    if not isinstance(type_, ScalarType):
        return value
    least, greatest = bounds(type_)
    return max(least, min(greatest, value))


def apply_unary(symbol: UnaryOperator, operand: int, type_: Type) -> int:
    match symbol:
        case "!":
            return not operand
        case "~":
            return wrap(~operand, type_)
        case "-":
            return wrap(-operand, type_)
        case "+":
            return operand


def apply_binary(
    symbol: BinaryOperator, left: int, right: int, type_: Type, right_type: Type
) -> int:
    """`type_` is the result's. Dividing by zero raises ZeroDivisionError."""
    if symbol in _WRAPPING:
        return wrap(_WRAPPING[symbol](left, right), type_)
    if symbol in _COMPARISONS:
        return _COMPARISONS[symbol](left, right)
    match symbol, type_, right_type:
        case "<<", ScalarType(width=width), _:
            return wrap(left << min(right, width), type_)
        case "<<", _, _:
            return left << right
        case "++", _, ScalarType(width=width):
            return wrap(left << width | unsigned(right, width), type_)
        case "|+|", _, _:
            return saturate(left + right, type_)
        case "|-|", _, _:
            return saturate(left - right, type_)
        case "/", _, _:
            return wrap(_quotient(left, right), type_)
        case "%", _, _:
            return wrap(left - right * _quotient(left, right), type_)
        case "&&", _, _:
            return left and right
        case "||", _, _:
            return left or right
    raise AssertionError(f"{symbol} is not defined on {right_type}")


def _quotient(dividend: int, divisor: int) -> int:
    """Rounded towards zero."""
    magnitude = abs(dividend) // abs(divisor)
    return magnitude if (dividend < 0) == (divisor < 0) else -magnitude
