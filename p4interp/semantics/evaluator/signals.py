"""The ways in which a statement can end other than by reaching its end."""

from p4interp import ir
from p4interp.support.diagnostics import Span


class Signal(Exception):
    """It passes out through the running statements, until the rule that it ends catches it."""


class Break(Signal):
    """Ends the innermost loop."""


class Continue(Signal):
    """Ends this iteration of the innermost loop."""


class Return(Signal):
    """Ends the innermost action, function or control."""

    def __init__(self, value: ir.Value) -> None:
        self.value = value


class Exit(Signal):
    """Ends every running action and control. Each still copies its parameters out."""


class Reject(Signal):
    """Ends every running parser, with an error. Each still copies its parameters out."""

    def __init__(self, error: int, span: Span) -> None:
        self.error = error
        self.span = span


class EndOfStage(Signal):
    """The target has sent, dropped or queued the packet."""
