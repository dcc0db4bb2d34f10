"""Seeking a test for each goal, or else the reason why it can have none."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from typing import Literal, NamedTuple

from p4interp.analysis.symbolic.arrival import Arrival
from p4interp.analysis.symbolic.deadline import Deadline
from p4interp.analysis.symbolic.environment import Environment
from p4interp.analysis.symbolic.loops import unroll_bounds
from p4interp.analysis.symbolic.record import Origin
from p4interp.analysis.symbolic.search import MAX_CONFLICTS, Found, Search
from p4interp.analysis.symbolic.solver import Undecided
from p4interp.analysis.symbolic.taint import Taint
from p4interp.analysis.testgen import plausible
from p4interp.analysis.testgen.cases import Case, Exchange, Oracle
from p4interp.analysis.testgen.explorer import Explorer
from p4interp.analysis.testgen.goals import Goal, Goals
from p4interp.analysis.testgen.selection import needed
from p4interp.analysis.testgen.tracer import Unrepeatable
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.build import FALSE, all_of, any_of, equals, not_
from p4interp.midend.flat.expressions import Expr
from p4interp.midend.flat.flatten import flatten_for_coverage
from p4interp.support.diagnostics import P4Error

MAX_PACKET_SIZE = 9_000  # Of a test. What is called unreachable is so for longer packets too.
MAX_TRIES = 4  # For one goal, if the evaluator does not bear the solver out.


class Verdict(NamedTuple):
    status: Literal["unreachable", "untestable", "unknown"]
    reason: str = ""


class Generator:
    """It gathers its results as it runs, so that they outlast a timeout."""

    def __init__(
        self,
        environment: Environment,
        deadline: Deadline,
        seed: int,
        progress: Callable[[str], None],
    ) -> None:
        self._environment, self._deadline = environment, deadline
        self._seed, self._progress = seed, progress
        self.goals = Goals(environment)
        self.warnings = environment.restrictions.warnings
        self.cases: list[Case] = []
        self._covered: set[Goal] = set()
        self._shown: set[Goal] = set()  # Covered by a packet that leaves, and so shows its effects.
        self._verdicts: dict[Goal, Verdict] = {}

    def verdict(self, goal: Goal) -> Verdict | None:
        """None if a test covers the goal."""
        if goal in self._covered:
            return None
        return self._verdicts.get(goal, Verdict("unknown", "the time ran out"))

    def needed_cases(self) -> list[Case]:
        return needed(self.cases)

    def run(self) -> None:
        """Raises `OutOfTime`."""
        program = flatten_for_coverage(self._environment.pipeline)
        self._oracle = Oracle(self._environment, program, self.goals, self._deadline)
        work = [0]
        for bound in unroll_bounds(lambda: work[-1]):
            paths = _Paths(self._environment, program, self.goals, self._deadline, bound)
            work.append(paths.tests.explorer.work)
            # On a target that parses each packet twice, none leaves until the bound is one.
            if bound or paths.tests.explorer.record.sent or not paths.tests.is_cut:
                self._seek_all(paths)
                if not paths.tests.is_cut or not any(map(self._is_open, self.goals.descriptions)):
                    break

    def _is_open(self, goal: Goal) -> bool:
        verdict = self.verdict(goal)
        return verdict is not None and verdict.status == "unknown"

    def _seek_all(self, paths: _Paths) -> None:
        """The goals at the end of the pipeline come first: their tests pass many of the others."""
        conditions = paths.tests.conditions
        pending = [
            goal
            for goal in (*reversed(conditions), *self.goals.descriptions)
            if self._is_open(goal)
        ]
        paths.tests.search.solver.expect(conditions.get(goal, FALSE) for goal in pending)
        reasons: dict[Expr, str] = {}  # Why no test came of a condition that has been tried.
        for goal in dict.fromkeys(pending):
            condition = conditions.get(goal, FALSE)
            if goal not in self._shown and condition not in reasons:
                self._report_progress()
                reasons[condition] = self._seek(goal, condition, paths.tests)
            if goal not in self._covered:
                self._verdicts[goal] = paths.proofs.verdict(goal, reasons[condition])

    def _seek(self, goal: Goal, condition: Expr, paths: _Execution) -> str:
        """Adds a test if it can. Otherwise it says why not."""
        reason = "no packet was found within the bound on loops"
        excluded: list[Expr] = []
        for attempt in range(MAX_TRIES):
            try:
                found = paths.find([condition, *excluded], f"{self._seed} {attempt}")
            except Undecided:
                return "the solver gave up"
            if found is None:
                break
            setup, port, data = found.scenario
            try:
                case = self._oracle.run(setup, [Exchange(port, data)])
            except Unrepeatable:
                reason = "in the packets that were found, the path of a copy is not repeatable"
            except P4Error as error:
                reason = f"the packets that were found fail: {error.diagnostics[0].message}"
            else:
                self._keep(case)
                if goal in case.reached:
                    return ""
                reason = "it depends on a result of an extern that the solver cannot choose"
            excluded.append(paths.another_way(found))
        return reason

    def _keep(self, case: Case) -> None:
        known = self._shown if case.has_output else self._covered
        if not case.reached <= known:
            self.cases.append(case)
            known |= case.reached
            self._covered |= case.reached

    def _report_progress(self) -> None:
        done = len(self._covered | self._verdicts.keys())
        self._progress(f"{done} of {len(self.goals.descriptions)} goals, {len(self.cases)} tests")


class _Paths:
    """The program's paths at one bound: the exact ones for tests, and all of them for proofs."""

    def __init__(
        self,
        environment: Environment,
        program: flat.Program,
        goals: Goals,
        deadline: Deadline,
        bound: int,
    ) -> None:
        self._program = program
        self._explorer = partial(Explorer, environment, goals, deadline, bound)
        exact = self._explorer()
        exact.summarises = False
        self.tests = _Execution(exact, program)

    @cached_property
    def proofs(self) -> _Execution:
        proofs = _Execution(self._explorer(), self._program) if self.tests.is_cut else self.tests
        proofs.search.solver.expect(proofs.conditions.values())
        return proofs


class _Execution:
    def __init__(self, explorer: Explorer, program: flat.Program) -> None:
        self.explorer, self._record, self._arrival = explorer, explorer.record, Arrival(program)
        self.conditions = explorer.explore(self._arrival)
        self.is_cut = self._record.may_forget in self._record.allowances
        self._repeatable: dict[frozenset[Origin], Expr] = {}
        self._verdicts: dict[Expr, Verdict | None] = {}

    @cached_property
    def search(self) -> Search:
        return Search(self.explorer, self._arrival, MAX_PACKET_SIZE)

    @cached_property
    def _is_test(self) -> Expr:
        """The packet is sent or dropped in the end, on a path that any switch would take."""
        has_ended = any_of([*self._record.sent, *self._record.dropped])
        return all_of([has_ended, self._is_repeatable(*Origin)])

    @cached_property
    def _preferences(self) -> list[Expr]:
        record, search = self._record, self.search
        is_sent = any_of(record.sent)  # What a packet has been through shows only if it leaves.
        keeps_defaults = not_(record.may_change_default)
        return [*search.little_setup(), is_sent, keeps_defaults, *search.portable_setup()]

    def _is_repeatable(self, *origins: Origin) -> Expr:
        if (key := frozenset(origins)) not in self._repeatable:
            taint = self.search.taint if key == set(Origin) else Taint(self._record, key)
            self._repeatable[key] = self.search.is_repeatable(taint)
        return self._repeatable[key]

    def find(self, conditions: list[Expr], seed: str) -> Found | None:
        style = plausible.style(self._record, self._arrival, seed)
        return self.search.find([self._is_test, *conditions], self._preferences, style)

    def another_way(self, found: Found) -> Expr:
        """That other headers are parsed than in this model, or other actions run."""

        def choices() -> Iterator[Expr]:
            for extraction in self._record.extractions:
                yield equals(extraction.is_made, model[extraction.is_made])
            for lookup in self._record.lookups:
                if model[lookup.is_made]:
                    yield equals(lookup.action, model[lookup.action])

        model = found.model
        return not_(all_of(choices()))

    def verdict(self, goal: Goal, reason: str) -> Verdict:
        """Of a goal for which no test was found, for this reason."""
        condition = self.conditions.get(goal, FALSE)
        if condition not in self._verdicts:
            self._verdicts[condition] = None
            with suppress(Undecided):
                self._verdicts[condition] = self._prove(condition)
        return self._verdicts[condition] or Verdict("unknown", reason)

    def _prove(self, condition: Expr) -> Verdict | None:
        def is_possible(*conditions: Expr) -> bool:
            return bool(
                self.search.solver.solve(condition, *conditions, max_conflicts=MAX_CONFLICTS)
            )

        if not is_possible():
            return Verdict("unreachable")
        if is_possible(self._is_repeatable(*Origin)):
            return None
        present = [each for each in Origin if each in self._record.origins.values()]
        blamed = next(
            ([each] for each in present if not is_possible(self._is_repeatable(each))), present
        )
        names = " or ".join(each.value for each in blamed)
        return Verdict("untestable", f"the path of every packet that gets there depends on {names}")
