"""Explaining a table look-up: the key, and the entry that won or the one that came nearest."""

from collections.abc import Iterator
from typing import Any

from p4interp import ir
from p4interp.explain.trace.values import show
from p4interp.semantics.runtime.entry import Entry, Outcome
from p4interp.semantics.runtime.table import Table


def explain(table: Table, key: tuple[int, ...], outcome: Outcome) -> dict[str, Any]:
    declared = list(zip(table.declaration.keys, key, strict=True))
    details: dict[str, Any] = {
        "name": table.name,
        "key": {element.name: _show_bits(element, bits) for element, bits in declared},
        "hit": outcome.hit,
        "action": table.declaration.actions[outcome.action].action.name,
        "entry_count": len(table.entries),
    }
    if outcome.entry:
        details["entry"] = _describe_entry(table, outcome.entry)
    elif table.entries:
        matched = [bits for element, bits in declared if element.match_kind != "selector"]
        nearest = min(table.entries.values(), key=lambda e: _remoteness(table, e, matched))
        gaps = zip(table.keys, _gaps(table, nearest, matched), strict=True)
        differing = [element.name for element, gap in gaps if gap]
        details["nearest"] = {**_describe_entry(table, nearest), "differs": differing}
    return details


def _gaps(table: Table, entry: Entry, key: list[int]) -> Iterator[int]:
    """For each key, zero if it matches. A longer common prefix gives a smaller number."""
    for kind, (first, second), bits in zip(table.kinds, entry.match, key, strict=True):
        if kind != "range":
            yield (bits ^ first) & second
        elif (first <= bits <= second) if first <= second else not (second < bits < first):
            yield 0
        else:
            yield min(abs(bits - first), abs(bits - second))


def _remoteness(table: Table, entry: Entry, key: list[int]) -> tuple[int, float, int]:
    gaps = zip(_gaps(table, entry, key), table.widths, strict=True)
    shares = [gap / (1 << width) for gap, width in gaps if gap]
    return len(shares), sum(shares), -table.rank(entry)


def _describe_entry(table: Table, entry: Entry) -> dict[str, Any]:
    patterns = zip(table.keys, table.kinds, entry.match, strict=True)
    result: dict[str, Any] = {
        "match": {key.name: _show_pattern(key, kind, *pattern) for key, kind, pattern in patterns}
    }
    if table.has_priorities:
        result["priority"] = entry.priority
    if entry.span:
        result |= {"file": entry.span.file, "line": entry.span.line}
    return result


def _show_pattern(key: ir.Key, kind: str, first: int, second: int) -> str:
    width = ir.fixed_width(key.expression.type)
    all_ones = (1 << width) - 1
    value = _show_bits(key, first)
    if kind == "range":
        if (first, second) == (0, all_ones):
            return "*"
        return value if first == second else f"{value}..{_show_bits(key, second)}"
    if kind == "lpm":
        return f"{value}/{second.bit_count()}"
    if second in (0, all_ones):
        return value if second else "*"
    is_address = "." in value or ":" in value
    if is_address and (all_ones - second + 1).bit_count() == 1:
        return f"{value}/{second.bit_count()}"
    return f"{value}&&&{_show_bits(key, second) if is_address else hex(second)}"


def _show_bits(key: ir.Key, bits: int) -> str:
    return show(key.name, key.expression.type, ir.wrap(bits, key.expression.type))
