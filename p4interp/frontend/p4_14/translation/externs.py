"""Externs, which version 1.1 of P4_14 added. A plug-in gives them their behaviour."""

from p4interp.frontend.elaboration.problems import problem
from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import build
from p4interp.frontend.p4_14.translation.build import Bits
from p4interp.frontend.p4_14.translation.scope import Scope
from p4interp.frontend.p4_14.translation.unit import as_annotations
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics.suggest import suggest

_DEFAULT_WIDTHS = {"bit": 1, "bool": 1, "int": 32}


def declare_type(node: tree.ExternType, scope: Scope) -> ast.Extern:
    name, span = scope.unit.name(node), node.span
    methods = [ast.Prototype([], None, name, [], [], False, span)]
    for method in node.methods:
        parameters = [_parameter(each, scope) for each in method.parameters]
        void = ast.BaseType("void", method.span)
        methods.append(ast.Prototype([], void, method.name, [], parameters, False, method.span))
    return ast.Extern(as_annotations(node.pragmas), name, [], methods, span)


def _parameter(node: tree.MethodParameter, scope: Scope) -> ast.Parameter:
    span = node.name.span
    notes: ast.Annotations = [build.annotation("optional", span)] if node.is_optional else []
    type_ = build.bits(_type(node, scope), span)
    return ast.Parameter(notes, "out" if node.is_output else "in", type_, node.name, None, span)


def _type(node: tree.MethodParameter, scope: Scope) -> Bits:
    keyword = node.type.text
    if keyword not in _DEFAULT_WIDTHS:
        message = "the method of an extern can take only `bit`, `int` and `bool`"
        raise problem("unsupported", message, node.type.span)
    return Bits(
        scope.width(node.width) if node.width else _DEFAULT_WIDTHS[keyword], keyword == "int"
    )


def declare(node: tree.Extern, scope: Scope) -> ast.Instantiation:
    """Its attributes become annotations, where a plug-in can read them."""
    unit = scope.unit
    type_ = unit.symbols.get(tree.ExternType, node.type)
    declare_type(type_, scope)
    known = [name.text for name in type_.attributes]
    for name, _, _ in node.attributes:
        if name.text not in known:
            message = f"`{type_.name.text}` has no attribute `{name.text}`"
            raise problem("unknown-member", message, name.span, suggest(name.text, known))
    annotations = unit.annotations(node, is_local=False) + as_annotations(node.attributes)
    named = build.named(unit.names.of(type_), node.type.span)
    return ast.Instantiation(annotations, named, [], unit.name(node), None, node.span)


def call_method(instance: ast.Name, call: tree.Call, scope: Scope) -> ast.Statement:
    symbols, name = scope.unit.symbols, call.name
    extern = symbols.get(tree.Extern, instance)
    base = build.path(instance.span, declare(extern, scope).name.text)
    methods = {each.name.text: each for each in symbols.get(tree.ExternType, extern.type).methods}
    if name.text not in methods:
        message = f"`{instance.text}` has no method `{name.text}`"
        raise problem("unknown-member", message, name.span, suggest(name.text, methods, "methods"))
    parameters = methods[name.text].parameters
    if len(call.arguments) > len(parameters):
        raise problem("argument-count", f"`{name.text}` is given too many arguments", call.span)
    arguments = [
        scope.place(value).node if each.is_output else scope.number(value, _type(each, scope)).node
        for each, value in zip(parameters, call.arguments, strict=False)
    ]
    return build.call_method(base, name.text, call.span, *arguments)
