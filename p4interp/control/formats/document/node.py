"""A value of a document with its place, and the errors that both readers give."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple, cast

from p4interp.control.doubts import place_doubts
from p4interp.control.errors import located, quoted
from p4interp.support.diagnostics import P4Error, Source, Span
from p4interp.support.diagnostics.suggest import suggest

MAX_DEPTH = 64

Skims = Callable[[int], bool]  # Whether the item at an offset may be skimmed.


class Skimmed(NamedTuple):
    """An item of a list, in which nothing has a place of its own."""

    value: dict[str, Any]
    span: Span

    def plain(self) -> object:
        return self.value

    def node(self) -> Node:
        return _placed(self.value, self.span)

    def blamed(self) -> _Blame:
        return _Blame(self.span)


def _placed(value: Any, span: Span) -> Node:
    if isinstance(value, dict):
        return Node({name: _placed(field, span) for name, field in value.items()}, span)
    return Node([_placed(each, span) for each in value] if isinstance(value, list) else value, span)


class Node(NamedTuple):
    value: dict[str, Node] | list[Node | Skimmed] | str | float | None
    span: Span

    def error(self, message: str, hint: str | None = None) -> P4Error:
        return P4Error.of("bad-entries-file", message, self.span, hint)

    def mapping(self, what: str) -> dict[str, Node]:
        if self.value is not None and not isinstance(self.value, dict):
            raise self.error(f"{what} must be a mapping")
        return self.value or {}

    def sequence(self, what: str) -> list[Node]:
        return [item.node() if isinstance(item, Skimmed) else item for item in self.items(what)]

    def items(self, what: str) -> list[Node | Skimmed]:
        """The sequence as it was read, for a reader that can use skimmed items as they are."""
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
        """The fields that have a value. One named `comment`, or starting with `_`, is a remark."""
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
        """Gives its line to any error or doubt that has none."""
        return _Blame(self.span)


class _Blame(NamedTuple):
    span: Span

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        place_doubts(self.span)
        if isinstance(error, P4Error):
            raise located(error, self.span) from None


def line_at(source: Source, offset: int) -> Span:
    """The span from the offset to the end of its line."""
    end = source.text.find("\n", offset, offset + 200)
    return Span(source, offset, min(offset + 200, len(source.text)) if end < 0 else end)


def too_deep(span: Span) -> P4Error:
    return P4Error.of("limit-nesting", f"this is nested more than {MAX_DEPTH} deep", span)


def repeated(name: str, span: Span) -> P4Error:
    return P4Error.of("bad-entries-file", f"{quoted(name)} is given twice", span)


def remedy(span: Span) -> str | None:
    """A hint for the slips that people make most."""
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


def from_python(root: object, name: str) -> Node:
    """Dictionaries and lists as a document. Its text has a line for each value, with its path."""
    source, paths, end = Source(f"<{name}>", ""), [], -1

    def build(value: object, path: str, depth: int) -> Node:
        nonlocal end
        paths.append(path)
        start, end = end + 1, end + 1 + len(path)
        span = Span(source, start, end)
        if depth > MAX_DEPTH:
            raise too_deep(span)
        if isinstance(value, Mapping):
            items = value.items()
            return Node({str(k): build(v, f"{path}[{k!r}]", depth + 1) for k, v in items}, span)
        if isinstance(value, list | tuple):
            elements = enumerate(value)
            return Node([build(each, f"{path}[{at}]", depth + 1) for at, each in elements], span)
        return Node(cast(str | None, value), span)  # The control plane reads any kind of scalar.

    try:
        return build(root, name, 0)
    finally:
        source.text = "\n".join(paths)
