"""Ternary and range matching, by a tree of hashes.

A node hashes the rules that all care about some bits on those bits. If few are left it lists them,
and otherwise it sieves them. No rule is stored twice, so a search visits every child that the key
leads to.
"""

from __future__ import annotations

from bisect import insort
from collections.abc import Iterator
from itertools import count
from math import inf, isqrt
from typing import Generic

from p4interp.semantics.runtime.lookup.rules import (
    Payload,
    Region,
    Rule,
    cover,
    precedence_of,
    within,
)
from p4interp.semantics.runtime.lookup.sieve import Sieve

_SHORT_LIST = 6  # A scan of this many rules costs no more than another level.
_LONG_LIST = 24  # Or this many than a sieve.
_SAMPLE = 48  # The rules that decide which bits a node hashes.
_FEWEST_BITS = 4  # That make a hash worth its while, unless it takes all the rules.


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
                if key & mask == value and (not bounds or within(key, bounds)):
                    best, found = precedence, payload
                    break
            if node.sieve and (rule := node.sieve.first_match(key)) and rule[0] < best:
                best, found = rule[0], rule[4]
            for mask, children in node.hashes:
                if child := children.get(key & mask):
                    nodes.append(child)
        return found

    def insert(self, region: Region, rank: int, payload: Payload) -> None:
        """The higher rank wins, and then the earlier entry."""
        if replaced := self._entries.get((region, rank)):
            precedence = precedence_of(replaced[0])
            self.remove(region, rank)
        else:
            precedence = (-rank << 64) + next(self._serial_numbers)
        rules = [(precedence, value, mask, region[2], payload) for value, mask in cover(region)]
        self._entries[region, rank] = rules
        self._inserts_until_rebuild -= 1
        if self._inserts_until_rebuild < 0:  # The bits were chosen for a table half the size.
            everything = [rule for entry in self._entries.values() for rule in entry]
            self._root = _Node(sorted(everything, key=precedence_of))
            self._inserts_until_rebuild = len(self._entries)
        else:
            for rule in rules:
                self._root.add(rule)

    def remove(self, region: Region, rank: int) -> None:
        for rule in self._entries.pop((region, rank)):
            self._root.remove(rule)


class _Node(Generic[Payload]):
    """A rule belongs to the first hash whose bits it cares about, or else to the list or sieve."""

    __slots__ = ("capacity", "hashes", "rules", "sieve")

    def __init__(self, rules: list[Rule[Payload]]) -> None:
        self.rules = rules  # By precedence.
        self.hashes: list[tuple[int, dict[int, _Node[Payload]]]] = []
        self.sieve: Sieve[Payload] | None = None
        self._spread()

    def _spread(self) -> None:
        if self.sieve:
            self.rules, self.sieve = (
                sorted(self.sieve.rules() + self.rules, key=precedence_of),
                None,
            )
        while len(self.rules) > _SHORT_LIST and (bits := _telling_bits(self.rules)):
            groups: dict[int, list[Rule[Payload]]] = {}
            others: list[Rule[Payload]] = []
            for rule in self.rules:
                cares = rule[2] & bits == bits
                (groups.setdefault(rule[1] & bits, []) if cares else others).append(rule)
            self.hashes.append((bits, {value: _Node(group) for value, group in groups.items()}))
            self.rules = others
        if len(self.rules) <= _LONG_LIST:
            self.capacity = max(_SHORT_LIST, 2 * len(self.rules))
        else:  # New rules are listed until scanning them costs about as much as sieving anew.
            self.capacity = isqrt(len(self.rules))
            self.rules, self.sieve = [], Sieve(self.rules)

    def add(self, rule: Rule[Payload]) -> None:
        _, value, mask, _, _ = rule
        for bits, children in self.hashes:
            if mask & bits == bits:
                if value & bits not in children:
                    children[value & bits] = _Node([])
                children[value & bits].add(rule)
                return
        insort(self.rules, rule, key=precedence_of)
        if len(self.rules) > self.capacity:
            self._spread()

    def remove(self, rule: Rule[Payload]) -> None:
        _, value, mask, _, _ = rule
        for position, (bits, children) in enumerate(self.hashes):
            if mask & bits == bits:
                child = children[value & bits]
                child.remove(rule)
                if not (child.rules or child.hashes or child.sieve):
                    del children[value & bits]
                if not children:
                    del self.hashes[position]
                return
        if rule in self.rules or self.sieve is None:
            self.rules.remove(rule)
        else:
            self.sieve.remove(rule)
            self.sieve = self.sieve if self.sieve.present else None


def _telling_bits(rules: list[Rule[Payload]]) -> int:
    """Bits on which rules disagree: as many as most of them care about, or 0 if too few."""
    ones = zeros = 0
    for _, value, mask, _, _ in rules:
        ones |= value
        zeros |= mask ^ value
    masks = [rule[2] for rule in rules[:: len(rules) // _SAMPLE + 1]]
    bits = list(_each_bit(ones & zeros))
    bits.sort(key=lambda bit: -len([mask for mask in masks if mask & bit]))
    chosen, sampled = 0, len(masks)
    for bit in bits:
        caring = [mask for mask in masks if mask & bit]
        if not chosen or len(caring) > sampled * 2 // 3:
            chosen, masks = chosen | bit, caring
    return chosen if chosen.bit_count() >= _FEWEST_BITS or len(masks) == sampled else 0


def _each_bit(bits: int) -> Iterator[int]:
    while bits:
        yield (lowest := bits & -bits)
        bits ^= lowest
