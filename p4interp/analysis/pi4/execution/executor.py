"""One rule for each flat statement. A rule gives the state after it, or None if there is none."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

from p4interp import ir
from p4interp.analysis.pi4.budget import Deadline
from p4interp.analysis.pi4.execution import contracts, packets, tables
from p4interp.analysis.pi4.execution.loops import run_graph
from p4interp.analysis.pi4.execution.record import Call, Membership, Obligation, Record
from p4interp.analysis.pi4.execution.state import State, join, merge
from p4interp.analysis.pi4.execution.statements import (
    Ascribed,
    Contract,
    Observed,
    Require,
    Reset,
    View,
)
from p4interp.analysis.pi4.logic.bits import Bits
from p4interp.analysis.pi4.logic.heaps import Heap, is_well_formed
from p4interp.analysis.pi4.logic.strings import Strings
from p4interp.analysis.pi4.logic.terms import both, unknown
from p4interp.ir import Cause
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.build import FALSE, TRUE, choose, concat, equals, not_, substitute
from p4interp.midend.flat.expressions import Const, Expr, PacketSize, Undefined, Value, Var
from p4interp.support.diagnostics import Diagnostic


@dataclass
class Executor:
    deadline: Deadline
    laps: int
    contract_of: Callable[[flat.Scope], Contract | None] = lambda scope: None
    trusts_contracts: bool = True  # Or else the code behind them runs.
    short_packets: Literal["refused", "ignored", "followed"] = "ignored"
    drops_rejected: bool = False  # The target ends a packet that its parser rejects.
    clears_new_headers: bool = False  # After `setValid` the fields are zero, as after `add`.
    on_entry: Callable[[flat.Scope, State], None] = lambda scope, state: None
    on_exit: Callable[[flat.Scope, State], None] = lambda scope, state: None

    record: Record = field(default_factory=Record)
    waiting: dict[object, list[State]] = field(default_factory=dict)  # By label, or by stage.

    def __post_init__(self) -> None:
        self.strings = Strings(self.deadline)

    def run(self, body: flat.Body, start: State | None) -> State | None:
        self.deadline.check()
        state = start
        for statement in body:
            if state is None:
                break
            state = self._execute(statement, state)
        return state

    def evaluate(self, expression: Expr, state: State) -> Expr:
        if isinstance(expression, Var):
            return state[expression]
        return substitute(expression, partial(self._leaf, state))

    def heap(self, view: View, state: State) -> Heap:
        leaves = tuple(self.evaluate(leaf, state) for leaf in view.leaves)
        return Heap(view.shape, leaves, *state.packets[1:], state.resets)

    def _leaf(self, state: State, leaf: Expr) -> Expr:
        match leaf:
            case Var():
                return state[leaf]
            case Undefined(Cause.NEWLY_VALID, width) if self.clears_new_headers:
                is_open = self.record.allow(self.record.may_start_nonzero, TRUE)
                return choose(is_open, unknown("undefined", width), Const(0, width))
            case Undefined(_, width):
                self.record.undefined.append(unknown("undefined", width))
                return self.record.undefined[-1]
            case PacketSize():
                return packets.size(leaf, state)
            case Observed(view, compute):
                return compute(self.heap(view, state), self.strings)
        return Const(0, 0)

    def _execute(self, statement: flat.Statement, state: State) -> State | None:
        match statement:
            case flat.Assign(target, value):
                state.values[target] = self.evaluate(value, state)
            case flat.Access():
                self._access(statement, state)
            case flat.If(condition) if packets.is_length_test(condition):
                return self._length_test(statement, state)
            case flat.If(condition, then, otherwise):
                return self._branch(self.evaluate(condition, state), then, otherwise, state)
            case flat.Scope():
                return self._scope(statement, state)
            case flat.StateMachine(states):
                return run_graph(self, {each.label: each.body for each in states}, state)
            case flat.Leave(goal) | flat.Jump(goal) | flat.Goto(goal):
                self.waiting.setdefault(goal, []).append(state)
                return None
            case flat.Send() | flat.Drop() | flat.Finish():
                return None
            case flat.Apply():
                return self._apply(statement, state)
            case flat.Replicate():
                return self._replicate(statement, state)
            case flat.InValueSet(target, value_set, keys):
                state.values[target] = found = unknown("member")
                values = self._all(keys, state)
                member = Membership(value_set, values, both(state.guard, found))
                self.record.memberships.append(member)
            case flat.Perform(result=result):
                if result:
                    self.record.calls.append(self._call(statement, [result], state))
            case Ascribed(body, contract):
                return contracts.use(self, contract, body, statement.span, state)
            case Require(condition, code, message):
                finding = Diagnostic(code, message, statement.span)
                self._require(self.evaluate(condition, state), finding, state)
            case flat.Blame() | flat.Bounds():
                pass
            case _:
                self._on_packet(statement, state)
        return state

    def _on_packet(self, statement: flat.Statement, state: State) -> None:
        match statement:
            case flat.Extract():
                packets.take(statement, state, self.strings.cases)
            case flat.ExtractVarbit(target, bits):
                packets.take_some(target, self.evaluate(bits, state), state, self.strings.cases)
            case flat.Emit(values):
                packets.put(Bits.of(concat(self._all(values, state))), state)
            case flat.EmitVarbit(value, bits):
                packets.put(Bits.of(*self._all((value, bits), state)), state)
            case flat.Rewind():
                packets.restart(state.packets.arrived, state)
            case flat.Reload() if state.reloads >= self.laps:
                state.assume(self.record.allow(self.record.may_forget, TRUE))
                packets.restart(Bits.unknown(), state)
                self.record.has_lost_packet = True
            case flat.Reload(max_bytes):
                state.reloads += 1
                output = packets.in_whole_bytes(packets.output(state))
                if max_bytes:
                    output = packets.truncated(output, self.evaluate(max_bytes, state))
                packets.restart(output, state)
            case Reset():
                packets.restart(packets.output(state), state)
                state.resets += 1
            case _:
                raise AssertionError(f"no rule for {statement}")

    def _all(self, expressions: Iterable[Expr], state: State) -> tuple[Expr, ...]:
        return tuple(self.evaluate(each, state) for each in expressions)

    def _require(self, condition: Expr, finding: Diagnostic, state: State, on: str = "") -> None:
        if (is_violated := both(state.guard, not_(condition))) != FALSE:
            identity = finding.code, str(finding.span), on
            self.record.obligations.append(Obligation(finding, is_violated, identity))

    def _access(self, access: flat.Access, state: State) -> None:
        verb = "written" if access.is_write else "read"
        purpose = f" as a key of `{access.key[0].name}`" if access.key else ""
        message = f"`{access.header}` may be invalid when it is {verb}{purpose}"
        finding = Diagnostic("pi4-invalid-header", message, access.span)
        self._require(self.evaluate(access.valid, state), finding, state, access.header)

    def _length_test(self, test: flat.If, state: State) -> State | None:
        is_short = self.evaluate(test.condition, state)
        short = None
        if self.short_packets == "refused":
            message = "the input type allows a packet that is too short for this"
            self._require(not_(is_short), Diagnostic("pi4-short-packet", message, test.span), state)
        elif self.short_packets == "followed":
            allowed = self.record.allow(self.record.may_run_short, is_short)
            short = self.run(test.then, state.where(allowed))
        return merge([short, self.run(test.otherwise, state.where(not_(is_short)))])

    def _branch(
        self, condition: Expr, then: flat.Body, otherwise: flat.Body, state: State
    ) -> State | None:
        condition = state.known.get(condition, condition)
        if isinstance(condition, Const):
            return self.run(then if condition.value else otherwise, state)
        return self._cases([(condition, then), (not_(condition), otherwise)], state)

    def _cases(self, cases: Iterable[tuple[Expr, flat.Body]], state: State) -> State | None:
        """Runs the bodies, of whose conditions exactly one holds, and joins what comes out."""
        ends: list[tuple[Expr, State]] = []
        all_come_out = True
        for condition, body in cases:
            if start := state.where(condition):
                guard, end = start.guard, self.run(body, start)
                all_come_out &= end is not None and end.guard is guard
                ends += [(condition, end)] if end else []
        if not ends:
            return None
        joined = ends.pop()[1]
        for condition, end in reversed(ends):
            joined = join(condition, end, joined)
        if all_come_out:
            joined.guard = state.guard
        return joined

    def _scope(self, scope: flat.Scope, state: State) -> State | None:
        self.on_entry(scope, state)
        if contract := self.contract_of(scope):
            plain = flat.Scope(scope.label, scope.body, span=scope.span)
            end = contracts.use(self, contract, (plain,), scope.span, state)
        else:
            end = self.run(scope.body, state)
            end = merge([*self.waiting.pop(scope.label, ()), end])
        if end:
            self.on_exit(scope, end)
        return end

    def _apply(self, apply: flat.Apply, state: State) -> State | None:
        decision = tables.decide(apply, self._all(apply.keys, state), state, self.record)
        state.values[apply.hit], state.values[apply.action] = decision.hit, decision.action
        cases = []
        for position, arm in enumerate(apply.arms):
            if decision.is_possible[position]:
                leaves = [leaf for tree in arm.data for leaf in tree.leaves]
                _assign(leaves, decision.data[position], state)
                cases.append((equals(decision.action, position), arm.body))
        after = self._branch(decision.hit, apply.on_hit, (), state) if apply.on_hit else state
        return after and self._cases(cases, after)

    def _replicate(self, replicate: flat.Replicate, state: State) -> State | None:
        """Follows either some copy or the packet itself."""
        is_copy, has_no_copies = unknown("is_copy"), unknown("has_no_copies")
        if copy := state.where(is_copy):
            self.record.copies.append(self._call(replicate.copies, replicate.targets, copy))
            self.waiting.setdefault(replicate.stage, []).append(copy)
        state.assume(not_(is_copy))
        return self._branch(has_no_copies, replicate.if_none, (), state)

    def _call(self, call: flat.Perform, targets: Iterable[Value], state: State) -> Call:
        arguments = tuple(
            Value(given.type, self._all(given.leaves, state)) if isinstance(given, Value) else given
            for given in call.arguments
        )
        results: list[Expr] = []
        for tree in targets:
            values = tuple(unknown("result", leaf.width) for leaf in tree.leaves)
            _assign(tree.leaves, values, state)
            state.assume(is_well_formed(Value(tree.type, values)))
            results += values
        result_type = call.result.type if call.result else ir.VOID
        return Call(call.operation, result_type, arguments, tuple(results), state.guard)


def _assign(targets: Iterable[Expr], values: Iterable[Expr], state: State) -> None:
    for target, value in zip(targets, values, strict=True):
        if isinstance(target, Var):
            state.values[target] = value
