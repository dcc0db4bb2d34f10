"""From a type as it is written to the type that it means."""

from typing import assert_never

from p4interp import ir
from p4interp.frontend.elaboration import constants, generics, limits
from p4interp.frontend.elaboration.problems import counted, declared_here, number, problem
from p4interp.frontend.elaboration.scope import Scope
from p4interp.frontend.elaboration.types import (
    DONT_CARE,
    BlockType,
    Template,
    describe,
    is_object,
    mentioned,
)
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Span

_BASE_TYPES = {
    "bool": ir.BOOL,
    "int": ir.INTEGER,
    "match_kind": ir.MATCH_KIND,
    "string": ir.STRING,
    "void": ir.VOID,
}


def resolve(node: ast.Type, scope: Scope) -> ir.Type:
    match node:
        case ast.SizedType(keyword, width):  # TyS-Bit, TyE-Bit; "Integers (signed and unsigned)"
            return sized(keyword, constants.local_integer(width, scope, "a width"), node.span)
        case ast.NamedType():  # TyS-Var, TyE-Var; "Name resolution"
            return _named(node, scope)
        case ast.BaseType("error"):
            if not scope.run.errors.members:
                hint = "add `#include <core.p4>`"
                raise problem("unknown-type", "no `error` is declared", node.span, hint)
            return scope.run.errors
        case ast.BaseType(keyword):  # "Base types"
            return _BASE_TYPES[keyword]
        case ast.SpecializedType(base, arguments):
            template = require_generic(scope.look_up_type(base), base, len(arguments))
            resolved = tuple(type_argument(argument, template, scope) for argument in arguments)
            return generics.specialise(template, resolved, node.span)
        case ast.ArrayType(element, size):  # TyS-Stack, TyE-Stack; "Header stacks"
            stack = ir.StackType(_element(element, scope), stack_size(size, scope))
            return generics.within_limits(stack, node.span, scope.run)
        case ast.TupleType(elements):  # "Tuple types"
            product = ir.TupleType(tuple(_tuple_element(each, scope) for each in elements))
            return generics.within_limits(product, node.span, scope.run)
        case ast.ListType(element):  # "List types"
            list_type = ir.ListType(_element(element, scope))
            return generics.within_limits(list_type, node.span, scope.run)
        case ast.DontCare():  # "Don't care types"
            return DONT_CARE
        case _:
            assert_never(node)


def sized(keyword: str, width: int, span: Span) -> ir.Type:
    if width > limits.MAX_WIDTH:
        message = f"a width of {number(width)} is over the limit of {limits.MAX_WIDTH:,} bits"
        raise problem("limit-exceeded", message, span)
    if width < 0 or (width == 0 and keyword == "int"):
        raise problem("invalid-width", f"`{keyword}` cannot have a width of {number(width)}", span)
    return ir.VarbitType(width) if keyword == "varbit" else ir.BitsType(width, keyword == "int")


def stack_size(node: ast.Expression, scope: Scope) -> int:
    size = constants.local_integer(node, scope, "a size")
    if size < 0:
        raise problem("invalid-size", f"a size cannot be {number(size)}", node.span)
    if size > limits.MAX_STACK_SIZE:
        message = f"a size of {number(size)} is over the limit of {limits.MAX_STACK_SIZE:,}"
        raise problem("limit-exceeded", message, node.span)
    return size


def require_generic(
    template: Template | ir.Type, node: ast.NamedType, argument_count: int
) -> Template:
    if not isinstance(template, Template) or not template.variables:
        raise problem("type-argument-count", f"`{node.name}` is not generic", node.span)
    if len(template.variables) != argument_count:
        expected = counted(len(template.variables), "type argument")
        message = f"`{node.name}` takes {expected}, not {argument_count}"
        label = declared_here(node.name, template.span)
        raise problem("type-argument-count", message, node.span, None, label)
    return template


def type_argument(node: ast.Type, template: Template, scope: Scope) -> ir.Type:
    argument = resolve(node, scope)
    if isinstance(argument, BlockType):
        message = f"the {argument.template.kind} {describe(argument)} cannot be a type argument"
        raise problem("invalid-type-argument", message, node.span)
    for part in mentioned(argument):
        if isinstance(part, ir.RecordType | ir.ExternType) and part.name == template.name:
            message = f"`{template.name}` cannot be a type argument of itself"
            raise problem("invalid-type-argument", message, node.span)
    return argument


def _named(node: ast.NamedType, scope: Scope) -> ir.Type:
    found = scope.look_up_type(node)
    if isinstance(found, ir.Type):
        return found
    if found.variables:
        message = f"`{node.name}` needs {counted(len(found.variables), 'type argument')}"
        label = declared_here(node.name, found.span)
        raise problem("type-argument-count", message, node.span, None, label)
    return generics.specialise(found, (), node.span)


def _element(node: ast.Type, scope: Scope) -> ir.Type:
    element = resolve(node, scope)
    if element is ir.VOID or isinstance(element, BlockType):
        raise problem("invalid-type", f"an element cannot have type {describe(element)}", node.span)
    return element


def _tuple_element(node: ast.Type, scope: Scope) -> ir.Type:
    element = _element(node, scope)
    if is_object(element) or element is DONT_CARE:
        raise problem("invalid-type", f"a tuple cannot hold {describe(element)}", node.span)
    return element
