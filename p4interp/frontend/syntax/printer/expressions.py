"""Prints what fits in a line: types, expressions, key sets, annotations and parameters."""

from collections.abc import Iterable
from typing import assert_never

from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.annotations import annotation_text
from p4interp.frontend.syntax.parser.expressions import POSTFIX, PRECEDENCE, PREFIX

Phrase = (
    ast.Type | ast.KeySet | ast.Name | ast.NamedExpression | ast.Argument | ast.Parameter
    | ast.Annotation | ast.StructuredAnnotation
)  # fmt: skip

_FORMATS = {2: "0b{:b}", 8: "0o{:o}", 10: "{}", 16: "0x{:x}"}


def phrase(node: Phrase) -> str:
    if isinstance(node, ast.Expression):
        return _expression(node)
    match node:
        case ast.Name(text) | ast.BaseType(text):
            return text
        case ast.SizedType(keyword, width):
            return f"{keyword}<{_operand(width, POSTFIX)}>"
        case ast.NamedType(name, is_global):
            return f".{name}" if is_global else name
        case ast.SpecializedType(base, arguments):
            return f"{phrase(base)}<{commas(arguments)}>"
        case ast.ArrayType(element, size):
            return f"{phrase(element)}[{phrase(size)}]"
        case ast.TupleType(elements):
            return f"tuple<{commas(elements)}>"
        case ast.ListType(element):
            return f"list<{phrase(element)}>"
        case ast.DontCare():
            return "_"
        case ast.Default():
            return "default"
        case ast.Mask(value, mask):
            return f"{phrase(value)} &&& {phrase(mask)}"
        case ast.Range(low, high):
            return f"{phrase(low)} .. {phrase(high)}"
        case ast.NamedExpression(name, value) | ast.Argument(name, value):
            return f"{name.text} = {phrase(value)}" if name else phrase(value)
        case ast.Parameter(annotations, direction, type_, name, default):
            declared = f"{direction} {phrase(type_)} {name.text}".lstrip()
            return prefix(annotations) + declared + initializer(default)
        case ast.Annotation(name, body):
            return f"@{name.text}({annotation_text(node)})" if body else f"@{name.text}"
        case ast.StructuredAnnotation(name, expressions, pairs):
            return f"@{name.text}[{commas(expressions or pairs)}]"
        case _:
            assert_never(node)


def commas(nodes: Iterable[Phrase]) -> str:
    return ", ".join([phrase(node) for node in nodes])


def angled(nodes: list[ast.Name] | list[ast.Type]) -> str:
    return f"<{commas(nodes)}>" if nodes else ""


def prefix(annotations: ast.Annotations) -> str:
    return "".join(f"{phrase(annotation)} " for annotation in annotations)


def suffix(annotations: ast.Annotations) -> str:
    return "".join(f" {phrase(annotation)}" for annotation in annotations)


def initializer(value: ast.Expression | None) -> str:
    return f" = {phrase(value)}" if value else ""


def _expression(node: ast.Expression) -> str:
    match node:
        case ast.Path(name, is_global):
            return f".{name}" if is_global else name
        case ast.Member(base, member):
            return f"{_operand(base, POSTFIX)}.{member.text}"
        case ast.Integer(value, width, signed, base):
            size = "" if width is None else f"{width}{'s' if signed else 'w'}"
            return size + _FORMATS[base].format(value)
        case ast.Boolean(value):
            return "true" if value else "false"
        case ast.String(value):
            return f'"{value}"'
        case ast.This():
            return "this"
        case ast.Dots():
            return "..."
        case ast.Invalid():
            return "{#}"
        case ast.TypeMember(type_, member):
            return f"{phrase(type_)}.{member.text}"
        case ast.Index(base, index):
            return f"{_operand(base, POSTFIX)}[{phrase(index)}]"
        case ast.Slice(base, high, low):
            return f"{_operand(base, POSTFIX)}[{phrase(high)}:{phrase(low)}]"
        case ast.OffsetSlice(base, low, width):
            return f"{_operand(base, POSTFIX)}[{phrase(low)} +: {phrase(width)}]"
        case ast.ListExpression(items):
            return f"{{ {commas(items)} }}" if items else "{}"
        case ast.StructExpression(fields, has_dots):
            return f"{{ {commas(fields)}{', ...' if has_dots else ''} }}"
        case ast.Unary(operator, operand):
            return operator + _operand(operand, POSTFIX if operator in "+-" else PREFIX)
        case ast.Binary(operator, left, right):
            rank = PRECEDENCE[operator]
            return f"{_operand(left, rank)} {operator} {_operand(right, rank + 1)}"
        case ast.Conditional(condition, then, otherwise):
            return f"{_operand(condition, PRECEDENCE['||'])} ? {phrase(then)} : {phrase(otherwise)}"
        case ast.Cast(type_, operand):
            return f"({phrase(type_)}){_operand(operand, PREFIX)}"
        case ast.Call(callee, type_arguments, arguments):
            return f"{_operand(callee, POSTFIX)}{angled(type_arguments)}({commas(arguments)})"
        case ast.Construction(type_, arguments):
            return f"{phrase(type_)}({commas(arguments)})"
        case _:
            assert_never(node)


def _operand(node: ast.Expression, lowest: int) -> str:
    """In parentheses if it binds more weakly than `lowest`."""
    match node:
        case ast.Binary(operator):
            rank = PRECEDENCE[operator]
        case ast.Conditional():
            rank = PRECEDENCE["?"]
        case ast.Unary() | ast.Cast():
            rank = PREFIX
        case _:
            rank = POSTFIX
    return _expression(node) if rank >= lowest else f"({_expression(node)})"
