"""JSON and YAML, as trees that remember their lines.

Every YAML scalar stays text, so that `10:20:30:40:50:59` is never read as a number in base 60.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from p4interp.control.errors import located, quoted
from p4interp.support.diagnostics import P4Error, Source, Span
from p4interp.support.diagnostics.suggest import suggest

MAX_DEPTH = 64
MAX_ALIAS_GROWTH = 100  # Aliases may make a document this many times the size of its text.

_NULLS = ("", "~", "null", "Null", "NULL")
# YAML would refuse these or take them for line ends. Pasted text and old code pages have them.
_STRAY_CHARACTER = re.compile(r"[\x7f-\xa0\u2028\u2029]")
_JSON_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"?(?P<key>\s*+:)?|(?P<opening>[\[{])|[\]}]')
_END_EVENTS = ("SequenceEndEvent", "MappingEndEvent")


class Node(NamedTuple):
    value: dict[str, Node] | list[Node] | str | float | None
    span: Span

    def error(self, message: str, hint: str | None = None) -> P4Error:
        return P4Error.of("bad-entries-file", message, self.span, hint)

    def mapping(self, what: str) -> dict[str, Node]:
        if self.value is not None and not isinstance(self.value, dict):
            raise self.error(f"{what} must be a mapping")
        return self.value or {}

    def sequence(self, what: str) -> list[Node]:
        if self.value is not None and not isinstance(self.value, list):
            raise self.error(f"{what} must be a list")
        return self.value or []

    def text(self, what: str) -> str:
        if self.value is None or isinstance(self.value, dict | list):
            raise self.error(f"{what} must be a single value")
        return str(self.value).strip()

    def fields(
        self, what: str, required: Collection[str] = (), optional: Collection[str] = ()
    ) -> dict[str, Node]:
        """Those that have a value. A field named `comment`, or starting with `_`, is a remark."""
        fields, known = self.mapping(what), [*required, *optional]
        for name, node in fields.items():
            if name not in known and not name.startswith(("_", "comment", "$", "//", "#")):
                hint = suggest(name, known, "fields")
                raise node.error(f"{what} has no field {quoted(name)}", hint)
        given = {name: node for name, node in fields.items() if node.value is not None}
        for name in required:
            if name not in given:
                raise self.error(f"{what} needs the field `{name}`")
        return {name: node for name, node in given.items() if name in known}

    def absent(self) -> Node:
        """Stands for a field that this mapping leaves out."""
        return Node(None, self.span)

    def plain(self) -> object:
        if isinstance(self.value, dict):
            return {name: node.plain() for name, node in self.value.items()}
        if isinstance(self.value, list):
            return [node.plain() for node in self.value]
        return self.value

    def blamed(self) -> _Blame:
        """Gives its line to any error that has none."""
        return _Blame(self.span)


class _Blame(NamedTuple):
    span: Span

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if isinstance(error, P4Error):
            raise located(error, self.span) from None


def _line_at(source: Source, offset: int) -> Span:
    """From the offset to the end of its line."""
    end = source.text.find("\n", offset, offset + 200)
    return Span(source, offset, min(offset + 200, len(source.text)) if end < 0 else end)


def _too_deep(span: Span) -> P4Error:
    return P4Error.of("limit-nesting", f"this is nested more than {MAX_DEPTH} deep", span)


def _repeated(name: str, span: Span) -> P4Error:
    return P4Error.of("bad-entries-file", f"{quoted(name)} is given twice", span)


def read_json(source: Source) -> Node:
    """A value has the place of its key. A scalar in an array has that of the array."""
    places, depth = [], 0  # Of each key and each opening bracket.
    for token in _JSON_TOKEN.finditer(source.text):
        if token.lastgroup:
            places.append(token.start())
        if token[0][0] != '"':
            depth += 1 if token.lastgroup else -1
        if depth > MAX_DEPTH:
            raise _too_deep(_line_at(source, token.start()))
    try:
        root = json.loads(source.text, object_pairs_hook=tuple)
    except ValueError as error:
        reason, offset = getattr(error, "msg", "a number is too long"), getattr(error, "pos", 0)
        span = _line_at(source, offset)
        message = f"this is not valid JSON: {reason}"
        raise P4Error.of("bad-entries-file", message, span, _remedy(span)) from None
    offsets = iter(places)

    def build(value: tuple[tuple[str, str], ...] | list[str] | str, span: Span) -> Node:
        if not isinstance(value, tuple | list):
            return Node(value, span)
        span = _line_at(source, next(offsets))
        if isinstance(value, list):
            return Node([build(element, span) for element in value], span)
        fields: dict[str, Node] = {}
        for name, field in value:
            key = _line_at(source, next(offsets))
            if name in fields:
                raise _repeated(name, key)
            fields[name] = Node(build(field, key).value, key)
        return Node(fields, span)

    return build(root, _line_at(source, 0))


def read_yaml(source: Source) -> Node:
    import yaml

    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    try:
        parser = loader(_STRAY_CHARACTER.sub(" ", source.text))
        return _YamlBuilder(source, parser.get_event).document()
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None)
        span = _place(source, mark.line, mark.column) if mark else _line_at(source, 0)
        message = f"this is not valid YAML: {problem or getattr(error, 'reason', error)}"
        raise P4Error.of("bad-entries-file", message, span, _remedy(span)) from None


def _remedy(span: Span) -> str | None:
    """For the slips that people make most."""
    line, before = span.source.line_text(span.line), span.source.text[: span.start].rstrip()
    if line.startswith("```"):
        return "remove the Markdown fence"
    if span.text.startswith(("//", "/*", "#")):
        return "JSON has no comments, and those of YAML start with `#`"
    if span.text.startswith(("}", "]")) and before.endswith(","):
        return "remove the comma before this"
    if span.text.startswith("\t"):
        return "indent with spaces, not tabs"
    return 'write a wildcard in quotes: "*"' if re.search(r":\s+\*(\W|$)", line) else None


def _place(source: Source, line: int, column: int) -> Span:
    """From there to the end of the line. The parser counts both from 0."""
    starts = source.line_starts
    line = min(line, len(starts) - 2)
    end = starts[line + 1] - 1
    return Span(source, min(starts[line] + column, end), end)


class _YamlBuilder:
    """Works from the parser's events, which construct no objects and never recurse."""

    def __init__(self, source: Source, next_event: Callable[[], Any]) -> None:
        self._source, self._next_event = source, next_event
        self._anchors: dict[str, _Anchored] = {}
        self._size = 0
        self._deepest = 0  # So far, in the innermost node that has an anchor.

    def document(self) -> Node:
        root = Node(None, _line_at(self._source, 0))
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
        parts = []
        while type(part := self._next_event()).__name__ not in _END_EVENTS:
            parts.append(self._node(part, depth + 1))
        return Node(parts if kind == "SequenceStartEvent" else _pairs(parts), span)

    def _anchor(self, event: Any, depth: int) -> Node:
        name, event.anchor = event.anchor, None
        size, deepest, self._deepest = self._size, self._deepest, depth
        node = self._node(event, depth)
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
            raise _too_deep(span)
        self._deepest = max(self._deepest, depth)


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
            for base in value.value if isinstance(value.value, list) else [value]:
                merged = base.mapping("what `<<` merges") | merged
        elif name in fields:
            raise _repeated(name, key.span)
        else:
            fields[name] = Node(value.value, key.span)
    return merged | fields
