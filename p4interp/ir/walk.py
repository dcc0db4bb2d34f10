"""Visiting the instances of a program, and the nodes of a body."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import cast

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
    """These declarations and all that they use, each after those that it uses.

    A caller that walks often can pass a `nodes` that remembers.
    """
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
        match node:
            case Call(callee):
                yield callee
            case Constant(ExternInstance() as instance):
                yield instance


def nodes(root: Declaration | Statement | Expression) -> Iterator[Statement | Expression]:
    """The statements and expressions in `root`, outermost first, but not those of its callees."""
    pending: list[object] = [_code_of(root) if isinstance(root, Declaration) else root]
    while pending:
        item = pending.pop()
        if isinstance(item, (StatementNode, ExpressionNode)):
            yield cast("Statement | Expression", item)
            if not isinstance(item, Constant):
                names: tuple[str, ...] = type(item).__match_args__
                pending.extend([getattr(item, name) for name in reversed(names)])
        elif isinstance(item, tuple):
            pending.extend(reversed(item))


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
