"""Dividers and multipliers, which are dear to a solver, and cheaper forms of some."""

from functools import partial, reduce

from p4interp.midend.flat.build import binary, choose, const, resize, slice_
from p4interp.midend.flat.expressions import Binary, Concat, Const, Expr

MIN_DIGIT_WIDTH = 8
MIN_DEAR_WIDTH = 16


def is_dear(term: Expr) -> bool:
    """Whether it is a wide product, quotient or remainder, with no cheap form."""
    match term:
        case Binary("mul", _, Const()):
            return False
        case Binary("udiv" | "urem", _, Const(divisor)) if divisor.bit_count() == 1:
            return False
        case Binary("urem", _, divisor) if _is_all_ones(divisor):
            return False
        case Binary("mul" | "udiv" | "urem" | "sdiv" | "srem", left, right):
            return max(_significant_bits(left), _significant_bits(right)) >= MIN_DEAR_WIDTH
    return False


def without_division(term: Expr) -> Expr | None:
    """An equal term with a smaller divider or none, if there is one."""
    if not (isinstance(term, Binary) and term.operator == "urem"):
        return None
    dividend, divisor = term.left, term.right
    needed = max(_significant_bits(dividend), _significant_bits(divisor), 1)
    if needed < term.width:
        narrow = binary("urem", resize(dividend, needed), resize(divisor, needed))
        return resize(narrow, term.width)
    if _is_all_ones(divisor):
        return resize(_digit_sum(dividend, _significant_bits(divisor)), term.width)
    return None


def _is_all_ones(divisor: Expr) -> bool:
    width = _significant_bits(divisor)
    return width >= MIN_DIGIT_WIDTH and divisor == Const((1 << width) - 1, divisor.width)


def _significant_bits(term: Expr) -> int:
    match term:
        case Const(value):
            return value.bit_length()
        case Concat((Const(0, zeros), *_)):
            return term.width - zeros
    return term.width


def _digit_sum(number: Expr, width: int) -> Expr:
    """The remainder by 2**width - 1, which is that of the sum of the digits of this width."""
    modulus, greatest = (1 << width) - 1, (1 << number.width) - 1
    while greatest >= 2 * modulus:
        starts = range(0, number.width, width)
        greatest = (len(starts) - 1) * modulus + (greatest >> starts[-1])
        digits = (slice_(number, low, min(width, number.width - low)) for low in starts)
        widened = (resize(digit, greatest.bit_length()) for digit in digits)
        number = reduce(partial(binary, "add"), widened)
    limit = const(modulus, number.width)
    return choose(binary("ult", number, limit), number, binary("sub", number, limit))
