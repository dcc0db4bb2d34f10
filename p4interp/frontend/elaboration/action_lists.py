"""The `actions` of a table, and the choices among them that its default and entries make."""

from typing import NamedTuple

from p4interp import ir
from p4interp.frontend.elaboration import annotations, arguments, constants
from p4interp.frontend.elaboration.problems import already_reported, declared_here, problem
from p4interp.frontend.elaboration.scope import (
    ActionEntity,
    Scope,
    describe_entity,
    require_distinct,
)
from p4interp.frontend.elaboration.subexpressions import are_alike, contains
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Label, Span
from p4interp.support.diagnostics.suggest import suggest


class _Listed(NamedTuple):
    position: int
    name: str  # As in the source.
    action: ir.TableAction


class ActionList:
    def __init__(self, node: ast.ActionsProperty, scope: Scope) -> None:
        self._scope = scope
        self._by_action: dict[ir.Action, _Listed] = {}
        failures = scope.report.failures
        require_distinct((ast.Name(each.action.name, each.span) for each in node.actions), scope)
        for reference in node.actions:
            with scope.report:
                self._add(reference.action.name, self._table_action(reference))
        self._is_whole = scope.report.failures == failures

    @property
    def listed(self) -> tuple[ir.TableAction, ...]:
        return tuple(each.action for each in self._by_action.values())

    def _add(self, name: str, action: ir.TableAction) -> int:
        listed = _Listed(len(self._by_action), name, action)
        return self._by_action.setdefault(action.action, listed).position

    def _look_up(self, path: ast.Path) -> ActionEntity:
        entity = self._scope.look_up(path)
        if not isinstance(entity, ActionEntity):
            message = f"`{path.name}` is {describe_entity(entity)}, not an action"
            raise problem("invalid-table", message, path.span)
        return entity

    def _table_action(self, node: ast.ActionReference) -> ir.TableAction:
        # "Actions"
        action, signature = self._look_up(node.action)
        nodes = node.arguments or []
        for position, argument in arguments.by_position(signature, nodes, node.span).items():
            parameter = signature.parameters[position]
            if not parameter.direction:
                message = f"`{parameter.name}` has no direction, so the control plane gives it"
                raise problem("invalid-argument", message, argument.span)
        directed = tuple(each for each in signature.parameters if each.direction)
        signature = signature._replace(parameters=directed)
        bound = arguments.bind(signature, (), nodes, node.span, self._scope)
        for value in bound.arguments:
            if contains(value, (ir.ApplyTable,)):
                message = "a table cannot be applied in the argument of an action"
                raise problem("not-allowed-here", message, value.span)
        notes = annotations.convert(node.annotations, self._scope)
        order = bound.order and (*bound.order, *range(len(directed), len(action.parameters)))
        return ir.TableAction(action, bound.arguments, node.span, notes, order)

    def add_no_action(self, span: Span) -> ir.ActionChoice:
        """The default of a table that states none."""
        # "Default action"
        binding = self._scope.find("NoAction")
        if binding is None:
            message = "this table's default action is `NoAction`, which is not declared"
            raise problem("unknown-name", message, span, "add `#include <core.p4>`")
        entity = binding.entity
        if not isinstance(entity, ActionEntity) or entity.signature.parameters:
            message = "`NoAction` must be an action without parameters"
            label = Label(span, "it is the default action of this table")
            raise problem("invalid-table", message, binding.span, None, label)
        listed = self._by_action.get(entity.action)
        if listed and ir.find_annotation(listed.action.annotations, "tableonly"):
            message = "`NoAction` is `@tableonly`, but it is the default action of this table"
            hint = "give the table another `default_action`"
            raise problem("invalid-table", message, listed.action.span, hint)
        implicit = ir.TableAction(entity.action, (), span, (ir.Annotation("defaultonly", span),))
        return ir.ActionChoice(self._add("NoAction", implicit))

    def default(self, node: ast.Expression) -> ir.ActionChoice:
        # "Default action"
        match node:
            case ast.Path():
                return self.choose(node, [], node.span, "tableonly")
            case ast.Call(ast.Path() as path, [], nodes):
                return self.choose(path, nodes, node.span, "tableonly")
        raise problem("invalid-table", "`default_action` must be a call of an action", node.span)

    def choose(
        self, path: ast.Path, nodes: list[ast.Argument], span: Span, barred_by: str
    ) -> ir.ActionChoice:
        action, signature = self._look_up(path)
        if action not in self._by_action:
            if not self._is_whole:
                raise already_reported()
            hint = suggest(path.name, (each.name for each in self._by_action.values()), "actions")
            message = f"`{path.name}` is not among the actions of this table"
            raise problem(
                "invalid-table", message, span, hint, declared_here(path.name, action.span)
            )
        position, _, listed = self._by_action[action]
        label = Label(listed.span, "it is listed here")
        if ir.find_annotation(listed.annotations, barred_by):
            raise problem("invalid-table", f"`{path.name}` is `@{barred_by}`", span, None, label)
        values = arguments.bind(signature, (), nodes, span, self._scope).arguments
        for value, expected in zip(values, listed.arguments, strict=False):
            if not are_alike(value, expected):
                message = "this argument must be the one that `actions` gives"
                raise problem("invalid-argument", message, value.span, None, label)
        role = "the data of an action"
        data = [
            constants.evaluated(each, self._scope, role) for each in values[len(listed.arguments) :]
        ]
        return ir.ActionChoice(position, tuple(each.value for each in data if each))
