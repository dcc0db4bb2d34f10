"""From YAML to nodes."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import takewhile
from typing import Any, NamedTuple

from p4interp.control.errors import quoted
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
from p4interp.control.formats.document.yaml_shapes import shaped_items
from p4interp.support.diagnostics import P4Error, Source, Span

MAX_ALIAS_GROWTH = 100  # Aliases may make a document this many times the size of its text.

_NULLS = ("", "~", "null", "Null", "NULL")
# YAML would refuse these or take them for line ends. Pasted text and old code pages have them.
_STRAY_CHARACTER = re.compile(r"[\x7f-\xa0\u2028\u2029]")
_PLACEHOLDER = "~"
_END_EVENTS = ("SequenceEndEvent", "MappingEndEvent")


def read_yaml(source: Source, skims: Skims | None = None) -> Node:
    text = _STRAY_CHARACTER.sub(" ", source.text)
    if skims:
        skimmed, rest = _skim_yaml(source, text, skims)
        with suppress(P4Error):  # Only the whole text gives the right message.
            root = _parse_yaml(source, rest, skimmed)
            if not skimmed:  # Each placeholder proved to be an item, and not part of a scalar.
                return root
    return _parse_yaml(source, text, {})


def _skim_yaml(source: Source, text: str, skims: Skims) -> tuple[dict[int, Skimmed], str]:
    """The skimmed items by their offsets, and the text with a placeholder for each."""
    skimmed: dict[int, Skimmed] = {}
    kept: list[str] = []
    kept_from = 0
    for item, value in shaped_items(text, lambda alone: read_yaml(Source("", alone)).plain()):
        start, end = item.start(2), item.end()
        if skims(start):
            skimmed[start] = Skimmed(value, Span(source, start, item.end(2)))
            kept += text[kept_from:start], _PLACEHOLDER, "\n" * text.count("\n", start, end)
            kept_from = end
    return skimmed, "".join([*kept, text[kept_from:]])


def _parse_yaml(source: Source, text: str, skimmed: dict[int, Skimmed]) -> Node:
    """`text` has the lines of the source. Takes from `skimmed` the items that it places."""
    import yaml

    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    try:
        return _YamlBuilder(source, loader(text).get_event, skimmed).document()
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None)
        span = _place(source, mark.line, mark.column) if mark else line_at(source, 0)
        message = f"this is not valid YAML: {problem or getattr(error, 'reason', error)}"
        raise P4Error.of("bad-entries-file", message, span, remedy(span)) from None


def _place(source: Source, line: int, column: int) -> Span:
    """The span from there to the end of the line. The parser counts both from 0."""
    starts = source.line_starts
    line = min(line, len(starts) - 2)
    end = starts[line + 1] - 1
    return Span(source, min(starts[line] + column, end), end)


class _YamlBuilder:
    """Works from the parser's events, which construct no objects and never recurse."""

    def __init__(
        self, source: Source, next_event: Callable[[], Any], skimmed: dict[int, Skimmed]
    ) -> None:
        self._source, self._next_event, self._skimmed = source, next_event, skimmed
        self._anchors: dict[str, _Anchored] = {}
        self._open_anchors = 0
        self._size = 0
        self._deepest = 0  # So far, in the innermost node that has an anchor.

    def document(self) -> Node:
        root = Node(None, line_at(self._source, 0))
        for event in iter(self._next_event, None):
            if type(event).__name__ == "DocumentStartEvent":
                node = self._node(self._next_event(), 0)
                if root.value is not None and node.value is not None:
                    raise node.error("an entries file holds one YAML document")
                root = root if node.value is None else node
        return root

    def _node(self, event: Any, depth: int) -> Node:
        kind, mark = type(event).__name__, event.start_mark
        span = _place(self._source, mark.line, mark.column)
        if kind == "AliasEvent":
            return self._alias(event.anchor, depth, span)
        if event.anchor:
            return self._anchor(event, depth)
        self._size += 1
        if kind == "ScalarEvent":
            return Node(None if event.value in _NULLS and not event.style else event.value, span)
        self._reach(depth + 1, span)
        events = takewhile(_is_no_end, iter(self._next_event, None))
        if kind == "SequenceStartEvent":
            return Node([self._item(each, depth + 1) for each in events], span)
        return Node(_pairs([self._node(each, depth + 1) for each in events]), span)

    def _item(self, event: Any, depth: int) -> Node | Skimmed:
        if self._skimmed and getattr(event, "value", None) == _PLACEHOLDER:
            offset = self._source.line_starts[event.start_mark.line] + event.start_mark.column
            if not self._open_anchors and offset in self._skimmed:  # An alias needs its true size.
                return self._skimmed.pop(offset)
        return self._node(event, depth)

    def _anchor(self, event: Any, depth: int) -> Node:
        name, event.anchor = event.anchor, None
        size, deepest, self._deepest = self._size, self._deepest, depth
        self._open_anchors += 1
        node = self._node(event, depth)
        self._open_anchors -= 1
        self._anchors[name] = _Anchored(node, self._size - size, self._deepest - depth)
        self._deepest = max(self._deepest, deepest)
        return node

    def _alias(self, anchor: str, depth: int, span: Span) -> Node:
        if anchor not in self._anchors:
            raise P4Error.of("bad-entries-file", f"nothing is anchored as {quoted(anchor)}", span)
        node, size, height = self._anchors[anchor]
        self._reach(depth + height, span)
        self._size += size
        if self._size > MAX_ALIAS_GROWTH * len(self._source.text):
            message = f"aliases make this file more than {MAX_ALIAS_GROWTH} times as large"
            raise P4Error.of("limit-aliases", message, span)
        return node

    def _reach(self, depth: int, span: Span) -> None:
        if depth > MAX_DEPTH:
            raise too_deep(span)
        self._deepest = max(self._deepest, depth)


def _is_no_end(event: Any) -> bool:
    return type(event).__name__ not in _END_EVENTS


class _Anchored(NamedTuple):
    node: Node
    size: int  # In nodes, with its aliases expanded.
    height: int


def _pairs(parts: list[Node]) -> dict[str, Node]:
    """A value has the place of its key."""
    merged: dict[str, Node] = {}
    fields: dict[str, Node] = {}
    for key, value in zip(parts[::2], parts[1::2], strict=True):
        name = key.text("a key")
        if name == "<<":
            for base in value.sequence("`<<`") if isinstance(value.value, list) else [value]:
                merged = base.mapping("what `<<` merges") | merged
        elif name in fields:
            raise repeated(name, key.span)
        else:
            fields[name] = Node(value.value, key.span)
    return merged | fields
