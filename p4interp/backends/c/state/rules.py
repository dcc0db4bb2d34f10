"""A match that has ranges, as library/rule.h takes it."""

from typing import NamedTuple

from p4interp.semantics.runtime.lookup.rules import Region


class BoundedRule(NamedTuple):
    """Each part is a whole joined key."""

    value: int
    mask: int
    least: int
    greatest: int


def bounded_rule(region: Region, all_bits: int) -> BoundedRule:
    """The high bits that a range's ends share join the mask, so that the tree can sort by them."""
    value, mask, bounds = region
    least, greatest = 0, all_bits
    for shift, ones, low, extent in bounds:
        high = low + extent  # If it wraps around, this is above `ones` and they share no bits.
        shared = ones & (-1 << (low ^ high).bit_length())
        value |= (low & shared) << shift
        mask |= shared << shift
        least |= low << shift
        greatest ^= (ones & ~high) << shift
    return BoundedRule(value, mask, least, greatest)
