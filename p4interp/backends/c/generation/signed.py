"""The signed operators in terms of unsigned ones, for which C leaves nothing undefined.

Each operand is used more than once, so it must cost nothing to repeat.
"""

from collections.abc import Callable
from typing import Literal, assert_never

from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import Const, Expr


def above(value: Expr, low: int) -> Expr:
    return build.slice_(value, low, value.width - low)


def extended(value: Expr, width: int) -> Expr:
    added = width - value.width
    fill = build.choose(_is_negative(value), build.const(-1, added), Const(0, added))
    return build.concat([fill, value])


def as_unsigned(
    operator: Literal["sdiv", "srem", "slt", "ashr"],
    left: Expr,
    right: Expr,
    hold: Callable[[Expr], Expr],
) -> Expr:
    """`hold` makes a value cheap to repeat."""
    match operator:
        case "slt":
            sign = Const((1 << left.width) >> 1, left.width)
            return build.binary("ult", *(build.binary("xor", side, sign) for side in (left, right)))
        case "ashr":
            flip = hold(extended(_is_negative(left), left.width))
            shifted = build.binary("lshr", build.binary("xor", left, flip), right)
            return build.binary("xor", shifted, flip)
        case "sdiv":  # The quotient is rounded towards zero.
            quotient = hold(build.binary("udiv", _magnitude(left), _magnitude(right)))
            return _negated_if(
                build.binary("xor", _is_negative(left), _is_negative(right)), quotient
            )
        case "srem":
            remainder = hold(build.binary("urem", _magnitude(left), _magnitude(right)))
            return _negated_if(_is_negative(left), remainder)
        case _:
            assert_never(operator)


def _is_negative(value: Expr) -> Expr:
    return above(value, value.width - 1) if value.width else build.FALSE


def _negated_if(condition: Expr, value: Expr) -> Expr:
    return build.choose(condition, build.binary("sub", Const(0, value.width), value), value)


def _magnitude(value: Expr) -> Expr:
    return _negated_if(_is_negative(value), value)
