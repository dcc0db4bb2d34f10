"""Which statements, transitions and actions the tests reached."""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import TYPE_CHECKING, Literal, NamedTuple, get_args

from p4interp import ir
from p4interp.ir import walk
from p4interp.semantics.evaluator.observer import Observer
from p4interp.support.diagnostics import Span
from p4interp.support.diagnostics.render import printable

if TYPE_CHECKING:
    from p4interp.semantics.evaluator.frame import Frame

Kind = Literal["statement", "transition", "action"]
_LONGEST_LABEL = 70


class Point(NamedTuple):
    """A place in the source. All instances of a block share its points, as do all tests."""

    file: str
    line: int
    column: int
    kind: Kind
    label: str


Hits = Mapping[Point, int]


class CoverageObserver(Observer):
    def __init__(self) -> None:
        self._hits: Counter[int] = Counter()  # By the identity of the node.

    def statement(self, frame: Frame, statement: ir.Statement) -> None:
        self._hits[id(statement)] += 1

    def entered(self, frame: Frame, routine: ir.Routine, span: Span) -> None:
        self._hits[id(routine)] += 1

    def selected(
        self, frame: Frame, state: ir.State, keys: tuple[int, ...], case: ir.SelectCase | None
    ) -> None:
        self._hits[id(case)] += 1

    def hits(self, program: ir.Program) -> Hits:
        hits: Counter[Point] = Counter()
        for node, span, kind, label in _coverable(program):
            if not span.source.is_library:
                point = Point(os.path.normpath(span.file), span.line, span.column, kind, label)
                hits[point] += self._hits[id(node)]
        return hits


def _coverable(program: ir.Program) -> Iterator[tuple[object, Span, Kind, str]]:
    for declaration in walk.declarations(program):
        if isinstance(declaration, ir.Action):
            yield declaration, declaration.span, "action", declaration.span.text
        if isinstance(declaration, ir.Parser):
            for name, state in declaration.states.items():
                for case in state.transition.cases:
                    yield case, case.span, "transition", f"{name} -> {case.state}"
        for node in walk.nodes(declaration):
            if isinstance(node, ir.Statement) and _does_something(node):
                label = node.span.text.partition("\n")[0].strip()[:_LONGEST_LABEL]
                yield node, node.span, "statement", label


def _does_something(statement: ir.Statement) -> bool:
    is_bare_declaration = isinstance(statement, ir.Declare) and statement.initial is None
    return not (is_bare_declaration or isinstance(statement, ir.Block))


def summary(hits: Hits) -> str:
    lines = [
        printable(f"{point.file}:{point.line}: {point.kind} not reached: {point.label}")
        for point in sorted(hits)
        if not hits[point]
    ]
    totals = []
    for kind in get_args(Kind):
        counts = [count for point, count in hits.items() if point.kind == kind]
        totals.append(f"{sum(map(bool, counts))}/{len(counts)} {kind}s")
    return "\n".join([*lines, f"coverage: {', '.join(totals)}"])


def as_lcov(hits: Hits) -> str:
    """Actions are its functions, and transitions its branches."""
    files: defaultdict[str, dict[Point, int]] = defaultdict(dict)
    for point in sorted(hits):
        files[point.file][point] = hits[point]
    return "".join(f"{line}\n" for item in files.items() for line in _record(*item))


def _record(file: str, hits: Hits) -> Iterator[str]:
    yield "TN:"
    yield f"SF:{printable(file)}"
    actions = {point: count for point, count in hits.items() if point.kind == "action"}
    uses = Counter(point.label for point in actions)
    names = {
        p: printable(p.label if uses[p.label] == 1 else f"{p.label}@{p.line}") for p in actions
    }
    yield from (f"FN:{point.line},{names[point]}" for point in actions)
    yield from (f"FNDA:{count},{names[point]}" for point, count in actions.items())
    yield from _totals("FN", actions.values())

    branches = {point: count for point, count in hits.items() if point.kind == "transition"}
    for number, (point, count) in enumerate(branches.items()):
        yield f"BRDA:{point.line},0,{number},{count}"
    yield from _totals("BR", branches.values())

    lines: dict[int, int] = {}
    for point, count in hits.items():
        lines[point.line] = max(count, lines.get(point.line, 0))
    yield from (f"DA:{line},{count}" for line, count in lines.items())
    yield from _totals("L", lines.values())
    yield "end_of_record"


def _totals(prefix: str, counts: Collection[int]) -> tuple[str, str]:
    return f"{prefix}F:{len(counts)}", f"{prefix}H:{sum(map(bool, counts))}"
