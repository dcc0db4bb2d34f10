"""The points of a program that a packet can reach, and the observer that counts them."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Literal, NamedTuple

from p4interp import ir
from p4interp.ir import walk
from p4interp.semantics.evaluator.observer import Observer
from p4interp.support.diagnostics import Span

if TYPE_CHECKING:
    from p4interp.semantics.evaluator.frame import Frame

Kind = Literal["statement", "transition", "action"]
MAX_LABEL_LENGTH = 70


class Point(NamedTuple):
    """A place in the source. All instances of a block share its points, as do all tests."""

    file: str
    line: int
    column: int
    kind: Kind
    label: str

    @staticmethod
    def at(span: Span, kind: Kind, label: str) -> Point:
        return Point(os.path.normpath(span.file), span.line, span.column, kind, label)


Hits = Mapping[Point, int]
Node = ir.Statement | ir.SelectCase | ir.Action


class CoverageObserver(Observer):
    def __init__(self) -> None:
        self.counts: Counter[int] = Counter()  # By the identity of the node.

    def statement(self, frame: Frame, statement: ir.Statement) -> None:
        self.counts[id(statement)] += 1

    def entered(self, frame: Frame, routine: ir.Routine, span: Span) -> None:
        self.counts[id(routine)] += 1

    def selected(
        self, frame: Frame, state: ir.State, keys: tuple[int, ...], case: ir.SelectCase | None
    ) -> None:
        self.counts[id(case)] += 1

    def hits(self, program: ir.Program) -> Hits:
        hits: Counter[Point] = Counter()
        for declaration in walk.declarations(program):
            for node, point in points_of(declaration):
                hits[point] += self.counts[id(node)]
        return hits


def points_of(declaration: ir.Declaration) -> Iterator[tuple[Node, Point]]:
    """The points in a declaration's own code. A target's include files have none."""
    for node, kind, label in _coverable(declaration):
        if not node.span.source.is_library:
            yield node, Point.at(node.span, kind, label)


def _coverable(declaration: ir.Declaration) -> Iterator[tuple[Node, Kind, str]]:
    if isinstance(declaration, ir.Action):
        yield declaration, "action", declaration.span.text
    if isinstance(declaration, ir.Parser):
        for name, state in declaration.states.items():
            for case in state.transition.cases:
                yield case, "transition", f"{name} -> {case.state}"
    for node in walk.nodes(declaration):
        if isinstance(node, ir.Statement) and _does_something(node):
            yield node, "statement", node.span.text.partition("\n")[0].strip()[:MAX_LABEL_LENGTH]


def _does_something(statement: ir.Statement) -> bool:
    is_bare_declaration = isinstance(statement, ir.Declare) and statement.initial is None
    return not (is_bare_declaration or isinstance(statement, ir.Block))
