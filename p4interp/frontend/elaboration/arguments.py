"""Matching the arguments of a call to parameters: overloads, names, defaults and inference."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from p4interp import ir
from p4interp.frontend.elaboration import conversions, expressions, generics, signatures
from p4interp.frontend.elaboration.folding import evaluation_order
from p4interp.frontend.elaboration.interim import ListLiteral, StructLiteral, UnsolvedInstance
from p4interp.frontend.elaboration.problems import already_reported, counted, declared_here, problem
from p4interp.frontend.elaboration.scope import Scope
from p4interp.frontend.elaboration.types import (
    DONT_CARE,
    UNKNOWN,
    UNTYPED,
    Parameter,
    Signature,
    TypeVariable,
    contained,
    is_serializable_enum,
    mentioned,
)
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Label, P4Error, Span
from p4interp.support.diagnostics.suggest import suggest


class Bound(NamedTuple):
    signature: Signature  # With its type arguments filled in.
    type_arguments: tuple[ir.Type, ...]
    arguments: tuple[ir.Expression, ...]
    order: tuple[int, ...] | None
    unsolved: tuple[TypeVariable, ...] = ()


def choose(overloads: Sequence[Signature], nodes: list[ast.Argument], span: Span) -> int:
    """Which overload a call means. Only the number and the names of its arguments tell."""
    # "Method invocations and function calls"
    if len(overloads) == 1:
        return 0
    fitting = [position for position, each in enumerate(overloads) if _fits(each, nodes)]
    if len(fitting) == 1:
        return fitting[0]
    name = overloads[0].name
    shown = [overloads[position] for position in fitting] or overloads
    forms = (f"`{name}({', '.join(each.name for each in form.parameters)})`" for form in shown)
    hint = f"there are {', '.join(forms)}"
    if fitting:
        raise problem("ambiguous-call", f"more than one `{name}` fits this call", span, hint)
    raise problem("argument-count", f"no `{name}` takes these arguments", span, hint)


def _fits(signature: Signature, nodes: list[ast.Argument]) -> bool:
    parameters = signature.parameters
    names = {node.name.text for node in nodes if node.name}
    if names:
        omitted = tuple(each for each in parameters if each.name not in names)
    else:
        omitted = parameters[len(nodes) :]
    is_complete = not any(each.is_required for each in omitted)
    return is_complete and len(nodes) + len(omitted) == len(parameters)


def by_position(
    signature: Signature, nodes: list[ast.Argument], span: Span
) -> dict[int, ast.Argument]:
    """The arguments as they were written, by the position of their parameter."""
    if not any(node.name for node in nodes):
        if len(nodes) > len(signature.parameters):
            expected = counted(len(signature.parameters), "argument")
            message = f"`{signature.name}` takes {expected}, not {len(nodes)}"
            label = declared_here(signature.name, signature.span)
            raise problem("argument-count", message, span, None, label)
        return dict(enumerate(nodes))
    positions = {each.name: position for position, each in enumerate(signature.parameters)}
    placed: dict[int, ast.Argument] = {}
    for node in nodes:
        if node.name is None:
            message = "either all the arguments of a call have names, or none"
            raise problem("invalid-argument", message, node.span)
        name = node.name.text
        if name not in positions:
            message = f"`{signature.name}` has no parameter `{name}`"
            hint = suggest(name, positions, "parameters")
            raise problem("invalid-argument", message, node.name.span, hint)
        if placed.setdefault(positions[name], node) is not node:
            raise problem("invalid-argument", f"`{name}` is given twice", node.name.span)
    return placed


def bind(
    signature: Signature,
    type_arguments: Sequence[ir.Type],
    nodes: list[ast.Argument],
    span: Span,
    scope: Scope,
    *,
    may_leave_unsolved: bool = False,
) -> Bound:
    # T-Call; "Calling convention: call by copy in/copy out"
    if signature.result is UNKNOWN or any(each.type is UNKNOWN for each in signature.parameters):
        raise already_reported()
    placed = by_position(signature, nodes, span)
    given = {
        position: _argument(node, signature.parameters[position], scope)
        for position, node in placed.items()
    }
    omitted = [position for position in range(len(signature.parameters)) if position not in given]
    for position in omitted:
        if signature.parameters[position].is_required:
            raise missing(signature, signature.parameters[position], span)
    solution: tuple[ir.Type, ...] = ()
    unsolved: tuple[TypeVariable, ...] = ()
    if signature.type_parameters or type_arguments:
        solution, unsolved = _infer(
            signature, type_arguments, given, span, scope, may_leave_unsolved
        )
        if unsolved and not may_leave_unsolved:
            raise cannot_infer(unsolved[0], signature.name, span)
        bindings = dict(zip(signature.type_parameters, solution, strict=True))
        signature = generics.substitute_signature(signature, bindings, span)
        for parameter in signature.parameters:
            signatures.check_direction(parameter, span)
    values = tuple(
        _pass(given.get(position) or _default(parameter, signature, span, scope), parameter, scope)
        for position, parameter in enumerate(signature.parameters)
    )
    return Bound(signature, solution, values, evaluation_order([*given, *omitted]), unsolved)


def missing(signature: Signature, parameter: Parameter, span: Span) -> P4Error:
    message = f"`{signature.name}` needs an argument for `{parameter.name}`"
    label = declared_here(parameter.name, parameter.span)
    return problem("argument-count", message, span, None, label)


def cannot_infer(variable: TypeVariable, owner: str, span: Span) -> P4Error:
    message = f"the type argument `{variable}` of `{owner}` cannot be inferred"
    return problem("cannot-infer", message, span, f"write it out, as in `{owner}<...>`")


def _argument(node: ast.Argument, parameter: Parameter, scope: Scope) -> ir.Expression:
    if node.name:
        scope.note_use(parameter.name, node.name.span, parameter.span)
    if not isinstance(node.value, ast.DontCare):
        value = expressions.infer(node.value, scope)
        if parameter.direction in ("out", "inout"):
            try:
                expressions.require_lvalue(node.value, value, scope)
            except P4Error as error:
                raise _blaming(error, parameter) from None
        return value
    if parameter.direction != "out":
        raise problem("invalid-argument", "`_` can only stand for an `out` argument", node.span)
    return ir.Omitted(type=DONT_CARE, span=node.span)


def _default(parameter: Parameter, signature: Signature, span: Span, scope: Scope) -> ir.Expression:
    # "Optional parameters"
    if parameter.default is None:
        return ir.Omitted(type=DONT_CARE, span=span)
    # Names mean what they did at the declaration, but an instance belongs to the caller.
    caller = scope.context._replace(position=signature.scope.context.position, routine=None)
    value = expressions.infer(parameter.default, signature.scope.nested(caller))
    value.span = span
    return value


def _pass(value: ir.Expression, parameter: Parameter, scope: Scope) -> ir.Expression:
    if isinstance(value, ir.Omitted):
        return ir.Omitted(type=parameter.type, span=value.span)
    try:
        if parameter.direction in ("in", ""):
            return conversions.coerce(value, parameter.type, scope)
        if not generics.are_compatible(parameter.type, value.type, value.span, scope.run):
            raise conversions.mismatch(value, parameter.type)
    except P4Error as error:
        raise _blaming(error, parameter) from None
    return value


def _blaming(error: P4Error, parameter: Parameter) -> P4Error:
    kind = f"`{parameter.direction}` " if parameter.direction else ""
    label = Label(parameter.span, f"for the {kind}parameter `{parameter.name}`")
    return P4Error(*(replace(each, labels=each.labels or (label,)) for each in error.diagnostics))


def _infer(
    signature: Signature,
    explicit: Sequence[ir.Type],
    given: dict[int, ir.Expression],
    span: Span,
    scope: Scope,
    may_leave_unsolved: bool,
) -> tuple[tuple[ir.Type, ...], tuple[TypeVariable, ...]]:
    """The type arguments, and the fresh variables that stand in them for those not found.

    This only gathers evidence. An argument that conflicts with it fails when it is passed.
    """
    # "Type specialization"
    variables = signature.type_parameters
    if explicit and len(explicit) != len(variables):
        expected = counted(len(variables), "type argument")
        message = f"`{signature.name}` takes {expected}, not {len(explicit)}"
        raise problem("type-argument-count", message, span)
    unifier = generics.Unifier(variables, span, scope.run)
    for variable, type_ in zip(variables, explicit, strict=False):
        unifier.unify(variable, type_)
    _learn([(signature.parameters[at].type, value) for at, value in given.items()], unifier, scope)
    trial = scope.on_trial()
    for position, parameter in enumerate(signature.parameters):
        if position not in given and parameter.default:
            _learn([(parameter.type, _default(parameter, signature, span, trial))], unifier, trial)
    for position, parameter in enumerate(signature.parameters):
        if position not in given and parameter.is_optional:
            for part in map(unifier.follow, mentioned(parameter.type)):
                if isinstance(part, TypeVariable) and unifier.is_unsolved(part):
                    unifier.solve(part, DONT_CARE)
    for variable, type_ in zip(variables, explicit, strict=False):
        if type_ is DONT_CARE and unifier.is_unsolved(variable) and not may_leave_unsolved:
            unifier.solve(variable, DONT_CARE)
    unsolved = []
    for variable in variables:
        for part in mentioned(unifier.resolve(variable)):
            if isinstance(part, TypeVariable) and unifier.is_unsolved(part):
                unsolved.append(TypeVariable(part.name, part.span))
                unifier.solve(part, unsolved[-1])
    return tuple(map(unifier.resolve, variables)), tuple(unsolved)


def _learn(
    pairs: list[tuple[ir.Type, ir.Expression]], unifier: "generics.Unifier", scope: Scope
) -> None:
    """Arguments that could be converted implicitly have their say after the others."""
    for expected, value in sorted(pairs, key=lambda pair: _convertibility(pair[1])):
        expected = unifier.follow(expected)
        match value, expected:
            case _, TypeVariable() if _convertibility(value):
                if unifier.is_unsolved(expected):
                    unifier.unify(expected, _own_type(value, scope))
            case ListLiteral(items), ir.ListType(element):
                _learn([(element, item) for item in items], unifier, scope)
            case ListLiteral(items), _:
                parts = zip(ir.component_types(expected), items, strict=False)
                _learn(list(parts), unifier, scope)
            case StructLiteral(fields), ir.RecordType(fields=members):
                common = [name for name in fields if name in members]
                _learn([(members[name].type, fields[name]) for name in common], unifier, scope)
            case _:
                if isinstance(value, UnsolvedInstance):
                    unifier.flexible.update(value.unsolved)
                if not unifier.unify(expected, value.type) and not _convertibility(value):
                    raise conversions.mismatch(value, unifier.resolve(expected))


def _convertibility(value: ir.Expression) -> int:
    """The more types a value converts to, the less it says about a type argument."""
    if value.type is ir.INTEGER:
        return 3
    if value.type is UNTYPED:
        return 2
    return 1 if is_serializable_enum(value.type) else 0


def _own_type(value: ir.Expression, scope: Scope) -> ir.Type:
    if isinstance(value, StructLiteral):
        message = "the type of this struct expression cannot be inferred"
        raise problem("cannot-infer", message, value.span, "put a cast before it")
    type_ = conversions.settle(value, scope).type
    if ir.INTEGER in contained(type_):
        message = "the width of this number cannot be inferred"
        raise problem("cannot-infer", message, value.span, "write it out, as in `8w1`")
    return type_
