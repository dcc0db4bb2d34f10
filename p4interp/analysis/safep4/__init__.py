"""SafeP4: finding every access to a header that may be invalid, before a packet is sent.

`rules` and `tables` are the type system, over the `header_types`. `tracking`, `liveness` and
`encoding` decide what a type speaks of. `causes` and `reports` explain what was found.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from p4interp import ir
from p4interp.analysis.entry_guard import EntryGuard
from p4interp.analysis.safep4.analysis import Report, analyse
from p4interp.analysis.safep4.standalone import analyse_blocks
from p4interp.loading import ProgramOptions, RunOptions, link
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.support.diagnostics import Diagnostic, P4Error
from p4interp.support.recursion import deep_recursion

if TYPE_CHECKING:
    from p4interp.control import ControlPlane

__all__ = ["Report", "check", "check_program", "enforce"]


@deep_recursion
def check(pipeline: Pipeline, strict: bool = False) -> list[Diagnostic]:
    """An error for each access that may be invalid, and a warning for each assumption."""
    return analyse(pipeline, strict).diagnostics


@deep_recursion
def check_program(
    program: ir.Program, options: ProgramOptions, strict: bool = False, with_types: bool = False
) -> Report:
    """On the program's target, or block by block if there is none."""
    try:
        pipeline = link(program, options, RunOptions())
    except P4Error as error:
        # A package of the program's own may have the name of a target's.
        is_unmatched = error.diagnostics[0].code in ("no-main", "no-target", "wrong-target")
        if options.target or not is_unmatched:
            raise
        return analyse_blocks(program, strict, with_types)
    return analyse(pipeline, strict, with_types)


def enforce(pipeline: Pipeline, control: ControlPlane) -> list[Diagnostic]:
    """Raises on a finding. From now on, the switch refuses what breaks the assumptions returned."""
    report = analyse(pipeline)
    if errors := [each for each in report.grouped if each.severity == "error"]:
        raise P4Error(*errors)
    control.add_guard(EntryGuard("safep4", report.assumptions))
    return report.grouped
