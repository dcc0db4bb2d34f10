"""One rule for each flat statement. A rule gives the state after it, or None if there is none."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, partial
from typing import assert_never

from p4interp import ir
from p4interp.analysis.symbolic import packets, replication
from p4interp.analysis.symbolic.bits import Bits
from p4interp.analysis.symbolic.cases import Cases
from p4interp.analysis.symbolic.deadline import Deadline
from p4interp.analysis.symbolic.environment import Environment
from p4interp.analysis.symbolic.intrinsics import Call, Intrinsics, is_pure_hash
from p4interp.analysis.symbolic.loops import run_graph
from p4interp.analysis.symbolic.record import Extraction, Fork, Membership, Origin, Record
from p4interp.analysis.symbolic.state import State, join, merge
from p4interp.analysis.symbolic.tables import Decision, Tables
from p4interp.analysis.symbolic.terms import all_same, both, decided, implies, same, unknown
from p4interp.analysis.symbolic.values import is_well_formed
from p4interp.ir.intrinsics import Violate
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat import tables
from p4interp.midend.flat.build import TRUE, all_of, any_of, concat, equals, not_, substitute
from p4interp.midend.flat.expressions import (
    Const,
    Expr,
    PacketSize,
    Static,
    Undefined,
    Value,
    Var,
)
from p4interp.midend.flat.layout import Layout

_NO_RESULT = Value(ir.VOID, ())


class Executor:
    """An analysis derives from this, and overrides the public rules that concern it.

    Loops are followed for `unroll_bound` rounds. Code that uses no table and no extern needs no
    environment.
    """

    def __init__(
        self, environment: Environment | None, record: Record, deadline: Deadline, unroll_bound: int
    ) -> None:
        self._environment = environment
        self.record, self.deadline, self.unroll_bound = record, deadline, unroll_bound
        self.layout, self.cases = Layout(), Cases()
        self.waiting: dict[object, list[State]] = {}  # By label, or by stage.
        self.regions: dict[object, list[slice]] = {}  # Of each graph, by its first node.
        self.summarises = True  # Or else the paths past the bound are left out.
        self.work = 0  # The statements that have been executed.

    @property
    def environment(self) -> Environment:
        assert self._environment
        return self._environment

    @cached_property
    def tables(self) -> Tables:
        return Tables(self.environment, self.record, self.layout)

    @cached_property
    def _intrinsics(self) -> Intrinsics:
        return Intrinsics(self.environment, self.record, self.cases)

    def run(self, body: flat.Body, start: State | None) -> State | None:
        self.deadline.check()
        self.work += len(body)
        state = start
        for statement in body:
            if state is None:
                break
            state = self.execute(statement, state)
        return state

    def evaluate(self, expression: Expr, state: State) -> Expr:
        if isinstance(expression, Var):
            return state[expression]
        return substitute(expression, partial(self.leaf, state))

    def evaluate_all(self, expressions: Iterable[Expr], state: State) -> tuple[Expr, ...]:
        return tuple(self.evaluate(each, state) for each in expressions)

    def leaf(self, state: State, leaf: Expr) -> Expr:
        match leaf:
            case Var():
                return state[leaf]
            case Undefined(_, width):
                self.record.origins[value := unknown("undefined", width)] = Origin.UNDEFINED
                return value
            case PacketSize():
                return packets.size(leaf, state)
            case Static():
                return leaf
            case _:
                raise AssertionError(f"no rule for {leaf}")

    def execute(self, statement: flat.Statement, state: State) -> State | None:
        match statement:
            case flat.Assign(target, value):
                state.values[target] = self.evaluate(value, state)
            case flat.If():
                return self.conditional(statement, state)
            case flat.Scope():
                return self.scope(statement, state)
            case flat.StateMachine(states):
                return run_graph(self, {each.label: each.body for each in states}, state)
            case flat.Leave(goal) | flat.Jump(goal) | flat.Goto(goal):
                self.waiting.setdefault(goal, []).append(state)
                return None
            case flat.Access() | flat.Bounds() | flat.Reach():
                self.observe(statement, state)
            case flat.Apply():
                return self._apply(statement, state)
            case flat.InValueSet(target, value_set, keys):
                found = self.is_member(value_set, self.evaluate_all(keys, state), state)
                state.values[target] = found
            case flat.Perform():
                return self.perform(statement, state)
            case flat.Replicate():
                return self.replicate(statement, state)
            case flat.Send(port, max_bytes):
                for term in self.evaluate_all([port, max_bytes or TRUE], state):
                    self.fork(term, state)
                self.record.sent.append(state.path_condition)
                return None
            case flat.Drop() | flat.Finish():
                self.record.dropped.append(state.path_condition)
                return None
            case flat.Extract(targets):
                remaining = state.packets.remaining.length
                packets.extract(statement, state, self.cases)
                values = self.evaluate_all(targets, state)
                extraction = Extraction(targets, values, remaining, state.path_condition)
                self.record.extractions.append(extraction)
            case flat.ExtractVarbit(target, bits):
                self.fork(count := self.evaluate(bits, state), state)
                packets.extract_varbit(target, count, state, self.cases)
            case flat.Emit(values):
                packets.emit(Bits.of(concat(self.evaluate_all(values, state))), state)
            case flat.EmitVarbit(value, bits):
                packets.emit(Bits.of(*self.evaluate_all((value, bits), state)), state)
            case flat.Rewind():
                packets.restart(state.packets.arrived, state)
            case flat.Reload(max_bytes):
                self._reload(max_bytes and self.evaluate(max_bytes, state), state)
            case flat.Blame():
                pass
            case flat.Fail() | flat.ForeignStatement():
                raise AssertionError(f"no rule for {statement}")
            case _:
                assert_never(statement)
        return state

    def observe(self, marker: flat.Access | flat.Bounds | flat.Reach, state: State) -> None:
        """These statements do nothing, and are there for an analysis to see."""

    def fork(self, term: Expr, state: State) -> None:
        """Notes that the packet's path depends on the term."""
        if not isinstance(term, Const):
            self.record.forks.append(Fork(term, state.path_condition))

    def conditional(self, statement: flat.If, state: State) -> State | None:
        condition = self.evaluate(statement.condition, state)
        condition = state.known.get(condition, condition)
        if isinstance(condition, Const) or not _only_assigns(statement):
            self.fork(condition, state)
            return self.branch(condition, statement.then, statement.otherwise, state)
        bodies = (condition, statement.then), (not_(condition), statement.otherwise)
        return self._cases(bodies, state, is_fork=False)

    def branch(
        self, condition: Expr, then: flat.Body, otherwise: flat.Body, state: State
    ) -> State | None:
        condition = state.known.get(condition, condition)
        if isinstance(condition, Const):
            return self.run(then if condition.value else otherwise, state)
        return self._cases([(condition, then), (not_(condition), otherwise)], state)

    def _cases(
        self, cases: Iterable[tuple[Expr, flat.Body]], state: State, is_fork: bool = True
    ) -> State | None:
        """Runs the bodies, of whose conditions exactly one holds, and joins what comes out."""
        ends: list[tuple[Expr, State]] = []
        all_come_out = True
        for condition, body in cases:
            if start := state.where(condition):
                entered, end = start.path_condition, self.run(body, start)
                all_come_out &= end is not None and end.path_condition is entered
                ends += [(condition, end)] if end else []
        if not ends:
            return None
        joined = ends.pop()[1]
        for condition, end in reversed(ends):
            joined = join(decided(condition) if is_fork else condition, end, joined)
        if all_come_out:
            joined.path_condition = state.path_condition
        return joined

    def scope(self, scope: flat.Scope, state: State) -> State | None:
        end = self.run(scope.body, state)
        return merge([*self.waiting.pop(scope.label, ()), end])

    def decide(self, apply: flat.Apply, inputs: tuple[Expr, ...], state: State) -> Decision:
        return self.tables.decide(apply, inputs, state)

    def _apply(self, apply: flat.Apply, state: State) -> State | None:
        decision = self.decide(apply, self.evaluate_all(apply.keys, state), state)
        state.assign([apply.hit, apply.action], [decision.hit, decision.action])
        cases = []
        for position, data in sorted(decision.data.items()):
            arm = apply.arms[position]
            state.assign([leaf for value in arm.data for leaf in value.leaves], data)
            cases.append((equals(decision.action, position), arm.body))
        after = self.branch(decision.hit, apply.on_hit, (), state) if apply.on_hit else state
        return after and self._cases(cases, after)

    def is_member(self, value_set: ir.ValueSet, keys: tuple[Expr, ...], state: State) -> Expr:
        if self.environment.is_fixed:
            members = self.environment.pipeline.runtime.value_sets[value_set].members
            return any_of(tables.matches(member, keys) for member in members)
        found, record = unknown("member"), self.record
        for other in record.memberships:
            if other.value_set is value_set:
                is_same = all_of([state.path_condition, other.is_made, all_same(keys, other.keys)])
                record.facts.append(implies(is_same, same(found, other.found)))
        for key in keys:  # In a set that stays empty, the keys do not matter.
            record.forks.append(Fork(key, both(state.path_condition, found)))
        record.memberships.append(Membership(value_set, keys, state.path_condition, found))
        return found

    def call(self, perform: flat.Perform, state: State) -> Call:
        arguments = tuple(
            Value(given.type, self.evaluate_all(given.leaves, state))
            if isinstance(given, Value)
            else packets.part(given.part, state)
            for given in perform.arguments
        )
        return Call(perform.operation, arguments, state.path_condition)

    def perform(self, perform: flat.Perform, state: State) -> State | None:
        if isinstance(perform.operation, Violate):
            return None
        like = perform.result or _NO_RESULT
        result = self._intrinsics.perform(self.call(perform, state), like)
        if perform.result:
            state.assign(like.leaves, result.leaves)
            self.record.facts.append(is_well_formed(result, self.layout))
        return state

    def replicate(self, replicate: flat.Replicate, state: State) -> State | None:
        """Follows either some copy or the packet itself."""
        call = self.call(replicate.copies, state)
        for term in call.inputs:
            if not isinstance(term, Bits):
                self.fork(term, state)
        targets = [target.leaves[0] for target in replicate.targets]
        has_copies, values = replication.any_copy(call, targets, self.environment, self.record)
        is_copy = all_of([has_copies, unknown("is_copy")])
        if copy := state.where(is_copy):
            copy.assign(targets, values)
            self.waiting.setdefault(replicate.stage, []).append(copy)
        state.assume(not_(is_copy))
        return self.branch(has_copies, (), replicate.if_none, state)

    def _reload(self, max_bytes: Expr | None, state: State) -> None:
        output = packets.in_whole_bytes(packets.output(state))
        if max_bytes:
            self.fork(max_bytes, state)
            output = packets.truncated(output, max_bytes)
        packets.restart(output, state)


def _only_assigns(statement: flat.Statement) -> bool:
    """Such a conditional chooses between values, and not between paths."""
    match statement:
        case flat.If(_, then, otherwise):
            return all(map(_only_assigns, then + otherwise))
        case flat.Scope(_, body):
            return all(map(_only_assigns, body))
        case flat.Perform():
            return is_pure_hash(statement.operation)
    return isinstance(statement, flat.Assign)
