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
        "key": {
            element.name: _show_bits(element.name, element.expression.type, bits)
            for element, bits in declared
        },
        "hit": outcome.hit,
        "action": table.declaration.actions[outcome.action].action.name,
        "entry_count": len(table.entries),
    }
    if outcome.entry:
        details["entry"] = _describe_entry(table, outcome.entry)
    elif table.entries:
        matched = [key[each.position] for each in table.schema.keys]
        nearest = min(table.entries.values(), key=lambda e: _remoteness(table, e, matched))
        gaps = zip(table.schema.keys, _gaps(table, nearest, matched), strict=True)
        differing = [element.name for element, gap in gaps if gap]
        details["nearest"] = {**_describe_entry(table, nearest), "differs": differing}
    return details


def _gaps(table: Table, entry: Entry, key: list[int]) -> Iterator[int]:
    """For each key, zero if it matches. A longer common prefix gives a smaller number."""
    for wanted, bits in zip(entry.match, key, strict=True):
        if ir.admits(wanted, bits):
            yield 0
        elif isinstance(wanted, ir.KeyMask):
            yield (bits ^ wanted.value) & wanted.mask
        else:
            yield min(abs(bits - wanted.low), abs(bits - wanted.high))


def _remoteness(table: Table, entry: Entry, key: list[int]) -> tuple[int, float, int]:
    gaps = zip(_gaps(table, entry, key), table.schema.keys, strict=True)
    shares = [gap / (1 << each.width) for gap, each in gaps if gap]
    return len(shares), sum(shares), -table.schema.rank(entry.match, entry.priority)


def show_match(table: Table, entry: Entry) -> dict[str, str]:
    patterns = zip(table.schema.keys, entry.match, strict=True)
    return {key.name: _show_pattern(key, *pattern) for key, pattern in patterns}


def _describe_entry(table: Table, entry: Entry) -> dict[str, Any]:
    result: dict[str, Any] = {"match": show_match(table, entry)}
    if table.schema.has_priorities:
        result["priority"] = entry.priority
    if entry.span:
        result |= {"file": entry.span.file, "line": entry.span.line}
    return result


def _show_pattern(key: ir.MatchedKey, first: int, second: int) -> str:
    kind, all_ones = key.kind, (1 << key.width) - 1
    value = _show_bits(key.name, key.type, first)
    if kind == "range":
        if (first, second) == (0, all_ones):
            return "*"
        return value if first == second else f"{value}..{_show_bits(key.name, key.type, second)}"
    if kind == "lpm":
        return f"{value}/{second.bit_count()}"
    if second in (0, all_ones):
        return value if second else "*"
    is_address = "." in value or ":" in value
    if is_address and (all_ones - second + 1).bit_count() == 1:
        return f"{value}/{second.bit_count()}"
    return f"{value}&&&{_show_bits(key.name, key.type, second) if is_address else hex(second)}"


def _show_bits(name: str, type_: ir.Type, bits: int) -> str:
    return show(name, type_, ir.wrap(bits, type_))
