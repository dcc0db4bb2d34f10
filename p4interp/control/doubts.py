"""Warnings about values that load, but may not mean what their writer thought.

They arise far below a file's reader, which gathers them and gives them their places.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace

from p4interp.support.diagnostics import Diagnostic, Span

MAX_DOUBTS = 20  # For one file. A generated one may have the same slip on every line.

_gathered: ContextVar[list[Diagnostic] | None] = ContextVar("doubts", default=None)


@contextmanager
def gathering_doubts(warnings: list[Diagnostic]) -> Iterator[None]:
    """Adds those of the block to `warnings`."""
    doubts: list[Diagnostic] = []
    token = _gathered.set(doubts)
    try:
        yield
    finally:
        _gathered.reset(token)
    warnings += list(dict.fromkeys(doubts[:MAX_DOUBTS]))
    if len(doubts) > MAX_DOUBTS:
        message = f"only the first {MAX_DOUBTS} warnings about this file's values are shown"
        warnings.append(Diagnostic("too-many-warnings", message, severity="warning"))


def doubt(code: str, message: str, hint: str, span: Span | None = None) -> None:
    doubts = _gathered.get()
    if doubts is not None and len(doubts) <= MAX_DOUBTS:
        doubts.append(Diagnostic(code, message, span, hint, severity="warning"))


def place_doubts(span: Span) -> None:
    """Gives this place to the latest doubts, if they have none yet."""
    doubts = _gathered.get()
    if doubts and doubts[-1].span is None:
        doubts[:] = [each if each.span else replace(each, span=span) for each in doubts]
