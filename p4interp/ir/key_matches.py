"""What an entry asks of a table's keys, and what it means for them to match.

Keys are unsigned bit patterns here, whatever their types.
"""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias, assert_never

# How a key is looked up. `optional`, and any kind that an architecture invents, is `ternary`.
LookupKind = Literal["exact", "lpm", "ternary", "range"]


class KeyMask(NamedTuple):
    """For an exact, LPM or ternary key. The value has no bits outside the mask."""

    value: int
    mask: int


class KeyRange(NamedTuple):
    """Both ends are included. A signed range across zero has `low > high`, and wraps around."""

    low: int
    high: int


KeyMatch: TypeAlias = KeyMask | KeyRange
Match: TypeAlias = tuple[KeyMatch, ...]  # One for each matched key.


def admits(wanted: KeyMatch, key: int) -> bool:
    match wanted:
        case KeyMask(value, mask):
            return (key & mask) == value
        case KeyRange(low, high):
            return low <= key <= high if low <= high else not high < key < low
        case _:
            assert_never(wanted)


def matches(match: Match, keys: Sequence[int]) -> bool:
    """The definition. Tests hold the lookup structures and the flat form's version to it."""
    return all(admits(wanted, key) for wanted, key in zip(match, keys, strict=True))


def lookup_kind(match_kind: str) -> LookupKind:
    match match_kind:
        case "exact" | "atcam_partition_index":
            return "exact"
        case "lpm":
            return "lpm"
        case "range":
            return "range"
    return "ternary"


def wildcard(kind: LookupKind, width: int) -> KeyMatch:
    """What admits every key."""
    return KeyRange(0, (1 << width) - 1) if kind == "range" else KeyMask(0, 0)


def exactly(key: int, kind: LookupKind, width: int) -> KeyMatch:
    """What admits this key alone."""
    return KeyRange(key, key) if kind == "range" else KeyMask(key, (1 << width) - 1)


def prefixes(low: int, high: int, ones: int) -> Iterator[KeyMask]:
    """The fewest that together admit just this range. `ones` has all the bits of a key."""
    while low <= high:
        size = (low & -low) or ones + 1
        while low + size - 1 > high:
            size >>= 1
        yield KeyMask(low, ones ^ (size - 1))
        low += size
