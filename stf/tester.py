"""From an STF file and its program to a verdict."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

from p4interp import ir
from p4interp.control.formats.stf.model import Command
from p4interp.control.formats.stf.reader import read_test
from p4interp.explain.coverage import CoverageObserver, Hits
from p4interp.loading import ProgramOptions, RunOptions, load_program
from p4interp.semantics.evaluator import Evaluator
from p4interp.semantics.evaluator.observer import Observer
from p4interp.semantics.runtime.havoc import POLICIES
from p4interp.support.diagnostics import Diagnostic, InputError, Label, P4Error
from p4interp.support.diagnostics.render import as_json, render
from p4interp.support.reading import noting_files_read, read_source
from p4interp.switch import open_switch

from .discovery import Case, program_for
from .judge import Judge
from .runner import Run

if TYPE_CHECKING:
    from .layout import Layout

Status = Literal["pass", "fail", "error"]

_VALUE_POLICIES = tuple(policy for policy in POLICIES if policy != "trap")
# A program that stops for one of these has run, and done wrong. Anything else is an error.
_FAILURE_CODES = ("havoc-", "assert", "assum")


class Result(NamedTuple):
    """It leaves a worker already formatted, since spans hold whole files."""

    status: Status
    exit_status: int
    message: str = ""  # Each error with its place, without excerpts.
    report: str = ""  # For people: errors and warnings, with excerpts.
    diagnostics: Sequence[Mapping[str, object]] = ()
    seconds: float = 0
    havoc: Mapping[str, Status] | None = None
    coverage: Hits | None = None
    files_read: Sequence[str] = ()


class _Verdict(NamedTuple):
    status: Status
    diagnostics: Sequence[Diagnostic]
    exit_status: int = 1


@dataclass
class Tester:
    options: ProgramOptions
    run: RunOptions
    entries: Sequence[str] = ()
    tries_all_havoc: bool = False
    measures_coverage: bool = False
    colour: bool = False
    # The tests of one program come in a row, so the latest is the only one worth keeping.
    _latest: dict[str, ir.Program] = field(default_factory=dict, init=False)

    def test(self, case: Case) -> Result:
        with noting_files_read() as files_read:
            return self._test(case)._replace(files_read=files_read)

    def _test(self, case: Case) -> Result:
        started = time.perf_counter()
        havoc = coverage = None
        try:
            commands = _read(case.stf)
            trial = _Trial(self, self._program(case.program or program_for(case.stf)), commands)
            verdict = trial.judge(self.run)
            if self.tries_all_havoc and verdict.status != "error":
                verdict, havoc = trial.judge_havoc(verdict)
            if self.measures_coverage:
                coverage = trial.coverage()
        except P4Error as error:
            verdict = _Verdict("error", error.diagnostics, error.exit_status)
        return Result(
            verdict.status,
            0 if verdict.status == "pass" else verdict.exit_status,
            "\n".join(str(each) for each in verdict.diagnostics if each.severity == "error"),
            "".join(f"{render(each, self.colour)}\n\n" for each in verdict.diagnostics),
            [as_json(each, case.stf) for each in verdict.diagnostics],
            time.perf_counter() - started,
            havoc,
            coverage,
        )

    def _program(self, path: str) -> ir.Program:
        if path not in self._latest:
            self._latest = {path: load_program(path, self.options)}
        return self._latest[path]


def _read(stf: str) -> list[Command]:
    if Path(stf).is_dir():
        raise InputError.of("no-tests", f"{stf}: this folder holds no `.stf` file")
    return read_test(read_source(stf))


class _Trial:
    """One test, which can be run many times, each on a new switch."""

    def __init__(self, tester: Tester, program: ir.Program, commands: list[Command]) -> None:
        self._tester, self._program, self._commands = tester, program, commands

    def judge(self, options: RunOptions) -> _Verdict:
        if not self._commands and self._program.main is None:
            return _Verdict("pass", ())  # It asks only that the program be accepted.
        run = self._start(options)
        try:
            run.execute(self._commands)
        except P4Error as error:
            has_failed = error.diagnostics[0].code.startswith(_FAILURE_CODES)
            return _Verdict("fail" if has_failed else "error", error.diagnostics, error.exit_status)
        failures = Judge(self._program, lambda: self._layouts(options)).failures(run)
        return _Verdict("fail" if failures else "pass", [*run.warnings, *failures])

    def judge_havoc(self, of_target: _Verdict) -> tuple[_Verdict, dict[str, Status]]:
        options = replace(self._tester.run, safep4=False, pi4=False)
        verdicts = {
            policy: of_target if policy == "target" else self.judge(replace(options, havoc=policy))
            for policy in _VALUE_POLICIES
        }
        statuses: dict[str, Status] = {name: verdict.status for name, verdict in verdicts.items()}
        passing = [policy for policy in verdicts if statuses[policy] == "pass"]
        failing = [policy for policy in verdicts if statuses[policy] != "pass"]
        if not (passing and failing):
            return of_target, statuses
        dependence = Diagnostic(
            "havoc-dependent",
            "the result depends on undefined values:"
            f" it passes under {', '.join(passing)} and fails under {', '.join(failing)}",
            hint=f"this program may differ between targets; what follows is under `{failing[0]}`",
            labels=self._first_undefined(options),
        )
        return _Verdict("fail", [dependence, *verdicts[failing[0]].diagnostics]), statuses

    def _first_undefined(self, options: RunOptions) -> tuple[Label, ...]:
        trapped = self.judge(replace(options, havoc="trap")).diagnostics
        return tuple(
            Label(each.span, f"the first of them: {each.message}")
            for each in trapped
            if each.span and each.code.startswith("havoc-")
        )

    def coverage(self) -> Hits:
        observer = CoverageObserver()
        self._watch(self._tester.run, observer)
        return observer.hits(self._program)

    def _layouts(self, options: RunOptions) -> dict[bytes, Layout]:
        from .layout import LayoutObserver

        observer = LayoutObserver()
        self._watch(options, observer)
        return observer.layouts

    def _watch(self, options: RunOptions, observer: Observer) -> None:
        """Runs it again on the evaluator. Whatever stops it is in the verdict already."""
        with suppress(P4Error):
            plain = replace(options, engine="reference", safep4=False, pi4=False)
            self._start(plain, observer).execute(self._commands)

    def _start(self, options: RunOptions, observer: Observer | None = None) -> Run:
        switch = open_switch(self._program, self._tester.options, options, self._tester.entries)
        engine = Evaluator(switch.pipeline, observer) if observer else switch.engine
        run = Run(switch.control, engine)
        run.warnings += switch.warnings
        return run
