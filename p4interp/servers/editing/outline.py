"""The declarations of one file, as a tree."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from p4interp.frontend.syntax import ast
from p4interp.servers.editing.descriptions import Kind, Named, describe
from p4interp.servers.editing.snapshot import Snapshot
from p4interp.support.diagnostics import Source, Span


class Section(NamedTuple):
    name: str
    kind: Kind
    head: str  # How the declaration begins, in P4.
    name_span: Span
    span: Span  # It contains `name_span`.
    children: "list[Section]"


def outline(snapshot: Snapshot, source: Source) -> list[Section]:
    macros = [
        Section(macro.name, "macro", "", macro.span, macro.span, [])
        for macro in snapshot.macros.values()
        if macro.span.source is source and macro.body
    ]
    sections = [*macros, *_sections(snapshot.tree.declarations, source)]
    return sorted(sections, key=lambda section: section.span.start)


def _sections(nodes: Iterable[ast.Node], source: Source) -> Iterator[Section]:
    for node in nodes:
        head, parts = _head_and_parts(node)
        children = list(_sections(parts, source))
        if isinstance(head, Named) and head.name.span.source is source:
            kind, text = describe(head)
            span = node.span if node.span.contains(head.name.span) else head.name.span
            yield Section(head.name.text, kind, text, head.name.span, span, children)
        elif isinstance(head, ast.Name) and head.span.source is source:
            yield Section(head.text, "member", "", head.span, head.span, [])
        else:  # This file may be included in the middle of a control.
            yield from children


def _head_and_parts(node: ast.Node) -> tuple[ast.Node, Sequence[ast.Node]]:
    match node:
        case ast.Parser(head, _, locals_, states):
            return head, [*locals_, *states]
        case ast.Control(head, _, locals_):
            return head, locals_
        case ast.Function(prototype):
            return prototype, ()
        case ast.Record(fields=fields):
            return node, fields
        case ast.Enum() | ast.Errors() | ast.MatchKinds():
            return node, node.members
        case ast.Extern(methods=methods):
            return node, methods
    return node, ()
