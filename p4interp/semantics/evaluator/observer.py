"""What the evaluator tells of its work. Traces and coverage are built on this."""

from __future__ import annotations

from typing import TYPE_CHECKING

from p4interp import ir
from p4interp.support.diagnostics import Span

if TYPE_CHECKING:
    from p4interp.ir import Cause
    from p4interp.ir.target_nodes import Perform
    from p4interp.semantics.evaluator.frame import Frame
    from p4interp.semantics.evaluator.packet import Packet
    from p4interp.semantics.runtime.entry import Outcome


class Observer:
    """Override what you need. Values never change, so a copy of `frame.variables` is a snapshot.

    A target's own steps are reported too: their spans have `source.is_library`.
    """

    def stage(self, frame: Frame, name: str) -> None:
        """`frame.packet` begins a stage. All up to the next call of this concerns that packet."""

    def statement(self, frame: Frame, statement: ir.Statement) -> None:
        """Before each statement."""

    def entered(self, frame: Frame, routine: ir.Routine, span: Span) -> None:
        """After copy-in. An extern appears as a function of its name."""

    def left(self, frame: Frame, routine: ir.Routine) -> None:
        """Before copy-out, however the routine ended."""

    def evaluated(self, frame: Frame, expression: ir.Expression, value: ir.Value) -> None:
        """After each expression, but for the l-values within an l-value."""

    def changed(self, frame: Frame, place: ir.Expression, old: ir.Value, new: ir.Value) -> None:
        """After an assignment, a copy-out, an extraction, a change of validity, a push or a pop."""

    def state(self, frame: Frame, state: ir.State) -> None:
        """Before a parser state."""

    def selected(
        self, frame: Frame, state: ir.State, keys: tuple[int, ...], case: ir.SelectCase | None
    ) -> None:
        """The state's transition. None if no case matched."""

    def extracted(self, frame: Frame, name: str, type_: ir.Type, value: ir.Value, at: int) -> None:
        """From bit `at` of the input up to the cursor."""

    def emitted(self, frame: Frame, name: str, type_: ir.Type, value: ir.Value, at: int) -> None:
        """A valid header, from bit `at` of the output up to its present end."""

    def rejected(self, frame: Frame, error: int, span: Span) -> None:
        """The outermost parser has ended in `reject`."""

    def looked_up(
        self, frame: Frame, table: ir.Table, key: tuple[int, ...], outcome: Outcome, span: Span
    ) -> None:
        """Before the action runs."""

    def applied(self, frame: Frame, table: ir.Table, outcome: Outcome) -> None:
        """After the action has run."""

    def undefined(self, frame: Frame, what: str, cause: Cause, span: Span) -> None:
        """The program read an undefined value."""

    def accessed_invalid(self, frame: Frame, header: str, span: Span) -> None:
        """The program reads or writes a field of an invalid header."""

    def performed(self, frame: Frame, call: Perform, result: object) -> None:
        """After an intrinsic or a host call."""

    def copied(self, frame: Frame, copy: Packet, reason: str) -> None:
        """`copy` has joined the queue for a stage."""

    def sent(self, frame: Frame, port: int, data: bytes) -> None:
        """The packet has left the switch."""

    def dropped(self, frame: Frame, reason: str, span: Span | None) -> None:
        """`span` is the line that is to blame, if any is."""
