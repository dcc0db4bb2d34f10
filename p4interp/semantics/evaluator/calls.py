"""Copy-in, copy-out: the one way in which actions, functions, controls and parsers are called."""

from collections.abc import Sequence
from typing import Any

from p4interp import ir
from p4interp.ir import target_nodes
from p4interp.semantics.evaluator import expressions, parsers, signals, statements
from p4interp.semantics.evaluator.frame import Frame
from p4interp.semantics.evaluator.places import Place
from p4interp.support.diagnostics import Span


def call(
    callee: ir.Routine,
    arguments: Sequence[ir.Expression],
    order: Sequence[int] | None,
    span: Span,
    frame: Frame,
) -> ir.Value:
    places = _copy_in(callee, arguments, order or range(len(arguments)), frame)
    frame.calls.append((callee, span))
    frame.observer.entered(frame, callee, span)
    try:
        result = _run(callee, frame)
    except (signals.Exit, signals.Reject):
        _copy_out(callee, places, frame)
        raise
    _copy_out(callee, places, frame)
    return result


def _copy_in(
    callee: ir.Routine, arguments: Sequence[ir.Expression], order: Sequence[int], frame: Frame
) -> dict[ir.Variable, Place]:
    """Binds the parameters. Returns where the `out` and `inout` ones go afterwards."""
    values: dict[ir.Variable, ir.Value] = {}
    places: dict[ir.Variable, Place] = {}
    for position in order:
        parameter, argument = callee.parameters[position], arguments[position]
        match parameter.direction:
            case "out":
                places[parameter] = expressions.locate(argument, frame)
                values[parameter] = ir.uninitialised(parameter.type, parameter.span)
            case "inout":
                places[parameter] = expressions.locate(argument, frame)
                values[parameter] = places[parameter].copy()
            case _:
                values[parameter] = expressions.evaluate(argument, frame)
    # Only now: a later argument may have called the same routine, as in `f(1, f(2, 3))`.
    frame.variables.update(values)
    return places


def _run(callee: ir.Routine, frame: Frame) -> ir.Value:
    try:
        statements.execute(callee.body, frame)
    except signals.Return as signal:
        return signal.value
    if isinstance(callee, ir.Parser):
        parsers.run_states(callee, frame)
    return ir.zero(callee.result) if isinstance(callee, ir.Function) else None


def _copy_out(callee: ir.Routine, places: dict[ir.Variable, Place], frame: Frame) -> None:
    frame.observer.left(frame, callee)
    frame.calls.pop()
    for parameter, place in places.items():
        old, new = place.load(), frame.variables[parameter]
        place.write(new)
        frame.observer.changed(frame, place.source, old, new)


def perform(call: target_nodes.Perform, frame: Frame) -> Any:
    arguments = [_for_python(argument, frame) for argument in call.arguments]
    result = frame.pipeline.meaning(call.operation)(*arguments)
    frame.observer.performed(frame, call, result)
    return result


def _for_python(argument: ir.Expression, frame: Frame) -> ir.Value | bytes:
    match argument:
        case target_nodes.PacketBytes("input"):
            return frame.packet.input.tobytes()
        case target_nodes.PacketBytes("payload"):
            return frame.packet.payload()
        case target_nodes.PacketBytes("output"):
            return frame.packet.output()
    return expressions.evaluate_defined(argument, frame)
