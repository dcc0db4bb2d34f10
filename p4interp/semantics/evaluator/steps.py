"""The steps that a target takes between the program's blocks."""

from dataclasses import replace
from typing import assert_never

from p4interp import ir
from p4interp.ir import target_nodes
from p4interp.semantics.evaluator import calls, expressions, signals, statements
from p4interp.semantics.evaluator.frame import Frame


def execute(step: ir.TargetStatement, frame: Frame) -> None:
    packet = frame.packet
    match step:
        case target_nodes.RunBlock():
            _run_block(step, frame)
        case target_nodes.Rewind():
            packet.restart(packet.input.tobytes())
        case target_nodes.Reload(max_bytes):
            packet.restart(_output(max_bytes, frame))
        case target_nodes.Replicate():
            _replicate(step, frame)
        case target_nodes.Goto(stage):
            frame.queue.append((stage, packet))
            raise signals.EndOfStage
        case target_nodes.Send(port, max_bytes):
            number = expressions.bits(port, frame)
            data = _output(max_bytes, frame)
            frame.outputs.append((number, data))
            frame.observer.sent(frame, number, data)
            raise signals.EndOfStage
        case target_nodes.Drop(reason):
            frame.pipeline.runtime.drops[reason, packet.blame] += 1
            frame.observer.dropped(frame, reason, packet.blame)
            raise signals.EndOfStage
        case target_nodes.Finish():
            raise signals.EndOfStage
        case _:
            assert_never(step)


def _output(max_bytes: ir.Expression | None, frame: Frame) -> bytes:
    return frame.packet.output()[: expressions.bits(max_bytes, frame) if max_bytes else None]


def _run_block(step: target_nodes.RunBlock, frame: Frame) -> None:
    error, rejected = frame.pipeline.error("NoError"), False
    try:
        expressions.evaluate(step.call, frame)
    except signals.Exit:
        pass
    except signals.Reject as signal:
        error, rejected, frame.packet.blame = signal.error, True, signal.span
        frame.observer.rejected(frame, error, signal.span)
    for target, value in (step.error, error), (step.rejected, rejected):
        if target:
            expressions.locate(target, frame).write(ir.wrap(value, target.type))


def _replicate(step: target_nodes.Replicate, frame: Frame) -> None:
    replicas = calls.perform(step.copies, frame)
    for values in replicas:
        copy = frame.packet.copy()
        in_copy = replace(frame, packet=copy)
        for target, value in zip(step.targets, values, strict=True):
            expressions.locate(target, in_copy).write(ir.wrap(value, target.type))
        frame.queue.append((step.stage, copy))
        frame.observer.copied(frame, copy, step.reason)
    if not replicas:
        statements.execute(step.if_none, frame)
