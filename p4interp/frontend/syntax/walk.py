"""Visiting the nodes of a syntax tree."""

from collections.abc import Iterator
from typing import get_args

from p4interp.frontend.syntax import ast

_WITHOUT_DECLARATIONS = frozenset(
    {*get_args(ast.KeySet), *get_args(ast.Type), ast.Name, ast.Argument, ast.Annotation}
)


def children(node: ast.Node) -> list[ast.Node]:
    found = []
    for field in node.__match_args__:
        value = getattr(node, field)
        if isinstance(value, ast.Node):
            found.append(value)
        elif type(value) is list and value and isinstance(value[0], ast.Node):
            found += value
    return found


def nodes(root: ast.Node) -> Iterator[ast.Node]:
    pending = [root]
    while pending:
        node = pending.pop()
        yield node
        pending += reversed(children(node))


def outline(root: ast.Node) -> Iterator[ast.Node]:
    """The declarations and the statements, without the expressions and types that make up most."""
    pending = [root]
    while pending:
        node = pending.pop()
        if type(node) not in _WITHOUT_DECLARATIONS:
            yield node
            pending += reversed(children(node))


def name_of(node: ast.Declaration | ast.Variable | ast.Table | ast.ValueSet) -> ast.Name | None:
    match node:
        case ast.Errors() | ast.MatchKinds():
            return None
        case ast.Parser(head) | ast.Control(head):
            return head.name
        case ast.Function(prototype):
            return prototype.name
    return node.name
