"""Cheaper forms of the remainders that checksums and hashes take. A divider is dear to a solver."""

from functools import partial, reduce

from p4interp.midend.flat.build import binary, choose, const, resize, slice_
from p4interp.midend.flat.expressions import Binary, Concat, Const, Expr

MIN_DIGIT_WIDTH = 8


def without_division(term: Expr) -> Expr | None:
    """An equal term with a smaller divider or none, if there is one."""
    if not (isinstance(term, Binary) and term.operator == "urem"):
        return None
    dividend, divisor = term.left, term.right
    needed = max(_significant_bits(dividend), _significant_bits(divisor), 1)
    if needed < term.width:
        narrow = binary("urem", resize(dividend, needed), resize(divisor, needed))
        return resize(narrow, term.width)
    width = _significant_bits(divisor)
    if width >= MIN_DIGIT_WIDTH and divisor == Const((1 << width) - 1, divisor.width):
        return resize(_digit_sum(dividend, width), term.width)
    return None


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
