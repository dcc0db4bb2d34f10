"""The entries that a program writes into a table, as matches with priorities."""

from collections.abc import Iterator
from itertools import product

from p4interp import ir
from p4interp.semantics.runtime.entry import Entry
from p4interp.support.diagnostics import P4Error

_Pair = tuple[int, int]


def match_kinds(table: ir.Table) -> tuple[str, ...]:
    """`exact`, `lpm`, `ternary` or `range`, for each key but the selector keys."""
    kinds = {
        position: plain_kind(key.match_kind)
        for position, key in enumerate(table.keys)
        if key.match_kind != "selector"
    }
    for entry in table.entries:
        # The specification lets an entry leave out an exact key, or give it a mask or a range.
        exact = {pattern.key for pattern in entry.patterns if isinstance(pattern, ir.Equals)}
        for position, kind in kinds.items():
            if kind == "exact" and position not in exact:
                kinds[position] = "ternary"
    return tuple(kinds.values())


def plain_kind(match_kind: str) -> str:
    """`optional`, and any kind that an architecture invents, is a case of `ternary`."""
    return match_kind if match_kind in ("exact", "lpm", "range") else "ternary"


def initial_entries(
    table: ir.Table, kinds: tuple[str, ...], has_priorities: bool
) -> Iterator[Entry]:
    positions = [at for at, key in enumerate(table.keys) if key.match_kind != "selector"]
    for entry, priority in zip(table.entries, _priorities(table), strict=True):
        patterns = {p.key: p for p in entry.patterns if not isinstance(p, ir.InValueSet)}
        alternatives = [
            _pairs(patterns.get(at), kind, ir.fixed_width(table.keys[at].expression.type))
            for at, kind in zip(positions, kinds, strict=True)
        ]
        for match in product(*alternatives):
            yield Entry(
                match,
                priority if has_priorities else 0,
                *entry.choice,
                span=entry.span,
                is_constant=entry.is_constant or table.has_constant_entries,
            )


def _priorities(table: ir.Table) -> list[int]:
    stated = [entry.priority for entry in table.entries if entry.priority is not None]
    if stated:
        return stated
    places = [_place(entry, place) for place, entry in enumerate(table.entries, 1)]
    if not table.largest_priority_wins:
        return places
    last = max(places, default=0)
    return [last + 1 - place for place in places]


def _place(entry: ir.TableEntry, written_at: int) -> int:
    """The earlier entry wins, and p4c's `@priority(n)` moves an entry to place n."""
    annotation = ir.find_annotation(entry.annotations, "priority")
    place = annotation.values[0] if annotation and annotation.values else None
    return place if isinstance(place, int) else written_at


def _pairs(pattern: ir.Pattern | None, kind: str, width: int) -> list[_Pair]:
    """Matches of one kind that together cover the pattern."""
    ones = (1 << width) - 1
    match pattern:
        case ir.Equals(_, value):
            bits = _number(value) & ones
            return [(bits, bits if kind == "range" else ones)]
        case ir.Masked(_, value, mask):
            cared = _number(mask) & ones
            bits, free = _number(value) & cared, ones ^ cared
            if kind != "range":
                return [(bits, cared)]
            if free & (free + 1):
                message = "a `range` key can take a mask only if it is a prefix"
                raise P4Error.of("bad-entry", message, mask.span)
            return [(bits, bits | free)]
        case ir.InRange(_, low, high):
            ranges = _unsigned_ranges(_number(low), _number(high), ones)
            if kind == "range":  # One that includes -1 and 0 wraps around.
                return [(_number(low) & ones, _number(high) & ones)] if ranges else []
            return [prefix for low, high in ranges for prefix in _prefixes(low, high, ones)]
    return [(0, ones if kind == "range" else 0)]


def _number(expression: ir.Expression) -> int:
    assert isinstance(expression, ir.Constant) and isinstance(expression.value, int)
    return expression.value


def _unsigned_ranges(low: int, high: int, ones: int) -> list[_Pair]:
    if low < 0 <= high:
        return [(0, high), (low & ones, ones)]
    return [(low & ones, high & ones)] if low <= high else []


def _prefixes(low: int, high: int, ones: int) -> Iterator[_Pair]:
    while low <= high:
        size = low & -low or ones + 1
        while low + size - 1 > high:
            size >>= 1
        yield low, ones ^ (size - 1)
        low += size
