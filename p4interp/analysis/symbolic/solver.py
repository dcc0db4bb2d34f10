"""Z3, asked about terms."""

import threading
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import z3  # type: ignore[import-untyped]

from p4interp.analysis.symbolic.deadline import Deadline, OutOfTime
from p4interp.analysis.symbolic.models import Model, Solution
from p4interp.analysis.symbolic.translation import Translation
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import Binary, Const, Expr, Var

# Effort is counted in conflicts and not in seconds, so that runs repeat.
MAX_CONFLICTS = 2**32 - 1
MAX_LAZY_CONFLICTS = 20_000
MAX_PREFERENCE_CONFLICTS = 3_000
MAX_GUESSES = 4  # At the values of dear terms, before the solver is given their circuits.
MAX_WAIT_MS = 2**31
_STOPPING_SECONDS = 0.02
_STOPPING_TRIES = 50


class Undecided(Exception):
    """The solver has used up the effort that it was allowed."""


class _Answer(NamedTuple):
    status: Any  # One of Z3's `sat`, `unsat` and `unknown`.
    model: Solution | None = None


class Solver:
    """`is_lazy` suits a whole pipeline, where most of a formula has no bearing on the answer."""

    def __init__(self, facts: Iterable[Expr], deadline: Deadline, is_lazy: bool) -> None:
        self._is_lazy, self.deadline = is_lazy, deadline
        self._translation = Translation(abstracts=is_lazy)
        self._given = [fact for fact in facts if fact != build.TRUE]
        self._facts = [self._translation.wrapped(fact) for fact in self._given]
        self._solver: Any = None
        self._is_propositional = True
        self._definitions: list[Any] = []
        self._asserted = 0  # How many of them the solver has.
        self._circuits: list[Any] = []  # Those among them of the dear terms that have mattered.
        self._names: dict[Expr, Var] = {}
        self._literals: dict[Expr, Any] = {}
        self._conditions: dict[int, Expr] = {}  # By the id of the literal.

    @property
    def size(self) -> int:
        """How many terms the questions so far depend on."""
        return self._translation.size

    def expect(self, conditions: Iterable[Expr]) -> None:
        """Takes in what will be asked about. That is far quicker at once than bit by bit."""
        for condition in conditions:
            self._literal(condition)

    def solve(self, *conditions: Expr, max_conflicts: int = MAX_CONFLICTS) -> Model | None:
        """Values that meet the conditions, if there are any."""
        return self.solve_any([build.TRUE], conditions, max_conflicts)

    def solve_any(
        self,
        options: Sequence[Expr],
        conditions: Sequence[Expr],
        max_conflicts: int = MAX_CONFLICTS,
    ) -> Model | None:
        """Values that meet the conditions, and at least one of the options."""
        self.deadline.check()
        if build.FALSE in conditions or not options:
            return None
        asked, answer = [build.any_of(options), *conditions], _Answer(z3.unknown)
        if self._is_lazy:
            self.expect(options)
            chosen = build.any_of(self._names[each] for each in options)
            effort = min(MAX_LAZY_CONFLICTS, max_conflicts)
            answer = self._exactly(partial(self._assuming, effort, [chosen, *conditions]), asked)
        is_spent = self._is_lazy and max_conflicts <= MAX_LAZY_CONFLICTS
        if answer.status == z3.unknown and not is_spent:
            answer = self._exactly(partial(self._afresh, max_conflicts, asked), asked)
        if answer.status == z3.unknown:
            raise OutOfTime if max_conflicts == MAX_CONFLICTS else Undecided
        return answer.model

    def solve_softly(
        self, conditions: Sequence[Expr], preferences: Sequence[Expr], max_conflicts: int
    ) -> Model | None:
        """As `solve`, but also meets most preferences. The first of them are given up first."""
        if build.FALSE in conditions:
            return None
        is_needed, effort = set(conditions), min(MAX_PREFERENCE_CONFLICTS, max_conflicts)
        kept = [
            each
            for each in dict.fromkeys(preferences)
            if not isinstance(each, Const) and each not in is_needed
        ]
        self.expect([*conditions, *kept])
        while kept:
            asked = [*conditions, *reversed(kept)]
            status, model = self._exactly(partial(self._assuming, effort, asked), asked)
            if model:
                return model
            if status == z3.unknown:
                del kept[: len(kept) // 2 + 1]
                continue
            core = {self._conditions[each.get_id()] for each in self._incremental.unsat_core()}
            if (least := next((each for each in kept if each in core), None)) is None:
                return None
            kept.remove(least)
        return self.solve(*conditions, max_conflicts=max_conflicts)

    def _exactly(self, ask: Callable[[list[Expr]], _Answer], asked: Sequence[Expr]) -> _Answer:
        """Asks again until no dear term's wrong value matters.

        Such a term is first held to the operands that the solver chose, and to their true result.
        """
        guesses: dict[Binary, Expr] = {}
        for attempt in count(1):
            answer = ask(list(guesses.values()))
            if model := answer.model:
                if not (wrong := model.misjudged([*self._given, *asked])):
                    break
                for term in wrong:
                    parts = term.left, term.right, term
                    guesses[term] = build.all_of(build.equals(each, model[each]) for each in parts)
            elif not guesses:
                break
            if not model or attempt > MAX_GUESSES:
                circuits = [self._translation.define(each) for each in guesses]
                self._circuits += circuits
                self._definitions += circuits
                guesses.clear()
        return answer

    def _assuming(self, conflicts: int, asked: Sequence[Expr], guesses: list[Expr]) -> _Answer:
        literals = [self._literal(each) for each in (*asked, *guesses)]
        return self._check(self._incremental, literals, conflicts)

    def _afresh(self, conflicts: int, asked: Sequence[Expr], guesses: list[Expr]) -> _Answer:
        """A solver that is asked only once simplifies first, and is far better at arithmetic."""
        solver = z3.Solver(ctx=self._translation.context)
        conditions = map(self._translation.wrapped, (*asked, *guesses))
        solver.add(*self._facts, *self._circuits, *conditions)
        return self._check(solver, [], conflicts)

    @property
    def _incremental(self) -> Any:
        """A SAT solver for as long as there are only bits, since that is many times as fast."""
        translation = self._translation
        if self._solver is None or self._is_propositional != translation.is_propositional:
            self._is_propositional, self._asserted = translation.is_propositional, 0
            make = partial(z3.SolverFor, "QF_FD") if self._is_propositional else z3.SimpleSolver
            self._solver = make(ctx=translation.context)
            self._solver.add(self._facts)
        for definition in self._definitions[self._asserted :]:
            z3.Z3_solver_assert(translation.context.ref(), self._solver.solver, definition.ast)
        self._asserted = len(self._definitions)
        return self._solver

    def _literal(self, condition: Expr) -> Any:
        """A name that implies the condition, and can be assumed for one question."""
        if condition not in self._literals:
            name = self._names[condition] = Var("assumed", 1)
            definition = build.binary("or", build.not_(name), condition)
            self._definitions.append(self._translation.wrapped(definition))
            literal = self._literals[condition] = self._translation.wrapped(name)
            self._conditions[literal.get_id()] = condition
        return self._literals[condition]

    def _check(self, solver: Any, literals: list[Any], conflicts: int) -> _Answer:
        self.deadline.check()
        wait = min(self.deadline.seconds_left * 1000, MAX_WAIT_MS)
        solver.set(timeout=max(1, int(wait)), max_conflicts=conflicts, ctrl_c=False)
        status = _interruptibly(solver, literals)
        if status == z3.unknown:
            self.deadline.check()
        model = Solution(solver.model(), self._translation) if status == z3.sat else None
        return _Answer(status, model)


def _interruptibly(solver: Any, literals: list[Any]) -> Any:
    """Z3 runs in a thread of its own, since Python handles no signal while it waits for C."""
    array = (z3.Ast * len(literals))(*(literal.ast for literal in literals))
    answers, has_ended = [z3.unknown], threading.Event()

    def check() -> None:
        try:
            result = z3.Z3_solver_check_assumptions(
                solver.ctx.ref(), solver.solver, len(literals), array
            )
            answers.append(z3.CheckSatResult(result))
        except z3.Z3Exception:
            pass  # It has been interrupted or is out of memory, so the answer is unknown.
        finally:
            has_ended.set()

    try:
        threading.Thread(target=check, daemon=True).start()
        has_ended.wait()
    except BaseException:
        for _ in range(_STOPPING_TRIES):
            solver.interrupt()
            if has_ended.wait(_STOPPING_SECONDS):
                break
        raise
    return answers[-1]
