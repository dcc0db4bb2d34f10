"""Π4: dependent types for parsers and controls, decided by Z3.

`language` reads types and `logic` says what they mean. `blocks` and `calculus` make goals of a
program, `execution` turns a goal into obligations, `checker` decides those, and `witness` finds
the packet behind a failure. Z3 is imported only when something is checked.
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from p4interp.analysis.pi4.budget import MAX_MTU, Limits
from p4interp.analysis.pi4.counterexample import Counterexample, Finding, write_tests
from p4interp.support.diagnostics import Diagnostic, InputError, P4Error, Source

if TYPE_CHECKING:
    from p4interp import ir
    from p4interp.frontend.syntax import ast
    from p4interp.semantics.architecture.pipeline import Pipeline

__all__ = [
    "MAX_MTU",
    "Counterexample",
    "Finding",
    "Limits",
    "check",
    "check_calculus",
    "check_program",
    "diagnose",
    "enforce",
]

_USUAL = Limits()


def check(pipeline: Pipeline, limits: Limits = _USUAL) -> list[Finding]:
    """If none of the findings is an error, everything was proved."""
    from p4interp.analysis.pi4 import programs

    return programs.check_p4(pipeline, limits)


def check_program(
    tree: ast.Program, program: ir.Program, target: str | None, limits: Limits = _USUAL
) -> list[Finding]:
    """As `check`, but the program needs no target if its blocks have types."""
    from p4interp.analysis.pi4 import programs

    return programs.check_p4(programs.link(program, target), limits, tree)


def check_calculus(
    program: Source, type_: Source | None = None, limits: Limits = _USUAL
) -> list[Finding]:
    """Without a type, that is read from the `.pi4_type` file beside the program."""
    from p4interp.analysis.pi4 import programs

    type_ = type_ or programs.read_type_beside(program.name)
    return programs.check_calculus(program, type_, limits)


def enforce(pipeline: Pipeline) -> list[Diagnostic]:
    """Raises `P4Error` on a finding, and returns the warnings."""
    diagnostics = [finding.diagnostic for finding in check(pipeline)]
    if errors := [each for each in diagnostics if each.severity == "error"]:
        raise P4Error(*errors)
    return diagnostics


def diagnose(findings: list[Finding], program: str, folder: str | None) -> list[Diagnostic]:
    """Given a folder, writes each counterexample there as an STF test, which the hint names."""
    diagnostics = [finding.diagnostic for finding in findings]
    if folder is None:
        return diagnostics
    tests = {at: found.stf(diagnostics[at]) for at, (_, found) in enumerate(findings) if found}
    try:
        paths = write_tests(Path(folder), Path(program), list(tests.values()))
    except InputError as error:
        raise InputError(*diagnostics, *error.diagnostics) from None
    for at, path in zip(tests, paths, strict=True):
        hint = f"{diagnostics[at].hint}\nthe test is {path}"
        diagnostics[at] = replace(diagnostics[at], hint=hint)
    return diagnostics
