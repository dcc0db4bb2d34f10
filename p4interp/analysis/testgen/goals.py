"""What there is to reach: the points that `test --coverage` counts, and each table's outcomes."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, TypeAlias

from p4interp import ir
from p4interp.analysis.assumptions import action_name, short_name
from p4interp.analysis.symbolic.environment import Environment
from p4interp.explain.coverage import Point, points_of
from p4interp.ir import walk
from p4interp.support.diagnostics import Span


class Outcome(NamedTuple):
    """A table hits an added entry, or misses, and runs this action."""

    table: ir.Table
    is_hit: bool
    action: int | None  # None stands for whatever default the switch starts with.


class KnownEntry(NamedTuple):
    """A table hits this entry of the program's, or of the entries that were given."""

    table: ir.Table
    match: ir.Match
    priority: int


Goal: TypeAlias = Point | Outcome | KnownEntry


class Description(NamedTuple):
    file: str
    line: int
    kind: str
    label: str
    slug: str  # For the name of a test.

    def __str__(self) -> str:
        return f"{self.kind} `{self.label}` ({Path(self.file).name}:{self.line})"


class Goals:
    def __init__(self, environment: Environment) -> None:
        self.descriptions: dict[Goal, Description] = {}
        self.points: dict[int, Point] = {}  # By the identity of the node.
        for declaration in walk.declarations(environment.pipeline.program):
            owner = short_name(declaration)
            if isinstance(declaration, ir.Parser | ir.Control):
                owner = declaration.type_name
            for node, point in points_of(declaration):
                self.points[id(node)] = point
                self.descriptions.setdefault(point, _of_point(point, owner))
            if isinstance(declaration, ir.Table):
                self.descriptions.update(_of_table(declaration, environment))


def _of_point(point: Point, owner: str) -> Description:
    slugs = {
        "statement": f"{owner}-line-{point.line}",
        "transition": point.label.replace(" -> ", "-to-"),
        "action": point.label,
    }
    return Description(point.file, point.line, point.kind, point.label, slugs[point.kind])


def _of_table(table: ir.Table, environment: Environment) -> Iterator[tuple[Goal, Description]]:
    schema, name = environment.pipeline.schema(table), short_name(table)

    def described(kind: str, label: str, slug: str, span: Span | None = None) -> Description:
        place = span or table.span
        return Description(place.file, place.line, kind, f"{name} {label}", f"{name}-{slug}")

    yield Outcome(table, False, None), described("table outcome", "misses", "miss")
    for number, entry in enumerate(environment.known_entries(schema), 1):
        label = f"runs {action_name(table, entry.action)}" if not entry.indirect else "hits"
        goal = KnownEntry(table, entry.match, entry.priority)
        yield goal, described("entry", label, f"entry-{number}", entry.span)
    if environment.is_fixed:
        return
    for action in schema.entry_actions:
        called = action_name(table, action)
        yield (
            Outcome(table, True, action),
            described("table outcome", f"hits, and runs {called}", called),
        )
    # An action that no entry can name is listed so that it can be made the default.
    written = {entry.choice.action for entry in schema.initial_entries}
    for action in schema.settable_defaults:
        if action not in (*schema.entry_actions, *written, schema.default.action):
            called = action_name(table, action)
            label = f"misses, and runs {called}"
            yield Outcome(table, False, action), described("table outcome", label, f"miss-{called}")
