"""`switch`, on a value or on the action that a table ran."""

from collections.abc import Callable

from p4interp import ir
from p4interp.frontend.elaboration import constants, conversions, expressions, statements
from p4interp.frontend.elaboration.folding import integer_of
from p4interp.frontend.elaboration.interim import TableResult, describe_value
from p4interp.frontend.elaboration.problems import problem, quoted
from p4interp.frontend.elaboration.scope import ActionEntity, Scope
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Label, Span
from p4interp.support.diagnostics.suggest import suggest

# Gives the number that a label stands for, or None if that awaits the arguments of an instance.
_LabelRule = Callable[[ast.Expression], int | None]


def switch(node: ast.Switch, scope: Scope) -> ir.Statement:
    # "Switch statement"
    match node.subject:
        case ast.Member(ast.Call() as call, ast.Name("action_run")) if isinstance(
            result := expressions.infer(call, scope), TableResult
        ):
            listed = {each.action: position for position, each in enumerate(result.table.actions)}
            cases, default = _cases(node, lambda label: _action_label(label, listed, scope), scope)
            return ir.SwitchAction(result.table, cases, default, span=node.span)
    subject = expressions.infer(node.subject, scope)
    if not isinstance(subject.type, ir.BitsType | ir.EnumType) and subject.type is not ir.INTEGER:
        message = f"`switch` takes a number, an enum or an error, not {describe_value(subject)}"
        raise problem("type-mismatch", message, subject.span)
    if subject.type is ir.INTEGER:
        constants.require_known(subject, scope, "a value of type `int`")
    cases, default = _cases(node, lambda label: _value_label(label, subject.type, scope), scope)
    return ir.Switch(subject, cases, default, span=node.span)


def _cases(
    node: ast.Switch, label_rule: _LabelRule, scope: Scope
) -> tuple[tuple[ir.Case, ...], ir.Statement | None]:
    # "Notes common to all switch statements"
    cases: list[ir.Case] = []
    default: ir.Statement | None = None
    waiting: list[int] = []  # The labels that fall through to the next body.
    seen: dict[int, Span] = {}
    for case in node.cases:
        with scope.report:
            if default is not None:
                message = "no label can follow `default`"
                raise problem("invalid-label", message, case.label.span)
            if not isinstance(case.label, ast.Default):
                label = label_rule(case.label)
                if label is not None:
                    _require_new(label, case.label.span, seen)
                    waiting.append(label)
        body = statements.block(case.body, scope) if case.body else ir.Block(span=case.span)
        if isinstance(case.label, ast.Default):
            default = body
        elif case.body or case is node.cases[-1]:
            cases.append(ir.Case(tuple(waiting), body, case.span))
            waiting.clear()
    return tuple(cases), default


def _require_new(label: int, span: Span, seen: dict[int, Span]) -> None:
    if label in seen:
        first = Label(seen[label], "the first is here")
        raise problem("duplicate-label", f"{quoted(span)} is a label twice", span, None, first)
    seen[label] = span


def _value_label(node: ast.Expression, type_: ir.Type, scope: Scope) -> int | None:
    # "Switch statement with integer or enumerated type expression"
    value = expressions.infer(node, scope)
    if type_ is ir.INTEGER:
        constants.require_integer(value, "this label")
    else:
        value = conversions.coerce(value, type_, scope)
    constants.evaluated(value, scope, "a label")
    return integer_of(value)


def _action_label(node: ast.Expression, listed: dict[ir.Action, int], scope: Scope) -> int:
    # "Switch statement with action_run expression"
    if not isinstance(node, ast.Path):
        raise problem("invalid-label", "this label must be the name of an action", node.span)
    entity = scope.look_up(node)
    if isinstance(entity, ActionEntity) and entity.action in listed:
        return listed[entity.action]
    hint = suggest(node.name, (action.span.text for action in listed), "actions")
    message = f"`{node.name}` is not among the actions of this table"
    raise problem("invalid-label", message, node.span, hint)
