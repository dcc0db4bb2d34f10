"""Instantiating externs, parsers, controls and packages.

An instance starts with a local name. `names.qualify` makes it the control plane's at the end.
"""

from p4interp import ir
from p4interp.frontend.elaboration import (
    abstract_methods,
    annotations,
    arguments,
    blocks,
    constants,
    conversions,
    generics,
    resolution,
    routines,
    signatures,
)
from p4interp.frontend.elaboration.folding import constant
from p4interp.frontend.elaboration.interim import Instance, UnsolvedInstance
from p4interp.frontend.elaboration.problems import declared_here, problem, quoted
from p4interp.frontend.elaboration.scope import Scope, Unapplied
from p4interp.frontend.elaboration.types import DONT_CARE, BlockType, Parameter, Template, mentioned
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Span


def instantiation(node: ast.Instantiation, scope: Scope) -> ir.Expression:
    # Type-Inst, E-Inst; "Instantiations"
    notes = annotations.convert(node.annotations, scope)
    name = ir.local_name(node.name.text, notes)
    return _declared(node, node.type, name, notes, scope)


def _declared(
    node: ast.Instantiation, type_: ast.Type, name: str, notes: ir.Annotations, scope: Scope
) -> ir.Expression:
    if isinstance(type_, ast.ArrayType):
        return _array(node, type_, name, notes, scope)
    value = conversions.settle(construct(type_, node.arguments, node.span, scope), scope)
    declaration = declaration_of(value)
    assert declaration is not None
    declaration.span, declaration.annotations = node.name.span, notes + declaration.annotations
    if isinstance(declaration, ir.ExternInstance):
        abstract_methods.implement(declaration, node, scope)
    elif node.initializer is not None:
        message = "only the instance of an extern can have an initialiser"
        raise problem("invalid-instantiation", message, node.span)
    _check_placement(declaration, node.name.span, scope)
    adopt(declaration, name, scope)
    return value


def _array(
    node: ast.Instantiation, type_: ast.ArrayType, name: str, notes: ir.Annotations, scope: Scope
) -> ir.Expression:
    size = resolution.stack_size(type_.size, scope)
    elements = [
        _declared(node, type_.element, f"{name}[{position}]", notes, scope)
        for position in range(size)
    ]
    externs = tuple(each.value for each in elements if isinstance(each, ir.Constant))
    if not externs:
        message = "an array of instances must hold externs, and at least one"
        raise problem("invalid-instantiation", message, node.name.span)
    return constant(ir.Stack(externs), ir.StackType(elements[0].type, size), node.span)


def _check_placement(declaration: ir.Declaration, span: Span, scope: Scope) -> None:
    # "Restrictions on compile time and run time calls"
    kind = type(declaration).__name__.lower()
    block = scope.context.block
    if not isinstance(declaration, ir.ExternInstance) and kind != (block or "package"):
        where = f"in a {block}" if block else "at the top level"
        raise problem("not-allowed-here", f"a {kind} cannot be instantiated {where}", span)


def construction(node: ast.Construction, scope: Scope) -> ir.Expression:
    # "Constructor invocations"
    if scope.context.routine:
        message = "an action or a function cannot make an instance"
        raise problem("not-allowed-here", message, node.span)
    value = construct(node.type, node.arguments, node.span, scope)
    if isinstance(value.type, ir.ExternType):
        abstract_methods.require_none(value.type, node.span, scope)
    return value


def declaration_of(value: ir.Expression) -> ir.Declaration | None:
    match value:
        case Instance(declaration) | ir.Constant(ir.ExternInstance() as declaration):
            return declaration
    return None


def adopt(declaration: ir.Declaration, name: str, scope: Scope) -> None:
    """Makes an anonymous instance a member of the program, parser or control of `scope`."""
    if declaration in scope.run.anonymous:
        scope.run.anonymous.remove(declaration)
        declaration.name = name
        scope.context.members.append(declaration)


def construct(
    type_: ast.Type, nodes: list[ast.Argument], span: Span, scope: Scope
) -> ir.Expression:
    template, explicit = _template(type_, nodes, scope)
    constructor = template.constructors[arguments.choose(template.constructors, nodes, span)]
    can_wait = template.definition is not None
    bound = arguments.bind(constructor, explicit, nodes, span, scope, may_leave_unsolved=can_wait)
    values = {
        parameter.name: _as_instance(value, scope)
        for parameter, value in zip(bound.signature.parameters, bound.arguments, strict=True)
        if not isinstance(value, ir.Omitted)
    }
    for value in values.values():
        constants.require_constant_argument(value, scope, "the argument of a constructor")
    created = generics.specialise(template, bound.type_arguments, span)
    if isinstance(created, ir.ExternType):
        return _extern(created, values, span, scope)
    assert isinstance(created, BlockType)
    if template.definition:
        for value in values.values():
            if not isinstance(value, Instance):
                constants.evaluated(value, scope, "the argument of a constructor")
    if bound.unsolved:
        return UnsolvedInstance(created, values, bound.unsolved, type=created, span=span)
    if template.kind != "package":
        return _block(created, values, span, scope)
    name = template.name
    package = ir.Package(name, name, template.span, {}, span=span)
    _store(values, package, scope)
    return Instance(_anonymous(package, scope), type=created, span=span)


def _template(
    node: ast.Type, nodes: list[ast.Argument], scope: Scope
) -> tuple[Template, tuple[ir.Type, ...]]:
    """What is to be instantiated, and the type arguments that are written."""
    explicit: tuple[ir.Type, ...] = ()
    found: Template | ir.Type
    match node:
        case ast.SpecializedType(base, written):
            found = resolution.require_generic(_overload(base, nodes, scope), base, len(written))
            explicit = tuple(resolution.type_argument(each, found, scope) for each in written)
        case ast.NamedType():
            found = _overload(node, nodes, scope)
        case _:
            found = resolution.resolve(node, scope)
    match found:  # Through a typedef.
        case BlockType(template=template, arguments=explicit):
            found = template
        case ir.ExternType(name, explicit):
            found = scope.run.templates[name]
    if not isinstance(found, Template) or found.kind in ("header", "header_union", "struct"):
        message = f"{quoted(node.span)} cannot be instantiated"
        hint = "only externs, parsers, controls and packages can"
        raise problem("invalid-instantiation", message, node.span, hint)
    if not found.constructors:
        lacks = "body" if found.kind in ("parser", "control") else "constructor"
        message = f"the {found.kind} `{found.name}` has no {lacks}, so it cannot be instantiated"
        label = declared_here(found.name, found.span)
        raise problem("invalid-instantiation", message, node.span, None, label)
    return found, explicit


def _overload(node: ast.NamedType, nodes: list[ast.Argument], scope: Scope) -> Template | ir.Type:
    found = scope.look_up_type(node)
    if not isinstance(found, Template) or not found.overloads:
        return found
    visible = [found, *filter(scope.can_see, found.overloads)]
    return visible[arguments.choose([each.constructors[0] for each in visible], nodes, node.span)]


def _as_instance(value: ir.Expression, scope: Scope) -> ir.Expression:
    """A call of an extern function that returns an extern makes an instance too."""
    if isinstance(value, ir.ExternCall) and isinstance(value.type, ir.ExternType):
        names = (parameter.name for parameter in value.method.parameters)
        pairs = zip(names, value.arguments, strict=True)
        given: dict[str, ir.Expression]
        given = {name: each for name, each in pairs if not isinstance(each, ir.Omitted)}
        return _extern(value.type, given, value.span, scope)
    return value


def _extern(
    type_: ir.ExternType, values: dict[str, ir.Expression], span: Span, scope: Scope
) -> ir.Constant:
    scope.run.count_instance(span)
    instance = ir.ExternInstance(type_.name, type_, {}, span=span)
    _store(values, instance, scope)
    scope.run.anonymous.add(instance)
    return constant(instance, type_, span)


def _anonymous(
    declaration: ir.Parser | ir.Control | ir.Package, scope: Scope
) -> ir.Parser | ir.Control | ir.Package:
    scope.run.anonymous.add(declaration)
    return declaration


def _store(
    values: dict[str, ir.Expression], owner: ir.ExternInstance | ir.Package, scope: Scope
) -> None:
    for name, value in values.items():
        if isinstance(value, Instance):
            if value.declaration in scope.run.unapplied:
                message = "this needs constants for `apply`, which no architecture gives"
                raise problem("not-constant", message, value.span)
            owner.arguments[name] = value.declaration
        elif isinstance(value, ir.Constant):
            owner.arguments[name] = value
        elif not scope.context.is_trial:
            message = "only the target's own compiler could evaluate this argument"
            scope.run.deferred_errors.append((owner, problem("not-constant", message, value.span)))


def complete(instance: UnsolvedInstance, expected: ir.Type, scope: Scope) -> Instance:
    """The instance, once its use tells the missing type arguments."""
    unifier = generics.Unifier(instance.unsolved, instance.span, scope.run)
    if not unifier.unify(instance.block, expected):
        raise conversions.mismatch(instance, expected)
    parameters = generics.apply_signature(instance.block, instance.span).parameters
    for variable in filter(unifier.is_unsolved, instance.unsolved):
        if any(variable in mentioned(parameter.type) for parameter in parameters):
            raise arguments.cannot_infer(variable, instance.block.name, instance.span)
        unifier.solve(variable, DONT_CARE)
    block = unifier.resolve(instance.block)
    assert isinstance(block, BlockType)
    return _block(block, instance.arguments, instance.span, scope)


def _block(
    block: BlockType, values: dict[str, ir.Expression], span: Span, scope: Scope
) -> Instance:
    template = block.template
    if scope.context.is_trial or not template.is_sound:
        declaration = placeholder(block, span)
    elif any(each.span in scope.run.awaited for each in _constant_parameters(block)):
        declaration = placeholder(block, span)
        scope.run.unapplied[declaration] = Unapplied(block, values)
    elif template.unused_instance:
        declaration, template.unused_instance = template.unused_instance, None
    else:
        declaration = blocks.body(block, values, template.scope.for_copy(scope, span))
    return Instance(_anonymous(declaration, scope), type=block, span=span)


def _constant_parameters(block: BlockType) -> list[Parameter]:
    [signature] = block.template.methods["apply"]
    return list(filter(signatures.takes_constant, signature.parameters))


def with_constants(
    instance: ir.Routine, given: tuple[ir.Expression, ...], span: Span, scope: Scope
) -> ir.Routine:
    """The body of an instance for the constants of one application, such as a `push_front`'s count.

    The first application fills in the instance. One with other constants gets a copy of it.
    """
    unapplied = scope.run.unapplied[instance]
    fixed = {
        parameter.name: value
        for parameter, value in zip(instance.parameters, given, strict=False)
        if parameter.span in scope.run.awaited and isinstance(value, ir.Constant)
    }
    key = routines.key_of(fixed)
    if key not in unapplied.bodies:
        inner = unapplied.block.template.scope.for_copy(scope, span)
        body = blocks.body(unapplied.block, unapplied.arguments | fixed, inner)
        body.name, body.span, body.annotations = instance.name, instance.span, instance.annotations
        if not unapplied.bodies:
            vars(instance).update(vars(body))
            unapplied.bodies[key] = instance
        elif _has_state(body):
            message = f"`{instance.name}` was applied with other constants before"
            hint = "its tables and externs cannot serve two bodies, so declare a second instance"
            raise problem("not-constant", message, span, hint)
        else:
            unapplied.bodies[key] = body
            scope.context.members.append(body)
    return unapplied.bodies[key]


def _has_state(declaration: ir.Declaration) -> bool:
    if isinstance(declaration, ir.Parser | ir.Control):
        return any(map(_has_state, declaration.members))
    return isinstance(declaration, ir.Table | ir.ExternInstance | ir.ValueSet)


def placeholder(block: BlockType, span: Span) -> ir.Parser | ir.Control:
    """An instance without a body, for code that is checked but will never run."""
    parameters = signatures.variables(generics.apply_signature(block, span).parameters)
    if block.template.kind == "parser":
        return ir.Parser(block.name, parameters, ir.Block(span=span), block.name, {}, span=span)
    return ir.Control(block.name, parameters, ir.Block(span=span), block.name, span=span)
