"""Annotations, as targets, the control plane and the checkers see them."""

from typing import NamedTuple

from p4interp.support.diagnostics import Span
from p4interp.support.trees import node


class AnnotationToken(NamedTuple):
    text: str  # As written: a string keeps its quotes.
    span: Span


@node
class Annotation:
    name: str
    span: Span
    tokens: tuple[AnnotationToken, ...] = ()  # The body, without the outer brackets.
    # The body's values, where it is a list of compile-time known scalars or strings.
    values: tuple[int | str, ...] | None = None
    is_structured: bool = False
    keys: tuple[str, ...] | None = None  # For `@name[k=v]`: one key for each of `values`.


Annotations = tuple[Annotation, ...]


def find_annotation(annotations: Annotations, name: str) -> Annotation | None:
    return next((annotation for annotation in annotations if annotation.name == name), None)
