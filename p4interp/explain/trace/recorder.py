"""Runs a packet on the evaluator, and keeps what the program did. The target's work is left out."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from p4interp import ir
from p4interp.explain.node_ids import branch_node, state_node
from p4interp.explain.trace import lookups, values
from p4interp.explain.trace.layout import Layouts, region_of
from p4interp.explain.trace.snapshot import Snapshot, operands, take_snapshot
from p4interp.explain.trace.steps import Kind, Step, Trace
from p4interp.ir import Cause, walk
from p4interp.semantics.evaluator import Evaluator, Observer
from p4interp.support.diagnostics import NOWHERE, P4Error, Span

if TYPE_CHECKING:
    from p4interp.semantics.architecture.pipeline import Pipeline
    from p4interp.semantics.evaluator.frame import Frame
    from p4interp.semantics.evaluator.packet import Packet
    from p4interp.semantics.runtime.entry import Outcome

MAX_STEPS = 5_000


def record(pipeline: Pipeline, data: bytes, port: int) -> Trace:
    """The switch's state changes as for any packet. A `P4Error` is left in the trace."""
    runtime = pipeline.runtime
    recorder = _Recorder(data, port, runtime.log)
    usual_log, runtime.log = runtime.log, recorder.log
    try:
        return Trace(recorder.steps, Evaluator(pipeline, recorder).process(data, port))
    except P4Error as error:
        recorder.stopped(error)
        return Trace(recorder.steps, [], error)
    finally:
        runtime.log = usual_log


@dataclass
class _Path:
    """Where one copy of the packet has been."""

    steps: list[Step]
    stages: set[str] = field(default_factory=set)


class _Recorder(Observer):
    _frame: Frame

    def __init__(self, data: bytes, port: int, log: Callable[[str], None]) -> None:
        self._log = log
        self._layouts = Layouts(data)
        arrival = {"port": port, "data": data.hex(), "layout": self._layouts.of_input}
        self.steps = [Step("in", arrival, 0, None, Snapshot())]
        self._path = _Path(self.steps)
        self._paths: dict[Packet, _Path] = {}
        self._step_count = 0
        self._depths = [0]  # Within each running call.
        self._statement: ir.Statement = ir.Block(span=NOWHERE)  # The program's latest.
        self._applying: tuple[ir.Action, Span] | None = None
        # The conditions, initialisers and tables whose outcome a running statement waits for.
        self._awaited: dict[ir.Expression | ir.Table, ir.Statement] = {}
        self._extracted_into: set[ir.Expression] = set()  # These have a step of their own.
        # For each copy-out to come: its parameter, the depth of the callee, and the call if the
        # callee is an extern.
        self._copy_outs: list[tuple[ir.Variable, int, Span | None]] = []

    def _add(self, kind: Kind, span: Span | None, depth: int | None = None, **details: Any) -> Step:
        self._step_count += 1
        if self._step_count == MAX_STEPS:
            self._path.steps.append(Step("omitted", {"limit": MAX_STEPS}, 0, None, Snapshot()))
        is_kept = self._step_count < MAX_STEPS or kind in ("out", "drop", "error")
        step = Step(
            kind,
            details,
            self._depths[-1] if depth is None else depth,
            span if span and _is_program(span) else None,
            take_snapshot(self._frame) if is_kept else Snapshot(),
        )
        if is_kept:
            self._path.steps.append(step)
        return step

    def stage(self, frame: Frame, name: str) -> None:
        self._frame, self._depths, self._awaited = frame, [0], {}
        self._path = self._paths.setdefault(frame.packet, _Path(self.steps))
        self._add("stage", None, name=name, again=name in self._path.stages)
        self._path.stages.add(name)

    def statement(self, frame: Frame, statement: ir.Statement) -> None:
        if isinstance(statement, ir.Emit) and statement.span.source.is_synthesised:
            self._statement = statement  # P4_14 has no line that emits a header.
        if not _is_program(statement.span):
            return
        self._statement = statement
        match statement:
            case (
                ir.If(subject) | ir.Switch(subject) | ir.Declare(_, ir.ExpressionNode() as subject)
            ):
                self._awaited[subject] = statement
            case ir.SwitchAction(table):
                self._awaited[table] = statement
            case ir.Extract(target):
                self._extracted_into.add(target)
            case ir.Exit():
                self._add("exit", statement.span)

    def evaluated(self, frame: Frame, expression: ir.Expression, value: ir.Value) -> None:
        statement = self._awaited.pop(expression, None)
        if not (statement and isinstance(value, int)):
            return
        if isinstance(statement, ir.Declare):
            name = statement.variable.name
            new = values.show(name, expression.type, value)
            self._add("change", statement.span, name=name, old=None, new=new)
        else:
            text = values.condition_text(statement.span, expression.span)
            outcome = values.show(ir.describe(expression), expression.type, value)
            self._branch(statement, expression.span, text, outcome, operands(expression, frame))

    def applied(self, frame: Frame, table: ir.Table, outcome: Outcome) -> None:
        statement = self._awaited.pop(table, None)
        if statement:
            text = f"{table.name.rpartition('.')[2]}.apply().action_run"
            action = table.actions[outcome.action].action.name.rpartition(".")[2]
            self._branch(statement, statement.span, text, action, {})

    def _branch(
        self, statement: ir.Statement, span: Span, text: str, outcome: str, seen: dict[str, str]
    ) -> None:
        if statement.span.source.is_p4_14 and _is_apply(statement):
            return  # The table's own steps say which block of `apply` runs.
        self._add(
            "branch",
            span,
            statement="if" if isinstance(statement, ir.If) else "switch",
            condition=text,
            value=outcome,
            operands=seen,
            node=branch_node(self._frame.calls[-1][0], statement),
        )

    def entered(self, frame: Frame, routine: ir.Routine, span: Span) -> None:
        depth = self._depths[-1]
        if self._applying == (routine, span):
            self._applying, depth = None, depth + 1
        # P4_14 has no `NoAction`, which is the only action that a library declares.
        is_no_action = isinstance(routine, ir.Action) and span.source.is_p4_14
        if not _is_program(routine.span) and (is_no_action or not _is_program(span)):
            self._depths.append(depth)
            return
        self._depths.append(depth + 1)
        place = routine.span if _is_program(routine.span) else span
        match routine:
            case ir.Parser():
                self._add("parser", place, depth, name=routine.name)
            case ir.Control():
                self._add("control", place, depth, name=routine.name)
            case ir.Action():
                self._add(
                    "action", place, depth, name=routine.name, arguments=_inputs(routine, frame)
                )
            case _:
                name = _callee(routine, span)
                arguments = _inputs(routine, frame, _argument_names(self._statement, span))
                self._add("call", span, depth, name=name, arguments=arguments)

    def left(self, frame: Frame, routine: ir.Routine) -> None:
        depth, (_, call) = self._depths.pop(), frame.calls[-1]
        extern_call = None if _is_program(routine.span) else call
        self._copy_outs = [
            (parameter, depth, extern_call)
            for parameter in routine.parameters
            if parameter.direction in ("out", "inout")
        ]

    def changed(self, frame: Frame, place: ir.Expression, old: ir.Value, new: ir.Value) -> None:
        copy_out = self._copy_outs.pop(0) if self._copy_outs else None
        if (
            not _is_program(place.span)
            or isinstance(place, ir.Omitted)
            or place in self._extracted_into
        ):
            return
        name = ir.describe(place)
        changes = list(values.differences(name, place.type, old, new))
        parameter, depth, extern_call = copy_out or (None, None, None)
        if parameter and not extern_call:
            # The callee's own steps have shown these, and under a name that is clear enough.
            if name == parameter.name or not isinstance(place.type, ir.ScalarType):
                return
        elif not changes and isinstance(new, int):
            changes = [(name, None, values.show(name, place.type, new))]
        for part, before, after in changes:
            self._add("change", extern_call or place.span, depth, name=part, old=before, new=after)

    def state(self, frame: Frame, state: ir.State) -> None:
        node, depth = state_node(frame.calls[-1][0], state.name), self._depths[-1]
        if not state.span.source.is_synthesised:
            self._add("state", state.span, name=state.name, node=node)
        self._depths[-1] = depth + 1

    def selected(
        self, frame: Frame, state: ir.State, keys: tuple[int, ...], case: ir.SelectCase | None
    ) -> None:
        transition = state.transition
        shown = {
            (name := ir.describe(key)): values.show(name, key.type, value)
            for key, value in zip(transition.keys, keys, strict=True)
        }
        following = case.state if case else None
        node = state_node(frame.calls[-1][0], following or "reject")
        if shown or not transition.span.source.is_synthesised:
            self._add("select", (case or transition).span, key=shown, next=following, node=node)
        self._depths[-1] -= 1

    def extracted(self, frame: Frame, name: str, type_: ir.Type, value: ir.Value, at: int) -> None:
        region = region_of(name, type_, value, at)
        self._layouts.extracted(frame.packet, region)
        self._add("extract", self._statement.span, **region)

    def emitted(self, frame: Frame, name: str, type_: ir.Type, value: ir.Value, at: int) -> None:
        region = region_of(name, type_, value, at)
        self._layouts.emitted(frame.packet, region)
        self._add("emit", self._statement.span, **region)

    def rejected(self, frame: Frame, error: int, span: Span) -> None:
        name = frame.pipeline.program.errors.member(error)
        self._add("reject", span, 1, error=name, bytes_left=frame.packet.remaining // 8)

    def looked_up(
        self, frame: Frame, table: ir.Table, key: tuple[int, ...], outcome: Outcome, span: Span
    ) -> None:
        self._applying = table.actions[outcome.action].action, span
        if self._step_count < MAX_STEPS:
            details = lookups.explain(frame.pipeline.runtime.tables[table], key, outcome)
            self._add("table", span, **details, node=table.name)

    def undefined(self, frame: Frame, what: str, cause: Cause, span: Span) -> None:
        name = values.source_text(span) if cause is Cause.INVALID_HEADER else what
        details = {"name": name or what, "cause": cause.value}
        if not any(step.details == details for step in self._path.steps[-1:]):
            self._add("undefined", span, None, **details)

    def log(self, message: str) -> None:
        self._log(message)
        self._add("log", self._statement.span, message=message)

    def copied(self, frame: Frame, copy: Packet, reason: str) -> None:
        differing = {
            name: new
            for v in frame.pipeline.variables
            for name, _, new in values.differences(
                v.name, v.type, frame.variables[v], copy.variables[v]
            )
        }
        step = self._add("copy", None, 0, reason=reason, values=differing)
        self._paths[copy] = _Path(step.branch)
        self._layouts.copied(frame.packet, copy)

    def sent(self, frame: Frame, port: int, data: bytes) -> None:
        layout = self._layouts.of_output(frame.packet, data)
        self._add("out", None, 0, port=port, data=data.hex(), layout=layout)

    def dropped(self, frame: Frame, reason: str, span: Span | None) -> None:
        self._add("drop", span, 0, reason=reason)

    def stopped(self, error: P4Error) -> None:
        first = error.diagnostics[0]
        self._add("error", first.span, 0, code=first.code, message=first.message)


def _is_program(span: Span) -> bool:
    return not span.source.is_library


def _is_apply(branch: ir.Statement) -> bool:
    if isinstance(branch, ir.If):
        return any(isinstance(node, ir.ApplyTable) for node in walk.nodes(branch.condition))
    return isinstance(branch, ir.SwitchAction)


def _argument_names(statement: ir.Statement, call: Span) -> dict[int, str]:
    """They tell an address from a number where an extern's `value` does not."""
    for node in walk.nodes(statement):
        if isinstance(node, ir.ExternCall) and node.span == call:
            arguments = enumerate(node.arguments)
            return {at: ir.describe(a) for at, a in arguments if isinstance(a, ir.Read | ir.Field)}
    return {}


def _inputs(
    routine: ir.Routine, frame: Frame, names: dict[int, str] | None = None
) -> dict[str, str]:
    return {
        parameter.name: values.show((names or {}).get(at, parameter.name), parameter.type, value)
        for at, parameter in enumerate(routine.parameters)
        if isinstance(value := frame.variables[parameter], int | str)
    }


def _callee(routine: ir.Routine, call: Span) -> str:
    """With the extern instance, which only the call's text names."""
    if call.source.is_p4_14:  # A primitive, or the `update` or `verify` of a calculated field.
        return values.source_text(call.spelling).partition("(")[0].rstrip("; ").removesuffix(" if")
    written = values.source_text(call).partition("(")[0].partition("<")[0].strip()
    return written if written.endswith(routine.name) else routine.name
