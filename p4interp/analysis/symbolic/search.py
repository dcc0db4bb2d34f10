"""Finding a packet, and the setup of a switch, for which a condition holds."""

from collections.abc import Iterable, Iterator, Sequence
from random import Random

from p4interp.analysis.symbolic import hashes
from p4interp.analysis.symbolic.arrival import Arrival
from p4interp.analysis.symbolic.executor import Executor
from p4interp.analysis.symbolic.record import Cell, Computation
from p4interp.analysis.symbolic.setup import SetupWriter
from p4interp.analysis.symbolic.solver import Model, Solver
from p4interp.analysis.symbolic.taint import Taint
from p4interp.analysis.symbolic.terms import all_same, at_most, implies
from p4interp.analysis.symbolic.trial import Scenario
from p4interp.analysis.symbolic.values import constant_like
from p4interp.midend.flat.build import all_of, any_of, const, equals, not_
from p4interp.midend.flat.expressions import Expr

MAX_CONFLICTS = 30_000  # For one question.
MAX_CORRECTIONS = 16  # Rounds in which the solver's guesses at hashes are put right.
SIZES = (64, 96, 128, 192, 256, 512, 1024, 1500)
MAX_INSTANCE = 0xFFFF


class Search:
    """Among the paths of an execution that has ended. Its methods may raise `Undecided`."""

    def __init__(self, executor: Executor, arrival: Arrival, facts: Iterable[Expr] = ()) -> None:
        self._executor, self._arrival, self._record = executor, arrival, executor.record
        self.taint = Taint(self._record)
        self.solver = Solver([*self._record.facts, *facts], executor.deadline, is_lazy=True)
        self._writer = SetupWriter(executor.environment, self._record, self.taint)
        self._registers = executor.environment.pipeline.runtime.registers
        self._random = Random(0)
        self.is_exact = all_of(self._exactness())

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

    def is_initial(self, cell: Cell) -> Expr:
        initial = constant_like(self._registers[cell.register].initial, cell.value)
        return all_same(cell.value.leaves, initial.leaves)

    def short_packet(self) -> Iterator[Expr]:
        """Preferences for a packet of a usual size. Like all, they start with the least."""
        size = self._arrival.size
        for count in range(1, len(SIZES) + 1):
            yield any_of(equals(size, usual) for usual in SIZES[:count])
        yield self._arrival.fits(SIZES[-1])
        yield not_(equals(size, 0))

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

    def find(self, conditions: Sequence[Expr], preferences: Sequence[Expr]) -> Model | None:
        """A model of an exact path. Its hashes are right, unless that proves too hard."""
        conditions = [self.is_exact, *conditions]
        model = self.solver.solve_softly(conditions, preferences, MAX_CONFLICTS)
        pinned: dict[Computation, Expr] = {}  # The inputs for which a hash is known.
        for _ in range(MAX_CORRECTIONS):
            if model is None or not (wrong := self._miscomputed(model)):
                break
            for computation in wrong:
                read = model.__getitem__
                # The solver has left the known inputs, so it needs some other result.
                if computation in pinned and not model[pinned[computation]]:
                    read = hashes.preimage(computation, read, self._random)
                given, outcome = hashes.sample(computation, read, self._executor.cases)
                pinned[computation] = given
                conditions.append(implies(given, outcome))
            model = self.solver.solve_softly(
                conditions, [*preferences, *pinned.values()], MAX_CONFLICTS
            )
        return model

    def _miscomputed(self, model: Model) -> list[Computation]:
        return [
            each
            for each in self._record.computations
            if model[each.is_made] and each.compute(model.__getitem__) != model[each.result]
        ]

    def scenario(self, model: Model, filler: bytes = b"") -> Scenario:
        read = model.__getitem__
        setup = self._writer.commands(read)
        return Scenario(setup, read(self._arrival.port), self._arrival.data(read, filler))
