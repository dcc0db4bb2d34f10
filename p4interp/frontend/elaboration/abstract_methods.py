"""The bodies that the instance of an extern gives to its abstract methods."""

from p4interp import ir
from p4interp.frontend.elaboration import generics, routines, signatures, statements
from p4interp.frontend.elaboration.problems import declared_here, problem
from p4interp.frontend.elaboration.scope import Scope, require_distinct
from p4interp.frontend.elaboration.terms import constant
from p4interp.frontend.elaboration.types import Signature
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Span
from p4interp.support.diagnostics.suggest import suggest


def require_none(extern: ir.ExternType, span: Span, scope: Scope) -> None:
    if _declared(extern, span, scope):
        message = f"`{extern.name}` has abstract methods, so its instance must be declared"
        raise problem("abstract-method", message, span)


def implement(instance: ir.ExternInstance, node: ast.Instantiation, scope: Scope) -> None:
    declared = _declared(instance.type, node.span, scope)
    if node.initializer is not None and not declared:
        message = f"`{instance.type.name}` has no abstract methods to implement"
        raise problem("abstract-method", message, node.span)
    items = node.initializer or []
    names = [item.prototype.name for item in items if isinstance(item, ast.Function)]
    require_distinct(names, scope)
    inner = scope.nested(scope.place._replace(this=constant(instance, instance.type, node.span)))
    for item in items:
        with scope.report:
            if isinstance(item, ast.Function):
                instance.abstract_methods += (_method(item, declared, inner),)
            else:
                statements.local_instance(item, inner)
    implemented = {name.text for name in names}
    for name, method in declared.items():
        if name not in implemented and not ir.find_annotation(method.annotations, "optional"):
            message = f"`{node.name.text}` must implement the abstract method `{name}`"
            label = declared_here(name, method.span)
            raise problem("abstract-method", message, node.name.span, None, label)


def _declared(extern: ir.ExternType, span: Span, scope: Scope) -> dict[str, Signature]:
    template = scope.run.templates[extern.name]
    return {
        method.name: generics.substitute_signature(
            method, template.bindings(extern.arguments), span
        )
        for overloads in template.methods.values()
        for method in overloads
        if method.is_abstract
    }


def _method(node: ast.Function, declared: dict[str, Signature], scope: Scope) -> ir.Function:
    name = node.prototype.name
    if name.text not in declared:
        hint = suggest(name.text, declared, "abstract methods")
        raise problem(
            "abstract-method", f"`{name.text}` is not an abstract method", name.span, hint
        )
    if node.prototype.type_parameters:
        raise problem("abstract-method", "an implementation cannot be generic", name.span)
    expected = declared[name.text]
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
