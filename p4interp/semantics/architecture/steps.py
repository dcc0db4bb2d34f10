"""The steps of which a target builds its stages and its inline externs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

from p4interp import ir
from p4interp.ir import target_nodes
from p4interp.semantics.architecture.terms import Term, constant, native, read
from p4interp.support.diagnostics import NOWHERE

Steps: TypeAlias = "ir.Statement | Iterable[Steps]"


def block(*steps: Steps) -> ir.Block:
    def statements(nested: Steps) -> Iterator[ir.Statement]:
        if isinstance(nested, ir.Statement):
            yield nested
        else:
            for inner in nested:
                yield from statements(inner)

    return ir.Block(tuple(statements(steps)), span=NOWHERE)


def stage(name: str, *steps: Steps) -> target_nodes.Stage:
    return target_nodes.Stage(name, block(steps))


def when(condition: Term, *steps: Steps, otherwise: Steps = ()) -> ir.Statement:
    return ir.If(condition.expression, block(steps), block(otherwise), span=NOWHERE)


def local(name: str, value: Term) -> tuple[ir.Statement, Term]:
    """The step that declares a variable with this value, and the variable."""
    variable = ir.Variable(name, value.type, span=NOWHERE)
    return ir.Declare(variable, value.expression, span=NOWHERE), read(variable)


def clear(*places: Term) -> Steps:
    """Sets all bits to zero, and makes all headers invalid."""
    return [place.set(constant(ir.zero(place.type), place.type)) for place in places]


def set_valid(header: Term) -> Steps:
    """Makes a header valid, with all its bits zero."""
    return ir.SetValidity(header.expression, True, span=NOWHERE), clear(*header.parts())


def forget(*places: Term) -> Steps:
    """Leaves the values to the havoc policy, and makes all headers invalid."""

    def overwrite(place: Term) -> ir.Statement:
        # An `out` parameter that is never assigned copies undefined values without reading them.
        blank = ir.Variable("blank", place.type, "out", span=NOWHERE)
        return evaluate(invoke(ir.Function("forget", (blank,), block(), span=NOWHERE), place))

    return [overwrite(place) for place in places]


def call(function: Callable[..., Any], *arguments: Term) -> ir.Statement:
    """Calls Python for its effect."""
    return ir.Evaluate(native(function, *arguments).expression, span=NOWHERE)


def invoke(function: ir.Routine, *arguments: Term) -> Term:
    """Calls P4, such as an abstract method. Arguments of packet types are left out."""
    given = iter(arguments)
    expected = [parameter for parameter in function.parameters if not is_packet(parameter.type)]
    if len(expected) != len(arguments):
        names = ", ".join(parameter.name for parameter in expected)
        raise TypeError(f"`{function.name}` takes ({names}), not {len(arguments)} arguments")
    expressions = tuple(
        (constant(None, parameter.type) if is_packet(parameter.type) else next(given)).expression
        for parameter in function.parameters
    )
    result = function.result if isinstance(function, ir.Function) else ir.VOID
    return Term(ir.Call(function, expressions, type=result, span=NOWHERE))


def is_packet(type_: ir.Type) -> bool:
    return isinstance(type_, ir.ExternType) and type_.name in ("packet_in", "packet_out")


def evaluate(value: Term) -> ir.Statement:
    return ir.Evaluate(value.expression, span=NOWHERE)


def give(value: Term) -> ir.Statement:
    """Returns from an inline extern."""
    return ir.Return(value.expression, span=NOWHERE)


def run(
    routine: ir.Routine, *arguments: Term, error: Term | None = None, rejected: Term | None = None
) -> ir.Statement:
    """Runs a parser or a control, as `invoke` does. See `target_nodes.RunBlock`."""
    invocation = invoke(routine, *arguments).expression
    assert isinstance(invocation, ir.Call)
    return target_nodes.RunBlock(invocation, _optional(error), _optional(rejected), span=NOWHERE)


def replicate(
    stage: str,
    copies: Term,
    into: Sequence[Term] = (),
    *,
    reason: str,
    if_none: Steps = (),
) -> ir.Statement:
    """`copies` comes from `multicast_replicas`, `clone_replicas` or `native`."""
    assert isinstance(copies.expression, target_nodes.Perform)
    targets = tuple(target.expression for target in into)
    return target_nodes.Replicate(
        stage, copies.expression, targets, reason, block(if_none), span=NOWHERE
    )


def goto(stage: str) -> ir.Statement:
    return target_nodes.Goto(stage, span=NOWHERE)


def send(port: Term, max_bytes: Term | None = None) -> ir.Statement:
    return target_nodes.Send(port.expression, _optional(max_bytes), span=NOWHERE)


def drop(reason: str) -> ir.Statement:
    return target_nodes.Drop(reason, span=NOWHERE)


def finish() -> ir.Statement:
    """Ends the stage of a packet that lives on in its copies."""
    return target_nodes.Finish(span=NOWHERE)


def emit(value: Term) -> ir.Statement:
    """Adds to the output, as a deparser does. The value may also be a scalar or a varbit."""
    return ir.Emit(value.expression, span=NOWHERE)


def rewind() -> ir.Statement:
    return target_nodes.Rewind(span=NOWHERE)


def reload(max_bytes: Term | None = None) -> ir.Statement:
    return target_nodes.Reload(_optional(max_bytes), span=NOWHERE)


def advance(bits: int) -> ir.Statement:
    """Passes over input, as a parser does. It belongs in a parser's extern, or in `attempt`."""
    return ir.Advance(constant(bits, ir.BitsType(32)).expression, span=NOWHERE)


def attempt(*steps: Steps) -> ir.Statement:
    """Takes steps that read the input outside a parser. They end where the input is too short."""
    return run(ir.Function("attempt", (), block(steps), span=NOWHERE))


def _optional(value: Term | None) -> ir.Expression | None:
    return None if value is None else value.expression
