"""From a violated obligation to a packet on the wire.

A goal speaks of heaps, and of contracts in place of code. To get a packet, the real pipeline runs
once more, with all its code, and the goal's types watch its blocks. A goal that is no stretch of
the pipeline, such as a round trip, runs instead from where the pipeline reaches its first block.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property

from p4interp import ir
from p4interp.analysis.pi4 import explanations
from p4interp.analysis.pi4.blocks import Subject
from p4interp.analysis.pi4.confirmation import Boundary, confirm
from p4interp.analysis.pi4.counterexample import Counterexample
from p4interp.analysis.pi4.goals import Goal, TypeGoal
from p4interp.analysis.pi4.logic.heaps import Heap
from p4interp.analysis.pi4.obligations import Obligation
from p4interp.analysis.pi4.prover import Prover
from p4interp.analysis.symbolic.arrival import Arrival
from p4interp.analysis.symbolic.deadline import Deadline
from p4interp.analysis.symbolic.models import Model
from p4interp.analysis.symbolic.search import Search, Style
from p4interp.analysis.symbolic.solver import Undecided
from p4interp.analysis.symbolic.state import State, merge
from p4interp.analysis.symbolic.terms import unknown
from p4interp.analysis.symbolic.variation import Wish
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat import walk
from p4interp.midend.flat.build import any_of, not_
from p4interp.midend.flat.expressions import Expr, Value, Var

MAX_MINIMISED_HEADERS = 32  # In a larger parser, to seek the fewest headers takes too long.

Witness = tuple[Counterexample, list[str]]  # With what to say of it.


class Witnesses:
    """Finds packets for the violations of one goal, which `like` has executed."""

    def __init__(self, subject: Subject, goal: Goal, like: Prover, deadline: Deadline) -> None:
        self._subject, self._goal, self._like, self._deadline = subject, goal, like, deadline

    def find(self, obligation: Obligation) -> Witness | None:
        try:
            return next(filter(None, (each.find(obligation) for each in self._searches())), None)
        except Undecided:
            return None

    def _searches(self) -> Iterator[_Search]:
        goal = self._goal
        if not isinstance(goal, TypeGoal) or (goal.blocks and not goal.has_reset):
            yield self._within_pipeline
        if isinstance(goal, TypeGoal) and goal.blocks:
            yield self._after_pipeline

    def _prover(self) -> Prover:
        like = self._like
        prover = Prover(like.rules, self._deadline, like.unroll_bound, like.mtu)
        prover.contract_of, prover.trusts_contracts = self._goal.contract_of, False
        prover.short_packets, prover.summarises = "followed", False
        return prover

    @cached_property
    def _within_pipeline(self) -> _Search:
        prover = self._prover()
        if isinstance(self._goal, TypeGoal):
            watch = _Watch(self._goal, prover, self._subject.whole)
            prover.on_entry, prover.on_exit = watch.on_entry, watch.on_exit
        return _Search(self._subject.whole, prover, lambda: None)

    @cached_property
    def _after_pipeline(self) -> _Search:
        goal, prover = self._goal, self._prover()
        assert isinstance(goal, TypeGoal)
        first, parameters = goal.blocks[0]
        diverted: list[State] = []

        def divert(scope: flat.Scope, state: State) -> None:
            if scope.routine is first and (taken := state.where(here := unknown("diverted"))):
                taken.values = {
                    variable: prover.evaluate(leaf, state)
                    for name, value in scope.bindings.items()
                    for variable, leaf in zip(parameters[name].leaves, value.leaves, strict=True)
                    if isinstance(variable, Var)
                }
                diverted.append(taken)
                state.assume(not_(here))

        def run_goal() -> None:
            prover.record.obligations.clear()
            if state := merge(diverted):
                state.assume(goal.assumption(prover.heap(goal.view, state), prover))
                goal.run(prover, state)

        prover.on_entry = divert
        return _Search(self._subject.whole, prover, run_goal)


class _Watch:
    """Holds the pipeline to a goal's types, where it enters the first block and leaves the last."""

    def __init__(self, goal: TypeGoal, prover: Prover, program: flat.Program) -> None:
        self._goal, self._prover = goal, prover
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
        return self._prover.heap(self._goal.view._replace(leaves=leaves), state)

    def on_entry(self, scope: flat.Scope, state: State) -> None:
        if scope.routine is self._goal.blocks[0][0]:
            heap = self._heap(scope, state)
            state.assume(self._goal.assumption(heap, self._prover))
            self._entry = heap, state.path_condition

    def on_exit(self, scope: flat.Scope, state: State) -> None:
        if scope.routine is self._goal.blocks[-1][0] and self._entry:
            before, entered = self._entry
            if end := state.where(entered):
                self._goal.oblige(self._prover, before, self._heap(scope, end), end)


class _Search:
    def __init__(
        self, program: flat.Program, prover: Prover, afterwards: Callable[[], None]
    ) -> None:
        self._prover, self._record, self._arrival = prover, prover.record, Arrival(program)
        self._boundaries: list[Boundary] = []
        self._enter_noting_boundaries()
        afterwards()
        self._search = Search(prover, self._arrival, prover.mtu, prover.strings.finish())
        self._preferences = list(self._simplicity())
        self._is_repeatable = self._search.is_repeatable()
        self._search.solver.expect(each.is_violated for each in self._record.obligations)

    def _enter_noting_boundaries(self) -> None:
        prover = self._prover

        def noting(
            hook: Callable[[flat.Scope, State], None], is_exit: bool
        ) -> Callable[[flat.Scope, State], None]:
            def note(scope: flat.Scope, state: State) -> None:
                if isinstance(scope.routine, ir.Parser | ir.Control):
                    values = {
                        name: Value(value.type, prover.evaluate_all(value.leaves, state))
                        for name, value in scope.bindings.items()
                    }
                    boundary = Boundary(scope.routine, is_exit, values, state.path_condition)
                    self._boundaries.append(boundary)
                hook(scope, state)

            return note

        prover.on_entry = noting(prover.on_entry, is_exit=False)
        prover.on_exit = noting(prover.on_exit, is_exit=True)
        self._arrival.enter(prover)
        prover.on_entry = prover.on_exit = lambda scope, state: None

    def _simplicity(self) -> Iterator[Expr]:
        """What makes a test short and likely to run, the least important first."""
        record, search = self._record, self._search
        if len(record.extractions) <= MAX_MINIMISED_HEADERS:
            yield from (not_(each.is_made) for each in record.extractions)
        yield from search.little_setup()
        yield from map(search.is_initial, record.cells)
        yield from search.portable_setup()
        yield from map(not_, (record.may_run_short, record.may_change_default))
        yield not_(record.may_start_nonzero)

    def _zeros(self, model: Model) -> Iterator[Wish]:
        """What is zero draws no attention, and most targets give it for an undefined value."""
        record = self._record
        made = [each for each in record.extractions if model[each.is_made]]
        yield from (Wish(term, 0) for each in made for term in each.values)
        yield Wish(self._arrival.port, 0)
        yield from (Wish(term, 0) for each in record.replications for term in each.replica.values())
        yield from (Wish(term, 0) for term in record.origins if model[term])

    def find(self, wanted: Obligation) -> Witness | None:
        obligations, search = self._record.obligations, self._search
        alike = [each for each in obligations if each.identity == wanted.identity]
        is_violated = any_of(each.is_violated for each in alike)
        if not alike:
            return None
        earlier = obligations[: obligations.index(alike[0])]
        is_first = not_(any_of(each.is_violated for each in earlier))
        found = search.find(
            [is_violated], [*self._preferences, is_first, self._is_repeatable], Style(self._zeros)
        )
        if found is None:
            return None
        model = found.model
        violated = next((each for each in alike if model[each.is_violated]), alike[0])
        pipeline = self._prover.environment.pipeline
        example = confirm(violated, pipeline, found, search.taint, self._boundaries)
        lines = explanations.of_claim(violated, model, self._prover.strings)
        return example, [*example.describe(), *lines]
