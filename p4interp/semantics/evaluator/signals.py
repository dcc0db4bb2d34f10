"""The ways in which a statement can end other than by reaching its end."""

from p4interp import ir
from p4interp.support.diagnostics import Span


class Signal(Exception):
    pass


class Break(Signal):
    pass


class Continue(Signal):
    pass


class Return(Signal):
    def __init__(self, value: ir.Value) -> None:
        self.value = value


class Exit(Signal):
    pass


class Reject(Signal):
    def __init__(self, error: int, span: Span) -> None:
        self.error = error
        self.span = span


class EndOfStage(Signal):
    pass
