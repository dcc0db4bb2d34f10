"""What is known of each intrinsic's result."""

from collections.abc import Sequence
from copy import copy
from typing import Any, NamedTuple, assert_never

from p4interp import ir
from p4interp.analysis.symbolic import registers
from p4interp.analysis.symbolic.bits import Bits
from p4interp.analysis.symbolic.cases import Cases
from p4interp.analysis.symbolic.environment import Environment
from p4interp.analysis.symbolic.packets import concrete_bytes
from p4interp.analysis.symbolic.record import Computation, Origin, Record, Store
from p4interp.analysis.symbolic.terms import (
    all_same,
    at_most,
    decided,
    either,
    implies,
    same,
    unknown,
)
from p4interp.analysis.symbolic.values import Reader, concrete, unknown_like
from p4interp.ir import intrinsics
from p4interp.midend.flat.build import FALSE, TRUE, all_of, choose, const, resize
from p4interp.midend.flat.expressions import Expr, Value
from p4interp.semantics.runtime import intrinsics as definitions
from p4interp.semantics.runtime.entry import DEFAULT_ID
from p4interp.semantics.runtime.state import Runtime

MAX_COMPARED_HASHES = 16  # A hash is made to agree with this many earlier ones.


class Call(NamedTuple):
    operation: intrinsics.Operation
    arguments: tuple[Value | Bits, ...]
    is_made: Expr

    @property
    def inputs(self) -> tuple[Expr | Bits, ...]:
        parts = [[each] if isinstance(each, Bits) else each.leaves for each in self.arguments]
        return tuple(part for each in parts for part in each)

    def value(self, position: int) -> Value:
        argument = self.arguments[position]
        assert isinstance(argument, Value)
        return argument

    def number(self, position: int) -> Expr:
        return self.value(position).leaves[0]

    def outcome(self, runtime: Runtime, read: Reader, cases: Cases) -> Any:
        """What the operation really gives, for the arguments in a model."""
        arguments = [
            concrete_bytes(each, read, cases) if isinstance(each, Bits) else concrete(each, read)
            for each in self.arguments
        ]
        return definitions.meaning(self.operation, runtime)(*arguments)


def is_pure_hash(operation: intrinsics.Operation) -> bool:
    return isinstance(operation, intrinsics.Hash) and operation.is_removable


def origin_of(operation: intrinsics.Operation) -> Origin | None:
    """Why the operation's result differs from run to run, if it does."""
    match operation:
        case intrinsics.ReadClock():
            return Origin.CLOCK
        case intrinsics.ReadBacklog():
            return Origin.QUEUE
        case (
            intrinsics.DrawRandom() | intrinsics.Hash("random") | intrinsics.HashBuffer(_, "random")
        ):
            return Origin.RANDOM
    return None


class Intrinsics:
    def __init__(self, environment: Environment, record: Record, cases: Cases) -> None:
        self._environment, self._record, self._cases = environment, record, cases
        self._runtime = environment.pipeline.runtime
        self._hashes: list[tuple[Call, Expr]] = []
        self._buffered: list[Call] = []

    def perform(self, call: Call, like: Value) -> Value:
        """The result, which has the type and the widths of `like`."""
        operation, record = call.operation, self._record
        result = unknown_like("result", like)
        if origin := origin_of(operation):
            record.origins.update(dict.fromkeys(result.leaves, origin))
        else:
            record.derived.update(dict.fromkeys(result.leaves, call.inputs))
        match operation:
            case intrinsics.ReadRegister(name):
                register = self._runtime.registers[name]
                return registers.read(register, call.number(0), like, call.is_made, record)
            case intrinsics.WriteRegister(name):
                register = self._runtime.registers[name]
                registers.write(register, call.number(0), call.value(1), call.is_made, record)
            case intrinsics.FillRegister(name):
                record.stores.append(Store(name, None, call.value(0).leaves, call.is_made))
            case intrinsics.ExecuteMeter():
                return Value(like.type, (self._colour(operation, call),))
            case intrinsics.JoinQueue():
                [outcome] = result.leaves
                record.origins[outcome] = Origin.QUEUE
                joined = const(intrinsics.JOINED, outcome.width)
                has_queue = record.allow(record.may_congest, TRUE)
                return Value(like.type, (choose(has_queue, outcome, joined),))
            case intrinsics.LastEntry(table):
                return Value(like.type, (self._last_entry(table, like.leaves[0].width),))
            case intrinsics.DrawRandom():
                [drawn] = result.leaves
                width = max(drawn.width, call.number(0).width)
                record.facts.append(at_most(resize(drawn, width), resize(call.number(0), width)))
            case intrinsics.Hash() if not origin:
                self._compute([call], result)
                self._agree_with_earlier(operation, call, result.leaves[0])
            case intrinsics.ClearBuffer() | intrinsics.AppendToBuffer():
                self._buffered.append(call)
            case intrinsics.HashBuffer() if not origin:
                self._compute([*self._buffered, call], result)
            case intrinsics.HostCall(is_pure=True) if isinstance(like.type, ir.ScalarType):
                self._compute([call], result)
            case (
                intrinsics.Hash() | intrinsics.HashBuffer() | intrinsics.HostCall()
                | intrinsics.ReadClock() | intrinsics.ReadBacklog() | intrinsics.ListReplicas()
                | intrinsics.Count() | intrinsics.SendDigest() | intrinsics.Log()
                | intrinsics.Violate() | intrinsics.AddEntry() | intrinsics.RestartTimer()
                | intrinsics.DeleteExpired()
            ):  # fmt: skip
                pass  # The result, if there is one, may be anything.
            case _:
                assert_never(operation)
        return result

    def _colour(self, operation: intrinsics.ExecuteMeter, call: Call) -> Expr:
        """With rates, a meter's colour depends on the clock."""
        given, meter = call.number(2), self._runtime.meters[operation.meter]
        unmetered = given
        if operation.unconfigured is not None:
            unmetered = const(operation.unconfigured, given.width)
        if self._environment.is_fixed:
            has_rates: Expr = TRUE if meter.common or meter.cells else FALSE
        else:
            has_rates = self._record.allow(self._record.may_congest, TRUE)
        colour = unknown("colour", given.width)
        self._record.origins[colour] = Origin.CLOCK
        is_colour = at_most(colour, const(intrinsics.RED, given.width))
        self._record.facts.append(either(is_colour, same(colour, given)))
        return choose(has_rates, colour, unmetered)

    def _last_entry(self, table: ir.Table, width: int) -> Expr:
        """A lookup of an earlier packet, or one that was not followed, may be the latest."""
        latest = unknown("entry", width)
        stand_in, missed = const(DEFAULT_ID + 1, width), const(DEFAULT_ID, width)
        for lookup in self._record.lookups:
            if lookup.apply.table is table:
                entry = choose(decided(lookup.hit), stand_in, missed)
                latest = choose(decided(lookup.is_made), entry, latest)
        is_unsure = self._record.allow(self._record.may_interfere, unknown("unsure"))
        return choose(is_unsure, unknown("entry", width), latest)

    def _compute(self, calls: Sequence[Call], result: Value) -> None:
        """Notes that the last call gives the result, once the others have filled the buffers."""

        def compute(read: Reader) -> int:
            runtime = copy(self._runtime)
            runtime.buffers = [[] for _ in runtime.buffers]
            number = 0
            for call in calls:
                if read(call.is_made):
                    number = call.outcome(runtime, read, self._cases)
            return ir.unsigned(number, result.leaves[0].width)

        inputs = [each for call in calls for each in call.inputs]
        inputs += [call.is_made for call in calls[:-1]]
        self._record.derived[result.leaves[0]] = tuple(inputs)
        computation = Computation(tuple(inputs), result.leaves[0], calls[-1].is_made, compute)
        self._record.computations.append(computation)

    def _agree_with_earlier(self, operation: intrinsics.Hash, call: Call, result: Expr) -> None:
        """The same algorithm gives the same hash of the same data."""
        if operation.takes_payload:
            return
        for other, its_result in self._hashes[-MAX_COMPARED_HASHES:]:
            assert isinstance(other.operation, intrinsics.Hash)
            mine, theirs = _terms(call), _terms(other)
            is_alike = (
                (operation.algorithm, operation.widths)
                == (other.operation.algorithm, other.operation.widths)
            ) and [each.width for each in mine] == [each.width for each in theirs]
            if is_alike:
                is_same = all_of([call.is_made, other.is_made, all_same(mine, theirs)])
                self._record.facts.append(implies(is_same, same(result, its_result)))
        self._hashes.append((call, result))


def _terms(call: Call) -> list[Expr]:
    return [each for each in call.inputs if not isinstance(each, Bits)]
