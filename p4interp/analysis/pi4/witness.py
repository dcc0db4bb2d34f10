"""From a violated obligation to a packet on the wire.

A goal speaks of heaps, and of contracts in place of code. To get a packet, the real pipeline runs
once more, with all its code, and the goal's types watch its blocks. A goal that is no stretch of
the pipeline, such as a round trip, runs instead from where the pipeline reaches its first block.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property

from p4interp import ir
from p4interp.analysis.pi4 import entries, explanations
from p4interp.analysis.pi4.blocks import Subject
from p4interp.analysis.pi4.budget import Deadline, OutOfTime
from p4interp.analysis.pi4.counterexample import Counterexample
from p4interp.analysis.pi4.execution.executor import Executor
from p4interp.analysis.pi4.execution.record import Call, Obligation
from p4interp.analysis.pi4.execution.state import State, merge
from p4interp.analysis.pi4.goals import Arrival, Goal, TypeGoal
from p4interp.analysis.pi4.logic.heaps import Heap
from p4interp.analysis.pi4.logic.solver import Model, Solver
from p4interp.analysis.pi4.logic.terms import at_most, implies, unknown
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat import walk
from p4interp.midend.flat.build import all_of, any_of, const, equals, not_
from p4interp.midend.flat.expressions import Expr, Value, Var
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.semantics.runtime.state import Runtime
from p4interp.support.diagnostics import P4Error
from p4interp.support.reading import text_source

_USUAL_SIZE = 64
_SIZES = (64, 80, 96, 128, 192, 256, 512, 1024)
_MOST_BYTES_SHOWN = 128
_MOST_CORRECTIONS = 16  # Of the solver's guesses at hashes and the like.
_FIRST_PACKET_TIME = 1_000  # Nanoseconds, as in an STF test.


class Witnesses:
    def __init__(self, subject: Subject, mtu: int, deadline: Deadline, goal: Goal, laps: int):
        self._subject, self._mtu, self._goal, self._laps = subject, mtu, goal, laps
        self._overall = deadline
        if isinstance(goal, TypeGoal):
            self._laps = max(laps, 1)  # Its blocks may come after a deparser.

    def __call__(self, obligation: Obligation) -> tuple[Counterexample, list[str]] | None:
        try:
            return next(filter(None, (each.find(obligation) for each in self._searches())), None)
        except OutOfTime:
            return None

    def _searches(self) -> Iterator[_Search]:
        goal = self._goal
        if not isinstance(goal, TypeGoal) or (goal.blocks and not goal.has_reset):
            yield self._within_pipeline
        if isinstance(goal, TypeGoal) and goal.blocks:
            yield self._after_pipeline

    @cached_property
    def _deadline(self) -> Deadline:
        return Deadline(self._overall.seconds_left / 2)

    def _executor(self) -> Executor:
        executor = Executor(self._deadline, self._laps, self._goal.contract_of)
        executor.trusts_contracts, executor.short_packets = False, "followed"
        return executor

    @cached_property
    def _within_pipeline(self) -> _Search:
        executor = self._executor()
        if isinstance(self._goal, TypeGoal):
            watch = _Watch(self._goal, executor, self._subject.whole)
            executor.on_entry, executor.on_exit = watch.on_entry, watch.on_exit
        return _Search(self._subject, executor, self._mtu, lambda: None)

    @cached_property
    def _after_pipeline(self) -> _Search:
        goal, executor = self._goal, self._executor()
        assert isinstance(goal, TypeGoal)
        first, parameters = goal.blocks[0]
        diverted: list[State] = []

        def divert(scope: flat.Scope, state: State) -> None:
            if scope.routine is first and (taken := state.where(here := unknown("diverted"))):
                taken.values = {
                    variable: executor.evaluate(leaf, state)
                    for name, tree in scope.bindings.items()
                    for variable, leaf in zip(parameters[name].leaves, tree.leaves, strict=True)
                    if isinstance(variable, Var)
                }
                diverted.append(taken)
                state.assume(not_(here))

        def run_goal() -> None:
            executor.on_entry = lambda scope, state: None
            executor.record.obligations.clear()
            if state := merge(diverted):
                state.assume(goal.assumption(executor.heap(goal.view, state), executor))
                goal.run(executor, state)

        executor.on_entry = divert
        return _Search(self._subject, executor, self._mtu, run_goal)


class _Watch:
    """Holds the pipeline to a goal's types, where it enters the first block and leaves the last."""

    def __init__(self, goal: TypeGoal, executor: Executor, program: flat.Program) -> None:
        self._goal, self._executor = goal, executor
        self._parameters = dict(goal.blocks)
        self._stand_ins: dict[Expr, Expr] = {}  # The pipeline's variables, for the goal's.
        self._entry: tuple[Heap, Expr] | None = None
        for body in program.stages.values():
            for statement in walk.statements(body):
                if isinstance(statement, flat.Scope):
                    self._bind(statement)

    def _bind(self, scope: flat.Scope) -> None:
        if scope.routine in self._parameters:
            for name, tree in self._parameters[scope.routine].items():
                self._stand_ins.update(zip(tree.leaves, scope.bindings[name].leaves, strict=True))

    def _heap(self, scope: flat.Scope, state: State) -> Heap:
        self._bind(scope)
        leaves = tuple(self._stand_ins.get(leaf, leaf) for leaf in self._goal.view.leaves)
        return self._executor.heap(self._goal.view._replace(leaves=leaves), state)

    def on_entry(self, scope: flat.Scope, state: State) -> None:
        if scope.routine is self._goal.blocks[0][0]:
            heap = self._heap(scope, state)
            state.assume(self._goal.assumption(heap, self._executor))
            self._entry = heap, state.guard

    def on_exit(self, scope: flat.Scope, state: State) -> None:
        if scope.routine is self._goal.blocks[-1][0] and self._entry:
            before, entered = self._entry
            if end := state.where(entered):
                self._goal.oblige(self._executor, before, self._heap(scope, end), end)


class _Search:
    def __init__(
        self, subject: Subject, executor: Executor, mtu: int, afterwards: Callable[[], None]
    ) -> None:
        self._pipeline, self._executor, self._record = subject.pipeline, executor, executor.record
        self._arrival = Arrival.any(subject.whole.port.width)
        start = self._arrival.enter(subject.whole, executor, mtu)
        afterwards()
        record = self._record
        limits = not_(record.may_forget), not_(record.may_change_default)
        is_sendable = not_(equals(self._arrival.size, 0))
        facts = start.fits, is_sendable, *limits, *executor.strings.finish()
        self._solver = Solver(facts, executor.deadline, is_lazy=True)
        self._defined = [equals(value, 0) for value in record.undefined]
        self._externs = [call for call in record.calls if not self._is_register(call)]
        self._wishes = [*self._simplicity(), *self._defined]

    def _is_register(self, call: Call) -> bool:
        return entries.register_read_by(call, self._pipeline) is not None

    def _simplicity(self) -> Iterator[Expr]:
        """What makes a test short and likely to run, the least important first."""
        record, size = self._record, self._arrival.size
        yield equals(self._arrival.port, 0)
        yield equals(size, _USUAL_SIZE)
        yield from (not_(lookup.needs_entry) for lookup in record.lookups)
        yield from (not_(lookup.needs_default) for lookup in record.lookups)
        yield from (not_(membership.is_member) for membership in record.memberships)
        for call in record.calls:
            if self._is_register(call):
                yield all_of(equals(result, 0) for result in call.results)
        yield from (not_(call.is_made) for call in record.copies)
        yield from (at_most(size, const(each, size.width)) for each in _SIZES)
        yield not_(record.may_run_short)
        for call in record.copies:
            yield all_of(at_most(each, const(1, each.width)) for each in call.results[:2])
        yield from (not_(lookup.overrides_entry) for lookup in record.lookups)

    def find(self, wanted: Obligation) -> tuple[Counterexample, list[str]] | None:
        obligations = self._record.obligations
        alike = [each for each in obligations if each.identity == wanted.identity]
        if not alike:
            return None
        is_violated = any_of(each.is_violated for each in alike)
        earlier = obligations[: obligations.index(alike[0])]
        is_first = not_(any_of(each.is_violated for each in earlier))
        wishes = [*self._wishes, is_first]
        if (model := self._solver.solve(is_violated, wishes=wishes)) is None:
            return None
        if model[is_violated]:
            zeros = [equals(byte, 0) for byte in self._arrival.contents.bytes.values()]
            model = self._solver.tidy(model, [is_violated, *wishes], zeros)
        for _ in range(_MOST_CORRECTIONS):
            if not (corrections := list(self._corrections(model))):
                break
            # Keep the arguments if the real results allow it, and else try others.
            wishes = [*(given for given, _ in corrections), *wishes]
            wishes += [implies(given, result) for given, result in corrections]
            model = self._solver.solve(is_violated, wishes=wishes) or model
        is_certain = self._is_certain(model)
        violated = next((each for each in alike if model[each.is_violated]), alike[0])
        lines = explanations.of_claim(violated, model, self._executor.strings)
        counterexample = self._counterexample(model, is_certain)
        return counterexample, [*_describe(counterexample), *lines]

    def _corrections(self, model: Model) -> Iterator[tuple[Expr, Expr]]:
        """Where the model has an extern's result wrong: the arguments, and the real result."""
        for call in self._externs:
            if model[call.is_made] and (arguments := _plain_arguments(call)) is not None:
                [result], given = call.results, [(t, model[t.leaves[0]]) for t in arguments]
                function = self._pipeline.meaning(call.operation)
                actual = function(*(ir.wrap(value, t.type) for t, value in given))
                is_right = equals(result, const(actual, result.width))
                if not model[is_right]:
                    yield all_of(equals(t.leaves[0], value) for t, value in given), is_right

    def _is_certain(self, model: Model) -> bool:
        made = [call for call in self._externs if model[call.is_made]]
        can_ask = all(_plain_arguments(call) is not None for call in made)
        return can_ask and not any(self._corrections(model)) and bool(model[all_of(self._defined)])

    def _counterexample(self, model: Model, is_certain: bool) -> Counterexample:
        data = bytearray(model[self._arrival.size])
        for index, byte in list(self._arrival.contents.bytes.items()):
            if (position := model[index]) < len(data):
                data[position] = model[byte]
        lines = entries.commands(self._record, model, self._pipeline)
        unsent = Counterexample(
            model[self._arrival.port],
            bytes(data),
            "".join(f"{line}\n" for line in lines),
            None,
            is_certain,
        )
        return unsent._replace(outputs=_replay(self._pipeline, unsent))


def _plain_arguments(call: Call) -> list[Value] | None:
    """Unless the function has effects, or takes or gives more than scalars."""
    trees = [each for each in call.arguments if isinstance(each, Value)]
    types = [call.result_type, *(tree.type for tree in trees)]
    is_plain = len(trees) == len(call.arguments) and all(
        isinstance(t, ir.ScalarType) for t in types
    )
    return trees if is_plain and call.operation.is_removable else None


def _replay(like: Pipeline, counterexample: Counterexample) -> list[tuple[int, bytes]] | None:
    from p4interp.control import ControlPlane, load_entries
    from p4interp.semantics.evaluator import Evaluator

    try:
        pipeline = Pipeline(like.program, type(like.target), Runtime(like.program))
        if counterexample.entries:
            source = text_source("counterexample.stf", counterexample.entries)
            load_entries(ControlPlane(pipeline), source)
        pipeline.runtime.clock.now = _FIRST_PACKET_TIME
        return Evaluator(pipeline).process(counterexample.data, counterexample.port)
    except P4Error:
        return None


def _describe(counterexample: Counterexample) -> Iterator[str]:
    data = counterexample.data
    shown = data[:_MOST_BYTES_SHOWN].hex() + "..." * (len(data) > _MOST_BYTES_SHOWN)
    yield f"for example, send {len(data)} bytes to port {counterexample.port}: {shown}"
    yield from (f"after `{line}`" for line in counterexample.entries.splitlines())
    if not counterexample.is_certain:
        yield "this also takes certain undefined values or results of externs"
