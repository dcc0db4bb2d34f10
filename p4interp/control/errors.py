"""Refusals, and the place in a file that caused them."""

from dataclasses import replace

from p4interp.support.diagnostics import Diagnostic, Label, P4Error, Span

_LONGEST_QUOTATION = 60


def refusal(code: str, message: str, hint: str | None = None) -> P4Error:
    """It has no place yet: a reader adds that with `located`."""
    return P4Error.of(code, message, None, hint)


def located(error: P4Error, span: Span | None) -> P4Error:
    """The same error at `span`, unless it has a place in that file already."""

    def move(diagnostic: Diagnostic) -> Diagnostic:
        if span is None or (diagnostic.span and diagnostic.span.source is span.source):
            return diagnostic
        cause = (Label(diagnostic.span, "in the program"),) if diagnostic.span else ()
        return replace(diagnostic, span=span, labels=(*cause, *diagnostic.labels))

    return P4Error(*map(move, error.diagnostics))


def quoted(given: object) -> str:
    is_long_number = isinstance(given, int) and given.bit_length() > 64
    text = f"{given:#x}" if is_long_number else str(given)
    return f"`{text if len(text) <= _LONGEST_QUOTATION else text[:_LONGEST_QUOTATION] + '…'}`"
