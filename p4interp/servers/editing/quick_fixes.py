"""The edits that carry out a diagnostic's hint."""

import re
from typing import NamedTuple

from p4interp.support.diagnostics import Diagnostic, ExpandedSpan, Span
from p4interp.support.diagnostics.fixes import Edit, Fix, Respelling


class QuickFix(NamedTuple):
    title: str
    edits: tuple[Edit, ...]


def quick_fix(diagnostic: Diagnostic) -> QuickFix | None:
    hint, span = diagnostic.hint, diagnostic.span
    if span is None:
        return None
    if isinstance(hint, Respelling):
        wrong = _find(hint.wrong, span.spelling)
        return wrong and QuickFix(f"Change to `{hint.right}`", (Edit(wrong, hint.right),))
    if not isinstance(hint, Fix):
        return None
    # Such an edit is meant for a token in a macro's body, and would land on the macro's use.
    if isinstance(span, ExpandedSpan) and any(span.contains(each.span) for each in hint.edits):
        return None
    if any(each.span.source.is_library for each in hint.edits):
        return None
    return QuickFix(hint[0].upper() + hint[1:], hint.edits)


def _find(word: str, span: Span) -> Span | None:
    """The word within the span, or else the last before it on its line."""
    source, start, end = span
    pattern = re.compile(rf"(?<!\w){re.escape(word)}(?!\w)")
    line_start = start - span.column + 1
    before = list(pattern.finditer(source.text, line_start, start))
    found = pattern.search(source.text, start, end) or (before[-1] if before else None)
    return Span(source, *found.span()) if found and not source.is_library else None
