"""From JSON to nodes."""

from __future__ import annotations

import json
import re
from typing import Any

from p4interp.control.formats.document.node import (
    MAX_DEPTH,
    Node,
    Skimmed,
    Skims,
    line_at,
    remedy,
    repeated,
    too_deep,
)
from p4interp.support.diagnostics import P4Error, Source, Span

_JSON_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"?(?P<key>\s*+:)?|(?P<opening>[\[{])|[\]}]')
_MAX_SKIMMED_CHARACTERS = 2_000  # Of a JSON item, which also bounds how deep its decoder recurses.


def read_json(source: Source, skims: Skims | None = None) -> Node:
    """A value has the place of its key. A scalar in an array has that of the array."""
    places, skimmed, rest = _scan_json(source, skims)
    try:
        root = json.loads(rest, object_pairs_hook=tuple)
    except ValueError as error:
        if skimmed:  # Only the whole text gives the right place.
            return read_json(source)
        reason, offset = getattr(error, "msg", "a number is too long"), getattr(error, "pos", 0)
        span = line_at(source, offset)
        message = f"this is not valid JSON: {reason}"
        raise P4Error.of("bad-entries-file", message, span, remedy(span)) from None
    places.reverse()

    def build(value: tuple[tuple[str, str], ...] | list[str] | str, span: Span) -> Node:
        if not isinstance(value, tuple | list):
            return Node(value, span)
        span = line_at(source, places.pop())
        if isinstance(value, list):
            return Node([element(each, span) for each in value], span)
        fields: dict[str, Node] = {}
        for name, field in value:
            key = line_at(source, places.pop())
            if name in fields:
                raise repeated(name, key)
            fields[name] = Node(build(field, key).value, key)
        return Node(fields, span)

    def element(value: Any, span: Span) -> Node | Skimmed:
        if value == () and places[-1] in skimmed:
            return skimmed[places.pop()]
        return build(value, span)

    return build(root, line_at(source, 0))


def _scan_json(source: Source, skims: Skims | None) -> tuple[list[int], dict[int, Skimmed], str]:
    """The offsets of keys and opening brackets, the skimmed items, and the text without them."""
    text = source.text
    places: list[int] = []
    skimmed: dict[int, Skimmed] = {}
    brackets: list[str] = []  # Those that are open.
    kept: list[str] = []
    kept_from = position = 0
    while token := _JSON_TOKEN.search(text, position):
        start, position = token.span()
        if token.lastgroup:
            places.append(start)
        is_item = token[0] == "{" and brackets[-1:] == ["["]
        if is_item and skims and skims(start) and (item := _skim(text, start, len(brackets))):
            value, position = item
            skimmed[start] = Skimmed(value, line_at(source, start))
            kept += text[kept_from:start], "{}"
            kept_from = position
            continue
        if token.lastgroup == "opening":
            brackets.append(token[0])
        elif token[0] in "]}" and brackets:
            brackets.pop()
        if len(brackets) > MAX_DEPTH:
            raise too_deep(line_at(source, start))
    return places, skimmed, "".join([*kept, text[kept_from:]])


def _skim(text: str, start: int, depth: int) -> tuple[dict[str, object], int] | None:
    """The object at `start`, and its end. None if it is long, deep or faulty."""
    item = text[start : start + _MAX_SKIMMED_CHARACTERS]
    try:
        value, size = _DECODER.raw_decode(item)
    except (ValueError, RecursionError):
        return None
    deepest = depth + item.count("{", 0, size) + item.count("[", 0, size)
    return (value, start + size) if deepest <= MAX_DEPTH else None


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise ValueError(pairs)
    return fields


_DECODER = json.JSONDecoder(object_pairs_hook=_without_repeats)
