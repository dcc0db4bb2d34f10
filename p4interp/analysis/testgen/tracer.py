"""Which bits of a run's output no test may rely on, and whether its path is safe to rely on.

The symbolic executor follows the evaluator's run. All is constant but what has an `Origin`, so
whatever is not constant in the end depends on one.
"""

from __future__ import annotations

import sys
from collections import defaultdict, deque
from collections.abc import Iterator
from typing import Any, NamedTuple

from p4interp.analysis.symbolic import packets
from p4interp.analysis.symbolic.bits import Bits
from p4interp.analysis.symbolic.deadline import Deadline
from p4interp.analysis.symbolic.environment import Environment
from p4interp.analysis.symbolic.executor import Executor
from p4interp.analysis.symbolic.intrinsics import Call, origin_of
from p4interp.analysis.symbolic.models import Model
from p4interp.analysis.symbolic.record import Origin, Record
from p4interp.analysis.symbolic.state import Packets, State
from p4interp.analysis.symbolic.tables import Decision
from p4interp.analysis.symbolic.taint import Taint
from p4interp.analysis.symbolic.terms import ZERO
from p4interp.analysis.symbolic.values import constant_like, unknown_like
from p4interp.ir import intrinsics
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat import tables
from p4interp.midend.flat.build import FALSE, TRUE, const
from p4interp.midend.flat.expressions import Const, Expr
from p4interp.semantics.runtime.entry import Outcome
from p4interp.semantics.runtime.profile import Group

# A meter without rates, a queue that is not in use, a counter and a timer tell a test nothing.
_HARMLESS = intrinsics.ExecuteMeter, intrinsics.JoinQueue, intrinsics.Count, intrinsics.RestartTimer


class Unrepeatable(Exception):
    """The packet's path depends on something that a test cannot choose."""


class Log:
    """What the switch's state answered in the evaluator's run of one packet."""

    def __init__(self) -> None:
        self.outcomes: deque[Outcome] = deque()
        self.results: dict[type, deque[Any]] = defaultdict(deque)  # By the kind of operation.


class Output(NamedTuple):
    port: int
    bits: Expr


class _Zeros(Model):
    """A term that is not tainted has the same value in every model, so this one will do."""

    def _choose(self, unknown: Expr) -> int:
        return 0


class Tracer(Executor):
    """For the packets of one test, in turn. The environment is that of the evaluator's switch."""

    def __init__(self, program: flat.Program, environment: Environment, deadline: Deadline) -> None:
        super().__init__(environment, Record(), deadline, unroll_bound=sys.maxsize)
        self._program, self._taint = program, Taint(self.record)
        self._log = Log()
        self._queue: deque[tuple[str, State]] = deque()
        self._outputs: list[Output] = []
        # The parts of the switch's state that hold something tainted.
        self._cells: dict[tuple[str, int], tuple[Expr, ...]] = {}
        self._spoilt: set[object] = set()  # Whole registers, tables and buffers, and plug-ins.

    def trace(self, port: int, data: bytes, log: Log) -> list[Output]:
        """Raises `Unrepeatable`."""
        self._log, self._outputs = log, []
        bits = Bits.of(Const(int.from_bytes(data), 8 * len(data)))
        values = {self._program.port: const(port, self._program.port.width)}
        first = State(Packets(bits, bits, Bits()), values=dict(values.items()))
        self._queue.append((next(iter(self._program.stages)), first))
        while self._queue:
            stage, state = self._queue.popleft()
            self.run(self._program.stages[stage], state)
            while self.waiting:
                name, [moved] = self.waiting.popitem()
                self._queue.append((str(name), moved))
        return self._outputs

    def mask(self, output: Output, size: int) -> bytes:
        """Has 0xF in each digit of the packet's first bytes that is tainted."""
        bits = output.bits
        lows = range(bits.width - 4, bits.width - 8 * size - 1, -4)
        if self._taint.of(bits) == FALSE:
            return bytes(size)
        digits = ("0" if self._taint.of(bits, low, 4) == FALSE else "f" for low in lows)
        return bytes.fromhex("".join(digits))

    def fork(self, term: Expr, state: State) -> None:
        if not isinstance(term, Const):
            raise Unrepeatable

    def execute(self, statement: flat.Statement, state: State) -> State | None:
        if isinstance(statement, flat.Send):
            bits, port = packets.in_whole_bytes(packets.output(state)), statement.port
            if bits.width is None or not isinstance(port := self.evaluate(port, state), Const):
                raise Unrepeatable
            self._outputs.append(Output(port.value, bits.read(ZERO, bits.width, self.cases)))
        return super().execute(statement, state)

    def decide(self, apply: flat.Apply, inputs: tuple[Expr, ...], state: State) -> Decision:
        outcome, schema = _next(self._log.outcomes), apply.schema
        if apply.table in self._spoilt:
            raise Unrepeatable
        keys = tables.matched_keys(schema, inputs)
        if self._is_tainted(*keys):
            for entry in self.environment.known_entries(schema):
                matches = tables.matches(entry.match, keys)
                self.fork(matches, state)
                if matches == TRUE:
                    break
        chosen = outcome.entry or self.environment.known_default(schema)
        is_choice = isinstance(chosen.indirect, Group) and len(chosen.indirect.candidates) > 1
        if is_choice and self._is_tainted(*(inputs[key.position] for key in schema.selectors)):
            raise Unrepeatable
        pairs = zip(outcome.data, apply.arms[outcome.action].data, strict=True)
        leaves = [leaf for given, like in pairs for leaf in constant_like(given, like).leaves]
        action = const(outcome.action, apply.action.width)
        return Decision(const(outcome.hit, 1), action, {outcome.action: leaves})

    def replicate(self, replicate: flat.Replicate, state: State) -> State | None:
        call = self.call(replicate.copies, state)
        if self._is_tainted(*call.inputs):
            raise Unrepeatable
        copies = _next(self._log.results[type(call.operation)])
        targets = [target.leaves[0] for target in replicate.targets]
        for numbers in copies:
            copy = state.where(TRUE)
            assert copy
            copy.assign(targets, [const(n, t.width) for n, t in zip(numbers, targets, strict=True)])
            self._queue.append((replicate.stage, copy))
        return state if copies else self.run(replicate.if_none, state)

    def perform(self, perform: flat.Perform, state: State) -> State | None:
        call, like = self.call(perform, state), perform.result
        is_tainted = self._note_effect(call) or origin_of(call.operation)
        # A hash is computed anew: under a tainted condition, the evaluator may not have taken it.
        if not isinstance(call.operation, intrinsics.Hash):
            outcome = _next(self._log.results[type(call.operation)])
        elif not is_tainted:
            runtime = self.environment.pipeline.runtime
            outcome = call.outcome(runtime, _Zeros().__getitem__, self.cases)
        if like is None:
            return state
        if is_tainted:
            result = unknown_like("tainted", like).leaves
            self.record.origins.update(dict.fromkeys(result, Origin.UNDEFINED))
        else:
            result = constant_like(outcome, like).leaves
            if isinstance(call.operation, intrinsics.ReadRegister):
                result = self._cells.get(_cell(call.operation.register, call), result)
        state.assign(like.leaves, result)
        return state

    def _note_effect(self, call: Call) -> bool:
        """Notes what the call spoils of the state. Returns whether its result is tainted."""
        operation, is_tainted = call.operation, self._is_tainted(*call.inputs)
        part: object
        match operation:
            case intrinsics.WriteRegister(name) if isinstance(call.number(0), Const):
                self._cells[_cell(name, call)] = call.value(1).leaves
                return False
            case intrinsics.FillRegister(part):
                self._cells = {cell: held for cell, held in self._cells.items() if cell[0] != part}
            case intrinsics.ReadRegister(name):
                return not isinstance(call.number(0), Const) or name in self._spoilt
            case intrinsics.ClearBuffer(number):
                self._spoilt.discard(number)
                return False
            case (
                intrinsics.WriteRegister(part)
                | intrinsics.AppendToBuffer(part)
                | intrinsics.HashBuffer(part)
            ):
                pass
            case intrinsics.AddEntry(part):
                is_tainted = self._is_tainted(*call.inputs[1:])  # No timeout ends within a test.
            case intrinsics.HostCall():
                part = intrinsics.HostCall
            case _:
                is_harmless = isinstance(operation, _HARMLESS) or origin_of(operation)
                if is_tainted and operation.effect is intrinsics.Effect.WRITES and not is_harmless:
                    raise Unrepeatable
                return is_tainted
        if is_tainted and not operation.is_removable:
            self._spoilt.add(part)
        return is_tainted or part in self._spoilt

    def _is_tainted(self, *inputs: Expr | Bits) -> bool:
        return any(self._taint.of(term) != FALSE for term in self._terms(inputs))

    def _terms(self, inputs: tuple[Expr | Bits, ...]) -> Iterator[Expr]:
        for each in inputs:
            if not isinstance(each, Bits):
                yield each
            elif each.width is None:
                raise Unrepeatable
            else:
                yield each.read(ZERO, each.width, self.cases)


def _cell(register: str, call: Call) -> tuple[str, int]:
    index = call.number(0)
    assert isinstance(index, Const)
    return register, index.value


def _next(answers: deque[Any]) -> Any:
    if not answers:  # The evaluator went another way.
        raise Unrepeatable
    return answers.popleft()
