"""Parsers, controls and packages: their types, and the body that each instance has."""

from typing import Literal, assert_never

from p4interp import ir
from p4interp.frontend.elaboration import (
    generics,
    instances,
    parsers,
    routines,
    signatures,
    statements,
    tables,
    type_declarations,
)
from p4interp.frontend.elaboration.interim import Instance
from p4interp.frontend.elaboration.scope import Scope
from p4interp.frontend.elaboration.types import BlockType, Parameter, Signature, Template
from p4interp.frontend.syntax import ast


def block_type(node: ast.BlockType, scope: Scope) -> Template:
    # "Parser and control blocks types"
    template, inner = type_declarations.template(node.keyword, node, scope)
    if node.keyword == "package":
        declared = signatures.parameters(node.parameters, "package", inner, node.type_parameters)
        template.constructors.append(_constructor(template, declared, inner))
    else:
        _add_apply(template, node, "apply type", inner)
    return template


def definition(node: ast.Parser | ast.Control, scope: Scope) -> Template:
    """Checks the body at once, since the program may never instantiate it."""
    # T-CtrlDecl, E-CtrlDecl; "Control blocks"
    head = node.head
    template, inner = type_declarations.template(head.keyword, head, scope)
    template.definition = node
    failures = scope.report.failures
    _add_apply(template, head, "apply", inner)
    beside = [*head.type_parameters, *(parameter.name for parameter in head.parameters)]
    declared = signatures.parameters(node.constructor_parameters, "constructor", inner, beside)
    template.constructors.append(_constructor(template, declared, inner))
    [apply] = template.methods["apply"]
    takes_constants = any(map(signatures.takes_constant, apply.parameters))
    is_trial = bool(template.variables or declared) or takes_constants
    checking = scope.nested(scope.context._replace(is_trial=is_trial))
    checked = body(BlockType(template, template.variables), {}, checking)
    template.is_sound = scope.report.failures == failures
    template.unused_instance = None if is_trial else checked
    return template


def _constructor(template: Template, declared: tuple[Parameter, ...], scope: Scope) -> Signature:
    # TyS-Ctor, TyE-Ctor; "Constructor invocations"
    return Signature(template.name, template.variables, declared, ir.VOID, template.span, scope)


def _add_apply(
    template: Template, head: ast.BlockType, owner: "signatures.Owner", scope: Scope
) -> None:
    declared = signatures.parameters(head.parameters, owner, scope, head.type_parameters)
    template.methods["apply"] = [Signature("apply", (), declared, ir.VOID, template.span, scope)]


def body(
    block: BlockType, values: dict[str, ir.Expression], outer: Scope
) -> ir.Parser | ir.Control:
    """An instance with these values for its constructor's parameters, and for some of `apply`'s.

    While they are missing, this is a trial run.
    """
    template, node = block.template, block.template.definition
    assert node is not None
    members: list[ir.Declaration] = []
    kind: Literal["parser", "control"] = "parser" if template.kind == "parser" else "control"
    scope = outer.covering(node.span, outer.context._replace(members=members, block=kind))
    for variable, argument in template.bindings(block.arguments).items():
        scope.define(variable.name, argument, variable.span)
    declared = generics.apply_signature(block, template.span).parameters
    parameters = signatures.bring_into_scope(declared, scope)
    for parameter in declared:
        if parameter.name in values:
            scope.define(parameter.name, values[parameter.name], parameter.span, is_parameter=True)
    _bind_constructor_parameters(block, values, scope)
    declarations = _locals(node, scope)
    name, span = template.name, template.span
    created: ir.Parser | ir.Control
    if isinstance(node, ast.Parser):
        prologue = ir.Block(declarations, span=node.span)
        created = ir.Parser(
            name, parameters, prologue, name, parsers.states(node, scope), span=span
        )
    else:
        code = ir.Block((*declarations, statements.block(node.body, scope)), span=node.span)
        created = ir.Control(name, parameters, code, name, span=span)
    created.members, created.annotations = tuple(members), template.annotations
    return created


def _bind_constructor_parameters(
    block: BlockType, values: dict[str, ir.Expression], scope: Scope
) -> None:
    # "Parameterization"
    template = block.template
    bindings = template.bindings(block.arguments)
    constructor = generics.substitute_signature(template.constructors[0], bindings, template.span)
    signatures.bring_into_scope(constructor.parameters, scope)
    for parameter in constructor.parameters:
        if value := values.get(parameter.name):
            if declaration := instances.declaration_of(value):
                instances.adopt(declaration, parameter.name, scope)
            scope.define(parameter.name, _as_declared(value, parameter.type), parameter.span)


def _as_declared(value: ir.Expression, type_: ir.Type) -> ir.Expression:
    """The body names the arguments of `apply` as the parameter's type does."""
    if isinstance(value, Instance) and isinstance(value.declaration, ir.Routine):
        assert isinstance(type_, BlockType)
        [signature] = type_.template.methods["apply"]
        if len(signature.parameters) == len(value.declaration.parameters):
            return Instance(value.declaration, type=type_, span=value.span)
    return value


def _locals(node: ast.Parser | ast.Control, scope: Scope) -> tuple[ir.Statement, ...]:
    """Declares them, and gives the statements that initialise the variables among them."""
    declarations: list[ir.Statement] = []
    for local in node.locals:
        match local:
            case ast.Variable() | ast.Constant():
                declarations.extend(statements.sequence((local,), scope))
            case ast.Instantiation():
                statements.local_instance(local, scope)
            case ast.Action():
                scope.declare(local.name, routines.action(local, scope))
            case ast.Table():
                scope.declare(local.name, tables.table(local, scope))
            case ast.ValueSet():
                scope.declare(local.name, parsers.value_set(local, scope))
            case _:
                assert_never(local)
    return tuple(declarations)
