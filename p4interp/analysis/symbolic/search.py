"""Finding a packet, and the setup of a switch, for which a condition holds."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from random import Random
from typing import NamedTuple

from p4interp.analysis.assumptions import MASKABLE_KINDS
from p4interp.analysis.symbolic import hashes
from p4interp.analysis.symbolic.arrival import Arrival
from p4interp.analysis.symbolic.executor import Executor
from p4interp.analysis.symbolic.models import Model
from p4interp.analysis.symbolic.record import Cell, Computation
from p4interp.analysis.symbolic.setup import SetupWriter
from p4interp.analysis.symbolic.solver import Solver, Undecided
from p4interp.analysis.symbolic.tables import is_wildcard
from p4interp.analysis.symbolic.taint import Taint
from p4interp.analysis.symbolic.terms import all_same, at_most, both, implies
from p4interp.analysis.symbolic.trial import Scenario
from p4interp.analysis.symbolic.values import Reader, constant_like
from p4interp.analysis.symbolic.variation import Support, Variation, Wish
from p4interp.midend.flat.build import FALSE, TRUE, all_of, any_of, const, equals, not_
from p4interp.midend.flat.expressions import Expr

MAX_CONFLICTS = 30_000  # For one question.
MAX_CORRECTIONS = 16  # Rounds in which the solver's guesses at hashes are put right.
SIZES = (64, 96, 128, 192, 256, 512, 1024, 1500)
MIN_PAYLOAD = 4  # Bytes after the headers.
MAX_INSTANCE = 0xFFFF
MAX_SMALL_WORK = 5_000  # Statements executed. Past this, the solver is not asked to grant wishes.


class Style(NamedTuple):
    """How a scenario looks wherever nothing depends on it."""

    wishes: Callable[[Model], Iterable[Wish]]  # For the path in a model, the least important first.
    filler: bytes = b""  # Gives the bytes for which there is no wish.
    keeps_headers: bool = False  # A wish may not change which headers the packet has.


class Found(NamedTuple):
    scenario: Scenario
    model: Model


class Search:
    """Among the paths of an execution that has ended. Its methods may raise `Undecided`."""

    def __init__(
        self, executor: Executor, arrival: Arrival, max_size: int, facts: Iterable[Expr] = ()
    ) -> None:
        self._executor, self._arrival, self._record = executor, arrival, executor.record
        self.taint = Taint(self._record)
        self._facts = [*self._record.facts, *facts]
        self._is_small = executor.work <= MAX_SMALL_WORK
        size = arrival.size
        is_long = equals(size, min(SIZES[-1], max_size))
        is_short = any_of([is_long, arrival.fits(SIZES[0])])
        self._sizes = is_long, is_short, arrival.fits(SIZES[-1]), not_(equals(size, 0))
        self.solver = Solver(self._facts, executor.deadline, is_lazy=True)
        self._writer = SetupWriter(executor.environment, self._record, self.taint)
        self._registers = executor.environment.pipeline.runtime.registers
        self._wished: dict[Wish, Expr] = {}
        self._random = Random(0)
        self.is_exact = all_of([arrival.fits(max_size), *self._exactness()])

    def _exactness(self) -> Iterator[Expr]:
        """That the path is followed exactly, and that STF commands can set the switch up for it."""
        record = self._record
        yield from map(not_, (record.may_forget, record.may_interfere, record.may_congest))
        for cell in record.cells:
            if self._registers[cell.register].table:  # STF has no command for a direct register.
                yield self.is_initial(cell)
        port_width = self._executor.environment.pipeline.target.port_width
        greatest = {"port": (1 << port_width) - 1, "instance": MAX_INSTANCE}
        for replication in record.replications:
            for name, term in replication.replica.items():
                if not (limit := greatest.get(name, 0)) >> term.width:
                    yield at_most(term, const(limit, term.width))

    def is_repeatable(self, taint: Taint | None = None) -> Expr:
        """That nothing which a test cannot choose decides the packet's path."""
        tainted = (taint or self.taint).of
        hazards = [both(fork.is_reached, tainted(fork.term)) for fork in self._record.forks]
        for lookup in self._record.lookups:
            # A key may be tainted if no entry looks at it.
            ways = [tainted(wins) for _, wins in lookup.winners]
            ways.append(tainted(lookup.action))
            for position, key in enumerate(lookup.apply.schema.keys):
                is_examined: Expr = FALSE if key.match_kind in MASKABLE_KINDS else TRUE
                if lookup.patterns:
                    is_examined = not_(is_wildcard(lookup.patterns[position]))
                ways.append(all_of([lookup.by_entry, is_examined, tainted(lookup.keys[position])]))
            hazards.append(both(lookup.is_made, any_of(ways)))
        return not_(any_of(hazards))

    def is_initial(self, cell: Cell) -> Expr:
        initial = constant_like(self._registers[cell.register].initial, cell.value)
        return all_same(cell.value.leaves, initial.leaves)

    def little_setup(self) -> Iterator[Expr]:
        """Preferences for few commands, and for those that p4c's runner reads."""
        record = self._record
        yield from (not_(lookup.by_entry) for lookup in record.lookups)
        yield from (not_(each.has_replica) for each in record.replications)
        yield from (not_(lookup.by_default) for lookup in record.lookups)

    def portable_setup(self) -> Iterator[Expr]:
        record = self._record
        for lookup in record.lookups:
            if any(key.kind == "range" for key in lookup.apply.schema.keys):
                yield not_(lookup.by_entry)
        yield from (not_(membership.found) for membership in record.memberships)
        yield from (not_(lookup.overrides) for lookup in record.lookups)

    def find(
        self,
        conditions: Sequence[Expr],
        preferences: Sequence[Expr],
        style: Style,
        max_conflicts: int = MAX_CONFLICTS,
    ) -> Found | None:
        """An exact path for the conditions, which keeps to most preferences.

        The first preferences are given up first.
        """
        size, conditions = self._arrival.size, [self.is_exact, *conditions]
        support = self._solve(conditions, [*preferences, *self._sizes], preferences, max_conflicts)
        if support is None:
            return None
        if not all(support.model[each] for each in conditions):  # A quantifier has no value.
            return self._found(support.model, b"")
        kept = [*conditions, *(each for each in preferences if support.model[each])]
        shorter = Wish(size, self._shortest(support, kept, style.filler))
        model, wishes = _styled(support, style, shorter)
        if self._is_small and any(model[term] != value for term, value in wishes):
            # The solver can grant more: a field may matter only because a checksum covers it.
            made = (each.is_made for each in self._record.extractions if model[each.is_made])
            path = list(made) if style.keeps_headers else []
            soft = [self._as_condition(wish) for wish in (*wishes, shorter)]
            with suppress(Undecided):
                if better := self._solve([*kept, *path], soft, (), max_conflicts):
                    granted, _ = _styled(better, style, Wish(size, better.model[size]))
                    model = granted if all(granted[each] for each in kept) else model
        return self._found(model, style.filler)

    def _as_condition(self, wish: Wish) -> Expr:
        if wish not in self._wished:
            self._wished[wish] = equals(*wish)
        return self._wished[wish]

    def _found(self, model: Model, filler: bytes) -> Found:
        read = model.__getitem__
        setup = self._writer.commands(read)
        scenario = Scenario(setup, read(self._arrival.port), self._arrival.data(read, filler))
        return Found(scenario, model)

    def _shortest(self, support: Support, conditions: Sequence[Expr], filler: bytes) -> int:
        """The solver is asked for a long packet, since to reason about lengths is dear."""
        size, model = self._arrival.size, support.model
        extractions = [each for each in self._record.extractions if model[each.is_made]]
        unread = [
            model[each.remaining] - sum(t.width for t in each.targets) for each in extractions
        ]
        parsed = model[size] - min(unread, default=8 * model[size]) // 8
        for usual in (each for each in SIZES if parsed + MIN_PAYLOAD <= each < model[size]):
            trial = Variation(support, (), filler, [Wish(size, usual)])
            if all(trial[each] for each in conditions):
                return usual
        return model[size]

    def _solve(
        self,
        conditions: Sequence[Expr],
        preferences: Sequence[Expr],
        supported: Sequence[Expr],
        max_conflicts: int,
    ) -> Support | None:
        """The hashes that matter come out right, unless that proves too hard."""
        record, cases = self._record, self._executor.cases
        samples: list[Expr] = []
        pinned: dict[Computation, Expr] = {}  # The inputs for which a hash is known.
        for _ in range(MAX_CORRECTIONS):
            soft = [*preferences, *pinned.values()]
            model = self.solver.solve_softly([*conditions, *samples], soft, max_conflicts)
            if model is None:
                return None
            held = [*self._facts, *conditions, *(each for each in supported if model[each])]
            support = Support(model, held, record.computations, cases)
            wrong = [
                each
                for each in record.computations
                if each.result in support and each.compute(model.__getitem__) != model[each.result]
            ]
            for computation in wrong:
                read: Reader = model.__getitem__
                # The solver has left the known inputs, so it needs some other result.
                if computation in pinned and not model[pinned[computation]]:
                    read = hashes.preimage(computation, read, self._random)
                pinned[computation], outcome = hashes.sample(computation, read, cases)
                samples.append(implies(pinned[computation], outcome))
            if not wrong:
                break
        return support


def _styled(support: Support, style: Style, size: Wish) -> tuple[Model, list[Wish]]:
    """This takes two rounds, since a wish such as a checksum depends on the others."""
    model = Variation(support, (), style.filler, [size])
    for _ in range(2):
        wishes = list(style.wishes(model))
        model = Variation(support, wishes, style.filler, [size])
    return model, wishes
