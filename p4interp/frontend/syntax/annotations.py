"""Readings of an annotation's body, which is only tokens until someone knows what it means."""

from collections.abc import Callable
from typing import TypeVar

from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.lexer import Tokens, split
from p4interp.frontend.syntax.parser.cursor import END
from p4interp.frontend.syntax.parser.expressions import ExpressionParser

_Item = TypeVar("_Item")


def annotation_expressions(
    annotation: ast.Annotation | ast.StructuredAnnotation,
) -> list[ast.Expression]:
    """The body as `a, b`. Raises `P4Error` if it is something else."""
    if isinstance(annotation, ast.StructuredAnnotation):
        return annotation.expressions
    return _items(annotation, ExpressionParser.expression)


def annotation_pairs(
    annotation: ast.Annotation | ast.StructuredAnnotation,
) -> list[ast.NamedExpression]:
    """The body as `key = value, other = value`. Raises `P4Error` if it is something else."""
    if isinstance(annotation, ast.StructuredAnnotation):
        return annotation.pairs
    return _items(annotation, ExpressionParser.named_expression)


def annotation_text(annotation: ast.Annotation) -> str:
    """The body, with one space wherever its tokens stood apart."""
    pieces = []
    previous = None
    for token in annotation.body:
        if previous and not _touch(previous, token):
            pieces.append(" ")
        pieces.append(token.text)
        previous = token
    return "".join(pieces)


def _touch(first: ast.Token, second: ast.Token) -> bool:
    """Whether they were written side by side. Two from macros might run together into one."""
    pair = [first.text, second.text]
    return first.span.end == second.span.start and split("".join(pair)) == pair


def _items(annotation: ast.Annotation, item: Callable[[ExpressionParser], _Item]) -> list[_Item]:
    body = annotation.body
    if not body:
        return []
    tokens = Tokens([token.text for token in body], [token.span for token in body])
    parser = ExpressionParser(tokens, annotation.span)
    parser.is_type = parser.is_global_type = {token.text: True for token in body if token.is_type}
    items = parser.separated(lambda: item(parser))
    if parser.text != END:
        raise parser.unexpected("`,` or `)`")
    return items
