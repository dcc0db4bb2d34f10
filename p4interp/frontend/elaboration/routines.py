"""Actions and functions."""

from itertools import pairwise

from p4interp import ir
from p4interp.frontend.elaboration import annotations, arguments, signatures, statements
from p4interp.frontend.elaboration.problems import problem
from p4interp.frontend.elaboration.scope import ActionEntity, FunctionEntity, Scope
from p4interp.frontend.elaboration.types import UNKNOWN, Signature, mentioned
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Span


def action(node: ast.Action, scope: Scope) -> ActionEntity:
    # "Actions"
    notes = annotations.convert(node.annotations, scope)
    declared = signatures.parameters(node.parameters, "action", scope)
    for earlier, parameter in pairwise(declared):
        if parameter.direction and not earlier.direction:
            message = f"`{parameter.name}` has a direction, so it must come before `{earlier.name}`"
            scope.report.add(problem("invalid-parameter", message, parameter.span))
    inner = scope.nested(scope.context._replace(routine="action"))
    parameters = signatures.bring_into_scope(declared, inner)
    body = statements.block(node.body, inner)
    name, span = node.name.text, node.name.span
    local_name = ir.local_name(name, notes)
    created = ir.Action(local_name, parameters, body, span=span, annotations=notes)
    scope.context.members.append(created)
    return ActionEntity(created, Signature(name, (), declared, ir.VOID, span, scope))


def function(node: ast.Function, scope: Scope) -> FunctionEntity:
    # T-FuncDecl, E-FuncDecl; "Function declarations"
    signature = signatures.prototype(node.prototype, "function", scope)
    is_trial = bool(signature.type_parameters) or any(
        map(signatures.takes_constant, signature.parameters)
    )
    failures = scope.report.failures
    inner = signature.scope.nested(scope.context._replace(is_trial=is_trial))
    checked = function_body(node, signature, {}, inner)
    entity = FunctionEntity(signature, node, is_sound=scope.report.failures == failures)
    if not is_trial:
        entity.bodies[()] = checked
        scope.context.members.append(checked)
    return entity


def key_of(constants: dict[str, ir.Constant]) -> tuple[str, ...]:
    """What tells one specialised body from another. Values themselves cannot be hashed."""
    return tuple(f"{name}={_spelt(each.value)}" for name, each in constants.items())


def _spelt(value: ir.Value) -> str:
    if isinstance(value, int):
        return hex(value)
    parts = list(map(_spelt, ir.components(value)))
    is_invalid = isinstance(value, ir.Header) and not value.valid
    return f"{{{', '.join(parts)}}}" if parts and not is_invalid else repr(value)


def specialise(
    entity: FunctionEntity, bound: "arguments.Bound", span: Span, scope: Scope
) -> ir.Function:
    """The body of a function for the type arguments and the constants of one call."""
    assert entity.definition is not None
    signature = bound.signature
    fixed = {
        parameter.name: value
        for parameter, value in zip(signature.parameters, bound.arguments, strict=True)
        if signatures.takes_constant(parameter) and isinstance(value, ir.Constant)
    }
    key = (*bound.type_arguments, *key_of(fixed))
    if key not in entity.bodies:
        if scope.context.is_trial or not entity.is_sound:
            parameters = signatures.variables(signature.parameters)
            nothing = ir.Block(span=span)
            return ir.Function(signature.name, parameters, nothing, signature.result, span=span)
        scope.run.copied_nodes += sum(len(list(mentioned(each))) for each in bound.type_arguments)
        inner = signature.scope.for_copy(scope, span)
        entity.bodies[key] = function_body(entity.definition, signature, fixed, inner)
        inner.context.members.append(entity.bodies[key])
    return entity.bodies[key]


def function_body(
    node: ast.Function, signature: Signature, fixed: dict[str, ir.Constant], scope: Scope
) -> ir.Function:
    result = signature.result
    inner = scope.nested(scope.context._replace(routine="function", result=result))
    parameters = signatures.bring_into_scope(signature.parameters, inner)
    for name, value in fixed.items():
        inner.define(name, value, value.span)
    failures = scope.report.failures
    body = statements.block(node.body, inner)
    is_whole = scope.report.failures == failures and result is not UNKNOWN
    if is_whole and result is not ir.VOID and not always_returns(body):
        message = f"`{signature.name}` can end without returning a value"
        scope.report.add(problem("missing-return", message, signature.span))
    span, notes = signature.span, signature.annotations
    return ir.Function(signature.name, parameters, body, result, span=span, annotations=notes)


def always_returns(statement: ir.Statement | None) -> bool:
    match statement:
        case ir.Block(body):
            return any(map(always_returns, body))
        case ir.If(ir.Constant(truth), then, otherwise):
            return always_returns(then if truth else otherwise)
        case ir.If(_, then, otherwise):
            return always_returns(then) and always_returns(otherwise)
        case ir.Switch(_, cases, default):
            return always_returns(default) and all(always_returns(each.body) for each in cases)
    return isinstance(statement, ir.Return)
