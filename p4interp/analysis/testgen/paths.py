"""A program's paths at one unroll bound, and the questions that the solver is asked about them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, partial
from typing import Literal, NamedTuple

from p4interp.analysis.symbolic import loops
from p4interp.analysis.symbolic.arrival import Arrival
from p4interp.analysis.symbolic.deadline import Deadline
from p4interp.analysis.symbolic.environment import Environment
from p4interp.analysis.symbolic.record import Origin
from p4interp.analysis.symbolic.search import MAX_SMALL_WORK, Found, Search
from p4interp.analysis.symbolic.solver import Undecided
from p4interp.analysis.symbolic.taint import Taint
from p4interp.analysis.symbolic.terms import implies
from p4interp.analysis.testgen import plausible
from p4interp.analysis.testgen.explorer import Explorer
from p4interp.analysis.testgen.goals import Goal, Goals
from p4interp.analysis.testgen.probes import Probe, probes_of
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.build import FALSE, all_of, any_of, equals, not_
from p4interp.midend.flat.expressions import Expr

MAX_PACKET_SIZE = 9_000  # Of a test. What is called unreachable is so for longer packets too.
MAX_FILLED_TABLES = 8  # In a program with more, a test has only the entries that it needs.


class Verdict(NamedTuple):
    status: Literal["unreachable", "untestable", "unknown"]
    reason: str = ""


class Paths:
    """The program's paths at one bound: the exact ones for tests, and all of them for proofs."""

    def __init__(
        self,
        environment: Environment,
        program: flat.Program,
        goals: Goals,
        deadline: Deadline,
        bound: int,
    ) -> None:
        self._program = program
        self._explorer = partial(Explorer, environment, goals, deadline, bound)
        exact = self._explorer()
        exact.summarises = False
        self.tests = Execution(exact, program)

    @property
    def may_deepen(self) -> bool:
        tests = self.tests
        return tests.is_cut and loops.may_deepen(tests.explorer, tests.search.solver)

    @cached_property
    def proofs(self) -> Execution:
        proofs = Execution(self._explorer(), self._program) if self.tests.is_cut else self.tests
        proofs.search.solver.expect(proofs.conditions.values())
        return proofs


class Execution:
    def __init__(self, explorer: Explorer, program: flat.Program) -> None:
        self.explorer, self._record, self._arrival = explorer, explorer.record, Arrival(program)
        self.conditions = explorer.explore(self._arrival)
        self.is_cut = self._record.may_forget in self._record.allowances
        self._repeatable: dict[frozenset[Origin], Expr] = {}
        self._verdicts: dict[Expr, Verdict | None] = {}

    @cached_property
    def search(self) -> Search:
        return Search(self.explorer, self._arrival, MAX_PACKET_SIZE)

    @cached_property
    def _is_test(self) -> Expr:
        """The packet is sent or dropped in the end, on a path that any switch would take."""
        has_ended = any_of([*self._record.sent, *self._record.dropped])
        return all_of([has_ended, self._is_repeatable(*Origin)])

    @cached_property
    def _preferences(self) -> list[Expr]:
        record, search = self._record, self.search
        is_sent = any_of(record.sent)  # What a packet has been through shows only if it leaves.
        keeps_defaults = not_(record.may_change_default)
        setup = [*search.little_setup(), *self._working_tables()]
        return [*setup, is_sent, keeps_defaults, *search.portable_setup()]

    def _working_tables(self) -> Iterator[Expr]:
        """Where a later table hits, the keys that earlier code has set show in the output."""
        lookups = self._record.lookups
        for lookup in lookups if len(lookups) <= MAX_FILLED_TABLES else ():
            schema = lookup.apply.schema
            with_data = (at for at in schema.entry_actions if schema.actions[at].action.data)
            does_work = any_of(equals(lookup.action, at) for at in with_data)
            if does_work != FALSE:
                yield implies(lookup.is_made, all_of([lookup.hit, does_work]))

    def _is_repeatable(self, *origins: Origin) -> Expr:
        if (key := frozenset(origins)) not in self._repeatable:
            taint = self.search.taint if key == set(Origin) else Taint(self._record, key)
            self._repeatable[key] = self.search.is_repeatable(taint)
        return self._repeatable[key]

    def find(self, conditions: list[Expr], seed: str, max_conflicts: int) -> Found | None:
        """Raises `Undecided`."""
        style = plausible.style(self._record, self._arrival, seed)
        return self.search.find(
            [self._is_test, *conditions], self._preferences, style, max_conflicts
        )

    def probes(self, found: Found) -> list[Probe]:
        is_cheap = self.explorer.work <= MAX_SMALL_WORK
        return list(probes_of(found, self.explorer, self._arrival)) if is_cheap else []

    def another_way(self, found: Found) -> Expr:
        """That other headers are parsed than in this model, or other actions run."""

        def choices() -> Iterator[Expr]:
            for extraction in self._record.extractions:
                yield equals(extraction.is_made, model[extraction.is_made])
            for lookup in self._record.lookups:
                if model[lookup.is_made]:
                    yield equals(lookup.action, model[lookup.action])

        model = found.model
        return not_(all_of(choices()))

    def verdict(self, goal: Goal, max_conflicts: int) -> Verdict | None:
        """Of a goal that has no test. None if one may yet exist. Raises `Undecided`."""
        condition = self.conditions.get(goal, FALSE)
        if condition not in self._verdicts:
            self._verdicts[condition] = self._prove(condition, max_conflicts)
        return self._verdicts[condition]

    def _prove(self, condition: Expr, max_conflicts: int) -> Verdict | None:
        def is_possible(*conditions: Expr) -> bool:
            solver = self.search.solver
            return bool(solver.solve(condition, *conditions, max_conflicts=max_conflicts))

        if not is_possible():
            return Verdict("unreachable")
        if is_possible(self._is_repeatable(*Origin)):
            return None
        blamed = [each for each in Origin if each in self._record.origins.values()]
        # To narrow the blame only improves the wording, which is not worth a large program's time.
        for origin in list(blamed) if self.explorer.work <= MAX_SMALL_WORK else ():
            others = [each for each in blamed if each is not origin]
            with suppress(Undecided):
                if others and not is_possible(self._is_repeatable(*others)):
                    blamed = others
        names = " or ".join(each.value for each in blamed)
        return Verdict("untestable", f"the path of every packet that gets there depends on {names}")
