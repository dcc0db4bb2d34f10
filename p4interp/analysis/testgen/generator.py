"""Seeking a test for each goal, or else the reason why it can have none."""

from __future__ import annotations

from collections.abc import Callable

from p4interp.analysis.symbolic.deadline import Deadline
from p4interp.analysis.symbolic.environment import Environment
from p4interp.analysis.symbolic.loops import UNROLL_BOUNDS
from p4interp.analysis.symbolic.search import MAX_CONFLICTS
from p4interp.analysis.symbolic.solver import Undecided
from p4interp.analysis.testgen.cases import Case, Exchange, Oracle
from p4interp.analysis.testgen.goals import Goal, Goals
from p4interp.analysis.testgen.paths import Execution, Paths, Verdict
from p4interp.analysis.testgen.probes import Probe, with_probes
from p4interp.analysis.testgen.selection import needed
from p4interp.analysis.testgen.tracer import Unrepeatable
from p4interp.explain.coverage import Point
from p4interp.midend.flat.build import FALSE
from p4interp.midend.flat.expressions import Expr
from p4interp.midend.flat.flatten import flatten_for_coverage
from p4interp.support.diagnostics import P4Error

MAX_QUICK_CONFLICTS = 1_500
MAX_TRIES = 4  # For one goal, if the evaluator does not bear the solver out.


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
        self._probes: dict[int, list[Probe]] = {}  # By the identity of the case.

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
        for bound in UNROLL_BOUNDS:
            paths = Paths(self._environment, program, self.goals, self._deadline, bound)
            self._seek_all(paths)
            if not paths.may_deepen or not any(map(self._is_open, self.goals.descriptions)):
                break
        self._add_probes()

    def _add_probes(self) -> None:
        self._progress("adding packets at the edges of conditions")
        self.cases = needed(self.cases)
        probes = [self._probes[id(case)] for case in self.cases]
        for position, case in with_probes(list(self.cases), probes, self._oracle):
            self.cases[position] = case
            self._covered |= case.reached

    def _is_open(self, goal: Goal) -> bool:
        verdict = self.verdict(goal)
        return verdict is not None and verdict.status == "unknown"

    def _seek_all(self, paths: Paths) -> None:
        """The goals at the end of the pipeline come first: their tests pass many of the others.

        A table's outcomes add least to what is covered, so they wait in case the time runs out.
        """
        conditions = paths.tests.conditions
        pending = [
            goal
            for goal in (*reversed(conditions), *self.goals.descriptions)
            if self._is_open(goal)
        ]
        pending.sort(key=lambda goal: not isinstance(goal, Point))
        paths.tests.search.solver.expect(conditions.get(goal, FALSE) for goal in pending)
        # Hard questions wait until all the easy ones are answered.
        for effort in MAX_QUICK_CONFLICTS, MAX_CONFLICTS:
            pending = self._settle(list(dict.fromkeys(pending)), paths, effort)

    def _settle(self, goals: list[Goal], paths: Paths, effort: int) -> list[Goal]:
        """Finds a test or a verdict for each goal. Returns those on which the solver gave up."""
        reasons: dict[Expr, str] = {}  # Why no test came of a condition that has been tried.
        hard: set[Expr] = set()
        conditions = {goal: paths.tests.conditions.get(goal, FALSE) for goal in goals}
        for goal, condition in conditions.items():
            if goal in self._shown:
                continue
            verdict = Verdict("unknown", "the solver gave up")
            try:
                if condition not in hard:
                    if condition not in reasons:
                        self._report_progress()
                        reasons[condition] = self._seek(goal, condition, paths.tests, effort)
                    if goal not in self._covered:
                        proved = paths.proofs.verdict(goal, effort)
                        verdict = proved or Verdict("unknown", reasons[condition])
            except Undecided:
                hard.add(condition)
            self._verdicts[goal] = verdict
        return [goal for goal in goals if conditions[goal] in hard and goal not in self._covered]

    def _seek(self, goal: Goal, condition: Expr, paths: Execution, effort: int) -> str:
        """Adds a test if it can. Otherwise it says why not."""
        reason = "no packet was found that gets there and then ends, within the bound on loops"
        excluded: list[Expr] = []
        for attempt in range(MAX_TRIES):
            found = paths.find([condition, *excluded], f"{self._seed} {attempt}", effort)
            if found is None:
                break
            setup, port, data = found.scenario
            try:
                case = self._oracle.run(setup, [Exchange(port, data)])
            except Unrepeatable:
                reason = "the packets that were found, or their copies, take no repeatable path"
            except P4Error as error:
                reason = f"the packets that were found fail: {error.diagnostics[0].message}"
            else:
                if self._keep(case):
                    self._probes[id(case)] = paths.probes(found)
                if goal in case.reached:
                    return ""
                reason = "it depends on a result of an extern that the solver cannot choose"
            excluded.append(paths.another_way(found))
        return reason

    def _keep(self, case: Case) -> bool:
        known = self._shown if case.has_output else self._covered
        if case.reached <= known:
            return False
        self.cases.append(case)
        known |= case.reached
        self._covered |= case.reached
        return True

    def _report_progress(self) -> None:
        done = len(self._covered | self._verdicts.keys())
        self._progress(f"{done} of {len(self.goals.descriptions)} goals, {len(self.cases)} tests")
