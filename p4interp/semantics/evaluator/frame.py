"""The machine that the rules run on: all that they can see, and all that they can do outside P4."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NoReturn

from p4interp import ir
from p4interp.ir import Cause
from p4interp.semantics.evaluator.signals import Reject
from p4interp.semantics.runtime import havoc, limits
from p4interp.support.diagnostics import P4Error, Span

if TYPE_CHECKING:
    from p4interp.ir.target_nodes import Perform
    from p4interp.semantics.architecture.pipeline import Pipeline
    from p4interp.semantics.evaluator.observer import Observer
    from p4interp.semantics.evaluator.packet import Packet
    from p4interp.semantics.runtime.entry import Outcome


@dataclass(eq=False)
class Frame:
    """One packet in one stage."""

    pipeline: Pipeline
    observer: Observer
    packet: Packet
    queue: deque[tuple[str, Packet]]  # Who waits for which stage.
    outputs: list[tuple[int, bytes]]
    calls: list[tuple[ir.Routine, Span]] = field(default_factory=list)  # The innermost is last.
    loop_iterations: int = 0

    @property
    def variables(self) -> dict[ir.Variable, ir.Value]:
        return self.packet.variables

    def in_program(self, span: Span) -> Span:
        """`span`, or where that lies in a target's own code, the program's call that led there."""
        spans = (span, *(call for _, call in reversed(self.calls)))
        return next((each for each in spans if not each.source.is_library), span)

    # What may stop the packet

    def reject(self, error: str, span: Span) -> NoReturn:
        raise Reject(self.pipeline.error(error), span)

    def count_iteration(self, loop: Span) -> None:
        self.loop_iterations += 1
        if self.loop_iterations > limits.MAX_LOOP_ITERATIONS:
            raise P4Error(limits.endless_loop(loop))

    def meet_undefined(self, what: str, cause: Cause, span: Span) -> None:
        """The program reads an undefined value, which stops it under the policy `trap`."""
        span = self.in_program(span)
        self.observer.undefined(self, what, cause, span)
        if self.pipeline.havoc.traps:
            raise P4Error(havoc.undefined_value(what, cause, span))

    def meet_invalid(self, name: str, header: ir.Header, is_write: bool, span: Span) -> None:
        """The program uses a field of an invalid header, which stops it under the policy `trap`."""
        span = self.in_program(span)
        self.observer.accessed_invalid(self, name, span)
        if not is_write:
            self.observer.undefined(self, name, Cause.INVALID_HEADER, span)
        if self.pipeline.havoc.traps:
            raise P4Error(havoc.invalid_access(name, is_write, span, header.invalid_since))

    # The switch's state

    def look_up(self, table: ir.Table, inputs: tuple[int, ...], span: Span) -> Outcome:
        """`inputs` are those that the table's schema lists."""
        outcome = self.pipeline.runtime.tables[table].apply(inputs)
        self.observer.looked_up(self, table, inputs[: len(table.keys)], outcome, span)
        return outcome

    def perform(self, call: Perform, arguments: Sequence[ir.Value | bytes]) -> Any:
        result = self.pipeline.meaning(call.operation)(*arguments)
        self.observer.performed(self, call, result)
        return result

    # The packet's fate

    def note_rejection(self, rejection: Reject) -> None:
        self.packet.blame = rejection.span
        self.observer.rejected(self, rejection.error, rejection.span)

    def queue_copy(self, stage: str, copy: Packet, reason: str) -> None:
        self.queue.append((stage, copy))
        self.observer.copied(self, copy, reason)

    def send(self, port: int, data: bytes) -> None:
        self.outputs.append((port, data))
        self.observer.sent(self, port, data)

    def drop(self, reason: str) -> None:
        self.pipeline.runtime.drops[reason, self.packet.blame] += 1
        self.observer.dropped(self, reason, self.packet.blame)
