"""Finding the type of an expression."""

import re
from copy import copy
from typing import assert_never

from p4interp import ir
from p4interp.frontend.elaboration import (
    accesses,
    calls,
    conversions,
    instances,
    operators,
    resolution,
)
from p4interp.frontend.elaboration.folding import constant
from p4interp.frontend.elaboration.interim import (
    DefaultLiteral,
    InvalidLiteral,
    ListLiteral,
    StructLiteral,
)
from p4interp.frontend.elaboration.problems import problem, quoted
from p4interp.frontend.elaboration.scope import Scope, describe_entity, require_distinct
from p4interp.frontend.elaboration.types import UNTYPED
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Span
from p4interp.support.diagnostics.fixes import Edit, Fix

_IN = re.compile(r"\bin\b")


def check(node: ast.Expression, expected: ir.Type, scope: Scope) -> ir.Expression:
    return conversions.coerce(infer(node, scope), expected, scope)


def infer(node: ast.Expression, scope: Scope) -> ir.Expression:
    """The result may be `UNTYPED`, for the caller to `coerce` or to `settle`."""
    if scope.context.copy_depth:
        scope.run.copied_nodes += 1
    span = node.span
    match node:
        case ast.Member(base, member):
            return accesses.member(infer(base, scope), member, span, scope)
        case ast.Path():
            return _path(node, scope)
        case ast.Integer():
            return _integer(node, scope)
        case ast.Call():
            return calls.call(node, scope)
        case ast.Binary():
            return _binary(node, scope)
        case ast.Cast(type_, operand):
            target = resolution.resolve(type_, scope)
            return conversions.cast(infer(operand, scope), target, span, scope)
        case ast.Index(base, index):
            return accesses.index(infer(base, scope), infer(index, scope), span, scope)
        case ast.Slice():
            return accesses.slice_between(node, scope)
        case ast.OffsetSlice():
            return accesses.slice_from(node, scope)
        case ast.Unary(symbol, operand):
            return operators.unary(symbol, infer(operand, scope), span)
        case ast.Conditional(condition, then, otherwise):
            choice = check(condition, ir.BOOL, scope)
            branches = infer(then, scope), infer(otherwise, scope)
            return operators.conditional(choice, *branches, span, scope)
        case ast.Boolean(truth):  # T-Bool; "Boolean literals"
            return constant(truth, ir.BOOL, span)
        case ast.String(text):  # "String literals"
            return constant(text, ir.STRING, span)
        case ast.TypeMember():
            return accesses.enum_member(node, scope)
        case ast.ListExpression():
            return _list(node, scope)
        case ast.StructExpression(fields, has_dots):
            require_distinct((field.name for field in fields), scope)
            values = {field.name.text: infer(field.value, scope) for field in fields}
            names = {field.name.text: field.name.span for field in fields}
            return StructLiteral(values, has_dots, names=names, type=UNTYPED, span=span)
        case ast.Invalid():  # "Operations on headers"
            return InvalidLiteral(type=UNTYPED, span=span)
        case ast.Dots():  # "Initializing with default values"
            return DefaultLiteral(type=UNTYPED, span=span)
        case ast.Construction():
            return instances.construction(node, scope)
        case ast.This():  # "Instantiating objects with abstract methods"
            if scope.context.this is None:
                message = "`this` can only be used in the body of an abstract method"
                raise problem("not-allowed-here", message, span)
            return constant(scope.context.this.value, scope.context.this.type, span)
        case _:
            assert_never(node)


def _path(node: ast.Path, scope: Scope) -> ir.Expression:
    # T-Var, T-Var-Const; "Name resolution"
    entity = scope.look_up(node)
    if isinstance(entity, ir.Variable):
        return ir.Read(entity, type=entity.type, span=node.span)
    if isinstance(entity, ir.Constant):
        return constant(entity.value, entity.type, node.span)
    if isinstance(entity, ir.Expression):
        use = copy(entity)
        use.span = node.span
        return use
    message = f"`{node.name}` is {describe_entity(entity)}, not a value"
    raise problem("not-a-value", message, node.span)


def _integer(node: ast.Integer, scope: Scope) -> ir.Expression:
    # T-Bit, T-Integer; "Integer literal types"
    exact = operators.bounded(node.value, node.span)
    if node.width is None:
        return exact
    type_ = resolution.sized("int" if node.signed else "bit", node.width, node.span)
    if node.signed and node.value.bit_length() <= node.width:  # `8s0xff` spells out its bits.
        return conversions.convert(exact, type_)
    return conversions.narrow(exact, type_, scope)


def _binary(node: ast.Binary, scope: Scope) -> ir.Expression:
    # A loop, because a long chain such as `a + b + c` leans to the left.
    chain = [node]
    while isinstance(chain[-1].left, ast.Binary):
        chain.append(chain[-1].left)
    result = infer(chain[-1].left, scope)
    for link in reversed(chain):
        result = operators.binary(link.operator, result, infer(link.right, scope), link.span, scope)
    return result


def _list(node: ast.ListExpression, scope: Scope) -> ListLiteral:
    # "Operations on tuple expressions"
    has_dots = bool(node.items) and isinstance(node.items[-1], ast.Dots)
    items = node.items[:-1] if has_dots else node.items
    for item in items:
        if isinstance(item, ast.Dots):
            raise problem("not-allowed-here", "`...` must come last in a list", item.span)
    values = tuple(infer(item, scope) for item in items)
    return ListLiteral(values, has_dots, type=UNTYPED, span=node.span)


def require_lvalue(node: ast.Expression, target: ir.Expression, scope: Scope) -> None:
    """`target` is `node`, checked. Folding may have made `(T)x` or `true ? x : y` look like `x`."""
    # "L-values"
    written = node
    while isinstance(written, ast.Member | ast.Index | ast.Slice | ast.OffsetSlice):
        written = written.base
    root = target
    while isinstance(root, ir.Field | ir.Index | ir.Slice | ir.Next):
        root = root.stack if isinstance(root, ir.Next) else root.base
    if not isinstance(written, ast.Path):
        hint = "only a variable can, or a field, an element or a slice of one"
    elif not isinstance(root, ir.Read):
        hint = None
    elif root.variable.direction == "in":
        hint = _make_inout(root.variable)
    elif root.variable in scope.run.known or root.variable in scope.run.action_data:
        hint = f"`{written.name}` is a constant, or a parameter without a direction"
    else:
        return
    raise problem("not-writable", f"{quoted(node.span)} cannot be written", node.span, hint)


def _make_inout(parameter: ir.Variable) -> str:
    hint = f"`{parameter.name}` is an `in` parameter; make it `inout`"
    source, start, _ = parameter.span
    line_start = start - parameter.span.column + 1
    directions = list(_IN.finditer(source.text, line_start, start))
    if not directions:
        return hint
    return Fix.of(hint, Edit(Span(source, *directions[-1].span()), "inout"))
