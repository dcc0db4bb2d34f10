"""Deciding goals: execute, then ask whether any obligation can be violated."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from p4interp.analysis.pi4 import explanations
from p4interp.analysis.pi4.budget import Deadline, OutOfTime
from p4interp.analysis.pi4.counterexample import Counterexample, Finding
from p4interp.analysis.pi4.execution.executor import Executor
from p4interp.analysis.pi4.execution.record import Obligation
from p4interp.analysis.pi4.goals import Goal, PipelineGoal, TypeGoal
from p4interp.analysis.pi4.logic.solver import Model, Solver
from p4interp.midend.flat.build import any_of, not_
from p4interp.midend.flat.expressions import Expr
from p4interp.support.diagnostics import Diagnostic

MAX_FINDINGS = 20  # For one goal.
_FINDINGS_TIMES_OBLIGATIONS = 1_000  # Each takes longer in a large program, so that gets fewer.
# How often loops and deparsed packets are followed exactly. More are tried only if need be.
LAPS = (0, 1, 4, 16, 64)

_SHORT_PACKET = (
    "the packet is too short for the parser",
    "the proof covers only packets that the parser can read to the end",
)
_OTHER_DEFAULT = (
    "a table with constant entries is given another default",
    "the proof holds for the declared default: make it `const default_action`",
)
_NONZERO_FIELD = (
    "`setValid` leaves a field other than zero",
    "the proof holds on this target, but P4 leaves such a field undefined: assign it",
)

# Given an obligation, finds a packet that violates it, and says what then happens.
Witness = Callable[[Obligation], tuple[Counterexample, list[str]] | None]


class _Violation(NamedTuple):
    obligation: Obligation
    model: Model


def decide(
    goal: Goal,
    mtu: int,
    deadline: Deadline,
    witness_for: Callable[[Goal, int], Witness] | None = None,
    clears_new_headers: bool = False,
) -> list[Finding]:
    """No error among the findings means that the goal is proved."""
    findings: list[Finding] = []
    executor = partial(Executor, deadline, clears_new_headers=clears_new_headers)
    try:
        for laps in LAPS:
            attempt = _Attempt(goal, executor(laps), mtu)
            if warning := attempt.empty_input():
                return [Finding(warning)]
            if (doubt := attempt.doubt()) is None:
                if isinstance(goal, PipelineGoal):
                    attempt = _Attempt(goal, executor(laps, short_packets="followed"), mtu)
                return [Finding(warning) for warning in attempt.assumptions()]
            # Without a lap, what follows a deparser is not seen, and its faults would be missing.
            if laps or not attempt.has_lost_packet:
                findings += attempt.violations(doubt, witness_for and witness_for(goal, laps))
            if findings:
                return findings
        assert doubt
        reason = f"it holds for {laps} rounds of each loop, and could not be shown for more"
        return [Finding(_unknown(doubt.obligation.finding, reason))]
    except OutOfTime:
        if findings:
            return findings
        message = f"unknown: the solver did not decide on {goal.subject} in time"
        hint = "raise --timeout, or split the work with ascriptions"
        return [Finding(Diagnostic("pi4-unknown", message, goal.span, hint))]


def _unknown(finding: Diagnostic, reason: str) -> Diagnostic:
    message = f"unknown: neither proved nor refuted that {finding.message}"
    return replace(finding, code="pi4-unknown", message=message, hint=reason)


class _Attempt:
    def __init__(self, goal: Goal, executor: Executor, mtu: int) -> None:
        self._goal, self._mtu = goal, mtu
        self._executor = executor
        self._record = self._executor.record
        self._start = goal.execute(self._executor, mtu)
        facts = self._start.is_allowed, *executor.strings.finish()
        self._solver = Solver(facts, executor.deadline, is_lazy=isinstance(goal, PipelineGoal))
        self._limits = {allowance: not_(allowance) for allowance in self._record.allowances}

    @property
    def has_lost_packet(self) -> bool:
        return self._record.has_lost_packet

    def empty_input(self) -> Diagnostic | None:
        if not isinstance(self._goal, TypeGoal) or self._solver.solve(self._start.fits):
            return None
        message = f"no heap has this input type, so {self._goal.subject} has any output type"
        hint = None
        if self._solver.solve():
            hint = f"it needs a packet longer than the MTU of {self._mtu} bytes: see --mtu"
        span = self._goal.type.input.span
        return Diagnostic("pi4-empty-input", message, span, hint, severity="warning")

    def violations(self, doubt: _Violation, witness: Witness | None) -> Iterator[Finding]:
        pending = self._record.obligations
        for count in range(min(MAX_FINDINGS, 1 + _FINDINGS_TIMES_OBLIGATIONS // len(pending))):
            is_settled = count == 0 and not doubt.model[self._record.may_forget]
            if (found := doubt if is_settled else self._violation(pending)) is None:
                return
            obligation, model = found
            yield self._finding(obligation, model, witness)
            pending = [each for each in pending if each.identity != obligation.identity]

    def doubt(self) -> _Violation | None:
        """One that may fail, counting the paths on which something was forgotten."""
        return self._violation(self._record.obligations, self._record.may_forget)

    def assumptions(self) -> Iterator[Diagnostic]:
        """A warning for each assumption that the proof rests on."""
        record = self._record
        for allowance, condition, hint in (
            (record.may_run_short, *_SHORT_PACKET),
            (record.may_change_default, *_OTHER_DEFAULT),
            (record.may_start_nonzero, *_NONZERO_FIELD),
        ):
            if allowance in self._limits and (
                found := self._violation(record.obligations, allowance, record.may_forget)
            ):
                finding = found.obligation.finding
                message = f"{finding.message}, if {condition}"
                yield Diagnostic("pi4-assumption", message, finding.span, hint, severity="warning")

    def _violation(self, obligations: Sequence[Obligation], *allowed: Expr) -> _Violation | None:
        limits = self._limits_but(*allowed)
        some = any_of(each.is_violated for each in obligations)
        model = self._solver.solve(some, self._start.fits, *limits)
        if model is None:
            return None
        for obligation in obligations:
            if model[obligation.is_violated]:
                return _Violation(obligation, model)
        # A model cannot evaluate a quantifier, so ask about one obligation at a time.
        for obligation in obligations:
            if model := self._solver.solve(obligation.is_violated, self._start.fits, *limits):
                return _Violation(obligation, model)
        raise AssertionError("one of them was violated")

    def _limits_but(self, *allowed: Expr) -> list[Expr]:
        return [limit for allowance, limit in self._limits.items() if allowance not in allowed]

    def _finding(self, obligation: Obligation, model: Model, witness: Witness | None) -> Finding:
        if obligation.claim and not obligation.claim.is_exact:
            reason = "no heap was found for a substitution, but not all packets can be tried"
            return Finding(_unknown(obligation.finding, reason))
        if witness and (found := witness(obligation)):
            counterexample, lines = found
            return Finding(replace(obligation.finding, hint="\n".join(lines)), counterexample)
        strings, conditions = self._executor.strings, (self._start.fits, *self._limits_but())
        wishes = explanations.plainness(self._start.heap)
        with suppress(OutOfTime):
            model = self._solver.solve(obligation.is_violated, *conditions, wishes=wishes) or model
        lines = explanations.of_start(self._start.heap, model, strings)
        lines += explanations.of_claim(obligation, model, strings)
        if used := sorted(self._record.used_contracts):
            lines.append(f"only the type is known of {', '.join(used)}")
        if witness:
            lines.append("no packet was found that gets the whole pipeline there")
        return Finding(replace(obligation.finding, hint="\n".join(lines)))
