"""From an STF file and its program to a result that is ready to be shown."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from p4interp import ir
from p4interp.control.formats.stf.reader import read_test
from p4interp.explain.coverage import Hits
from p4interp.loading import ProgramOptions, RunOptions, load_program
from p4interp.semantics.runtime.havoc import Policy
from p4interp.support.diagnostics import InputError, P4Error
from p4interp.support.diagnostics.render import as_json, printable, render
from p4interp.support.project import find_project
from p4interp.support.reading import noting_files_read, read_source
from p4interp.support.recursion import deep_recursion

from .discovery import Case, program_for
from .trial import Status, Trial, Verdict


class Result(NamedTuple):
    """A result leaves a worker already formatted, since spans hold whole files."""

    status: Status
    exit_status: int
    message: str = ""  # Each error with its place, without excerpts.
    report: str = ""  # For people: errors and warnings with excerpts, traces and a difference.
    diagnostics: Sequence[Mapping[str, object]] = ()
    seconds: float = 0
    havoc: Mapping[Policy, Status] | None = None
    coverage: Hits | None = None
    traces: Sequence[Mapping[str, object]] = ()
    difference: str = ""  # What an update has changed in the file.
    files_read: Sequence[str | Path] = ()


@dataclass
class Tester:
    options: ProgramOptions
    run: RunOptions
    entries: Sequence[str] = ()
    tries_all_havoc: bool = False
    measures_coverage: bool = False
    traces_failures: bool = False
    updates: bool = False
    colour: bool = False
    width: int = 100
    # The tests of one program come in a row, so the latest is the only one worth keeping.
    _latest: tuple[tuple[str, ProgramOptions], ir.Program] | None = field(default=None, init=False)

    @deep_recursion
    def test(self, case: Case) -> Result:
        started = time.perf_counter()
        with noting_files_read() as files_read:
            try:
                result = self._test(case, self._trial(case))
            except P4Error as error:
                result = self._result(case, Verdict("error", error.diagnostics, error.exit_status))
        seconds = time.perf_counter() - started
        return result._replace(seconds=seconds, files_read=[*files_read, *result.files_read])

    def _trial(self, case: Case) -> Trial:
        if Path(case.stf).is_dir():
            raise InputError.of("no-tests", f"{case.stf}: this folder holds no `.stf` file")
        commands = read_test(read_source(case.stf))
        path = case.program or program_for(case.stf)
        project = find_project(path)
        project = project if project.file else find_project(case.stf)
        options = self.options.within(project)
        if self._latest is None or self._latest[0] != (path, options):
            self._latest = (path, options), load_program(path, options)
        run = self.run.within(project)
        entries = self.entries or project.entries_for(path)
        return Trial(self._latest[1], options, run, entries, commands)

    def _test(self, case: Case, trial: Trial) -> Result:
        verdict, havoc, difference = trial.verdict(), None, ""
        if self.updates and verdict.status == "fail" and verdict.finished:
            from .updating import update

            trial, verdict, difference = update(case.stf, trial)
        explained = trial
        if self.tries_all_havoc and verdict.status != "error":
            verdict, havoc = trial.havoc_verdict(verdict)
            failing = [policy for policy, status in havoc.items() if status != "pass"]
            explained = trial.under(failing[0]) if failing else trial
        result = self._result(case, verdict)._replace(
            havoc=havoc,
            coverage=trial.coverage() if self.measures_coverage else None,
            difference=difference,
            files_read=[*trial.run.plugins, *filter(None, [trial.options.target])],
        )
        if self.traces_failures and verdict.status != "pass":
            result = self._with_traces(result, explained, verdict)
        if difference:
            report = printable(difference, keep="\n\t") + "\n" + result.report
            result = result._replace(report=report)
        return result

    def _result(self, case: Case, verdict: Verdict) -> Result:
        return Result(
            verdict.status,
            0 if verdict.status == "pass" else verdict.exit_status,
            "\n".join(str(each) for each in verdict.diagnostics if each.severity == "error"),
            "".join(f"{render(each, self.colour)}\n\n" for each in verdict.diagnostics),
            [as_json(each, case.stf) for each in verdict.diagnostics],
        )

    def _with_traces(self, result: Result, trial: Trial, verdict: Verdict) -> Result:
        traces = trial.traces([each for each in verdict.diagnostics if each.severity == "error"])
        texts = [
            f"the packet at {printable(str(send))}\n{trace.render(self.colour, self.width)}\n\n"
            for send, trace in traces
        ]
        data = [{"line": send.line, **trace.as_json()} for send, trace in traces]
        return result._replace(report=result.report + "".join(texts), traces=data)
