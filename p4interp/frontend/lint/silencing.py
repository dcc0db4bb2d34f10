"""`@noWarn("code")`, which silences a warning within the declaration that it stands on."""

from collections import defaultdict

from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Diagnostic, Span

# p4c's names for the warnings that we share with it.
_OUR_CODES = {
    "shadow": "shadowed-name",
    "uninitialized_use": "uninitialised",
    "uninitialized-use": "uninitialised",
    "parser-transition": "implicit-reject",
}


def without_silenced(warnings: list[Diagnostic], written: list[ast.Node]) -> list[Diagnostic]:
    silenced: dict[str, list[Span]] = defaultdict(list)
    for node in written:
        for annotation in _annotations_on(node):
            match annotation:
                case ast.Annotation(ast.Name("noWarn"), [token]):
                    name = token.text.strip('"')
                    silenced[_OUR_CODES.get(name, name)].append(node.span)
    return [
        each
        for each in warnings
        if not any(each.span and span.contains(each.span) for span in silenced[each.code])
    ]


def _annotations_on(node: ast.Node) -> ast.Annotations:
    match node:
        case ast.Parser(head) | ast.Control(head):
            return head.annotations
        case ast.Function(prototype):
            return prototype.annotations
    return getattr(node, "annotations", [])
