"""Calls of actions, functions, extern methods, tables, parsers and controls."""

from p4interp import ir
from p4interp.frontend.elaboration import (
    accesses,
    arguments,
    built_ins,
    constants,
    conversions,
    expressions,
    generics,
    instances,
    resolution,
    routines,
    signatures,
)
from p4interp.frontend.elaboration.interim import (
    Instance,
    TableResult,
    UnsolvedInstance,
    describe_value,
)
from p4interp.frontend.elaboration.problems import problem, quoted
from p4interp.frontend.elaboration.scope import ActionEntity, Overloads, Scope, describe_entity
from p4interp.frontend.elaboration.types import (
    BIT_32,
    DONT_CARE,
    TABLE_RESULT,
    BlockType,
    Signature,
    describe,
    is_object,
)
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Span
from p4interp.support.diagnostics.fixes import Edit, Fix


def call(node: ast.Call, scope: Scope) -> ir.Expression:
    # T-Call; "Method invocations and function calls"
    match node.callee:
        case ast.Path() as path:
            entity = scope.look_up(path)
            if isinstance(entity, ActionEntity):
                return _action(entity, node, scope)
            if isinstance(entity, Overloads):
                return _function(entity, node, scope)
            message = f"`{path.name}` is {describe_entity(entity)}, so it cannot be called"
            fix = Fix.of(f"write `{path.name}.apply()`", Edit.after(path.span, ".apply"))
            hint = fix if isinstance(entity, ir.Table | Instance) else None
            raise problem("not-callable", message, path.span, hint)
        case ast.Member(ast.Path() as path, name) if isinstance(
            table := scope.look_up(path), ir.Table
        ):
            return _table(table, name, node, scope)
        case ast.Member(base, name):
            inner = scope
            if name.text in built_ins.SIZE_METHODS:
                inner = scope.nested(scope.context._replace(is_measured=True))
            return _method(expressions.infer(base, inner), name, node, scope)
        case ast.TypeMember(type_, name) if name.text == "apply":
            return _direct_application(type_, node, scope)
        case ast.TypeMember(type_, name) if name.text in built_ins.SIZE_METHODS:
            return built_ins.size(resolution.resolve(type_, scope), name, node, scope)
    expressions.infer(node.callee, scope)
    raise problem("not-callable", f"{quoted(node.callee.span)} cannot be called", node.callee.span)


def _bind(signature: Signature, node: ast.Call, scope: Scope) -> "arguments.Bound":
    explicit = [resolution.resolve(each, scope) for each in node.type_arguments]
    bound = arguments.bind(signature, explicit, node.arguments, node.span, scope)
    bound = _with_open_indices(bound, scope)
    for parameter, value in zip(bound.signature.parameters, bound.arguments, strict=True):
        if isinstance(value.type, BlockType) or value.type is TABLE_RESULT:
            message = f"{describe_value(value)} cannot be the argument of a call"
            raise problem("invalid-argument", message, value.span)
        if parameter.type is DONT_CARE and (
            parameter.is_required or not isinstance(value, ir.Omitted)
        ):
            message = f"the type of `{parameter.name}` cannot be inferred from `_`"
            raise problem("cannot-infer", message, value.span)
        role = f"the argument for `{parameter.name}`"
        if parameter.span in scope.run.awaited and signatures.takes_constant(parameter):
            constants.evaluated(value, scope, role)
        elif not parameter.direction:
            constants.require_constant_argument(value, scope, role)
    result = bound.signature.result
    if isinstance(result, BlockType):
        raise problem("invalid-type", f"a call cannot return {describe(result)}", node.span)
    if is_object(result):
        for value in bound.arguments:
            role = "the argument of a call that makes an extern"
            constants.require_constant_argument(value, scope, role)
    return bound


def _with_open_indices(bound: "arguments.Bound", scope: Scope) -> "arguments.Bound":
    """Older Tofino compilers let `_` stand for the type of an index, which each call then gives."""
    parameters, values = list(bound.signature.parameters), list(bound.arguments)
    for position, (parameter, value) in enumerate(zip(parameters, values, strict=True)):
        if (
            parameter.type is DONT_CARE
            and ir.find_annotation(parameter.annotations, "any_index")
            and (isinstance(value.type, ir.ScalarType) or value.type is ir.INTEGER)
        ):
            type_ = BIT_32 if value.type is ir.INTEGER else value.type
            values[position] = conversions.coerce(value, type_, scope)
            parameters[position] = parameter._replace(type=type_)
            message = (
                "the instance has `_` for the type of this index, which newer compilers refuse"
            )
            hint = f"write {describe(type_)} there"
            scope.report.warn("untyped-index", message, value.span, hint)
    signature = bound.signature._replace(parameters=tuple(parameters))
    return bound._replace(signature=signature, arguments=tuple(values))


def _action(entity: ActionEntity, node: ast.Call, scope: Scope) -> ir.Call:
    # T-Call; "Invoking actions"
    if scope.context.block == "parser" or scope.context.routine == "function":
        message = f"an action cannot be called from a {scope.context.routine or 'parser'}"
        raise problem("not-allowed-here", message, node.span)
    explicit = [resolution.resolve(each, scope) for each in node.type_arguments]
    bound = arguments.bind(entity.signature, explicit, node.arguments, node.span, scope)
    return ir.Call(entity.action, bound.arguments, bound.order, type=ir.VOID, span=node.span)


def _function(overloads: Overloads, node: ast.Call, scope: Scope) -> ir.Expression:
    visible = [each for each in overloads.functions if scope.can_see(each.signature)]
    chosen = arguments.choose([each.signature for each in visible], node.arguments, node.span)
    function = visible[chosen]
    scope.note_use(function.signature.name, node.callee.span, function.signature.span)
    bound = _bind(function.signature, node, scope)
    if function.definition is None:
        special = built_ins.core_function(bound, node.span, scope)
        return special or _extern_call(None, bound, node.span)
    callee = routines.specialise(function, bound, node.span, scope)
    return ir.Call(callee, bound.arguments, bound.order, type=callee.result, span=node.span)


def _method(receiver: ir.Expression, name: ast.Name, node: ast.Call, scope: Scope) -> ir.Expression:
    # T-Call; "Operations on extern objects"
    if isinstance(receiver.type, BlockType):
        if name.text != "apply" or receiver.type.template.kind == "package":
            raise accesses.unknown_member(
                receiver.type, name, receiver.type.template.methods, "method"
            )
        return _apply(receiver, node, scope)
    if not isinstance(receiver.type, ir.ExternType):
        return built_ins.method(conversions.settle(receiver, scope), name, node, scope)
    template = scope.run.templates[receiver.type.name]
    if name.text not in template.methods:
        raise accesses.unknown_member(receiver.type, name, template.methods, "method")
    overloads = template.methods[name.text]
    signature = overloads[arguments.choose(overloads, node.arguments, node.span)]
    scope.note_use(name.text, name.span, signature.span)
    bindings = template.bindings(receiver.type.arguments)
    bound = _bind(generics.substitute_signature(signature, bindings, node.span), node, scope)
    special = built_ins.packet_method(template.name, bound, node.span, scope)
    return special or _extern_call(receiver, bound, node.span)


def _extern_call(
    receiver: ir.Expression | None, bound: "arguments.Bound", span: Span
) -> ir.Expression:
    signature = bound.signature
    method = ir.Method(
        signature.name,
        signatures.variables(signature.parameters),
        signature.result,
        signature.span,
        bound.type_arguments,
        signature.annotations,
    )
    return ir.ExternCall(
        receiver, method, bound.arguments, bound.order, type=method.result, span=span
    )


def _table(table: ir.Table, name: ast.Name, node: ast.Call, scope: Scope) -> TableResult:
    # TS-TblCall; "Match-action unit invocation"
    if name.text != "apply":
        message = f"a table has no method `{name.text}`"
        raise problem("unknown-member", message, name.span, "its only method is `apply`")
    built_ins.require_no_arguments(name, node)
    if scope.context.routine:
        message = f"a table cannot be applied in {_routine(scope)}"
        raise problem("not-allowed-here", message, node.span)
    return TableResult(table, type=TABLE_RESULT, span=node.span)


def _direct_application(type_: ast.Type, node: ast.Call, scope: Scope) -> ir.Expression:
    # "Direct type invocation"
    created = instances.construct(type_, [], node.span, scope)
    if not isinstance(created.type, BlockType) or created.type.template.kind == "package":
        message = f"{describe(created.type)} is neither a parser nor a control"
        raise problem("not-callable", message, type_.span)
    return _apply(created, node, scope)


def _apply(receiver: ir.Expression, node: ast.Call, scope: Scope) -> ir.Call:
    # T-Call; "Invoking controls"
    block = receiver.type
    assert isinstance(block, BlockType)
    kind = block.template.kind
    if scope.context.routine or scope.context.block != kind:
        where = (
            _routine(scope)
            if scope.context.routine
            else f"a {scope.context.block or 'declaration'}"
        )
        raise problem("not-allowed-here", f"a {kind} cannot be applied in {where}", node.span)
    signature = generics.apply_signature(block, node.span)._replace(name=block.name)
    if isinstance(receiver, UnsolvedInstance):
        bound = _bind(signature._replace(type_parameters=receiver.unsolved), node, scope)
        bindings = dict(zip(receiver.unsolved, bound.type_arguments, strict=True))
        solved = generics.substitute(block, bindings, node.span, scope.run)
        receiver = instances.complete(receiver, solved, scope)
    else:
        bound = _bind(signature, node, scope)
    declared = receiver.declaration if isinstance(receiver, Instance) else None
    callee: ir.Routine = (
        declared if isinstance(declared, ir.Routine) else instances.placeholder(block, node.span)
    )
    instances.adopt(callee, callee.name, scope)
    if callee in scope.run.unapplied and not scope.context.is_trial:
        callee = instances.with_constants(callee, bound.arguments, node.span, scope)
    return ir.Call(callee, bound.arguments, bound.order, type=ir.VOID, span=node.span)


def _routine(scope: Scope) -> str:
    return "an action" if scope.context.routine == "action" else "a function"
