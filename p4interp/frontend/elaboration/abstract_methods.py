"""The bodies that the instance of an extern gives to its abstract methods."""

from p4interp import ir
from p4interp.frontend.elaboration import generics, routines, signatures, statements
from p4interp.frontend.elaboration.folding import constant
from p4interp.frontend.elaboration.problems import declared_here, problem
from p4interp.frontend.elaboration.scope import Scope, duplicate
from p4interp.frontend.elaboration.types import Signature
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Span
from p4interp.support.diagnostics.suggest import suggest


def require_none(extern: ir.ExternType, span: Span, scope: Scope) -> None:
    if _declared(extern, span, scope):
        message = f"`{extern.name}` has abstract methods, so its instance must be declared"
        raise problem("abstract-method", message, span)


def implement(instance: ir.ExternInstance, node: ast.Instantiation, scope: Scope) -> None:
    # "Instantiating objects with abstract methods"
    declared = _declared(instance.type, node.span, scope)
    if node.initializer is not None and not declared:
        message = f"`{instance.type.name}` has no abstract methods to implement"
        raise problem("abstract-method", message, node.span)
    items = node.initializer or []
    inner = scope.nested(scope.context._replace(this=constant(instance, instance.type, node.span)))
    implemented: dict[tuple[str, int], Span] = {}
    for item in items:
        with scope.report:
            if isinstance(item, ast.Function):
                expected, name = _implemented_by(item.prototype, declared), item.prototype.name
                if _identity(expected) in implemented:
                    raise duplicate(name.text, name.span, implemented[_identity(expected)])
                implemented[_identity(expected)] = name.span
                scope.note_use(name.text, name.span, expected.span)
                instance.abstract_methods += (_method(item, expected, inner),)
            else:
                statements.local_instance(item, inner)
    for method in declared:
        is_optional = ir.find_annotation(method.annotations, "optional") is not None
        if _identity(method) not in implemented and not is_optional:
            message = f"`{node.name.text}` must implement the abstract method `{method.name}`"
            label = declared_here(method.name, method.span)
            raise problem("abstract-method", message, node.name.span, None, label)


def _identity(method: Signature) -> tuple[str, int]:
    return method.name, len(method.parameters)


def _declared(extern: ir.ExternType, span: Span, scope: Scope) -> list[Signature]:
    template = scope.run.templates[extern.name]
    return [
        generics.substitute_signature(method, template.bindings(extern.arguments), span)
        for overloads in template.methods.values()
        for method in overloads
        if method.is_abstract
    ]


def _implemented_by(node: ast.Prototype, declared: list[Signature]) -> Signature:
    """Overloads are told apart by the number of their parameters."""
    name = node.name
    overloads = [method for method in declared if method.name == name.text]
    if not overloads:
        hint = suggest(name.text, (method.name for method in declared), "abstract methods")
        message = f"`{name.text}` is not an abstract method"
        raise problem("abstract-method", message, name.span, hint)
    fitting = (each for each in overloads if len(each.parameters) == len(node.parameters))
    return next(fitting, overloads[0])


def _method(node: ast.Function, expected: Signature, scope: Scope) -> ir.Function:
    name = node.prototype.name
    if node.prototype.type_parameters:
        raise problem("abstract-method", "an implementation cannot be generic", name.span)
    actual = signatures.prototype(node.prototype, "function", scope)
    unifier = generics.Unifier(expected.type_parameters, name.span, scope.run)
    if not (
        unifier.unify(expected.result, actual.result)
        and unifier.unify_parameters(expected.parameters, actual.parameters)
    ):
        message = f"`{name.text}` does not have the signature that the extern gives it"
        label = declared_here(name.text, expected.span)
        scope.report.add(problem("abstract-method", message, name.span, None, label))
    return routines.function_body(node, actual, {}, scope)
