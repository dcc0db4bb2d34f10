"""Π4: dependent types for parsers and controls, decided by Z3.

`language` reads types and `logic` says what they mean. `blocks` and `calculus` make goals of a
program, `prover` turns a goal into obligations, `checker` decides those, and `witness` finds the
packet behind a failure. Z3 is imported only when something is checked.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from p4interp.analysis.pi4.limits import MAX_MTU, Limits
from p4interp.support.diagnostics import Diagnostic, P4Error, Source
from p4interp.support.recursion import deep_recursion

if TYPE_CHECKING:
    from p4interp import ir
    from p4interp.analysis.pi4.report import Report, Request
    from p4interp.control import ControlPlane
    from p4interp.frontend.syntax import ast
    from p4interp.semantics.architecture.pipeline import Pipeline

__all__ = ["MAX_MTU", "Limits", "check", "check_calculus", "check_program", "enforce"]

_USUAL = Limits()


@deep_recursion
def check(
    pipeline: Pipeline, limits: Limits | Request = _USUAL, tree: ast.Program | None = None
) -> Report:
    """Given the program's tree, it also reports the annotations that nothing could check."""
    from p4interp.analysis.pi4 import programs

    return programs.check_p4(pipeline, _request(limits), tree)


@deep_recursion
def check_program(
    tree: ast.Program, program: ir.Program, target: str | None, limits: Limits | Request = _USUAL
) -> Report:
    """As `check`, but the program needs no target if its blocks have types."""
    from p4interp.analysis.pi4 import programs

    return check(programs.link(program, target), limits, tree)


@deep_recursion
def check_calculus(
    program: Source, type_: Source | None = None, limits: Limits | Request = _USUAL
) -> Report:
    """Without a type, that is read from the `.pi4_type` file beside the program."""
    from p4interp.analysis.pi4 import programs

    type_ = type_ or programs.read_type_beside(program.name)
    return programs.check_calculus(program, type_, _request(limits))


def enforce(pipeline: Pipeline, control: ControlPlane) -> list[Diagnostic]:
    """Raises on a finding. From now on, the switch refuses entries that the proof left out."""
    from p4interp.analysis.entry_guard import EntryGuard

    report = check(pipeline)
    if errors := [each for each in report.diagnostics if each.severity == "error"]:
        raise P4Error(*errors)
    if report.assumptions or report.restrictions.count:
        control.add_guard(EntryGuard("pi4", report.assumptions, report.restrictions))
    return report.diagnostics


def _request(limits: Limits | Request) -> Request:
    from p4interp.analysis.pi4.report import Request
    from p4interp.analysis.symbolic.deadline import Deadline

    return Request(Deadline(limits.timeout), limits.mtu) if isinstance(limits, Limits) else limits
