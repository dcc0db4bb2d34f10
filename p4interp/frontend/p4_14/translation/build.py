"""Short ways to make P4_16 syntax."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from p4interp.frontend.syntax import ast, lexer
from p4interp.support.diagnostics import Source, Span


class Bits(NamedTuple):
    """The type of a field."""

    width: int
    is_signed: bool = False

    def wrap(self, value: int) -> int:
        value &= (1 << self.width) - 1
        is_negative = self.is_signed and value >> (self.width - 1)
        return value - (1 << self.width) if is_negative else value


def bits(type_: Bits, span: Span) -> ast.SizedType:
    return ast.SizedType("int" if type_.is_signed else "bit", integer(type_.width, span), span)


def named(name: str, span: Span, *arguments: ast.Type) -> ast.Type:
    base = ast.NamedType(name, False, span)
    return ast.SpecializedType(base, list(arguments), span) if arguments else base


def integer(value: int, span: Span, base: int = 10, type_: Bits | None = None) -> ast.Expression:
    if value < 0:
        literal = ast.Unary("-", integer(-value, span, base), span)
        return cast(type_, literal) if type_ else literal
    width, is_signed = type_ or (None, False)
    return ast.Integer(value, width, is_signed, base, span)


def cast(type_: Bits, operand: ast.Expression) -> ast.Cast:
    return ast.Cast(bits(type_, operand.span), operand, operand.span)


def path(span: Span, name: str, *members: str) -> ast.Expression:
    found: ast.Expression = ast.Path(name, False, span)
    for each in members:
        found = member(found, each, span)
    return found


def member(base: ast.Expression, name: str, span: Span) -> ast.Member:
    return ast.Member(base, ast.Name(name, span), span)


def enum_member(enum: str, name: str, span: Span) -> ast.TypeMember:
    type_ = ast.BaseType("error", span) if enum == "error" else named(enum, span)
    return ast.TypeMember(type_, ast.Name(name, span), span)


def arguments(values: Iterable[ast.Expression]) -> list[ast.Argument]:
    return [ast.Argument(None, value, value.span) for value in values]


def call(
    callee: ast.Expression, span: Span, *values: ast.Expression, types: Sequence[ast.Type] = ()
) -> ast.Call:
    return ast.Call(callee, list(types), arguments(values), span)


def call_function(name: str, span: Span, *values: ast.Expression) -> ast.CallStatement:
    return ast.CallStatement(call(path(span, name), span, *values), span)


def call_method(
    base: ast.Expression, name: str, span: Span, *values: ast.Expression
) -> ast.CallStatement:
    return ast.CallStatement(call(member(base, name, span), span, *values), span)


def is_valid(header: ast.Expression, span: Span) -> ast.Call:
    return call(member(header, "isValid", span), span)


def assign(target: ast.Expression, value: ast.Expression, span: Span) -> ast.Assignment:
    return ast.Assignment(target, None, value, span)


def block(statements: Iterable[ast.Statement], span: Span) -> ast.Block:
    return ast.Block([], list(statements), span)


def first_that_holds(
    branches: Sequence[tuple[ast.Expression, Sequence[ast.Statement]]],
    otherwise: Sequence[ast.Statement],
    span: Span,
) -> list[ast.Statement]:
    """A chain of `else if`."""
    if not branches:
        return list(otherwise)
    rest: ast.Statement | None = block(otherwise, span) if otherwise else None
    for condition, then in reversed(branches):
        rest = first = ast.If(condition, block(then, span), rest, span)
    return [first]


def annotation(name: str, span: Span, *items: str) -> ast.Annotation:
    """Each item is P4_16 text, such as a number, a name or a string in quotes."""
    if len(items) < 2:
        body = [ast.Token(item, span, False) for item in items]
    else:
        tokens = lexer.scan(text := ", ".join(items), Source(span.file, text, is_library=True), 0)
        body = [ast.Token(token, at, False) for token, at in zip(*tokens, strict=True)]
    return ast.Annotation(ast.Name(name, span), body, span)


def quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def control_plane_name(name: str, span: Span) -> ast.Annotation:
    return annotation("name", span, quoted(name))
