"""What we tell the user about a program or any other input."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from p4interp.support.diagnostics.source import Span

Severity = Literal["error", "warning"]


class Label(NamedTuple):
    """A second place that explains a diagnostic."""

    span: Span
    message: str


@dataclass(frozen=True, slots=True)
class Diagnostic:
    code: str  # Stable, in kebab case: `unknown-name`.
    message: str
    span: Span | None = None
    hint: str | None = None
    labels: tuple[Label, ...] = ()
    severity: Severity = "error"

    def __str__(self) -> str:
        place = f"{self.span}:{self.span.column}: " if self.span else ""
        hint = f" ({self.hint})" if self.hint else ""
        return f"{place}{self.severity}[{self.code}]: {self.message}{hint}"


class P4Error(Exception):
    """A program, an entry or a packet was refused. `diagnostics` says where and why."""

    exit_status = 1

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    @classmethod
    def of(
        cls, code: str, message: str, span: Span | None = None, hint: str | None = None
    ) -> "P4Error":
        return cls(Diagnostic(code, message, span, hint))

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class InputError(P4Error):
    """An input could not be read at all."""

    exit_status = 2


def our_bug(error: Exception, hint: str = "this is a bug in p4interp") -> Diagnostic:
    """The diagnostic for an exception that nobody expected, where the work must go on."""
    return Diagnostic("internal", f"{type(error).__name__}: {error}", hint=hint)
