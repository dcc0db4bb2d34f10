"""Reads of a local variable or an `out` parameter that some path reaches before any write.

To keep the noise down, a write to any part of a variable counts for the whole, and a loop is taken
to run. A set of variables is an integer with one bit for each.
"""

from collections.abc import Iterable, Iterator
from functools import reduce
from operator import and_
from typing import NamedTuple

from p4interp import ir
from p4interp.support.diagnostics import Diagnostic, Label, Span

_UNREACHABLE = -1  # Where no path leads, everything counts as written.


class _Summary(NamedTuple):
    early_reads: dict[ir.Variable, Span]  # What the code may read before it writes it.
    written: int  # What it always writes.


def uninitialised_reads(instances: list[ir.Declaration]) -> Iterator[Diagnostic]:
    analysis = _Analysis()
    for instance in instances:
        if isinstance(instance, ir.Routine):
            analysis.summary(instance)
    for variable, span in analysis.found.items():
        yield Diagnostic(
            "uninitialised",
            f"`{variable.name}` may be read before it has a value",
            span,
            "its value is then undefined, and differs between targets",
            (Label(variable.span, "declared here without one"),),
            severity="warning",
        )


class _Analysis:
    def __init__(self) -> None:
        self.found: dict[ir.Variable, Span] = {}
        self._positions: dict[ir.Variable, int] = {}
        self._summaries: dict[ir.Routine, _Summary] = {}

    def bit(self, variable: ir.Variable) -> int:
        return 1 << self._positions.setdefault(variable, len(self._positions))

    def summary(self, routine: ir.Routine) -> _Summary:
        """The effect of a call on variables declared outside the routine."""
        if routine not in self._summaries:
            flow = _Flow(self)
            for parameter in routine.parameters:
                flow.declare(parameter, has_value=parameter.direction != "out")
            flow.run(routine.body)
            if isinstance(routine, ir.Parser):
                flow.run_states(routine.states)
            self._summaries[routine] = flow.finish()
        return self._summaries[routine]


class _Flow:
    """Follows one body, knowing at each point what every path so far has written."""

    def __init__(self, analysis: _Analysis) -> None:
        self.analysis = analysis
        self.own: set[ir.Variable] = set()
        self.early_reads: dict[ir.Variable, Span] = {}
        self.written = 0
        self.written_at_returns = _UNREACHABLE

    def declare(self, variable: ir.Variable, *, has_value: bool) -> None:
        self.own.add(variable)
        if has_value:
            self.written |= self.analysis.bit(variable)

    def finish(self) -> _Summary:
        for variable in self.own & self.early_reads.keys():
            self.analysis.found[variable] = self.early_reads.pop(variable)
        return _Summary(self.early_reads, self.written & self.written_at_returns)

    def read(self, variable: ir.Variable, span: Span) -> None:
        if not self.analysis.bit(variable) & self.written:
            self.early_reads.setdefault(variable, span)

    def include(self, alternatives: Iterable[_Summary]) -> None:
        written = _UNREACHABLE
        for summary in alternatives:
            written &= summary.written
            for variable, span in summary.early_reads.items():
                self.read(variable, span)
        self.written |= written

    def run_states(self, states: dict[str, ir.State]) -> None:
        summaries = {}
        for name, state in states.items():
            flow = _Flow(self.analysis)
            flow.run(state.body)
            flow.evaluate_all(state.transition.keys)
            summaries[name] = flow.finish()
        on_entry = {"start": self.written}
        pending = ["start"]
        while pending:
            if (name := pending.pop()) in states:
                on_exit = on_entry[name] | summaries[name].written
                for case in states[name].transition.cases:
                    before = on_entry.get(case.state)
                    on_entry[case.state] = on_exit if before is None else on_exit & before
                    if on_entry[case.state] != before:
                        pending.append(case.state)
        for name, summary in summaries.items():
            self.written = on_entry.get(name, _UNREACHABLE)
            self.include([summary])

    def run(self, statement: ir.Statement | None) -> None:
        match statement:
            case ir.Block(statements):
                for each in statements:
                    self.run(each)
            case ir.Declare(variable, initial):
                self.evaluate_all([initial])
                self.declare(variable, has_value=initial is not None)
            case ir.Assign(target, value):
                self.evaluate(value)
                self.write(target)
            case ir.If(ir.Constant(holds), then, otherwise):
                self.run(then if holds else otherwise)
            case ir.If(condition, then, otherwise):
                self.evaluate(condition)
                self.branch([then, otherwise])
            case ir.Switch(subject, cases, default):
                self.evaluate(subject)
                type_ = subject.type
                possible = len(type_.members) if isinstance(type_, ir.EnumType) else None
                self.switch(cases, default, possible)
            case ir.SwitchAction(table, cases, default):
                self.apply(table)
                self.switch(cases, default, len(table.actions))
            case ir.For(initial, condition, update, body):
                self.run(initial)
                self.evaluate(condition)
                self.run(body)
                self.run(update)
            case ir.Extract(target) | ir.SetValidity(target):
                self.write(target)
            case ir.Return(value):
                self.evaluate_all([value])
                self.written_at_returns &= self.written
                self.written = _UNREACHABLE
            case ir.Exit():
                self.written = _UNREACHABLE
            case ir.StatementNode():  # Any other reads its operands, and writes nothing new.
                self.evaluate_all(_fields(statement))
                if isinstance(statement, ir.ForRange | ir.ForEach):
                    self.declare(statement.variable, has_value=True)
                    self.run(statement.body)

    def switch(
        self, cases: tuple[ir.Case, ...], default: ir.Statement | None, possible: int | None
    ) -> None:
        is_exhaustive = sum(len(case.labels) for case in cases) == possible
        self.branch([*(case.body for case in cases), *([] if is_exhaustive else [default])])

    def branch(self, bodies: list[ir.Statement | None]) -> None:
        before, outcomes = self.written, []
        for body in bodies:
            self.written = before
            self.run(body)
            outcomes.append(self.written)
        self.written = reduce(and_, outcomes, _UNREACHABLE)

    def evaluate(self, expression: ir.Expression) -> None:
        match expression:
            case ir.Constant() | ir.IsValid():
                pass
            case ir.Read() | ir.Field() | ir.Index() | ir.Slice():
                variable = self.locate(expression)
                if variable and isinstance(expression.type, ir.ScalarType):
                    self.read(variable, expression.span)
            case ir.Call(callee, arguments):
                self.call(callee.parameters, arguments, [self.analysis.summary(callee)])
            case ir.ExternCall(_, method, arguments):
                self.call(method.parameters, arguments, [_Summary({}, 0)])
            case ir.ApplyTable(table):
                self.apply(table)
            case _:
                self.evaluate_all(_fields(expression))

    def evaluate_all(self, items: Iterable[object]) -> None:
        for item in items:
            if isinstance(item, ir.Expression):
                self.evaluate(item)
            elif type(item) is tuple:
                self.evaluate_all(item)

    def locate(self, place: ir.Expression) -> ir.Variable | None:
        """The variable that a place is part of."""
        match place:
            case ir.Read(variable):
                return variable
            case ir.Field(base) | ir.Next(base):
                return self.locate(base)
            case ir.Index(base, offset) | ir.Slice(base, offset):
                self.evaluate(offset)
                return self.locate(base)
        self.evaluate(place)
        return None

    def write(self, place: ir.Expression) -> None:
        if variable := self.locate(place):
            self.written |= self.analysis.bit(variable)

    def call(
        self,
        parameters: tuple[ir.Variable, ...],
        arguments: tuple[ir.Expression, ...],
        bodies: list[_Summary],
    ) -> None:
        pairs = list(zip(parameters, arguments, strict=False))
        self.evaluate_all([value for parameter, value in pairs if parameter.direction != "out"])
        self.include(bodies)
        for parameter, argument in pairs:
            if parameter.direction in ("out", "inout"):
                self.write(argument)

    def apply(self, table: ir.Table) -> None:
        self.evaluate_all(key.expression for key in table.keys)
        alternatives = []
        for action, arguments, *_ in table.actions:
            flow = _Flow(self.analysis)
            flow.call(action.parameters, arguments, [self.analysis.summary(action)])
            alternatives.append(flow.finish())
        self.include(alternatives)


def _fields(node: ir.Statement | ir.Expression) -> list[object]:
    names: tuple[str, ...] = type(node).__match_args__
    return [getattr(node, name) for name in names]
