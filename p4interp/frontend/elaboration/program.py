"""The top level of a program."""

from contextlib import suppress
from typing import assert_never

from p4interp import ir
from p4interp.frontend.elaboration import (
    blocks,
    depth,
    names,
    routines,
    signatures,
    statements,
    type_declarations,
    widthless,
)
from p4interp.frontend.elaboration.index import Extension, Index
from p4interp.frontend.elaboration.interim import Instance
from p4interp.frontend.elaboration.problems import Abandoned, declared_here, problem
from p4interp.frontend.elaboration.scope import (
    BROKEN,
    Context,
    Entity,
    FunctionEntity,
    Overloads,
    Run,
    Scope,
)
from p4interp.frontend.elaboration.types import Template, is_object
from p4interp.frontend.syntax import ast
from p4interp.ir.walk import declarations, remembering_nodes
from p4interp.support.diagnostics import P4Error
from p4interp.support.recursion import deep_recursion

_Named = ast.Action | ast.Record | ast.Enum | ast.Typedef | ast.Extern | ast.BlockType


@deep_recursion
def elaborate(
    program: ast.Program, index: Index | None = None, extension: Extension | None = None
) -> ir.Program:
    """Raises `P4Error` with all the errors and warnings, if there is any error.

    Even then, `index` is filled with all that could be found out.
    """
    run = Run(program, index, extension)
    with suppress(Abandoned):
        elaborated = _program(run)
        if not run.report.failures:
            elaborated.warnings = run.report.diagnostics
            return elaborated
    raise P4Error(*run.report.diagnostics)


def _program(run: Run) -> ir.Program:
    members: list[ir.Declaration] = []
    if run.index:
        run.index.top_level = Scope(run, Context(len(run.declarations), members), run.globals)
    for position, node in enumerate(run.declarations):
        try:
            _declare(node, Scope(run, Context(position, members), run.globals))
        except P4Error as error:
            run.report.add(error)
        except RecursionError:
            message = "this declaration is nested too deeply to be checked"
            run.report.add(problem("limit-exceeded", message, node.span))
    names.qualify(members, "", run)
    entities = {name: binding.entity for name, binding in run.globals.items()}
    constants = {
        name: entity
        for name, entity in entities.items()
        if isinstance(entity, ir.Constant) and not is_object(entity.type)
    }
    types = {name: type_ for name, entity in entities.items() if (type_ := _data_type(entity))}
    elaborated = ir.Program(_main(run), tuple(members), run.errors, types, constants)
    templates = (entity for entity in entities.values() if isinstance(entity, Template))
    elaborated.unused_blocks = tuple(
        each.unused_instance for each in templates if each.unused_instance
    )
    names.qualify(elaborated.unused_blocks, "", run)
    if not run.report.failures:
        _check_used(elaborated, run)
    return elaborated


def _check_used(program: ir.Program, run: Run) -> None:
    nodes_of = remembering_nodes()
    used = declarations(program, nodes_of)
    names.require_unique(used, run)
    with run.report:
        depth.require_shallow_calls(used)
    for error in widthless.variations(used, nodes_of):
        run.report.add(error)
    known = set(used)
    for declaration, error in run.deferred_errors:
        if declaration in known:
            run.report.add(error)


def _declare(node: ast.Declaration, scope: Scope) -> None:
    match node:
        case ast.Constant():
            statements.declare_constant(node, scope)
        case ast.Instantiation():
            statements.local_instance(node, scope)
        case ast.Errors():
            type_declarations.errors(node, scope)
        case ast.MatchKinds():
            type_declarations.match_kinds(node, scope)
        case ast.Prototype():
            function = FunctionEntity(signatures.prototype(node, "extern", scope))
            _declare_function(node.name, function, scope)
        case ast.Function():
            _declare_function(node.prototype.name, routines.function(node, scope), scope)
        case _:
            entity: Entity = BROKEN
            with scope.report:
                entity = _entity(node, scope)
            named = node.head if isinstance(node, ast.Parser | ast.Control) else node
            if not _add_overload(entity, scope):
                scope.declare(named.name, entity)


def _entity(node: _Named | ast.Parser | ast.Control, scope: Scope) -> Entity:
    match node:
        case ast.Action():
            return routines.action(node, scope)
        case ast.Record():
            return type_declarations.record(node, scope)
        case ast.Enum():
            return type_declarations.enum(node, scope)
        case ast.Typedef():
            return type_declarations.typedef(node, scope)
        case ast.Extern():
            return type_declarations.extern(node, scope)
        case ast.BlockType():
            return blocks.block_type(node, scope)
        case ast.Parser() | ast.Control():
            return blocks.definition(node, scope)
        case _:
            assert_never(node)


def _declare_function(name: ast.Name, function: FunctionEntity, scope: Scope) -> None:
    earlier = scope.find(name.text)
    if earlier is None or not isinstance(earlier.entity, Overloads):
        scope.declare(name, Overloads([function]))
        return
    overloads = earlier.entity.functions
    if other := signatures.indistinguishable(
        function.signature, (each.signature for each in overloads)
    ):
        message = f"no call can tell this `{name.text}` from an earlier one"
        label = declared_here(name.text, other.span)
        scope.report.warn("ambiguous-overload", message, name.span, None, label)
    overloads.append(function)


def _add_overload(entity: Entity, scope: Scope) -> bool:
    if not isinstance(entity, Template) or entity.kind == "extern" or not entity.constructors:
        return False
    earlier = scope.find(entity.name)
    first = earlier and earlier.entity
    if not isinstance(first, Template) or first.kind != entity.kind or not first.constructors:
        return False
    with scope.report:
        constructors = (each.constructors[0] for each in (first, *first.overloads))
        signatures.require_new_overload(entity.constructors[0], constructors)
        first.overloads.append(entity)
    return True


def _data_type(entity: Entity) -> ir.Type | None:
    type_ = entity.specialised.get(()) if isinstance(entity, Template) else entity
    return type_ if isinstance(type_, ir.Type) and not is_object(type_) else None


def _main(run: Run) -> ir.Package | None:
    binding = run.globals.get("main")
    if binding is None or binding.entity is BROKEN or isinstance(binding.entity, Overloads):
        return None
    if isinstance(binding.entity, Instance) and isinstance(binding.entity.declaration, ir.Package):
        return binding.entity.declaration
    message = "`main` must be the instance of a package"
    run.report.add(problem("invalid-main", message, binding.span))
    return None
