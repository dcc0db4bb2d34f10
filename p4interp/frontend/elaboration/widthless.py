"""The rule that a value without a width does not vary from packet to packet.

An `int`, a string, a match kind, a list and an instance have no size in bits, so no storage can
hold whichever of them a packet happens to choose. Only a bare `int` may be computed from packet
data, since its range follows from the expression.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from p4interp import ir
from p4interp.frontend.elaboration.problems import problem
from p4interp.frontend.elaboration.routines import always_returns
from p4interp.frontend.elaboration.types import describe
from p4interp.ir import walk
from p4interp.support.diagnostics import P4Error, Span


def variations(used: Iterable[ir.Declaration], nodes_of: walk.NodesOf) -> Iterator[P4Error]:
    # "Compile-time known and local compile-time known values"
    is_widthless = cache(ir.is_widthless)
    for declaration in used:
        for type_, span, verb in _run_time_choices(declaration, nodes_of):
            if is_widthless(type_):
                message = f"{describe(type_)} has no width, so it cannot {verb}"
                hint = "use an enum, or numbers that have a width"
                yield problem("not-constant", message, span, hint)


_Choice = tuple[ir.Type, Span, str]


def _run_time_choices(declaration: ir.Declaration, nodes_of: walk.NodesOf) -> Iterator[_Choice]:
    """Each place where a packet or an entry decides a value, with the value's type."""
    if isinstance(declaration, ir.Table):
        for listed in declaration.actions:
            for parameter in listed.action.data:
                yield parameter.type, listed.span, "be the data of a table's action"
            yield from _outputs(listed.action.parameters, listed.arguments)
    elif isinstance(declaration, ir.Function):
        for later in list(_reachable_returns(declaration.body))[1:]:
            yield declaration.result, later.span, "depend on which `return` is reached"
    receivers: set[ir.Expression | None] = set()
    for node in nodes_of(declaration):
        match node:
            case ir.Field() | ir.Read() | ir.Constant():
                pass  # Most nodes are of these kinds.
            case ir.Assign(target):
                yield target.type, node.span, "be assigned"
            case ir.Declare(variable, None):
                yield variable.type, variable.span, "be left without an initialiser"
            case ir.Conditional() if node.type is not ir.INTEGER:
                yield node.type, node.span, "be chosen at run time"
            case ir.Index(base) if node in receivers:  # A call can go to any instance of an array.
                receivers.add(base)
            case ir.Index(_, index) if not isinstance(index, ir.Constant):
                yield node.type, node.span, "be chosen at run time"
            case ir.Call(callee, arguments):
                yield from _outputs(callee.parameters, arguments)
            case ir.ExternCall(receiver, method, arguments):
                receivers.add(receiver)
                yield from _outputs(method.parameters, arguments)
                if not isinstance(node.type, ir.ExternType):
                    yield node.type, node.span, "be the result of an extern"


def _outputs(
    parameters: Sequence[ir.Variable], arguments: Sequence[ir.Expression]
) -> Iterator[_Choice]:
    for parameter, argument in zip(parameters, arguments, strict=False):
        if parameter.direction in ("out", "inout"):
            yield parameter.type, argument.span, f"be an `{parameter.direction}` argument"


def _reachable_returns(statement: ir.Statement | None) -> Iterator[ir.Return]:
    """Those that no constant condition and no earlier `return` rules out."""
    match statement:
        case None:
            pass
        case ir.If(ir.Constant(holds), then, otherwise):
            yield from _reachable_returns(then if holds else otherwise)
        case ir.Block(statements):
            for inner in statements:
                yield from _reachable_returns(inner)
                if always_returns(inner):
                    break
        case _:
            yield from (node for node in walk.nodes(statement) if isinstance(node, ir.Return))
