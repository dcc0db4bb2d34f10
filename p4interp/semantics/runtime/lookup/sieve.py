"""Rules that no hash tells apart, tested all at once.

A set of rules is an integer with a bit for each, the first rule's highest. Each byte of the key
selects the set that it allows, as does each range key, and a search intersects those sets.
"""

from bisect import bisect_left, bisect_right
from functools import cached_property, reduce
from operator import or_
from typing import Generic

from p4interp.semantics.runtime.lookup.rules import Bound, Payload, Rule, precedence_of, within

_CELLS = 1024  # Into which a range key's values are divided.


class Sieve(Generic[Payload]):
    """Rules can leave it, but not join. Its sets are worked out at the first search."""

    def __init__(self, rules: list[Rule[Payload]]) -> None:
        self._rules = rules  # By precedence.
        self.present = (1 << len(rules)) - 1

    def first_match(self, key: int) -> Rule[Payload] | None:
        allowed = self.present
        for shift, sets in self._by_byte:
            allowed &= sets[key >> shift & 255]
        for shift, ones, edges, sets in self._by_range:
            allowed &= sets[bisect_right(edges, key >> shift & ones)]
        while place := allowed.bit_length():
            if within(key, (rule := self._rules[-place])[3]):
                return rule
            allowed ^= 1 << place - 1
        return None

    def remove(self, rule: Rule[Payload]) -> None:
        first = bisect_left(self._rules, precedence_of(rule), key=precedence_of)
        self.present ^= 1 << len(self._rules) - 1 - self._rules.index(rule, first)

    def rules(self) -> list[Rule[Payload]]:
        flags = f"{self.present:0{len(self._rules)}b}"
        return [rule for rule, flag in zip(self._rules, flags, strict=True) if flag == "1"]

    @cached_property
    def _by_byte(self) -> list[tuple[int, list[int]]]:
        cared = reduce(or_, [mask for _, _, mask, _, _ in self._rules])
        width = cared.bit_length() + 7 & ~7
        needs_one = _transposed([value for _, value, _, _, _ in self._rules], width)
        needs_zero = _transposed([mask ^ value for _, value, mask, _, _ in self._rules], width)
        tables = []
        for shift in range(0, width, 8):
            if cared >> shift & 255:
                sets = [(1 << len(self._rules)) - 1]
                for bit in range(shift, shift + 8):
                    keeps = ~needs_one[bit], ~needs_zero[bit]
                    sets = [each & kept for kept in keeps for each in sets]
                tables.append((shift, sets))
        return tables

    @cached_property
    def _by_range(self) -> list[tuple[int, int, list[int], list[int]]]:
        by_key: dict[tuple[int, int], dict[int, Bound]] = {}
        for place, rule in enumerate(reversed(self._rules)):
            for bound in rule[3]:
                if bound.low + bound.extent <= bound.ones:  # Those that wrap are left to `within`.
                    by_key.setdefault((bound.shift, bound.ones), {})[place] = bound
        return [(*key, *_cells(bounds, len(self._rules))) for key, bounds in by_key.items()]


def _transposed(numbers: list[int], width: int) -> list[int]:
    """For each bit, the set of the numbers that have it."""
    digits = "".join([f"{number:0{width}b}" for number in numbers])
    return [int(digits[column::width], 2) for column in reversed(range(width))]


def _cells(bounds: dict[int, Bound], count: int) -> tuple[list[int], list[int]]:
    """The edges between cells of values, and for each cell the set of rules that reach into it."""
    ends = sorted({end for _, _, low, extent in bounds.values() for end in (low, low + extent + 1)})
    edges = ends[:: len(ends) // _CELLS + 1]
    toggles = [0] * (len(edges) + 2)
    reaching = (1 << count) - 1
    for place, (_, _, low, extent) in bounds.items():
        reaching ^= 1 << place
        toggles[bisect_right(edges, low)] ^= 1 << place
        toggles[bisect_right(edges, low + extent) + 1] ^= 1 << place
    return edges, [reaching := reaching ^ toggle for toggle in toggles]
