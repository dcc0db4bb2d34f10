"""The entries that a program writes into a table, as matches with priorities."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple, assert_never

from p4interp.ir.annotations import find_annotation
from p4interp.ir.declarations import ActionChoice, Table, TableEntry
from p4interp.ir.expressions import Constant
from p4interp.ir.key_matches import (
    KeyMask,
    KeyMatch,
    KeyRange,
    LookupKind,
    Match,
    exactly,
    prefixes,
    wildcard,
)
from p4interp.ir.nodes import Expression
from p4interp.ir.patterns import Equals, InRange, InValueSet, Masked
from p4interp.ir.types import fixed_width
from p4interp.support.diagnostics import P4Error, Span


class InitialEntry(NamedTuple):
    match: Match
    priority: int
    choice: ActionChoice
    span: Span
    is_constant: bool


def initial_entries(table: Table, kinds: Mapping[int, LookupKind]) -> Iterator[InitialEntry]:
    """`kinds` has the matched keys, by position. One written entry may take several matches."""
    for entry, priority in zip(table.entries, _priorities(table), strict=True):
        patterns = {p.key: p for p in entry.patterns if not isinstance(p, InValueSet)}
        alternatives = [
            _cover(patterns.get(at), kind, fixed_width(table.keys[at].expression.type))
            for at, kind in kinds.items()
        ]
        is_constant = entry.is_constant or table.has_constant_entries
        for match in product(*alternatives):
            yield InitialEntry(match, priority, entry.choice, entry.span, is_constant)


def _priorities(table: Table) -> list[int]:
    stated = [entry.priority for entry in table.entries if entry.priority is not None]
    if stated:
        return stated
    places = [_place(entry, place) for place, entry in enumerate(table.entries, 1)]
    if not table.largest_priority_wins:
        return places
    last = max(places, default=0)
    return [last + 1 - place for place in places]


def _place(entry: TableEntry, written_at: int) -> int:
    """The earlier entry wins, and p4c's `@priority(n)` moves an entry to place n."""
    annotation = find_annotation(entry.annotations, "priority")
    place = annotation.values[0] if annotation and annotation.values else None
    return place if isinstance(place, int) else written_at


def _cover(
    pattern: Equals | Masked | InRange | None, kind: LookupKind, width: int
) -> list[KeyMatch]:
    """Matches of one kind that together admit what the pattern does."""
    ones = (1 << width) - 1
    match pattern:
        case None:
            return [wildcard(kind, width)]
        case Equals(_, value):
            return [exactly(_number(value) & ones, kind, width)]
        case Masked(_, value, mask):
            cared = _number(mask) & ones
            bits, free = _number(value) & cared, ones ^ cared
            if kind != "range":
                return [KeyMask(bits, cared)]
            if free & (free + 1):
                message = "a `range` key can take a mask only if it is a prefix"
                raise P4Error.of("bad-entry", message, mask.span)
            return [KeyRange(bits, bits | free)]
        case InRange(_, low, high):
            ranges = _unsigned_ranges(_number(low), _number(high), ones)
            if kind == "range":
                return [KeyRange(_number(low) & ones, _number(high) & ones)] if ranges else []
            return [prefix for low, high in ranges for prefix in prefixes(low, high, ones)]
        case _:
            assert_never(pattern)


def _number(expression: Expression) -> int:
    assert isinstance(expression, Constant) and isinstance(expression.value, int)
    return expression.value


def _unsigned_ranges(low: int, high: int, ones: int) -> list[KeyRange]:
    if low < 0 <= high:
        return [KeyRange(0, high), KeyRange(low & ones, ones)]
    return [KeyRange(low & ones, high & ones)] if low <= high else []
