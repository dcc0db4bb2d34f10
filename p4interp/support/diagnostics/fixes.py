"""Hints that an editor can carry out. To everyone else, each is only its text."""

from typing import NamedTuple

from p4interp.support.diagnostics.source import Span


class Edit(NamedTuple):
    span: Span
    text: str  # What takes the place of the span.

    @staticmethod
    def before(span: Span, text: str) -> "Edit":
        return Edit(Span(span.source, span.start, span.start), text)

    @staticmethod
    def after(span: Span, text: str) -> "Edit":
        return Edit(Span(span.source, span.end, span.end), text)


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
