"""Checking a whole program: which code is looked at, how closely, and what is then reported."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from oxidd.util import DDMemoryError

from p4interp import ir
from p4interp.analysis import assumptions
from p4interp.analysis.assumptions import Assumption, NeverDefault
from p4interp.analysis.ignoring import Ignoring
from p4interp.analysis.safep4 import notation, reports, tracking, unmodelled, usage
from p4interp.analysis.safep4.causes import Causes, changed_default
from p4interp.analysis.safep4.findings import place_of
from p4interp.analysis.safep4.header_types import MAX_NODES
from p4interp.analysis.safep4.rules import Checker, Options, TooLarge
from p4interp.ir import walk
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat import walk as flat_walk
from p4interp.midend.flat.expressions import Var
from p4interp.midend.flat.flatten import flatten
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.support.diagnostics import Diagnostic, P4Error

MAX_BITS = 10_000
MAX_STACK_SIZE = 256
# Past this, the checker starts again and no longer follows metadata.
MAX_NODES_WITH_METADATA = 500_000


class Report(NamedTuple):
    groups: list[list[Diagnostic]]  # The errors of a group share a cause.
    assumptions: list[Assumption]
    types: list[tuple[str, str]]  # Each parser or control, with the header type after it.

    def without(self, is_accepted: Callable[[Diagnostic], bool]) -> "Report":
        accepted = set(filter(is_accepted, self.diagnostics))
        groups = [[each for each in group if each not in accepted] for group in self.groups]
        return self._replace(groups=[group for group in groups if group])

    @property
    def diagnostics(self) -> list[Diagnostic]:
        every = dict.fromkeys(diagnostic for group in self.groups for diagnostic in group)
        return sorted(every, key=lambda diagnostic: reports.source_order(diagnostic.span))

    @property
    def grouped(self) -> list[Diagnostic]:
        merged = dict.fromkeys(map(reports.merged, self.groups))
        return sorted(merged, key=lambda diagnostic: reports.source_order(diagnostic.span))


class Subject(NamedTuple):
    stages: Mapping[str, flat.Body]
    given: Sequence[Var]  # The variables that do not start at zero.


def analyse(pipeline: Pipeline, strict: bool = False, with_types: bool = False) -> Report:
    refuse_long_stacks(pipeline.program)
    program = flatten(pipeline, for_checking=True)
    return analyse_flat(pipeline, [Subject(program.stages, [program.port])], strict, with_types)


def refuse_long_stacks(program: ir.Program) -> None:
    """A computed index may mean any element, so a loop over a stack costs its size squared."""
    for node in (node for each in walk.declarations(program) for node in walk.nodes(each)):
        match node:
            case ir.Index(_, ir.Constant()):
                pass
            case ir.Index(stack) | ir.Next(stack) | ir.Last(stack):
                if isinstance(stack.type, ir.StackType) and stack.type.size > MAX_STACK_SIZE:
                    message = (
                        "the program was not checked: this is a computed index into a stack of"
                        f" {stack.type.size:,} headers (the limit is {MAX_STACK_SIZE})"
                    )
                    hint = "check the program with a shorter stack"
                    raise P4Error.of("safep4-too-large", message, node.span, hint)


def analyse_flat(
    pipeline: Pipeline, subjects: Sequence[Subject], strict: bool, with_types: bool
) -> Report:
    program = pipeline.program
    ignoring = Ignoring("safep4", walk.declarations(program))
    problems = [*ignoring.missing_reasons(), *unmodelled.callbacks(pipeline)]
    report = Report([[problem] for problem in problems], [], [])
    ignored = ignoring.statements(body for each in subjects for body in each.stages.values())
    options = Options(strict, ignored, {}, MAX_NODES)
    try:
        for subject in subjects:
            _add_findings(report, subject, program, options)
            if with_types:  # This keeps every header in sight, which costs far more.
                report.types.extend(_types(_check(subject, _outermost_blocks(subject), options)))
    except (TooLarge, DDMemoryError):
        raise _too_large(pipeline) from None
    return report


def _add_findings(report: Report, subject: Subject, program: ir.Program, options: Options) -> None:
    checker = _check(subject, {}, options)
    report.groups.extend(_errors(checker, subject, program))
    for assumption, access in checker.results.assumptions.items():
        report.assumptions.append(assumption)
        if place_of(access) not in checker.results.findings:
            report.groups.append([assumptions.warning("safep4", assumption, access.span)])


def _check(subject: Subject, observed: Mapping[flat.Scope, list[Var]], options: Options) -> Checker:
    try:
        plan = tracking.plan(subject.stages, observed, follows_metadata=True)
        return _settle(subject, plan, options._replace(max_nodes=MAX_NODES_WITH_METADATA))
    except (TooLarge, DDMemoryError):
        pass  # Leaving the handler frees the first attempt's diagrams.
    return _settle(
        subject, tracking.plan(subject.stages, observed, follows_metadata=False), options
    )


def _settle(subject: Subject, plan: tracking.Plan, options: Options) -> Checker:
    """What can go wrong only after a default action is changed becomes an assumption."""
    if sum((len(starts) - 1).bit_length() for starts in plan.ranges.values()) > MAX_BITS:
        raise TooLarge
    barred: dict[NeverDefault, flat.Access] = {}
    while True:
        checker = Checker(plan, options._replace(never_default=barred))
        checker.check_program(subject.stages, subject.given)
        changes = [
            (change, finding.access)
            for finding in checker.results.findings.values()
            if finding.needs_changed_default and (change := changed_default(checker, finding))
        ]
        if not changes:
            checker.results.assumptions.update(barred.items())
            return checker
        for change, access in changes:
            barred.setdefault(change, access)


def _errors(checker: Checker, subject: Subject, program: ir.Program) -> Iterator[list[Diagnostic]]:
    causes = Causes(checker, subject.stages.values())
    groups: dict[object, list[Diagnostic]] = defaultdict(list)
    findings = checker.results.findings.values()
    for finding in sorted(findings, key=lambda each: reports.source_order(each.access.span)):
        cause = causes.of(finding)
        shared = cause.kind, cause.table, cause.history.header or finding.access.header
        groups[shared].append(reports.error(finding, cause, program.errors, checker.options.strict))
    return iter(groups.values())


def _outermost_blocks(subject: Subject) -> dict[flat.Scope, list[Var]]:
    """Each scope in which the target runs a parser or a control, with that block's headers."""
    blocks = {}
    pending = [statement for body in subject.stages.values() for statement in body][::-1]
    while pending:
        statement = pending.pop()
        if isinstance(statement, flat.Scope) and (call := _block_run_by(statement)):
            variables = usage.variables_of(call.bindings.values())
            blocks[statement] = [each for each in variables if each.role == "validity"]
        else:
            pending += [inner for body in flat_walk.bodies(statement) for inner in body][::-1]
    return blocks


def _block_run_by(scope: flat.Scope) -> flat.Scope | None:
    calls = (inner for inner in scope.body if isinstance(inner, flat.Scope))
    return next((call for call in calls if isinstance(call.routine, ir.Parser | ir.Control)), None)


def _types(checker: Checker) -> Iterator[tuple[str, str]]:
    """A block that the target runs in several places gets the choice between its types."""
    after: dict[ir.Routine, notation.Headers] = {}
    for scope, headers in checker.plan.observed.items():
        call = _block_run_by(scope)
        assert call and call.routine
        type_ = checker.after_scope.get(scope, checker.bits.never)
        if (earlier := after.get(call.routine)) and earlier.validities == headers:
            type_ |= earlier.type
        after[call.routine] = notation.Headers(type_, headers)
    previous = None
    for routine, type_and_headers in after.items():
        shown = notation.show(type_and_headers, checker.encoding)
        if shown != previous or not routine.span.source.is_synthesised:
            yield routine.name, shown
        previous = shown


def _too_large(pipeline: Pipeline) -> P4Error:
    limits = f"{MAX_BITS:,} bits or {MAX_NODES:,} nodes"
    message = f"the program was not checked: its header types need more than {limits}"
    hint = "very many headers whose validity is shuffled among them are the usual cause"
    return P4Error.of("safep4-too-large", message, pipeline.span, hint)
