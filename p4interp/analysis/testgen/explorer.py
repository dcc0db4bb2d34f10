"""The symbolic executor, noting the condition under which a packet reaches each goal."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from p4interp import ir
from p4interp.analysis.symbolic.arrival import Arrival
from p4interp.analysis.symbolic.deadline import Deadline
from p4interp.analysis.symbolic.environment import Environment
from p4interp.analysis.symbolic.executor import Executor
from p4interp.analysis.symbolic.record import Lookup, Record
from p4interp.analysis.symbolic.state import State
from p4interp.analysis.symbolic.tables import Decision
from p4interp.analysis.symbolic.terms import both
from p4interp.analysis.testgen.goals import Goal, Goals, KnownEntry, Outcome
from p4interp.explain.coverage import Point
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.build import all_of, any_of, equals, not_
from p4interp.midend.flat.expressions import Expr


class Branch(NamedTuple):
    """The condition of one of the program's `if` statements."""

    point: Point
    condition: Expr
    is_made: Expr


@dataclass
class _Visits(Record):
    visits: list[tuple[Goal, Expr]] = field(default_factory=list)
    branches: list[Branch] = field(default_factory=list)


class Explorer(Executor):
    record: _Visits

    def __init__(
        self, environment: Environment, goals: Goals, deadline: Deadline, unroll_bound: int
    ) -> None:
        super().__init__(environment, _Visits(), deadline, unroll_bound)
        self._goals = goals
        self._latest: object = None  # The node that was reached last.

    def explore(self, arrival: Arrival) -> dict[Goal, Expr]:
        """The goals that it came to, in that order. No packet reaches any other on these paths."""
        arrival.enter(self)
        ways: dict[Goal, list[Expr]] = defaultdict(list)
        for goal, condition in self.record.visits:
            if goal in self._goals.descriptions:
                ways[goal].append(condition)
        # Goals that are reached together share one term, and so one question to the solver.
        joined = {tuple(each): any_of(dict.fromkeys(each)) for each in ways.values()}
        return {goal: joined[tuple(each)] for goal, each in ways.items()}

    def observe(self, marker: flat.Access | flat.Bounds | flat.Reach, state: State) -> None:
        if isinstance(marker, flat.Reach):
            self._latest = marker.node
            self._visit(marker.node, state)

    def conditional(self, statement: flat.If, state: State) -> State | None:
        node = self._latest
        if (
            isinstance(node, ir.If)
            and node.span == statement.span
            and id(node) in self._goals.points
        ):
            condition = self.evaluate(statement.condition, state)
            self.record.branches.append(
                Branch(self._goals.points[id(node)], condition, state.path_condition)
            )
        return super().conditional(statement, state)

    def scope(self, scope: flat.Scope, state: State) -> State | None:
        self._visit(scope.routine, state)
        return super().scope(scope, state)

    def decide(self, apply: flat.Apply, inputs: tuple[Expr, ...], state: State) -> Decision:
        decision = super().decide(apply, inputs, state)
        self._note_outcomes(self.record.lookups[-1])
        return decision

    def _visit(self, node: object, state: State) -> None:
        if point := self._goals.points.get(id(node)):
            self.record.visits.append((point, state.path_condition))

    def _note_outcomes(self, lookup: Lookup) -> None:
        table, visits = lookup.apply.table, self.record.visits
        misses = both(lookup.is_made, not_(lookup.hit))
        visits.append((Outcome(table, False, None), both(misses, not_(lookup.by_default))))
        for entry, wins in lookup.winners:
            is_hit = all_of([lookup.is_made, wins, not_(lookup.overrides)])
            visits.append((KnownEntry(table, entry.match, entry.priority), is_hit))
        for action in range(len(table.actions)):
            runs = both(lookup.is_made, equals(lookup.action, action))
            visits.append((Outcome(table, True, action), both(runs, lookup.by_entry)))
            visits.append((Outcome(table, False, action), both(runs, lookup.by_default)))
