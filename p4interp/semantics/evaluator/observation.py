"""Decorators that tell the observer what a rule does, so that no rule has to.

None of them changes a result. Skip this file if you are here to learn what P4 means.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

from p4interp import ir
from p4interp.semantics.evaluator.signals import Signal

if TYPE_CHECKING:
    from p4interp.semantics.evaluator.frame import Frame
    from p4interp.semantics.evaluator.places import Place
    from p4interp.semantics.runtime.entry import Outcome
    from p4interp.support.diagnostics import Span

    _Execute: TypeAlias = Callable[[ir.Statement | None, Frame], None]
    _Evaluate: TypeAlias = Callable[[ir.Expression, Frame], ir.Value]
    _Write: TypeAlias = Callable[[Place, ir.Value], None]
    _Run: TypeAlias = Callable[[ir.Routine, Span, Frame], ir.Value]
    _Apply: TypeAlias = Callable[[ir.Table, Span, Frame], Outcome]
    _RunState: TypeAlias = Callable[[ir.State, Frame], ir.SelectCase]
    _Select: TypeAlias = Callable[[ir.State, tuple[int, ...], Frame], ir.SelectCase | None]
    _Fill: TypeAlias = Callable[[Place, int, Frame], ir.Value]
    _Emit: TypeAlias = Callable[[str, ir.Type, ir.Value, Frame], None]


def statement(rule: _Execute) -> _Execute:
    def observed(statement: ir.Statement | None, frame: Frame) -> None:
        if statement:
            frame.observer.statement(frame, statement)
        rule(statement, frame)
        if isinstance(statement, ir.Assign | ir.CompoundAssign):
            _note_blame(statement.target, frame)

    return observed


def _note_blame(target: ir.Expression, frame: Frame) -> None:
    """A later drop names the latest assignment to a field that decides the packet's fate."""
    if frame.pipeline.is_blamed(target):
        line = frame.in_program(target.span)
        frame.packet.blame = None if line.source.is_library else line


def expression(rule: _Evaluate) -> _Evaluate:
    def observed(expression: ir.Expression, frame: Frame) -> ir.Value:
        value = rule(expression, frame)
        frame.observer.evaluated(frame, expression, value)
        return value

    return observed


def write(rule: _Write) -> _Write:
    def observed(place: Place, value: ir.Value) -> None:
        old = place.load()
        rule(place, value)
        place.frame.observer.changed(place.frame, place.source, old, value)

    return observed


def call(rule: _Run) -> _Run:
    def observed(callee: ir.Routine, span: Span, frame: Frame) -> ir.Value:
        def leave() -> None:
            frame.observer.left(frame, callee)
            frame.calls.pop()

        frame.calls.append((callee, span))
        frame.observer.entered(frame, callee, span)
        try:
            result = rule(callee, span, frame)
        except Signal:
            leave()
            raise
        leave()
        return result

    return observed


def application(rule: _Apply) -> _Apply:
    def observed(table: ir.Table, span: Span, frame: Frame) -> Outcome:
        outcome = rule(table, span, frame)
        frame.observer.applied(frame, table, outcome)
        return outcome

    return observed


def state(rule: _RunState) -> _RunState:
    def observed(state: ir.State, frame: Frame) -> ir.SelectCase:
        frame.observer.state(frame, state)
        return rule(state, frame)

    return observed


def selection(rule: _Select) -> _Select:
    def observed(state: ir.State, keys: tuple[int, ...], frame: Frame) -> ir.SelectCase | None:
        case = rule(state, keys, frame)
        frame.observer.selected(frame, state, keys, case)
        return case

    return observed


def extraction(rule: _Fill) -> _Fill:
    def observed(place: Place, varbit_width: int, frame: Frame) -> ir.Value:
        start = frame.packet.cursor
        value = rule(place, varbit_width, frame)
        frame.observer.extracted(frame, str(place), place.source.type, value, start)
        return value

    return observed


def emission(rule: _Emit) -> _Emit:
    def observed(name: str, type_: ir.Type, value: ir.Value, frame: Frame) -> None:
        start = len(frame.packet.emitted)
        rule(name, type_, value, frame)
        frame.observer.emitted(frame, name, type_, value, start)

    return observed
