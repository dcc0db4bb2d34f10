"""From a scenario to a test case. The evaluator says what comes out, and what is reached."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from p4interp import ir
from p4interp.analysis.symbolic.deadline import Deadline
from p4interp.analysis.symbolic.environment import Environment
from p4interp.analysis.symbolic.trial import Trial
from p4interp.analysis.testgen.goals import Goal, Goals, KnownEntry, Outcome
from p4interp.analysis.testgen.tracer import Log, Tracer, Unrepeatable
from p4interp.control.formats.stf import model
from p4interp.explain.coverage import CoverageObserver
from p4interp.ir import intrinsics
from p4interp.ir.target_nodes import Perform
from p4interp.midend.flat import statements as flat
from p4interp.semantics.evaluator.frame import Frame
from p4interp.semantics.runtime import entry
from p4interp.support.diagnostics import P4Error, Span

MAX_STAGES = 200  # That a test's packet and its copies may run. More suggest an endless loop.


class Exchange(NamedTuple):
    """One packet of a test."""

    port: int
    data: bytes
    purpose: str = ""  # What it is for, unless that is the goals of the test.
    expected: tuple[model.Expect, ...] = ()
    reached: frozenset[Goal] = frozenset()
    writes_register: bool = False


class Case(NamedTuple):
    setup: tuple[model.SetupCommand, ...]
    exchanges: tuple[Exchange, ...]

    @property
    def reached(self) -> frozenset[Goal]:
        return frozenset().union(*(each.reached for each in self.exchanges))

    @property
    def has_output(self) -> bool:
        return any(each.expected for each in self.exchanges)


class Oracle:
    def __init__(
        self, environment: Environment, program: flat.Program, goals: Goals, deadline: Deadline
    ) -> None:
        self._environment, self._program = environment, program
        self._goals, self._deadline = goals, deadline

    def run(self, setup: Sequence[model.SetupCommand], packets: Sequence[Exchange]) -> Case:
        """Raises `P4Error` if the switch refuses or stops, and `Unrepeatable`."""
        trial = Trial(self._environment.pipeline, setup)
        as_set_up = self._environment._replace(pipeline=trial.pipeline, is_fixed=True)
        tracer = Tracer(self._program, as_set_up, self._deadline)
        exchanges = []
        for port, data, purpose, *_ in packets:
            witness = _Witness(self._goals, self._environment)
            outputs = trial.send(port, data, witness)
            traced = tracer.trace(port, data, witness.log)
            if [each.port for each in traced] != [out_port for out_port, _ in outputs]:
                raise Unrepeatable
            expected = tuple(
                model.Expect.of(out_port, sent, tracer.mask(shadow, len(sent)))
                for (out_port, sent), shadow in zip(outputs, traced, strict=True)
            )
            writes = intrinsics.WriteRegister in witness.kinds
            exchanges.append(Exchange(port, data, purpose, expected, witness.reached(), writes))
        return Case(tuple(setup), tuple(exchanges))


class _Witness(CoverageObserver):
    def __init__(self, goals: Goals, environment: Environment) -> None:
        super().__init__()
        self._goals, self._environment = goals, environment
        self._outcomes: set[Goal] = set()
        self._stages = 0
        self.log = Log()
        self.kinds: set[type] = set()  # Of the operations that were performed.

    def reached(self) -> frozenset[Goal]:
        points = {self._goals.points[node] for node in self.counts.keys() & self._goals.points}
        return frozenset((points | self._outcomes) & self._goals.descriptions.keys())

    def stage(self, frame: Frame, name: str) -> None:
        self._stages += 1
        if self._stages > MAX_STAGES:
            raise P4Error.of("limit-test", f"the packet runs more than {MAX_STAGES} stages")

    def performed(self, frame: Frame, call: Perform, result: object) -> None:
        self.kinds.add(type(call.operation))
        self.log.results[type(call.operation)].append(result)

    def looked_up(
        self,
        frame: Frame,
        table: ir.Table,
        key: tuple[int, ...],
        outcome: entry.Outcome,
        span: Span,
    ) -> None:
        self.log.outcomes.append(outcome)
        if outcome.entry:
            known = KnownEntry(table, outcome.entry.match, outcome.entry.priority)
            is_known = known in self._goals.descriptions
            self._outcomes.add(known if is_known else Outcome(table, True, outcome.action))
            return
        usual = self._environment.known_default(frame.pipeline.schema(table))
        is_usual = self._environment.is_fixed or outcome.action == usual.action
        self._outcomes.add(Outcome(table, False, None if is_usual else outcome.action))
