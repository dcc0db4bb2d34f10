"""Checking a P4 program or a program of the calculus, from start to end."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from p4interp import ir
from p4interp.analysis.pi4 import annotated, calculus
from p4interp.analysis.pi4.blocks import Subject
from p4interp.analysis.pi4.budget import Deadline, Limits
from p4interp.analysis.pi4.checker import decide
from p4interp.analysis.pi4.counterexample import Finding
from p4interp.analysis.pi4.witness import Witnesses
from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax import walk as syntax_walk
from p4interp.ir import Cause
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


def check_p4(pipeline: Pipeline, limits: Limits, tree: ast.Program | None = None) -> list[Finding]:
    deadline = Deadline(limits.timeout)
    program, has_target = pipeline.program, not isinstance(pipeline.target, NoTarget)
    clears_new_headers = pipeline.havoc.choices[Cause.NEWLY_VALID] == "zero"
    try:
        pipeline = _with_unused_blocks(pipeline)
        found = annotated.read_annotations(pipeline.program)
        subject = Subject(pipeline, found, has_target)
        goals = subject.goals()
    except P4Error as error:
        return [Finding(each) for each in error.diagnostics]
    findings = [Finding(each) for each in _unchecked(tree, found.spans)] if tree else []
    if not goals and not findings:
        message = "nothing was checked: no target runs this program, and no block has a type"
        hint = 'give a parser or a control a type with `@pi4("...")`, or use --target'
        span = program.main.span if program.main else None
        return [Finding(Diagnostic("pi4-unchecked", message, span, hint))]
    witnesses = partial(Witnesses, subject, limits.mtu, deadline) if subject.has_target else None
    for goal in goals:
        findings += decide(goal, limits.mtu, deadline, witnesses, clears_new_headers)
    return _distinct(findings)


def check_calculus(program: Source, type_: Source, limits: Limits) -> list[Finding]:
    deadline = Deadline(limits.timeout)
    try:
        goals = calculus.goals(program, type_)
    except P4Error as error:
        return [Finding(each) for each in error.diagnostics]
    return _distinct([each for goal in goals for each in decide(goal, limits.mtu, deadline)])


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
    return Pipeline(extended, type(pipeline.target), Runtime(extended))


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


def _distinct(findings: list[Finding]) -> list[Finding]:
    """Several instances of a block, or several goals, may have the same fault."""
    first: dict[object, Finding] = {}
    for finding in findings:
        first.setdefault(replace(finding.diagnostic, hint=None), finding)
    return list(first.values())
