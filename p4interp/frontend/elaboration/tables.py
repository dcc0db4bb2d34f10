"""Tables: their keys and their properties."""

from typing import assert_never

from p4interp import ir
from p4interp.frontend.elaboration import (
    annotations,
    constants,
    conversions,
    entries,
    expressions,
    instances,
    names,
)
from p4interp.frontend.elaboration.action_lists import ActionList
from p4interp.frontend.elaboration.interim import describe_value
from p4interp.frontend.elaboration.problems import problem
from p4interp.frontend.elaboration.scope import (
    BROKEN,
    ActionEntity,
    Entity,
    Marker,
    Scope,
    require_distinct,
)
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Span
from p4interp.support.diagnostics.suggest import did_you_mean, suggest


def table(node: ast.Table, scope: Scope) -> Entity:
    # T-TableDecl, E-TableDecl; "Tables"
    failures = scope.report.failures
    scope = scope.covering(node.span)
    scope.define(node.name.text, Marker("the table being declared"), node.name.span)
    notes = annotations.convert(node.annotations, scope)
    name = ir.local_name(node.name.text, notes)
    created = ir.Table(name, (), (), ir.ActionChoice(0), span=node.name.span, annotations=notes)
    require_distinct(map(_property_name, node.properties), scope)
    by_name = {_property_name(each).text: each for each in node.properties}
    _check_order(node, by_name, scope)
    listed = by_name.get("actions")
    if not isinstance(listed, ast.ActionsProperty):
        message = f"the table `{node.name.text}` has no `actions`"
        scope.report.add(problem("invalid-table", message, node.name.span))
        return BROKEN
    if isinstance(key := by_name.get("key"), ast.KeyProperty):
        created.keys = _keys(key, scope)
    actions = ActionList(listed, scope)
    is_whole = scope.report.failures == failures
    for each in node.properties:
        if isinstance(each, ast.CustomProperty):
            with scope.report:
                _custom_property(each, created, actions, scope)
    with scope.report:
        if "default_action" not in by_name:
            created.default = actions.add_no_action(node.name.span)
    created.actions = actions.listed
    if is_whole and isinstance(initial := by_name.get("entries"), ast.EntriesProperty):
        with scope.report:
            entries.fill(created, initial, actions, scope)
    scope.context.members.append(created)
    return created if is_whole else BROKEN


def _property_name(node: ast.TableProperty) -> ast.Name:
    match node:
        case ast.KeyProperty():
            return ast.Name("key", node.span)
        case ast.ActionsProperty():
            return ast.Name("actions", node.span)
        case ast.EntriesProperty():
            return ast.Name("entries", node.span)
        case ast.CustomProperty(name=name):
            return name
        case _:
            assert_never(node)


def _check_order(node: ast.Table, by_name: dict[str, ast.TableProperty], scope: Scope) -> None:
    order = list(by_name)
    for first, then in ("key", "entries"), ("actions", "entries"), ("actions", "default_action"):
        if first in by_name and then in by_name and order.index(then) < order.index(first):
            message = f"in `{node.name.text}`, `{then}` must come after `{first}`"
            scope.report.add(problem("invalid-table", message, by_name[then].span))


def _keys(node: ast.KeyProperty, scope: Scope) -> tuple[ir.Key, ...]:
    keys = []
    for element in node.elements:
        with scope.report:
            keys.append(_key(element, scope))
    return tuple(keys)


def _key(node: ast.KeyElement, scope: Scope) -> ir.Key:
    # "Keys"
    value, kind = expressions.infer(node.expression, scope), node.match_kind
    if not isinstance(value.type, ir.ScalarType):
        message = f"a key cannot be {describe_value(value)}"
        hint = "keys are numbers with a width, booleans, enums and errors"
        raise problem("type-mismatch", message, value.span, hint)
    if kind.text not in scope.run.match_kinds:
        hint = suggest(kind.text, scope.run.match_kinds, "match kinds")
        raise problem("unknown-name", f"there is no match kind `{kind.text}`", kind.span, hint)
    scope.note_use(kind.text, kind.span, scope.run.match_kinds[kind.text])
    notes = annotations.convert(node.annotations, scope)
    name = ir.local_name("", notes) or names.key_name(node.expression, scope.on_trial())
    return ir.Key(name, value, kind.text, notes)


def _custom_property(
    node: ast.CustomProperty, created: ir.Table, actions: ActionList, scope: Scope
) -> None:
    # "Additional properties"
    name = node.name.text
    notes = annotations.convert(node.annotations, scope)
    if name == "default_action":
        created.default = actions.default(node.value)
        created.has_constant_default = node.is_const
        return
    if name not in ir.STANDARD_PROPERTIES and (hint := did_you_mean(name, ir.STANDARD_PROPERTIES)):
        message = f"`{name}` is no property of a table, and is ignored"
        scope.report.warn("unknown-property", message, node.name.span, hint)
    value = _property_value(node.value, scope)
    if name in ("size", "priority_delta"):
        constants.natural(value, scope, f"`{name}`")
    elif name == "largest_priority_wins":
        known = constants.evaluated(conversions.coerce(value, ir.BOOL, scope), scope, f"`{name}`")
        created.largest_priority_wins = known is None or bool(known.value)
        return
    _adopt_instance(value, f"{created.name}.{name}", notes, node.name.span, scope)
    created.properties[name] = value


def _property_value(node: ast.Expression, scope: Scope) -> ir.Expression:
    """An architecture's own property may name an action, which stands for a call of it."""
    if isinstance(node, ast.Path) and isinstance(scope.look_up(node), ActionEntity):
        node = ast.Call(node, [], [], node.span)
    value = conversions.settle(expressions.infer(node, scope), scope)
    if not isinstance(value, ir.Call):
        conversions.require_data(value)
    return value


def _adopt_instance(
    value: ir.Expression, name: str, notes: ir.Annotations, span: Span, scope: Scope
) -> None:
    """An extern made in a property takes its annotations. p4c puts nothing before that `@name`."""
    declaration = instances.declaration_of(value)
    if declaration is not None and declaration in scope.run.anonymous:
        declaration.annotations, declaration.span = notes, span
        given = ir.local_name("", notes)
        instances.adopt(declaration, f".{given.removeprefix('.')}" if given else name, scope)
