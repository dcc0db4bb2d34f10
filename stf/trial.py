"""One test of one program, which can be run many times, each on a new switch."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, NamedTuple

from p4interp import ir
from p4interp.control.formats.stf.model import Command
from p4interp.explain.coverage import CoverageObserver, Hits
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.semantics.architecture.pipeline import Engine
from p4interp.semantics.evaluator import Evaluator
from p4interp.semantics.runtime.havoc import POLICIES, Policy
from p4interp.support.diagnostics import Diagnostic, Label, P4Error, Span
from p4interp.switch import OpenSwitch, open_switch

from .judge import Judge
from .runner import Run

if TYPE_CHECKING:
    from p4interp.explain.trace import Trace

    from .layout import Layout

Status = Literal["pass", "fail", "error"]

_VALUE_POLICIES: tuple[Policy, ...] = tuple(policy for policy in POLICIES if policy != "trap")
# A program that stops for one of these has run, and done wrong. Anything else is an error.
_FAILURE_CODES = ("havoc-", "assert", "assum")


class Verdict(NamedTuple):
    status: Status
    diagnostics: Sequence[Diagnostic]
    exit_status: int = 1
    finished: tuple[Run, Judge] | None = None  # If the test ran to its end.


@dataclass(frozen=True)
class Trial:
    program: ir.Program
    options: ProgramOptions
    run: RunOptions
    entries: Sequence[str]
    commands: Sequence[Command]

    def verdict(self) -> Verdict:
        if not self.commands and self.program.main is None:
            return Verdict("pass", ())  # It asks only that the program be accepted.
        switch = open_switch(self.program, self.options, self.run, self.entries)
        run = Run(switch.control, switch.engine)
        try:
            run.execute(self.commands)
        except P4Error as error:
            has_failed = error.diagnostics[0].code.startswith(_FAILURE_CODES)
            return Verdict("fail" if has_failed else "error", error.diagnostics, error.exit_status)
        judge = Judge(self.program, self._layouts)
        failures = judge.failures(run)
        diagnostics = [*switch.warnings, *run.warnings, *failures]
        return Verdict("fail" if failures else "pass", diagnostics, finished=(run, judge))

    def under(self, policy: Policy) -> Trial:
        """The same test with another value for undefined reads. The checkers have had their say."""
        return replace(self, run=replace(self.run, havoc=policy, safep4=False, pi4=False))

    def havoc_verdict(self, of_target: Verdict) -> tuple[Verdict, dict[Policy, Status]]:
        verdicts = {
            policy: of_target if policy == "target" else self.under(policy).verdict()
            for policy in _VALUE_POLICIES
        }
        statuses = {policy: verdict.status for policy, verdict in verdicts.items()}
        passing = [policy for policy in verdicts if statuses[policy] == "pass"]
        failing = [policy for policy in verdicts if statuses[policy] != "pass"]
        if not (passing and failing):
            return of_target, statuses
        dependence = Diagnostic(
            "havoc-dependent",
            "the result depends on undefined values:"
            f" it passes under {', '.join(passing)} and fails under {', '.join(failing)}",
            hint=f"this program may differ between targets; what follows is under `{failing[0]}`",
            labels=self._first_undefined(),
        )
        return Verdict("fail", [dependence, *verdicts[failing[0]].diagnostics]), statuses

    def coverage(self) -> Hits:
        observer = CoverageObserver()
        self._run_again(lambda switch: Evaluator(switch.pipeline, observer))
        return observer.hits(self.program)

    def traces(self, failures: Sequence[Diagnostic]) -> list[tuple[Span, Trace]]:
        """Each `packet` command that the failures are about, with its trace."""
        from .explaining import TracingEngine, suspects

        wanted = suspects(self.commands, failures)
        traces: list[tuple[Span, Trace]] = []
        self._run_again(
            lambda s: TracingEngine(s.pipeline, s.engine, self.commands, wanted, traces)
        )
        return traces

    def _first_undefined(self) -> tuple[Label, ...]:
        return tuple(
            Label(each.span, f"the first of them: {each.message}")
            for each in self.under("trap").verdict().diagnostics
            if each.span and each.code.startswith("havoc-")
        )

    def _layouts(self) -> dict[bytes, Layout]:
        from .layout import LayoutObserver

        observer = LayoutObserver()
        self._run_again(lambda switch: Evaluator(switch.pipeline, observer))
        return observer.layouts

    def _run_again(self, engine_for: Callable[[OpenSwitch], Engine]) -> None:
        """Runs it on the evaluator, to watch it. Whatever stops it is in the verdict already."""
        plain = replace(self.run, engine="reference", safep4=False, pi4=False)
        with suppress(P4Error):
            switch = open_switch(self.program, self.options, plain, self.entries)
            Run(switch.control, engine_for(switch)).execute(self.commands)
