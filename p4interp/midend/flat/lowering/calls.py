"""Inlining calls. Copy-in and copy-out are left out wherever the callee could not tell."""

from collections import Counter
from collections.abc import Sequence

from p4interp import ir
from p4interp.ir import intrinsics, target_nodes
from p4interp.ir.walk import has_effects
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Expr, Value, Var
from p4interp.midend.flat.lowering import (
    expressions,
    headers,
    parsers,
    statements,
    undefined,
    values,
)
from p4interp.midend.flat.lowering.context import Activation, Context
from p4interp.midend.flat.lowering.places import Place
from p4interp.support.diagnostics import Span


def inline(
    callee: ir.Routine,
    arguments: Sequence[ir.Expression | Value],
    order: Sequence[int] | None,
    span: Span,
    context: Context,
) -> Value:
    context.require_room(context.routines.calls(callee))
    bound, places = _copy_in(callee, arguments, order or range(len(arguments)), context)
    context.variables.update(bound)
    result = None
    if isinstance(callee, ir.Function) and callee.result is not ir.VOID:
        result = _result_variable(callee, context)

    def copy_out() -> None:
        for parameter, place in places.items():
            place.write(bound[parameter])

    label = flat.Label(callee.name)
    context.calls.append(Activation(span, label, result, copy_out))
    with context.capture() as body:
        statements.lower(callee.body, context)
        if isinstance(callee, ir.Parser):
            parsers.lower_states(callee, context)
    result = context.calls.pop().result
    context.span = context.in_program(span)
    bindings = {p.name: values.without_shadows(bound[p], context) for p in callee.parameters}
    context.emit(
        flat.Scope(label, tuple(body), callee, bindings, callee.annotations, span=context.span)
    )
    copy_out()
    return result or values.NOTHING


def _result_variable(function: ir.Function, context: Context) -> Value | None:
    """None if the result has no width: the function's one `return` then gives its shape."""
    if ir.is_widthless(function.result):
        return None
    result = context.fresh(function.name, function.result)
    context.assign(result.leaves, undefined.zero(function.result, context).leaves)
    return result


def return_(value: Value | None, context: Context) -> None:
    call = context.calls[-1]
    if value:
        call.result = call.result or context.fresh_like(call.label.name, value)
        context.assign(call.result.leaves, value.leaves)
    context.emit(flat.Leave(call.label, span=context.span))


def unwind(context: Context) -> None:
    """`exit` or `reject`: every running call copies out, and the target's block ends."""
    running = context.calls
    for depth in reversed(range(len(running))):
        context.calls = running[:depth]
        running[depth].copy_out()
    context.calls = running
    assert context.block
    context.emit(flat.Leave(context.block.label, span=context.span))


def _copy_in(
    callee: ir.Routine,
    arguments: Sequence[ir.Expression | Value],
    order: Sequence[int],
    context: Context,
) -> tuple[dict[ir.Variable, Value], dict[ir.Variable, Place]]:
    """The parameters' variables, and the places of those that must be copied out."""
    places: dict[ir.Variable, Place] = {}

    def evaluate(parameter: ir.Variable, argument: ir.Expression | Value) -> Value:
        if isinstance(argument, Value):
            return argument
        if parameter.direction not in ("out", "inout"):
            return expressions.lower(argument, context)
        place = places[parameter] = expressions.locate(argument, context)
        if parameter.direction == "inout":
            return place.copy()
        return undefined.uninitialised(parameter.type, parameter.span, context)

    parameters = [callee.parameters[position] for position in order]
    lowered = expressions.left_to_right(
        lambda i: evaluate(callee.parameters[i], arguments[i]), order, context
    )
    given = dict(zip(parameters, lowered, strict=True))
    if not given:
        return {}, {}
    reachable = {
        leaf
        for variable in context.routines.free_variables(callee)
        if variable in context.variables
        for leaf in context.variables[variable].leaves
    }
    is_simple = not any(has_effects(a) for a in arguments if not isinstance(a, Value))
    bound = _aliases(places, reachable) if is_simple else {}
    unstable = reachable.union(*(value.leaves for value in bound.values()))
    shared = list(bound)
    for parameter, value in given.items():
        if parameter not in places:
            bound[parameter] = _read_only(parameter, value, unstable, context)
        elif parameter not in bound:
            bound[parameter] = context.fresh_like(parameter.name, value)
            context.assign(bound[parameter].leaves, value.leaves)
    for parameter in shared:
        del places[parameter]
        if parameter.direction == "out":
            context.assign(bound[parameter].leaves, given[parameter].leaves)
    return bound, places


def _aliases(places: dict[ir.Variable, Place], reachable: set[Expr]) -> dict[ir.Variable, Value]:
    """The writable parameters that can be their arguments, since nothing else leads there."""
    uses = Counter(
        leaf for place in places.values() for _, value in place.options for leaf in value.leaves
    )
    return {
        parameter: value
        for parameter, place in places.items()
        if (value := place.storage()) is not None
        if all(uses[leaf] == 1 and leaf not in reachable for leaf in value.leaves)
    }


def _read_only(
    parameter: ir.Variable, value: Value, unstable: set[Expr], context: Context
) -> Value:
    """Copies only the leaves that are computed, or that may change during the call."""
    leaves = (
        leaf
        if isinstance(leaf, Var) and leaf not in unstable
        else context.keep(leaf, ir.part_name(parameter.name, slot.path), slot.role)
        for leaf, slot in zip(value.leaves, context.layout.slots(value.type), strict=True)
    )
    return Value(value.type, tuple(leaves))


def perform(call: target_nodes.Perform, context: Context) -> Value:
    if context.for_checking and isinstance(call.operation, intrinsics.JoinQueue):
        # A checker judges the program, and a full queue is none of its doing.
        return values.constant(intrinsics.JOINED, call.type, context)
    result = None
    if call.type is not ir.VOID:
        result = values.without_shadows(context.fresh("result", call.type), context)
    context.emit(performance(call, result, context))
    return values.with_shadows(result, context) if result else values.NOTHING


def performance(call: target_nodes.Perform, result: Value | None, context: Context) -> flat.Perform:
    given = [a for a in call.arguments if not isinstance(a, target_nodes.PacketBytes)]
    lowered = iter(expressions.left_to_right(lambda a: _operand(a, context), given, context))

    def as_seen_outside(value: Value) -> Value:
        return values.without_shadows(headers.scrubbed(value, context), context)

    arguments = tuple(
        argument
        if isinstance(argument, target_nodes.PacketBytes)
        else as_seen_outside(next(lowered))
        for argument in call.arguments
    )
    return flat.Perform(call.operation, arguments, result, span=context.span)


def _operand(argument: ir.Expression, context: Context) -> Value:
    match argument:
        case ir.Constant(int(number), type=ir.INTEGER) if number >= 0:
            # Intrinsics take their indices and amounts unsigned.
            return values.constant(number, ir.BitsType(max(32, number.bit_length())), context)
        case _:
            return expressions.lower_defined(argument, context)
