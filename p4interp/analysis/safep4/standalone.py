"""Programs that no target runs. Each parser and control is checked alone, for any input."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from p4interp import ir
from p4interp.analysis.safep4.analysis import Report, Subject, analyse_flat, refuse_long_stacks
from p4interp.midend.flat.flatten import flatten_blocks
from p4interp.semantics.architecture.no_target import NoTarget
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.semantics.runtime.state import Runtime
from p4interp.support.diagnostics import NOWHERE, Diagnostic


def analyse_blocks(program: ir.Program, strict: bool, with_types: bool) -> Report:
    roots = [program.main] if program.main else [*program.members, *program.unused_blocks]
    blocks = list(dict.fromkeys(_blocks(roots)))
    # Only what a package uses is given tables and externs.
    package = ir.Package("", "", NOWHERE, {block.name: block for block in blocks}, span=NOWHERE)
    whole = replace(program, members=(*program.members, package))
    refuse_long_stacks(whole)
    pipeline = Pipeline(whole, NoTarget, Runtime(whole))
    flattened = [flatten_blocks(pipeline, [block]) for block in blocks]
    subjects = [Subject(each.stages, each.carried) for each in flattened]
    report = analyse_flat(pipeline, subjects, strict, with_types)
    report.groups.append([_explanation(program)])
    return report


def _blocks(candidates: Sequence[object]) -> Iterator[ir.Parser | ir.Control]:
    for candidate in candidates:
        if isinstance(candidate, ir.Package):
            yield from _blocks(list(candidate.arguments.values()))
        elif isinstance(candidate, ir.Parser | ir.Control):
            yield candidate


def _explanation(program: ir.Program) -> Diagnostic:
    if program.main is None:
        message = "the program has no `main`, so it was checked only in part"
        hint = "blocks that take no arguments were checked alone, with any header possibly invalid"
        return Diagnostic("safep4-unchecked", message, None, hint)
    message = (
        f"no target runs `{program.main.type_name}`, so each block was checked alone,"
        " with any header possibly invalid"
    )
    hint = "with --target FILE.py, the checker knows what the parser guarantees"
    return Diagnostic("safep4-no-target", message, program.main.span, hint, severity="warning")
