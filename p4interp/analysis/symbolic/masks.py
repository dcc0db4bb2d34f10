"""Which bits of a read lie within a string, where the offset and the length may be unknown."""

from p4interp.analysis.symbolic.cases import Cases
from p4interp.analysis.symbolic.terms import ZERO, least, minus, offset
from p4interp.midend.flat.build import binary, choose, const, not_, resize
from p4interp.midend.flat.expressions import Const, Expr


def mask_of(start: Expr, length: Expr | None, width: int, cases: Cases) -> Expr:
    """A string without a length is endless."""
    has_begun = not_(_first_bits(minus(ZERO, start), width))
    if length is None or has_begun == Const(0, width):
        return has_begun
    has_not_ended = cases.split(length, lambda end: _first_bits(minus(end, start), width))
    return binary("and", has_begun, has_not_ended)


def _first_bits(count: Expr, width: int) -> Expr:
    """A mask of the highest `count` bits, of which there may be too many, or fewer than none."""
    clamped = choose(binary("slt", count, ZERO), ZERO, least(count, offset(width)))
    ones = const(-1, width)
    return not_(binary("lshr", ones, resize(clamped, width.bit_length())))
