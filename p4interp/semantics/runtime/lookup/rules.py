"""An entry of a ternary or range table, as one or a few rules on the joined key."""

from collections.abc import Iterator
from itertools import product
from operator import itemgetter
from typing import NamedTuple, TypeAlias, TypeVar

Payload = TypeVar("Payload")

_HALVED_RANGES = 4  # Each doubles the rules of an entry.


class Bound(NamedTuple):
    """Holds if `(((key >> shift) - low) & ones) <= extent`."""

    shift: int
    ones: int
    low: int
    extent: int


Region: TypeAlias = tuple[int, int, tuple[Bound, ...]]  # A value, a mask and ranges.
# Precedence (the least wins), value, mask, ranges, payload. A plain tuple unpacks fastest.
Rule: TypeAlias = tuple[int, int, int, tuple[Bound, ...], Payload]

precedence_of = itemgetter(0)


def within(key: int, bounds: tuple[Bound, ...]) -> bool:
    for shift, ones, low, extent in bounds:  # noqa: SIM110 (a generator is three times as slow)
        if (((key >> shift) - low) & ones) > extent:
            return False
    return True


def cover(region: Region) -> Iterator[tuple[int, int]]:
    """Values and masks that together match all of a region, and not much else."""
    value, mask, bounds = region
    for prefixes in product(*map(halves, bounds[:_HALVED_RANGES])):
        yield value + sum(p[0] for p in prefixes), mask + sum(p[1] for p in prefixes)


def halves(bound: Bound) -> set[tuple[int, int]]:
    """Two prefixes that enclose a range. It fills at least half of each."""
    shift, ones, low, extent = bound
    high = low + extent
    free = max((low ^ high).bit_length() - 1, 0)
    middle = (high >> free) << free

    def enclose(first: int, last: int) -> tuple[int, int]:
        mask = ones & (-1 << (first ^ last).bit_length())
        return (first & mask) << shift, mask << shift

    return {enclose(low, max(low, middle - 1)), enclose(middle, high)}
