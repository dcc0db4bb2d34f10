"""Deciding a goal: execute it, and then ask which of its obligations can be violated."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from p4interp.analysis.pi4.goals import Goal, PipelineGoal, TypeGoal
from p4interp.analysis.pi4.obligations import Obligation
from p4interp.analysis.pi4.prover import Prover, Rules
from p4interp.analysis.symbolic.deadline import Deadline
from p4interp.analysis.symbolic.loops import UNROLL_BOUNDS, may_deepen
from p4interp.analysis.symbolic.models import Model
from p4interp.analysis.symbolic.solver import Solver
from p4interp.midend.flat.build import not_
from p4interp.midend.flat.expressions import Expr, Var
from p4interp.support.diagnostics import Diagnostic


class Attempt:
    """One execution of a goal, and the solver that knows it."""

    def __init__(self, goal: Goal, prover: Prover) -> None:
        self.goal, self.prover, self.record = goal, prover, prover.record
        self.start = goal.execute(prover)
        facts = self.start.is_allowed, *self.record.facts, *prover.strings.finish()
        self.solver = Solver(facts, prover.deadline, is_lazy=isinstance(goal, PipelineGoal))

    @property
    def assumed(self) -> list[Var]:
        """The allowances that a proof may assume to be false, if it says so."""
        record = self.record
        excused = [record.may_run_short, record.may_start_nonzero]
        if not self.prover.rules.is_strict:
            excused.append(record.may_change_default)
        return [each for each in excused if each in record.allowances]

    def conditions(self, allowed: Collection[Var] = ()) -> list[Expr]:
        barred = (each for each in (self.record.may_forget, *self.assumed) if each not in allowed)
        return [self.start.fits, *map(not_, barred)]

    def violations(
        self, obligations: Sequence[Obligation], allowed: Collection[Var] = ()
    ) -> Iterator[Violation]:
        """One for each identity that has any."""
        conditions = self.conditions(allowed)
        while model := self.solver.solve_any([o.is_violated for o in obligations], conditions):
            # One packet may violate many, and a model that is at hand costs least.
            violated = [
                Violation(each, model, self) for each in obligations if model[each.is_violated]
            ]
            found: dict[object, Violation] = {}
            for violation in violated or self._first_quantified(obligations, conditions):
                found.setdefault(violation.obligation.identity, violation)
            yield from found.values()
            obligations = [each for each in obligations if each.identity not in found]

    def _first_quantified(
        self, obligations: Sequence[Obligation], conditions: Sequence[Expr]
    ) -> list[Violation]:
        """A model cannot evaluate a quantifier, so this asks about one obligation at a time."""
        for obligation in obligations:
            if model := self.solver.solve(obligation.is_violated, *conditions):
                return [Violation(obligation, model, self)]
        raise AssertionError("one of them was violated")


class Violation(NamedTuple):
    obligation: Obligation
    model: Model
    attempt: Attempt


class Decision:
    """It gathers its results as `decide` runs, so that they outlast a timeout."""

    def __init__(self, goal: Goal, rules: Rules, deadline: Deadline, mtu: int) -> None:
        self.goal, self._rules, self._deadline, self._mtu = goal, rules, deadline, mtu
        self.violations: list[Violation] = []
        self.remarks: list[Diagnostic] = []  # What is unknown, or true only vacuously.
        self._latest: Attempt | None = None
        self._in_doubt: list[Violation] = []

    def decide(self, progress: Callable[[str], None] = lambda state: None) -> None:
        doubts_at: dict[int, list[Obligation]] = {}
        for bound in UNROLL_BOUNDS:
            attempt = self._latest = Attempt(self.goal, self._prover(bound))
            if self._is_vacuous(attempt):
                self._latest = None
                return
            self._in_doubt = []
            for violation in attempt.violations(self._open(attempt)):
                self.violations.append(violation)
                progress(f"{len(self.violations)} findings so far")
            may_forget = attempt.record.may_forget
            if may_forget in attempt.record.allowances:
                self._in_doubt.extend(attempt.violations(self._open(attempt), [may_forget]))
            doubts_at[bound] = [each.obligation for each in self._in_doubt]
            if not (self._in_doubt and may_deepen(attempt.prover, attempt.solver)):
                break
        reason = f"it holds for {bound} rounds of each loop, and could not be shown for more"
        for doubt in self._in_doubt:
            if doubt.obligation.stretched:
                self.violations.append(doubt)
            else:
                self.remarks.append(unknown(doubt.obligation.finding, reason))
        if isinstance(self.goal, PipelineGoal):
            # Short packets come last, since they would blur the summaries of loops.
            # They cost much, so the bound is the lowest that has proved all that is proved.
            unproved = [*self.violations, *self._in_doubt]
            enough = (at for at, doubts in doubts_at.items() if not _without(doubts, unproved))
            prover = self._prover(min(enough))
            prover.short_packets = "followed"
            attempt = self._latest = Attempt(self.goal, prover)
        # A promise about a key is asked for on any path at all, since a guard will enforce it.
        promised = [each for each in attempt.record.obligations if each.assumption]
        self.violations.extend(attempt.violations(promised, attempt.record.allowances))

    def _prover(self, unroll_bound: int) -> Prover:
        return Prover(self._rules, self._deadline, unroll_bound, self._mtu)

    def _open(self, attempt: Attempt) -> list[Obligation]:
        """The obligations that no promise excuses, and of which nothing has been found yet."""
        unexcused = [each for each in attempt.record.obligations if not each.assumption]
        return _without(unexcused, [*self.violations, *self._in_doubt])

    def _is_vacuous(self, attempt: Attempt) -> bool:
        goal, solver = self.goal, attempt.solver
        if not isinstance(goal, TypeGoal) or solver.solve(attempt.start.fits):
            return False
        message = f"no heap has this input type, so {goal.subject} has any output type"
        hint = f"it needs a packet longer than the MTU of {self._mtu} bytes: see --mtu"
        warning = Diagnostic("pi4-empty-input", message, goal.type.input.span, severity="warning")
        self.remarks.append(replace(warning, hint=hint) if solver.solve() else warning)
        return True

    def caveats(self) -> Iterator[tuple[list[Var], list[Violation]]]:
        """What is proved only by assumption: some allowances, and what fails given those."""
        if (attempt := self._latest) is None:
            return
        errors = [each for each in self._open(attempt) if each.finding.severity == "error"]
        pending = [each for each in errors if not each.stretched]
        groups = [[each] for each in attempt.assumed]
        for allowances in groups + ([attempt.assumed] if groups[1:] else []):
            allowed = [*allowances, attempt.record.may_forget]
            if violations := list(attempt.violations(pending, allowed)):
                yield allowances, violations
                pending = _without(pending, violations)


def unknown(finding: Diagnostic, reason: str) -> Diagnostic:
    message = f"unknown: neither proved nor refuted that {finding.message}"
    return replace(finding, code="pi4-unknown", message=message, hint=reason)


def _without(obligations: Sequence[Obligation], found: Sequence[Violation]) -> list[Obligation]:
    identities = {each.obligation.identity for each in found}
    return [each for each in obligations if each.identity not in identities]
