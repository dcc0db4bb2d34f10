"""A program, its target, an engine and their state, put together."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from p4interp import ir
from p4interp.diagnostics import Diagnostic, Source
from p4interp.loading import ProgramOptions, RunOptions, link, load_program, start_engine

if TYPE_CHECKING:
    from p4interp.architecture.pipeline import Engine, Pipeline
    from p4interp.control import ControlPlane


class OpenSwitch(NamedTuple):
    """What our own commands work with. `Switch` is its public face."""

    pipeline: Pipeline
    engine: Engine
    control: ControlPlane
    warnings: tuple[Diagnostic, ...]  # Of the checkers. The program has its own.


def open_switch(
    program: str | Path | Source | ir.Program,
    options: ProgramOptions,
    run: RunOptions,
    entries: Iterable[str | Path] = (),
) -> OpenSwitch:
    from p4interp.control import ControlPlane, load_entries

    if not isinstance(program, ir.Program):
        program = load_program(program, options)
    pipeline = link(program, options, run)
    control = ControlPlane(pipeline)
    for path in entries:
        load_entries(control, path)
    warnings = _enforce_checkers(pipeline, control, run)
    return OpenSwitch(pipeline, start_engine(pipeline, run.engine), control, warnings)


def _enforce_checkers(
    pipeline: Pipeline, control: ControlPlane, run: RunOptions
) -> tuple[Diagnostic, ...]:
    warnings: list[Diagnostic] = []
    if run.safep4:
        from p4interp import safep4

        warnings += safep4.enforce(pipeline, control)
    if run.pi4:
        from p4interp import pi4

        warnings += pi4.enforce(pipeline)
    return tuple(warnings)
