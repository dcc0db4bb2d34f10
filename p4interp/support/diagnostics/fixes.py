"""Hints that an editor can carry out. To everyone else, each is only its text."""

from collections.abc import Iterable
from typing import NamedTuple

from p4interp.support.diagnostics.source import Source, Span


class Edit(NamedTuple):
    span: Span
    text: str  # What takes the place of the span.

    @staticmethod
    def before(span: Span, text: str) -> "Edit":
        return Edit(Span(span.source, span.start, span.start), text)

    @staticmethod
    def after(span: Span, text: str) -> "Edit":
        return Edit(Span(span.source, span.end, span.end), text)


def edited(source: Source, edits: Iterable[Edit]) -> Source:
    """The text after those of the edits that are its own. They must not overlap."""
    pieces, done = [], 0
    for span, text in sorted(edits, key=lambda edit: edit.span.start):
        if span.source is source:
            pieces += [source.text[done : span.start], text]
            done = span.end
    text = "".join([*pieces, source.text[done:]])
    return Source(source.name, text, is_library=source.is_library)


class Fix(str):
    """A hint, with the edits that follow it."""

    edits: tuple[Edit, ...]

    @staticmethod
    def of(hint: str, *edits: Edit) -> "Fix":
        fix = Fix(hint)
        fix.edits = edits
        return fix


class Respelling(str):
    """A hint to write one name for another, which stands at the diagnostic or just before it."""

    wrong: str
    right: str

    @staticmethod
    def of(wrong: str, right: str) -> "Respelling":
        hint = Respelling(f"did you mean `{right}`?")
        hint.wrong, hint.right = wrong, right
        return hint
