"""Parser states, their transitions, and value sets."""

from collections.abc import Iterator

from p4interp import ir
from p4interp.frontend.elaboration import (
    annotations,
    constants,
    expressions,
    keysets,
    resolution,
    statements,
)
from p4interp.frontend.elaboration.problems import already_reported, problem
from p4interp.frontend.elaboration.scope import BROKEN, STATE, Entity, Scope
from p4interp.frontend.elaboration.types import UNKNOWN, describe
from p4interp.frontend.syntax import ast
from p4interp.ir.walk import reachable_states
from p4interp.support.diagnostics import NOWHERE, Span
from p4interp.support.diagnostics.suggest import suggest

_FINAL_STATES = ("accept", "reject")


def states(node: ast.Parser, scope: Scope) -> dict[str, ir.State]:
    # "Parser states"
    failures = scope.report.failures
    for state in node.states:
        if state.name.text in _FINAL_STATES:
            message = f"the state `{state.name.text}` is built in, so it cannot be declared"
            scope.report.add(problem("invalid-state", message, state.name.span))
        scope.declare(state.name, STATE)
    names = {state.name.text: state.name.span for state in node.states}
    names |= dict.fromkeys(_FINAL_STATES, NOWHERE)
    checked = {
        state.name.text: _state(state, names, scope.covering(state.span)) for state in node.states
    }
    name = node.head.name
    if "start" not in checked:
        scope.report.add(problem("invalid-state", f"`{name.text}` has no state `start`", name.span))
    elif scope.report.failures == failures and not _can_end(checked):
        message = f"`{name.text}` never reaches `accept` or `reject`"
        scope.report.add(problem("endless-parser", message, name.span))
    return checked


def _can_end(checked: dict[str, ir.State]) -> bool:
    transitions = (state.transition for state in reachable_states(checked))
    return any(
        not each.cases or any(case.state in _FINAL_STATES for case in each.cases)
        for each in transitions
    )


def _state(node: ast.State, names: dict[str, Span], scope: Scope) -> ir.State:
    # "Transition statements"
    notes = annotations.convert(node.annotations, scope)
    body = ir.Block(statements.sequence(node.statements, scope), span=node.span)
    transition = _jump("reject", node.name.span)
    with scope.report:
        if isinstance(node.transition, ast.Select):
            transition = _select(node.transition, names, scope)
        elif node.transition is not None:
            transition = _jump(_target(node.transition, names, scope), node.transition.span)
    return ir.State(node.name.text, body, transition, span=node.name.span, annotations=notes)


def _jump(state: str, span: Span) -> ir.Transition:
    return ir.Transition((), (ir.SelectCase((), state, span),), span)


def _target(name: ast.Name, names: dict[str, Span], scope: Scope) -> str:
    if name.text not in names:
        hint = suggest(name.text, names, "states")
        raise problem("unknown-name", f"there is no state `{name.text}`", name.span, hint)
    scope.note_use(name.text, name.span, names[name.text])
    return name.text


def _select(node: ast.Select, names: dict[str, Span], scope: Scope) -> ir.Transition:
    # "Select expressions"
    keys: list[ir.Expression] = []
    shapes = [keysets.shape(expressions.infer(each, scope), keys, scope) for each in node.subjects]
    cases = []
    for case in node.cases:
        with scope.report:
            patterns = keysets.patterns(case.keys, shapes, case.span, scope)
            cases.append(ir.SelectCase(patterns, _target(case.state, names, scope), case.span))
    return ir.Transition(tuple(keys), tuple(cases), node.span)


def value_set(node: ast.ValueSet, scope: Scope) -> Entity:
    # "Parser Value Sets"
    with scope.report:
        notes = annotations.convert(node.annotations, scope)
        element = resolution.resolve(node.element, scope)
        fields = tuple(_fields(ir.Member("", element, node.element.span)))
        size = constants.natural(expressions.infer(node.size, scope), scope, "the size of a set")
        name = ir.local_name(node.name.text, notes)
        created = ir.ValueSet(name, fields, size or 0, span=node.name.span, annotations=notes)
        scope.context.members.append(created)
        return created
    return BROKEN


def _fields(member: ir.Member) -> Iterator[ir.ValueSetField]:
    match member.type:
        case ir.ScalarType():
            kind = annotations.text_of("match", member.annotations, "exact")
            yield ir.ValueSetField(member.name, member.type, kind, member.annotations)
        case ir.StructType(fields=fields):
            for inner in fields.values():
                name = f"{member.name}.{inner.name}" if member.name else inner.name
                yield from _fields(inner._replace(name=name))
        case ir.TupleType(elements):
            for element in elements:
                yield from _fields(member._replace(type=element))
        case _ if member.type is UNKNOWN:
            raise already_reported()
        case _:
            message = f"a value set cannot hold {describe(member.type)}"
            raise problem("invalid-type", message, member.span)
