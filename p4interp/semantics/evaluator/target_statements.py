"""What a target does between the program's blocks. `ir.target_nodes` describes each statement."""

from dataclasses import replace
from typing import assert_never

from p4interp import ir
from p4interp.ir import target_nodes
from p4interp.semantics.evaluator import calls, expressions, signals, statements
from p4interp.semantics.evaluator.frame import Frame


def execute(statement: ir.TargetStatement, frame: Frame) -> None:
    packet = frame.packet
    match statement:
        case target_nodes.RunBlock():
            _run_block(statement, frame)

        case target_nodes.Rewind():
            packet.restart(packet.input.tobytes())

        case target_nodes.Reload(max_bytes):
            packet.restart(_output(max_bytes, frame))

        case target_nodes.Replicate():
            _replicate(statement, frame)

        case target_nodes.Goto(stage):
            frame.queue.append((stage, packet))
            raise signals.EndOfStage

        case target_nodes.Send(port, max_bytes):
            frame.send(expressions.bits(port, frame), _output(max_bytes, frame))
            raise signals.EndOfStage

        case target_nodes.Drop(reason):
            frame.drop(reason)
            raise signals.EndOfStage

        case target_nodes.Finish():
            raise signals.EndOfStage

        case _:
            assert_never(statement)


def _output(max_bytes: ir.Expression | None, frame: Frame) -> bytes:
    return frame.packet.output()[: expressions.bits(max_bytes, frame) if max_bytes else None]


def _run_block(run: target_nodes.RunBlock, frame: Frame) -> None:
    # "Dynamic evaluation"
    error, rejected = frame.pipeline.error("NoError"), False
    try:
        expressions.evaluate(run.call, frame)
    except signals.Exit:
        pass
    except signals.Reject as rejection:
        error, rejected = rejection.error, True
        frame.note_rejection(rejection)
    if run.error:
        _set(run.error, error, frame)
    if run.rejected:
        _set(run.rejected, rejected, frame)


def _replicate(replicate: target_nodes.Replicate, frame: Frame) -> None:
    replicas = calls.perform(replicate.copies, frame)
    for values in replicas:
        in_copy = replace(frame, packet=frame.packet.copy())
        for target, value in zip(replicate.targets, values, strict=True):
            _set(target, value, in_copy)
        frame.queue_copy(replicate.stage, in_copy.packet, replicate.reason)
    if not replicas:
        statements.execute(replicate.if_none, frame)


def _set(target: ir.Expression, value: int, frame: Frame) -> None:
    expressions.locate(target, frame).write(ir.wrap(value, target.type))
