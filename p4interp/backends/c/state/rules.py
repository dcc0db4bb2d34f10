"""An entry's match as the rules that library/classifier.h takes, on the joined key."""

from itertools import product
from typing import NamedTuple

from p4interp import ir
from p4interp.semantics.runtime.lookup.rules import Bound, Region, halves

# Of one entry. A range is split exactly into prefixes while that takes no more than so many rules.
MAX_EXACT_RULES = 64
MAX_RULES = 256


class Rule(NamedTuple):
    value: int
    mask: int
    least: int = 0
    greatest: int = 0
    is_exact: bool = True  # If not, the range keys must also lie between `least` and `greatest`.


def rules_for(region: Region, width: int) -> list[Rule]:
    value, mask, bounds = region
    alternatives: list[list[Rule]] = []
    count, unbounded = 1, (1 << width) - 1
    for bound in bounds:
        alternatives.append(_cover(bound, count))
        count *= len(alternatives[-1])
        unbounded &= ~(bound.ones << bound.shift)
    return [
        Rule(
            value + sum(part.value for part in parts),
            mask + sum(part.mask for part in parts),
            sum(part.least for part in parts),
            unbounded + sum(part.greatest for part in parts),
            all(part.is_exact for part in parts),
        )
        for parts in product(*alternatives)
    ]


def _cover(bound: Bound, count: int) -> list[Rule]:
    """Rules on one key's bits. The entry has `count` rules without them."""
    shift, ones, low, extent = bound
    high = low + extent
    intervals = [(low, high)] if high <= ones else [(low, ones), (0, high & ones)]
    exact = [prefix for first, last in intervals for prefix in ir.prefixes(first, last, ones)]
    if count * len(exact) <= MAX_EXACT_RULES:
        return [Rule(value << shift, mask << shift, 0, ones << shift) for value, mask in exact]
    return [
        Rule(value, mask, first << shift, last << shift, is_exact=False)
        for first, last in intervals
        for value, mask in (
            sorted(halves(Bound(shift, ones, first, last - first)))
            if 4 * count <= MAX_RULES
            else [(0, 0)]
        )
    ]
