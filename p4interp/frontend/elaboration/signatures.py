"""Parameter lists, and the rules on what each kind of declaration may take."""

from collections.abc import Iterable
from typing import Literal

from p4interp import ir
from p4interp.frontend.elaboration import (
    annotations,
    constants,
    conversions,
    expressions,
    limits,
    resolution,
)
from p4interp.frontend.elaboration.problems import problem
from p4interp.frontend.elaboration.scope import BROKEN, Scope, duplicate, require_distinct
from p4interp.frontend.elaboration.types import (
    UNKNOWN,
    BlockType,
    Parameter,
    Signature,
    TypeVariable,
    describe,
    is_object,
    mentioned,
)
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Label, Span

Owner = Literal[
    "action", "function", "extern", "apply", "apply type",
    "constructor", "extern constructor", "package",
]  # fmt: skip

_CONSTRUCTORS = ("constructor", "extern constructor", "package")
_NEVER_OPTIONAL = ("action", "function", "constructor")


def type_parameters(names: list[ast.Name], scope: Scope) -> tuple[tuple[TypeVariable, ...], Scope]:
    if not names:
        return (), scope
    require_distinct(names, scope)
    inner = scope.nested()
    variables = tuple(TypeVariable(name.text, name.span) for name in names)
    for name, variable in zip(names, variables, strict=True):
        inner.define(name.text, variable, name.span)
        inner.note_declaration(name, variable)
    return variables, inner


def prototype(node: ast.Prototype, owner: Owner, scope: Scope) -> Signature:
    # TyS-Fun, TyE-Fun; "Function types"
    variables, inner = type_parameters(node.type_parameters, scope)
    result: ir.Type = ir.VOID
    if node.return_type is not None:
        result = UNKNOWN
        with scope.report:
            result = resolution.resolve(node.return_type, inner)
    declared = parameters(node.parameters, owner, inner, node.type_parameters)
    notes = annotations.convert(node.annotations, scope)
    name = node.name
    signature = Signature(
        name.text, variables, declared, result, name.span, inner, notes, node.is_abstract
    )
    scope.note_declaration(name, signature)
    return signature


def parameters(
    nodes: list[ast.Parameter], owner: Owner, scope: Scope, beside: Iterable[ast.Name] = ()
) -> tuple[Parameter, ...]:
    """`beside` are other names of the same declaration, which a parameter must not repeat."""
    require_distinct([*beside, *(node.name for node in nodes)], scope)
    declared = tuple(_parameter(node, owner, scope) for node in nodes)
    for node, parameter in zip(nodes, declared, strict=True):
        scope.note_declaration(node.name, parameter)
    return declared


def _parameter(node: ast.Parameter, owner: Owner, scope: Scope) -> Parameter:
    notes = annotations.convert(node.annotations, scope)
    is_optional = bool(notes and ir.find_annotation(notes, "optional"))
    name, span = node.name.text, node.name.span
    with scope.report:
        type_ = resolution.resolve(node.type, scope)
        parameter = Parameter(name, node.direction, type_, span, notes, node.default, is_optional)
        _check_type(parameter, owner)
        check_direction(parameter)
        if not parameter.is_required:
            _check_default(parameter, owner, scope)
        return parameter
    return Parameter(name, node.direction, UNKNOWN, span, notes, None, is_optional=True)


def _check_type(parameter: Parameter, owner: Owner) -> None:
    type_ = parameter.type
    if parameter.direction and owner in _CONSTRUCTORS:
        message = "a constructor's parameter cannot have a direction"
        raise problem("invalid-parameter", message, parameter.span)
    hint = None
    if isinstance(type_, BlockType):
        kind = type_.template.kind
        is_allowed = owner in ("package", "extern") or (
            owner == "constructor" and kind != "package"
        )
        if type_.template.definition:
            is_allowed, hint = False, f"declare a {kind} type, without a body, and use that"
    elif owner == "action":
        is_allowed = not is_object(type_) and type_ not in (ir.INTEGER, ir.VOID)
    else:
        is_allowed = type_ is not ir.VOID
    if not is_allowed:
        message = f"the parameter `{parameter.name}` cannot have type {describe(type_)}"
        raise problem("invalid-parameter", message, parameter.span, hint)


def check_direction(parameter: Parameter, specialised_at: Span | None = None) -> None:
    # "Calling convention: call by copy in/copy out"
    type_ = parameter.type
    if parameter.direction and (is_object(type_) or type_ in (ir.STRING, ir.INTEGER)):
        message = f"a parameter of type {describe(type_)} cannot have a direction"
        if specialised_at is None:
            raise problem("invalid-parameter", message, parameter.span)
        label = Label(parameter.span, f"`{parameter.name}` is `{parameter.direction}`")
        raise problem("invalid-parameter", message, specialised_at, None, label)


def _check_default(parameter: Parameter, owner: Owner, scope: Scope) -> None:
    # "Optional parameters"
    if parameter.default is None:
        if owner in _NEVER_OPTIONAL:
            message = f"a parameter of this {owner} cannot be `@optional`"
            raise problem("invalid-parameter", message, parameter.span)
        return
    if parameter.is_optional or parameter.direction in ("out", "inout"):
        kind = "@optional" if parameter.is_optional else parameter.direction
        message = f"an `{kind}` parameter cannot have a default value"
        raise problem("invalid-parameter", message, parameter.span)
    trial = scope.on_trial()
    value = expressions.infer(parameter.default, trial)
    constants.require_constant_argument(value, trial, "a default value")
    if not any(isinstance(part, TypeVariable) for part in mentioned(parameter.type)):
        conversions.coerce(value, parameter.type, trial)


def indistinguishable(signature: Signature, earlier: Iterable[Signature]) -> Signature | None:
    """An overload that no call could tell from this one: its parameters have the same names."""
    names = {parameter.name for parameter in signature.parameters}
    found = None
    for count, other in enumerate(earlier, 2):
        if count > limits.MAX_OVERLOADS:
            message = f"`{signature.name}` has more than {limits.MAX_OVERLOADS} overloads"
            raise problem("limit-exceeded", message, signature.span)
        if names == {parameter.name for parameter in other.parameters}:
            found = other
    return found


def require_new_overload(signature: Signature, earlier: Iterable[Signature]) -> None:
    if other := indistinguishable(signature, earlier):
        raise duplicate(signature.name, signature.span, other.span)


def variables(declared: Iterable[Parameter]) -> tuple[ir.Variable, ...]:
    return tuple(
        ir.Variable(
            each.name, each.type, each.direction, span=each.span, annotations=each.annotations
        )
        for each in declared
    )


def bring_into_scope(declared: Iterable[Parameter], scope: Scope) -> tuple[ir.Variable, ...]:
    """Declares the parameters for the body that uses them."""
    created = variables(declared)
    for variable in created:
        if not variable.direction and scope.context.routine == "action":
            scope.run.action_data.add(variable)
        elif not variable.direction:
            scope.run.known[variable] = frozenset({variable.span})
        if variable.name not in scope.names:  # A repeated name was reported with the signature.
            entity = BROKEN if variable.type is UNKNOWN else variable
            scope.declare(ast.Name(variable.name, variable.span), entity, is_parameter=True)
    return created


def takes_constant(parameter: Parameter) -> bool:
    """Whether a body can be checked again for each value that the parameter is given."""
    return not parameter.direction and not is_object(parameter.type)
