"""The reference engine: it takes a packet and its copies through the target's stages."""

from collections import deque
from contextlib import suppress

from p4interp import ir
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.semantics.evaluator import signals, statements
from p4interp.semantics.evaluator.frame import Frame
from p4interp.semantics.evaluator.observer import Observer
from p4interp.semantics.evaluator.packet import Packet, bits_of
from p4interp.semantics.runtime import limits
from p4interp.support.diagnostics import P4Error
from p4interp.support.recursion import deep_recursion


class Evaluator:
    def __init__(self, pipeline: Pipeline, observer: Observer | None = None) -> None:
        self.pipeline = pipeline
        self.observer = observer or Observer()
        self._cleared = {variable: ir.zero(variable.type) for variable in pipeline.variables}

    @deep_recursion
    def process(self, data: bytes, port: int) -> list[tuple[int, bytes]]:
        pipeline = self.pipeline
        variables = {**self._cleared, pipeline.port: ir.wrap(port, pipeline.port.type)}
        queue = deque([(pipeline.entry.name, Packet(bits_of(data), variables))])
        outputs: list[tuple[int, bytes]] = []
        runs = 0
        while queue:
            stage, packet = queue.popleft()
            runs += 1
            packet.stages_run += 1
            if runs > limits.MAX_STAGE_RUNS or packet.stages_run > limits.MAX_STAGES_IN_A_ROW:
                raise P4Error(limits.endless_packet(pipeline.span))
            frame = Frame(pipeline, self.observer, packet, queue, outputs)
            self.observer.stage(frame, stage)
            with suppress(signals.EndOfStage):
                statements.execute(pipeline.stages[stage].body, frame)
        return outputs
