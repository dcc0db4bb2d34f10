"""Visiting the instances of a program, and the nodes of a body."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from typing import Any

from p4interp.ir.declarations import (
    Control,
    Declaration,
    ExternInstance,
    Package,
    Parser,
    Program,
    Routine,
    State,
    Table,
)
from p4interp.ir.expressions import ApplyTable, Call, Constant, ExpressionNode, ExternCall
from p4interp.ir.nodes import Expression, Statement
from p4interp.ir.statements import StatementNode
from p4interp.ir.target_nodes import Perform

NodesOf = Callable[[Declaration], Iterable[Statement | Expression]]


def declarations(program: Program, nodes_of: NodesOf | None = None) -> list[Declaration]:
    """Every instance, table, value set, action and function that the program uses, once each.

    An instance comes after the instances that its constructor takes.
    """
    roots = [each for each in program.members if isinstance(each, Package | ExternInstance)]
    return used_by(roots, nodes_of)


def used_by(roots: Iterable[Declaration], nodes_of: NodesOf | None = None) -> list[Declaration]:
    """These declarations and all that they use, each after those that it uses."""
    found: dict[Declaration, None] = {}
    seen: set[Declaration] = set()

    def visit(declaration: Declaration) -> None:
        if declaration not in seen:
            seen.add(declaration)
            for other in _mentioned_by(declaration, nodes_of or nodes):
                visit(other)
            found[declaration] = None

    for root in roots:
        visit(root)
    return list(found)


def reachable_states(states: Mapping[str, State]) -> list[State]:
    """The states of a parser to which transitions lead from `start`, nearest first."""
    reached: dict[str, State] = {}
    pending = deque(["start"])
    while pending:
        name = pending.popleft()
        if name in states and name not in reached:
            reached[name] = states[name]
            pending.extend(case.state for case in states[name].transition.cases)
    return list(reached.values())


def _mentioned_by(declaration: Declaration, nodes_of: NodesOf) -> Iterator[Declaration]:
    match declaration:
        case Control(members=members) | Parser(members=members):
            yield from members
        case Package(arguments=arguments) | ExternInstance(arguments=arguments):
            for argument in arguments.values():
                instance = argument.value if isinstance(argument, Constant) else argument
                if isinstance(instance, Declaration):
                    yield instance
            if isinstance(declaration, ExternInstance):
                yield from declaration.abstract_methods
        case Table(actions=actions):
            yield from (listed.action for listed in actions)
    for node in nodes_of(declaration):
        if type(node) is Call:
            yield node.callee
        elif type(node) is Constant and isinstance(node.value, ExternInstance):
            yield node.value


def nodes(root: Declaration | Statement | Expression) -> Iterator[Statement | Expression]:
    """The statements and expressions in `root`, outermost first, but not those of its callees."""
    pending: list[Any] = [_code_of(root) if isinstance(root, Declaration) else root]
    while pending:
        item = pending.pop()
        if (names := _fields_last_first(item.__class__)) is not None:
            yield item
            for name in names:
                pending.append(getattr(item, name))
        elif isinstance(item, tuple):
            pending += item[::-1]


def levels(root: Declaration) -> Iterator[list[Statement | Expression]]:
    """The nodes at each depth, from the outside in, but for the constants."""
    parts: list[Any] = [_code_of(root)]
    while parts:
        level, below = [], []
        while parts:
            part = parts.pop()
            if (names := _fields_last_first(part.__class__)) is not None:
                if part.__class__ is not Constant:
                    level.append(part)
                below += [getattr(part, name) for name in names]
            elif isinstance(part, tuple):
                parts += part
        yield level
        parts = below


@cache
def _fields_last_first(kind: Any) -> tuple[str, ...] | None:
    """Those that may hold code. None if this is no kind of node."""
    if not issubclass(kind, StatementNode | ExpressionNode):
        return None
    return () if kind is Constant else kind.__match_args__[::-1]


def remembering_nodes() -> Callable[[Declaration], list[Statement | Expression]]:
    """A `nodes` for a caller that walks the same declarations often."""
    return cache(lambda declaration: list(nodes(declaration)))


def has_effects(expression: Expression) -> bool:
    """Whether evaluating it may change a variable, or change or read the switch's state."""
    calls = Call | ExternCall | ApplyTable | Perform
    return any(isinstance(node, calls) for node in nodes(expression))


def _code_of(declaration: Declaration) -> object:
    match declaration:
        case Parser(body=body, states=states):
            return body, *((state.body, state.transition) for state in states.values())
        case Routine(body=body):
            return body
        case Table(keys=keys, actions=actions, properties=properties):
            return keys, actions, *properties.values()
    return None
