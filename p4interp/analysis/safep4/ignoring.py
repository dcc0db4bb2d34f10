"""The annotation `@safep4_ignore("reason")`."""

from collections.abc import Iterator

from p4interp import ir
from p4interp.ir import walk
from p4interp.support.diagnostics import Diagnostic, Span

_NAME = "safep4_ignore"


def is_ignored(annotations: ir.Annotations) -> bool:
    return ir.find_annotation(annotations, _NAME) is not None


def ignored_initialisers(declarations: list[ir.Declaration]) -> set[Span]:
    """The places in the initial values of annotated variables. These have no scope to carry it."""
    return {
        inner.span
        for declaration in declarations
        for node in walk.nodes(declaration)
        if isinstance(node, ir.Declare) and is_ignored(node.variable.annotations)
        for inner in walk.nodes(node)
    }


def missing_reasons(declarations: list[ir.Declaration]) -> Iterator[Diagnostic]:
    for declaration in declarations:
        for annotations in _annotations_in(declaration):
            annotation = ir.find_annotation(annotations, _NAME)
            if annotation and not _states_reason(annotation):
                message = f"`@{_NAME}` needs a reason"
                hint = f'write `@{_NAME}("why this is safe")`'
                yield Diagnostic("safep4-ignore-without-reason", message, annotation.span, hint)


def _states_reason(annotation: ir.Annotation) -> bool:
    return any(token.text.startswith('"') and token.text.strip('" ') for token in annotation.tokens)


def _annotations_in(declaration: ir.Declaration) -> Iterator[ir.Annotations]:
    yield declaration.annotations
    match declaration:
        case ir.Table(keys=keys, actions=actions):
            yield from (key.annotations for key in keys)
            yield from (listed.annotations for listed in actions)
        case ir.Parser(states=states):
            yield from (state.annotations for state in states.values())
    for node in walk.nodes(declaration):
        match node:
            case ir.Block(annotations=annotations) | ir.Declare(
                ir.Variable(annotations=annotations)
            ):
                yield annotations
