"""All that `p4interp check` does with one program."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from p4interp import ir
from p4interp.analysis import pi4
from p4interp.cli.progress import progress_line
from p4interp.loading import ProgramOptions, RunOptions, check_tree, link, parse_program
from p4interp.support.diagnostics import Diagnostic
from p4interp.support.project import find_project
from p4interp.support.reading import read_source

if TYPE_CHECKING:
    from p4interp.analysis.baseline import Sieve
    from p4interp.analysis.pi4.report import Report, Request
    from p4interp.control import ControlPlane
    from p4interp.frontend.syntax import ast
    from p4interp.semantics.architecture.pipeline import Pipeline


class Wanted(NamedTuple):
    options: ProgramOptions
    entries: Sequence[str]
    safep4: bool
    strict: bool
    shows_types: bool
    groups_findings: bool
    pi4: pi4.Limits | None
    counterexamples: str | None  # The folder.


class Check:
    """It gathers its results as it runs, so that they outlast an error."""

    def __init__(self, wanted: Wanted, path: str, stem: str, sieve: Sieve | None) -> None:
        """`stem` names the program's counterexamples."""
        self._wanted, self._path, self._stem, self._sieve = wanted, path, stem, sieve
        self._options = wanted.options
        self.diagnostics: list[Diagnostic] = []
        self.types: list[tuple[str, str]] = []
        self.proof: Report | None = None

    def run(self) -> None:
        """Raises `P4Error` if the program or its entries are refused."""
        limits = self._wanted.pi4
        if limits is None:
            self._check(None)
            return
        from p4interp.analysis.pi4.report import Request, out_of_time
        from p4interp.analysis.symbolic.deadline import Deadline, OutOfTime

        deadline = Deadline(limits.timeout)
        try:
            with progress_line(self._path) as progress, deadline.enforced():
                request = Request(deadline, limits.mtu, self._wanted.strict, progress=progress)
                request = replace(request, has_fixed_entries=bool(self._wanted.entries))
                if self._wanted.counterexamples:
                    request = replace(request, max_packets=None)
                self._check(replace(request, is_accepted=self._is_accepted))
        except OutOfTime:
            if self.proof is None:
                self.diagnostics.append(out_of_time("the program", None))
        if self.proof:
            self._take(self.proof)

    def _check(self, request: Request | None) -> None:
        if request and self._path.lower().endswith(".pi4"):
            self.proof = pi4.check_calculus(read_source(self._path), limits=request)
            return
        project = find_project(self._path)
        self._options = options = self._options.within(project)
        tree = parse_program(self._path, options)
        program = check_tree(tree, options)
        self.diagnostics += program.warnings
        if self._sieve:
            self._sieve.learn(tree)
        pipeline = control = None
        if entries := self._wanted.entries or project.entries_for(self._path):
            pipeline = link(program, options, RunOptions())
            control = self._load(pipeline, entries)
        if self._wanted.safep4:
            self._check_safep4(program, control)
        if request:
            self._check_pi4(tree, program, pipeline, request)

    def _load(self, pipeline: Pipeline, entries: Sequence[str]) -> ControlPlane:
        from p4interp.analysis.entry_guard import breaches_of_restrictions
        from p4interp.control import ControlPlane, load_entries

        control = ControlPlane(pipeline)
        for path in entries:
            self.diagnostics += load_entries(control, path)
        self.diagnostics += breaches_of_restrictions(control)
        return control

    def _check_safep4(self, program: ir.Program, control: ControlPlane | None) -> None:
        from p4interp.analysis import safep4
        from p4interp.analysis.entry_guard import EntryGuard

        wanted = self._wanted
        report = safep4.check_program(program, self._options, wanted.strict, wanted.shows_types)
        report = report.without(self._is_accepted)
        self.types += report.types
        self.diagnostics += report.grouped if wanted.groups_findings else report.diagnostics
        if control:
            self.diagnostics += EntryGuard("safep4", report.assumptions).breaches(control)

    def _check_pi4(
        self, tree: ast.Program, program: ir.Program, loaded: Pipeline | None, request: Request
    ) -> None:
        if loaded and request.has_fixed_entries:
            self.proof = pi4.check(loaded, request, tree)
        else:
            self.proof = pi4.check_program(tree, program, self._options.target, request)

    def _is_accepted(self, finding: Diagnostic) -> bool:
        return self._sieve is not None and self._sieve.accepts(finding)

    def _take(self, proof: Report) -> None:
        """Each counterexample is written as a test, which the hint then names."""
        first = len(self.diagnostics)
        self.diagnostics += proof.diagnostics
        if self._wanted.counterexamples is None:
            return
        from p4interp.analysis.stubs import stub_text
        from p4interp.support.writing import write_file

        folder, name = Path(self._wanted.counterexamples), f"{self._stem}-pi4"
        tests = [(at, found) for at, (_, found) in enumerate(proof.findings, first) if found]
        if tests and (stub := stub_text(self._path, folder, self._wanted.options.defines)):
            write_file(folder / f"{name}.p4", stub)
        for number, (position, found) in enumerate(tests, 1):
            finding, path = self.diagnostics[position], folder / f"{name}-{number}.stf"
            write_file(path, found.stf(finding))
            self.diagnostics[position] = replace(
                finding, hint=f"{finding.hint}\nthe test is {path}"
            )

    def notes(self) -> Iterator[str]:
        """The limits of the proof, if anything was proved."""
        proof = self.proof
        if proof is None or not proof.is_complete:
            return
        entries = "the given entries alone" if self._wanted.entries else "any table entries"
        if proof.restrictions.count:
            entries = "the table entries that the program's restrictions allow"
        if self._path.lower().endswith(".pi4"):
            yield f"Π4 checked packets of up to {proof.mtu} bytes"
        else:
            yield f"Π4 checked packets of up to {proof.mtu} bytes, with {entries}"
        if proof.unchecked_blocks:
            names = ", ".join(f"`{name}`" for name in proof.unchecked_blocks)
            yield f"Π4 did not check the blocks that no annotation covers: {names}"

    def limits_of_proof(self) -> dict[str, object] | None:
        if (proof := self.proof) is None:
            return None
        return {
            "complete": proof.is_complete,
            "mtu": proof.mtu,
            "restrictions": proof.restrictions.count,
            "unchecked_blocks": proof.unchecked_blocks,
        }
