"""Refusals, and the place in a file that caused them."""

from dataclasses import replace

from p4interp.support.diagnostics import Diagnostic, Label, P4Error, Span

_MAX_QUOTATION = 60


class Refusal(P4Error):
    """A request that makes sense, and that BMv2 too turns down. `status` is its name for why."""

    status = "ERROR"


def refusal(code: str, message: str, hint: str | None = None, *, status: str = "") -> P4Error:
    """The error has no place yet: a reader adds that with `located`."""
    if not status:
        return P4Error.of(code, message, None, hint)
    error = Refusal(Diagnostic(code, message, None, hint))
    error.status = status
    return error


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
    return f"`{text if len(text) <= _MAX_QUOTATION else text[:_MAX_QUOTATION] + '…'}`"
