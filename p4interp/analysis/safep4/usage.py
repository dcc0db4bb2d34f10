"""Questions about the flat form that several parts of the checker ask."""

from collections.abc import Iterable, Iterator

from p4interp.ir import Cause
from p4interp.midend.flat import build, walk
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Expr, Ite, Undefined, Value, Var


def statements(bodies: Iterable[flat.Body]) -> list[flat.Statement]:
    return [statement for body in bodies for statement in walk.statements(body)]


def overwritten(statement: flat.Statement) -> list[Var]:
    """The variables that receive something from outside: the packet, an extern, an entry."""
    match statement:
        case flat.Assign():
            return []
        case flat.Replicate(targets=trees):
            return list(variables_of(trees))
        case flat.Apply(arms=arms):
            return list(variables_of(tree for arm in arms for tree in arm.data))
    return list(walk.writes(statement))


def variables_of(trees: Iterable[Value]) -> Iterator[Var]:
    return (leaf for tree in trees for leaf in tree.leaves if isinstance(leaf, Var))


def sources(expression: Expr) -> Iterator[Var]:
    """The variables that it is computed from. To read a field is not to test its header."""
    pending = [expression]
    while pending:
        match pending.pop():
            case Var() as variable:
                yield variable
            case Ite(_, field, Undefined(Cause.INVALID_HEADER)):
                pending.append(field)
            case other:
                pending += build.operands(other)


def header_name(validity: Var) -> str:
    return validity.name.removesuffix(".$valid")
