"""Running a counterexample on the evaluator, to see whether it shows its fault."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from p4interp import ir
from p4interp.analysis.pi4.counterexample import Counterexample
from p4interp.analysis.pi4.obligations import Obligation
from p4interp.analysis.symbolic.models import Model
from p4interp.analysis.symbolic.search import Found
from p4interp.analysis.symbolic.taint import Taint
from p4interp.analysis.symbolic.trial import Scenario, Trial
from p4interp.analysis.symbolic.values import concrete
from p4interp.midend.flat.expressions import Expr, Value
from p4interp.midend.flat.layout import Layout
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.semantics.evaluator.frame import Frame
from p4interp.semantics.evaluator.observer import Observer
from p4interp.semantics.runtime.havoc import Policy
from p4interp.support.diagnostics import Diagnostic, P4Error, Span


class Boundary(NamedTuple):
    """A block's parameters as it begins or ends, according to the executor."""

    block: ir.Routine
    is_exit: bool
    values: Mapping[str, Value]
    is_reached: Expr


class _Run(Observer):
    def __init__(self, like: Pipeline, scenario: Scenario, havoc: Policy) -> None:
        self.invalid_accesses: set[str] = set()
        self.boundaries: list[tuple[ir.Routine, bool, dict[str, ir.Value]]] = []
        self.outputs: list[tuple[int, bytes]] | None = None
        self.error: Diagnostic | None = None
        try:
            trial = Trial(like, scenario.setup, havoc)
            self.outputs = trial.send(scenario.port, scenario.data, self)
        except P4Error as error:
            self.error = error.diagnostics[0]

    def accessed_invalid(self, frame: Frame, header: str, span: Span) -> None:
        self.invalid_accesses.add(str(span))

    def entered(self, frame: Frame, routine: ir.Routine, span: Span) -> None:
        self._note(frame, routine, is_exit=False)

    def left(self, frame: Frame, routine: ir.Routine) -> None:
        self._note(frame, routine, is_exit=True)

    def _note(self, frame: Frame, routine: ir.Routine, is_exit: bool) -> None:
        values = {each.name: frame.variables.get(each) for each in routine.parameters}
        self.boundaries.append((routine, is_exit, values))


def confirm(
    violated: Obligation,
    like: Pipeline,
    found: Found,
    taint: Taint,
    boundaries: Sequence[Boundary],
) -> Counterexample:
    (scenario, model), finding = found, violated.finding
    run, trap = _Run(like, scenario, "target"), None
    if finding.code == "pi4-invalid-header":
        is_confirmed = str(finding.span) in run.invalid_accesses
        stop = _Run(like, scenario, "trap").error
        trap = stop.span if stop else None
    elif finding.code == "pi4-assertion":
        stop = run.error
        is_confirmed = bool(stop and (stop.code, stop.span) == ("assertion-failed", finding.span))
    else:
        # The claim is false of the model's heaps, so the evaluator must have had the same ones.
        comparison = _Comparison(model, taint)
        is_confirmed = not model[
            taint.of(violated.claim.holds if violated.claim else violated.is_violated)
        ] and all(comparison.occurs(each, run) for each in boundaries if model[each.is_reached])
    return Counterexample(
        scenario.port, scenario.data, scenario.setup, run.outputs, is_confirmed, trap
    )


class _Comparison:
    def __init__(self, model: Model, taint: Taint) -> None:
        self._model, self._taint, self._layout = model, taint, Layout()

    def occurs(self, boundary: Boundary, run: _Run) -> bool:
        return any(
            all(all(self._agree(value, actual[name])) for name, value in boundary.values.items())
            for block, is_exit, actual in run.boundaries
            if block is boundary.block and is_exit == boundary.is_exit
        )

    def _agree(self, expected: Value, actual: ir.Value) -> Iterator[bool]:
        """For each part that is defined, whether it is the same."""
        model = self._model
        if isinstance(actual, ir.Header):
            yield actual.valid == bool(model[expected.leaves[0]])
            if not actual.valid:
                return
        if isinstance(expected.type, ir.ScalarType):
            if isinstance(actual, int) and not model[self._taint.of(expected.leaves[0])]:
                yield actual == concrete(expected, model.__getitem__)
        elif parts := self._layout.parts(expected):
            for part, actual_part in zip(parts, ir.components(actual), strict=True):
                yield from self._agree(part, actual_part)
