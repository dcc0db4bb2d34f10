"""Ternary and range matching, by a tree of hashes.

A node hashes the rules that all care about some bits on those bits, and lists the few that are
left. No rule is stored twice, so a search visits every child that the key leads to.
"""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Iterator
from itertools import count, product
from math import inf
from operator import itemgetter
from typing import Generic, NamedTuple, TypeAlias, TypeVar

Payload = TypeVar("Payload")

_SHORT_LIST = 6  # A scan of this many rules costs no more than another level.
_SAMPLE = 48  # The rules that decide which bits a node hashes.
_HALVED_RANGES = 4  # Each doubles the rules of an entry.


class Bound(NamedTuple):
    """Holds if `(key >> shift) - low & ones <= extent`."""

    shift: int
    ones: int
    low: int
    extent: int


Region: TypeAlias = tuple[int, int, tuple[Bound, ...]]  # A value, a mask and ranges.
# Precedence (the least wins), value, mask, ranges, payload. A plain tuple unpacks fastest.
Rule: TypeAlias = tuple[int, int, int, tuple[Bound, ...], Payload]

_precedence = itemgetter(0)


class Classifier(Generic[Payload]):
    def __init__(self) -> None:
        self._root: _Node[Payload] = _Node([])
        self._entries: dict[tuple[Region, int], list[Rule[Payload]]] = {}
        self._serial_numbers = count()
        self._inserts_until_rebuild = 0

    def get(self, key: int) -> Payload | None:
        best: float = inf
        found = None
        nodes = [self._root]
        for node in nodes:
            for precedence, value, mask, bounds, payload in node.rules:
                if precedence > best:
                    break
                if key & mask == value and (not bounds or _within(key, bounds)):
                    best, found = precedence, payload
                    break
            for mask, children in node.hashes:
                if child := children.get(key & mask):
                    nodes.append(child)
        return found

    def insert(self, region: Region, rank: int, payload: Payload) -> None:
        """The higher rank wins, and then the earlier entry."""
        if replaced := self._entries.get((region, rank)):
            precedence = _precedence(replaced[0])
            self.remove(region, rank)
        else:
            precedence = (-rank << 64) + next(self._serial_numbers)
        rules = [(precedence, value, mask, region[2], payload) for value, mask in _cover(region)]
        self._entries[region, rank] = rules
        self._inserts_until_rebuild -= 1
        if self._inserts_until_rebuild < 0:  # The bits were chosen for a table half the size.
            everything = [rule for entry in self._entries.values() for rule in entry]
            self._root = _Node(sorted(everything, key=_precedence))
            self._inserts_until_rebuild = len(self._entries)
        else:
            for rule in rules:
                self._root.add(rule)

    def remove(self, region: Region, rank: int) -> None:
        for rule in self._entries.pop((region, rank)):
            self._root.remove(rule)


class _Node(Generic[Payload]):
    """A rule belongs to the first hash whose bits it cares about, or else to `rules`."""

    __slots__ = ("capacity", "hashes", "rules")

    def __init__(self, rules: list[Rule[Payload]]) -> None:
        self.rules = rules  # By precedence.
        self.hashes: list[tuple[int, dict[int, _Node[Payload]]]] = []
        self._spread()

    def _spread(self) -> None:
        while len(self.rules) > _SHORT_LIST and (bits := _telling_bits(self.rules)):
            groups: dict[int, list[Rule[Payload]]] = {}
            others: list[Rule[Payload]] = []
            for rule in self.rules:
                cares = rule[2] & bits == bits
                (groups.setdefault(rule[1] & bits, []) if cares else others).append(rule)
            self.hashes.append((bits, {value: _Node(group) for value, group in groups.items()}))
            self.rules = others
        self.capacity = max(_SHORT_LIST, 2 * len(self.rules))

    def add(self, rule: Rule[Payload]) -> None:
        _, value, mask, _, _ = rule
        for bits, children in self.hashes:
            if mask & bits == bits:
                if value & bits not in children:
                    children[value & bits] = _Node([])
                children[value & bits].add(rule)
                return
        insort(self.rules, rule, key=_precedence)
        if len(self.rules) > self.capacity:
            self._spread()

    def remove(self, rule: Rule[Payload]) -> None:
        precedence, value, mask, _, _ = rule
        for position, (bits, children) in enumerate(self.hashes):
            if mask & bits == bits:
                child = children[value & bits]
                child.remove(rule)
                if not child.rules and not child.hashes:
                    del children[value & bits]
                if not children:
                    del self.hashes[position]
                return
        del self.rules[self.rules.index(rule, bisect_left(self.rules, precedence, key=_precedence))]


def _within(key: int, bounds: tuple[Bound, ...]) -> bool:
    for shift, ones, low, extent in bounds:  # noqa: SIM110 (a generator is three times as slow)
        if (key >> shift) - low & ones > extent:
            return False
    return True


def _telling_bits(rules: list[Rule[Payload]]) -> int:
    """Bits on which rules disagree: as many as most of the rules care about. 0 if there is none."""
    ones = zeros = 0
    for _, value, mask, _, _ in rules:
        ones |= value
        zeros |= mask ^ value
    masks = [rule[2] for rule in rules[:: len(rules) // _SAMPLE + 1]]
    bits = list(_each_bit(ones & zeros))
    bits.sort(key=lambda bit: -len([mask for mask in masks if mask & bit]))
    chosen, enough = 0, len(masks) * 2 // 3
    for bit in bits:
        caring = [mask for mask in masks if mask & bit]
        if not chosen or len(caring) > enough:
            chosen, masks = chosen | bit, caring
    return chosen


def _each_bit(bits: int) -> Iterator[int]:
    while bits:
        yield (lowest := bits & -bits)
        bits ^= lowest


def _cover(region: Region) -> Iterator[tuple[int, int]]:
    """Values and masks that together match all of a region, and not much else."""
    value, mask, bounds = region
    for prefixes in product(*map(_halves, bounds[:_HALVED_RANGES])):
        yield value + sum(p[0] for p in prefixes), mask + sum(p[1] for p in prefixes)


def _halves(bound: Bound) -> set[tuple[int, int]]:
    """Two prefixes that enclose a range. It fills at least half of each."""
    shift, ones, low, extent = bound
    high = low + extent
    free = max((low ^ high).bit_length() - 1, 0)
    middle = high >> free << free

    def enclose(first: int, last: int) -> tuple[int, int]:
        mask = ones & (-1 << (first ^ last).bit_length())
        return (first & mask) << shift, mask << shift

    return {enclose(low, max(low, middle - 1)), enclose(middle, high)}
