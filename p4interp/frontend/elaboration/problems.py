"""Reporting errors, and going on after them.

A rule that fails raises. The nearest statement or declaration recovers, and binds the name that
it would have declared to `BROKEN`, whose uses then fail without a word.
"""

from types import TracebackType

from p4interp.frontend.elaboration import limits
from p4interp.support.diagnostics import Diagnostic, Label, P4Error, Span

_MAX_WIDTH_SHOWN = 128  # In bits.
_MAX_TEXT_SHOWN = 60


class Abandoned(Exception):
    """A limit was passed, so checking stops."""


def problem(
    code: str, message: str, span: Span, hint: str | None = None, label: Label | None = None
) -> P4Error:
    return P4Error(Diagnostic(code, message, span, hint, (label,) if label else ()))


def already_reported() -> P4Error:
    return P4Error()


def declared_here(name: str, span: Span) -> Label:
    return Label(span, f"`{name}` is declared here")


def number(value: int) -> str:
    if value.bit_length() > _MAX_WIDTH_SHOWN:
        return f"about {'-' if value < 0 else ''}2^{value.bit_length() - 1}"
    return str(value)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def quoted(span: Span) -> str:
    """Source text for use in a message."""
    text = " ".join(span.source.text[span.start : min(span.end, span.start + 400)].split())
    return f"`{text}`" if len(text) <= _MAX_TEXT_SHOWN else f"`{text[:_MAX_TEXT_SHOWN]}…`"


class Report:
    """The diagnostics of a run. As a context manager, it records an error and goes on."""

    def __init__(self, warnings: list[Diagnostic]) -> None:
        # By code and place, because a body is checked again for each of its instances.
        self._found = {(warning.code, warning.span): warning for warning in warnings}
        self._errors = 0
        self.failures = 0  # This counts repeated and silent ones too.

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return tuple(self._found.values())

    def add(self, error: P4Error) -> None:
        self.failures += 1
        for diagnostic in error.diagnostics:
            if (diagnostic.code, diagnostic.span) in self._found:
                continue
            if self._errors == limits.MAX_ERRORS:
                message = f"checking stopped here, after {limits.MAX_ERRORS} errors"
                diagnostic = Diagnostic("too-many-errors", message, diagnostic.span)
            self._found[diagnostic.code, diagnostic.span] = diagnostic
            self._errors += 1
            if diagnostic.code in ("limit-exceeded", "too-many-errors"):
                raise Abandoned

    def warn(
        self, code: str, message: str, span: Span, hint: str | None = None, *labels: Label
    ) -> None:
        if not span.source.is_library:
            warning = Diagnostic(code, message, span, hint, labels, "warning")
            self._found.setdefault((code, span), warning)

    def __enter__(self) -> None:
        pass

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> bool:
        if not isinstance(error, P4Error):
            return False
        self.add(error)
        return True
