"""From the decisions of a program's goals to what its author is told."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from p4interp.analysis.pi4 import explanations
from p4interp.analysis.pi4.blocks import Subject
from p4interp.analysis.pi4.checker import Attempt, Decision, Violation, unknown
from p4interp.analysis.pi4.counterexample import Finding
from p4interp.analysis.pi4.goals import Goal, TypeGoal
from p4interp.analysis.pi4.limits import MAX_MTU
from p4interp.analysis.pi4.obligations import ProofRecord
from p4interp.analysis.pi4.prover import Rules
from p4interp.analysis.pi4.report import Report, Request, out_of_time
from p4interp.analysis.pi4.statements import Contract
from p4interp.analysis.pi4.witness import Witnesses
from p4interp.analysis.symbolic.deadline import Deadline, OutOfTime
from p4interp.analysis.symbolic.search import MAX_CONFLICTS
from p4interp.analysis.symbolic.solver import Undecided
from p4interp.midend.flat.expressions import Var
from p4interp.support.diagnostics import Diagnostic, Label

MAX_OTHER_PLACES = 4  # That one warning about an assumption points to.
_ANY_LENGTH = 100 * MAX_MTU  # Bytes, which is more than a symbolic string can have.


class Reporter:
    def __init__(
        self, report: Report, request: Request, rules: Rules, subject: Subject | None = None
    ) -> None:
        self._report, self._request, self._rules, self._subject = report, request, rules, subject
        self._deadline = request.deadline
        self._goals: Sequence[Goal] = ()
        self._seen: set[Diagnostic] = set()  # Several instances of a block may have one fault.
        self._unexplained: dict[int, Violation] = {}  # By the position of the finding.
        self._any_length: dict[object, bool] = {}
        self._witnesses: dict[Attempt, Witnesses] = {}

    def check(self, goals: Sequence[Goal]) -> None:
        """All proofs come first, so that the search for packets takes only the time left over."""
        self._goals = goals
        is_complete = True
        for number, goal in enumerate(goals, 1):
            self._request.progress(f"proving {goal.subject} ({number} of {len(goals)})")
            is_complete &= self._decide(goal)
        self._report.is_complete = is_complete
        self._explain_all()

    def _decide(self, goal: Goal) -> bool:
        decision = Decision(goal, self._rules, self._deadline, self._report.mtu)
        try:
            try:
                decision.decide(self._request.progress)
            finally:
                has_errors = self._take(decision)
            if any(map(self._is_stretched, decision.violations)):
                has_errors = True
            if not has_errors:
                for allowances, violations in decision.caveats():
                    self._add(self._caveat(allowances, violations))
        except OutOfTime:
            self._report.add([out_of_time(goal.subject, goal.span)])
            return False
        return True

    def _take(self, decision: Decision) -> bool:
        """Reports what was found. Returns whether there is an error that the baseline lacks."""
        added = [each for each in decision.remarks if self._add(each)]
        for violation in decision.violations:
            obligation = violation.obligation
            finding = obligation.finding
            if obligation.assumption:
                self._report.assumptions.append(obligation.assumption)
            if obligation.claim and not obligation.claim.is_exact:
                reason = "no heap was found for a substitution, but not all packets can be tried"
                finding = unknown(finding, reason)
            if not obligation.stretched and self._add(finding):
                added.append(finding)
                if finding is obligation.finding and finding.severity == "error":
                    self._unexplained[len(self._report.findings) - 1] = violation
        return any(each.severity == "error" for each in added)

    def _add(self, diagnostic: Diagnostic) -> bool:
        is_new = diagnostic not in self._seen and not self._request.is_accepted(diagnostic)
        self._seen.add(diagnostic)
        if is_new:
            self._report.add([diagnostic])
        return is_new

    def _is_stretched(self, violation: Violation) -> bool:
        """Reports a contract that is used beyond the MTU, unless it holds there too."""
        contract = violation.obligation.stretched
        if contract is None or self._holds_for_any_length(contract):
            return False
        hint = "the packet may have grown on its way here: weaken the type, or bound the lengths"
        return self._add(replace(violation.obligation.finding, hint=hint))

    def _holds_for_any_length(self, contract: Contract) -> bool:
        def holds(goal: TypeGoal) -> bool:
            if (key := id(goal)) not in self._any_length:
                decision = Decision(goal, self._rules, self._deadline, _ANY_LENGTH)
                decision.decide()
                failed = {each.obligation.finding for each in decision.violations}
                new = (failed | set(decision.remarks)) - self._seen
                self._any_length[key] = all(each.severity != "error" for each in new)
            return self._any_length[key]

        goals = [goal for goal in self._goals if isinstance(goal, TypeGoal)]
        return all(holds(goal) for goal in goals if any(goal.type is t for t in contract.types))

    def _caveat(self, allowances: Sequence[Var], violations: Sequence[Violation]) -> Diagnostic:
        record = violations[0].attempt.record
        conditions, hints = zip(*(_wording(record)[each] for each in allowances), strict=True)
        first, *others = (each.obligation.finding for each in violations)
        self._report.assumed_places.update(each.span for each in (first, *others) if each.span)
        labels = [Label(each.span, "likewise") for each in others if each.span]
        hint = "\n".join(hints)
        if hidden := labels[MAX_OTHER_PLACES:]:
            hint += f"\nthe same goes for {len(hidden)} more places"
        message = f"{first.message}, if {' and '.join(conditions)}"
        shown = tuple(labels[:MAX_OTHER_PLACES])
        return Diagnostic("pi4-assumption", message, first.span, hint, shown, "warning")

    def _explain_all(self) -> None:
        findings = self._report.findings
        wanted = list(self._unexplained.items())[: self._request.max_packets]
        for position in self._unexplained:
            hint = "no packet was sought for this one: see --counterexample and --timeout"
            findings[position] = Finding(replace(findings[position].diagnostic, hint=hint))
        # Half of what is left, so that a proof which is done is not kept waiting.
        deadline = Deadline(self._deadline.seconds_left / 2)
        with suppress(OutOfTime):
            for number, (position, violation) in enumerate(wanted, 1):
                deadline.check()
                self._request.progress(f"seeking a packet for finding {number} of {len(wanted)}")
                findings[position] = self._explained(violation, deadline)

    def _explained(self, violation: Violation, deadline: Deadline) -> Finding:
        obligation, _, attempt = violation
        subject = self._subject
        if subject is None or not subject.has_target:
            return Finding(replace(obligation.finding, hint="\n".join(_heaps(violation))))
        if attempt not in self._witnesses:
            self._witnesses[attempt] = Witnesses(subject, attempt.goal, attempt.prover, deadline)
        counterexample, lines = self._witnesses[attempt].find(obligation) or (
            None,
            [*_heaps(violation), "no packet was found that gets the whole pipeline there"],
        )
        return Finding(replace(obligation.finding, hint="\n".join(lines)), counterexample)


def _wording(record: ProofRecord) -> dict[Var, tuple[str, str]]:
    return {
        record.may_run_short: (
            "the packet is too short for the parser",
            "the proof covers only packets that the parser can read to the end",
        ),
        record.may_change_default: (
            "a table with constant entries is given another default",
            "the proof holds for the declared default: make it `const default_action`",
        ),
        record.may_start_nonzero: (
            "`setValid` leaves a field other than zero",
            "the proof holds on this target, but P4 leaves such a field undefined: assign it",
        ),
    }


def _heaps(violation: Violation) -> Iterator[str]:
    """A violation in the words of the type language, for where there is no packet."""
    obligation, model, attempt = violation
    start, strings = attempt.start.heap, attempt.prover.strings
    conditions = [obligation.is_violated, *attempt.conditions()]
    if start is not None:
        with suppress(Undecided):
            plain = explanations.plainness(start)
            model = attempt.solver.solve_softly(conditions, plain, MAX_CONFLICTS) or model
    yield from explanations.of_start(start, model, strings)
    yield from explanations.of_claim(obligation, model, strings)
    if used := sorted(attempt.record.used_contracts):
        yield f"only the type is known of {', '.join(used)}"
