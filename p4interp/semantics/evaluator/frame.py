"""Everything that a rule can see while a packet is in a stage."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NoReturn

from p4interp import ir
from p4interp.semantics.evaluator.signals import Reject
from p4interp.support.diagnostics import Span

if TYPE_CHECKING:
    from p4interp.semantics.architecture.pipeline import Pipeline
    from p4interp.semantics.evaluator.observer import Observer
    from p4interp.semantics.evaluator.packet import Packet


@dataclass(eq=False)
class Frame:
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
        return next((place for place in spans if not place.source.is_library), span)

    def reject(self, error: str, span: Span) -> NoReturn:
        raise Reject(self.pipeline.error(error), span)
