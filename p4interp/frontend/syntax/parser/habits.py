"""Hints for syntax errors that come from the habits of other languages."""

from collections.abc import Sequence
from dataclasses import replace

from p4interp.frontend.syntax.addresses import address_around
from p4interp.support.diagnostics import Diagnostic, Span
from p4interp.support.diagnostics.fixes import Edit, Fix

_OPERATORS = {"and": "&&", "or": "||"}


def with_address_hint(error: Diagnostic) -> Diagnostic:
    is_about_tokens = error.code in ("syntax", "bad-number")
    fix = address_around(error.span.spelling) if error.span and is_about_tokens else None
    return replace(error, hint=fix) if fix else error


def habit(wanted: str, texts: Sequence[str], spans: Sequence[Span], at: int) -> str | None:
    """The likely cause, when the token at `at` stands where `wanted` should."""
    found, span = texts[at], spans[at]
    before = texts[at - 1] if at else ""
    if found in _OPERATORS:
        return Fix.of(f"write `{_OPERATORS[found]}`", Edit(span, _OPERATORS[found]))
    if found == "=" and wanted == "`)`":
        return Fix.of("`=` assigns; compare with `==`", Edit(span, "=="))
    if before == "not":
        return Fix.of("write `!`", Edit(spans[at - 1], "!"))
    if before == "case":
        case = Span(span.source, spans[at - 1].start, span.start)
        return Fix.of("a label has no `case` before it", Edit(case, ""))
    if wanted == "`=` or `(`" and found == "++":
        return Fix.of("`++` joins bits; to add one, write `+= 1`", Edit(span, " += 1"))
    if wanted == "`=` or `(`" and found == ";":
        return Fix.of("a call needs its parentheses", Edit.before(span, "()"))
    if (before, found) == ("-", ">") or (found, texts[at + 1]) == ("-", ">"):
        return "a field is selected with `.`"
    if wanted == "`;`" and (found, before) == ("{", ")"):
        return _loop_or_branch(texts, at)
    return None


def _loop_or_branch(texts: Sequence[str], at: int) -> str | None:
    """`while (x) {` and `elif (x) {` read as calls, up to the brace."""
    start = at
    while start > 0 and texts[start - 1] not in (";", "{", "}"):
        start -= 1
    match texts[start]:
        case "while":
            return "P4 has no `while`; its one loop is `for`"
        case "elif" | "elsif" | "elseif":
            return "write `else if`"
    return None
