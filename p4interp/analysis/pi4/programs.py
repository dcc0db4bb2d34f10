"""Checking a P4 program or a program of the calculus, from start to end."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from p4interp import ir
from p4interp.analysis.ignoring import Ignoring
from p4interp.analysis.pi4 import annotated, calculus
from p4interp.analysis.pi4.blocks import Subject
from p4interp.analysis.pi4.prover import Rules
from p4interp.analysis.pi4.report import Report, Request, out_of_time
from p4interp.analysis.pi4.reporter import Reporter
from p4interp.analysis.restrictions import Restrictions
from p4interp.analysis.symbolic.deadline import OutOfTime
from p4interp.analysis.symbolic.environment import Environment
from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax import walk as syntax_walk
from p4interp.ir import Cause, walk
from p4interp.semantics.architecture import registry
from p4interp.semantics.architecture.no_target import NoTarget
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.semantics.runtime.state import Runtime
from p4interp.support.diagnostics import NOWHERE, Diagnostic, InputError, P4Error, Source, Span
from p4interp.support.reading import read_source


def link(program: ir.Program, choice: str | None) -> Pipeline:
    try:
        target = registry.select_target(program, choice)
    except P4Error as error:
        if error.diagnostics[0].code not in ("no-main", "no-target"):
            raise
        target = NoTarget
    return Pipeline(program, target, Runtime(program))


def check_p4(pipeline: Pipeline, request: Request, tree: ast.Program | None = None) -> Report:
    with _reporting(request) as report:
        pipeline = _with_unused_blocks(pipeline)
        program = pipeline.program
        ignoring = Ignoring("pi4", walk.declarations(program))
        annotations = annotated.read_annotations(program)
        subject = Subject(pipeline, annotations, ignoring)
        goals = subject.goals()
        report.add([*annotations.warnings, *ignoring.missing_reasons()])
        report.add(_unchecked(tree, annotations.spans) if tree else ())
        if not goals and not report.findings:
            message = "nothing was checked: no target runs this program, and no block has a type"
            hint = 'give a parser or a control a type with `@pi4("...")`, or use --target'
            span = program.main.span if program.main else None
            report.add([Diagnostic("pi4-unchecked", message, span, hint)])
        report.unchecked_blocks = subject.unchecked_blocks(goals)
        if not (request.is_strict or request.has_fixed_entries):
            report.restrictions = Restrictions.of(pipeline.runtime)
            report.add(report.restrictions.warnings)
        environment = Environment(pipeline, report.restrictions, request.has_fixed_entries)
        clears_new_headers = pipeline.havoc.choices[Cause.NEWLY_VALID] == "zero"
        rules = Rules(environment, request.is_strict, clears_new_headers)
        Reporter(report, request, rules, subject).check(goals)
    return report


def check_calculus(program: Source, type_: Source, request: Request) -> Report:
    with _reporting(request) as report:
        goals, warnings = calculus.goals(program, type_)
        report.add(warnings)
        Reporter(report, request, Rules(None)).check(goals)
    return report


@contextmanager
def _reporting(request: Request) -> Iterator[Report]:
    """Whatever stops a check goes into its report, beside what was found until then."""
    report = Report(request.mtu)
    try:
        yield report
    except P4Error as error:
        report.add(error.diagnostics)
    except OutOfTime:
        if not report.is_complete:
            report.add([out_of_time("the program", None)])


def read_type_beside(path: str) -> Source:
    try:
        return read_source(f"{path.removesuffix(Path(path).suffix)}.pi4_type")
    except InputError as error:
        hint = f"the type of `{Path(path).name}` belongs in that file"
        raise InputError(replace(error.diagnostics[0], hint=hint)) from None


def _with_unused_blocks(pipeline: Pipeline) -> Pipeline:
    """A block that nothing instantiates is still held to its type, and can be named in one."""
    program = pipeline.program
    arguments: dict[str, ir.Argument] = {block.name: block for block in program.unused_blocks}
    holder = ir.Package("unused", "unused", NOWHERE, arguments, span=NOWHERE)
    extended = replace(program, members=(*program.members, holder), unused_blocks=())
    if not arguments or not annotated.has_any(extended):
        return pipeline
    wider = Pipeline(extended, type(pipeline.target), Runtime(extended), plugins=pipeline.plugins)
    # The entries that have been loaded still count.
    runtime, loaded = wider.runtime, pipeline.runtime
    runtime.tables.update(loaded.tables)
    runtime.value_sets.update(loaded.value_sets)
    runtime.profiles.update(loaded.profiles)
    runtime.meters.update(loaded.meters)
    runtime.multicast_groups.update(loaded.multicast_groups)
    runtime.clone_sessions.update(loaded.clone_sessions)
    return wider


def _unchecked(tree: ast.Program, checked: set[Span]) -> list[Diagnostic]:
    message = "this annotation was not checked"
    hint = "it belongs on a parser or a control, with an instance if it has constructor parameters"
    return [
        Diagnostic("pi4-unchecked", message, node.span, hint)
        for declaration in tree.declarations
        if not declaration.span.source.is_library
        for node in syntax_walk.nodes(declaration)
        if isinstance(node, ast.Annotation | ast.StructuredAnnotation)
        if annotated.is_ours(node.name.text) and node.span not in checked
    ]
