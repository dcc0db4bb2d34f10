"""Copy-in, copy-out: the one way in which actions, functions, controls and parsers are called."""

from collections.abc import Sequence
from typing import Any, assert_never

from p4interp import ir
from p4interp.ir import target_nodes
from p4interp.semantics.evaluator import expressions, observation, parsers, signals, statements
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
    # E-Call; "Calling convention: call by copy in/copy out"
    places = _copy_in(callee, arguments, order or range(len(arguments)), frame)
    try:
        result = _run(callee, span, frame)
    except (signals.Exit, signals.Reject):  # E-Call-DeclExit, E-Call-StmtExit; "Exit statement"
        _copy_out(places, frame)
        raise
    _copy_out(places, frame)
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
            case "in" | "":  # CopyIn; "Calling convention: call by copy in/copy out"
                values[parameter] = expressions.evaluate(argument, frame)
            case "out":  # CopyOut; "Calling convention: call by copy in/copy out"
                places[parameter] = expressions.locate(argument, frame)
                values[parameter] = ir.uninitialised(parameter.type, parameter.span)
            case "inout":  # CopyInOut; "Calling convention: call by copy in/copy out"
                places[parameter] = expressions.locate(argument, frame)
                values[parameter] = places[parameter].copy()
            case _:
                assert_never(parameter.direction)
    # Only now: a later argument may have called the same routine, as in `f(1, f(2, 3))`.
    frame.variables.update(values)
    return places


@observation.call
def _run(callee: ir.Routine, _: Span, frame: Frame) -> ir.Value:
    try:
        statements.execute(callee.body, frame)
    except signals.Return as signal:
        return signal.value
    if isinstance(callee, ir.Parser):
        parsers.run_states(callee, frame)
    # Only a function that a target wrote can end without the `return` that it owes.
    return ir.zero(callee.result) if isinstance(callee, ir.Function) else None


def _copy_out(places: dict[ir.Variable, Place], frame: Frame) -> None:
    for parameter, place in places.items():
        place.write(frame.variables[parameter])


def perform(call: target_nodes.Perform, frame: Frame) -> Any:
    """Does an intrinsic or a host call, of which a target builds its externs."""
    return frame.perform(call, [_operand(argument, frame) for argument in call.arguments])


def _operand(argument: ir.Expression, frame: Frame) -> ir.Value | bytes:
    if not isinstance(argument, target_nodes.PacketBytes):
        return expressions.evaluate_defined(argument, frame)
    match argument.part:
        case "input":
            return frame.packet.input.tobytes()
        case "payload":
            return frame.packet.payload()
        case "output":
            return frame.packet.output()
        case _:
            assert_never(argument.part)
