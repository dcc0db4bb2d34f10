"""The symbolic executor with Π4's premises: each becomes an obligation as the code runs."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Literal, NamedTuple

from p4interp.analysis.pi4 import contracts, keys
from p4interp.analysis.pi4.logic.heaps import Heap
from p4interp.analysis.pi4.logic.strings import Strings
from p4interp.analysis.pi4.obligations import Obligation, ProofRecord
from p4interp.analysis.pi4.statements import Ascribed, Contract, Observed, Require, Reset, View
from p4interp.analysis.symbolic import packets
from p4interp.analysis.symbolic.deadline import Deadline
from p4interp.analysis.symbolic.environment import Environment
from p4interp.analysis.symbolic.executor import Executor
from p4interp.analysis.symbolic.state import State, merge
from p4interp.analysis.symbolic.tables import Decision
from p4interp.analysis.symbolic.terms import both
from p4interp.ir import Cause, intrinsics
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.build import FALSE, TRUE, binary, choose, const, not_
from p4interp.midend.flat.expressions import Const, Expr, Undefined
from p4interp.support.diagnostics import Diagnostic


class Rules(NamedTuple):
    """What holds for all the goals of one program."""

    environment: Environment | None  # The calculus has none.
    is_strict: bool = False  # Nothing is assumed of the control plane.
    clears_new_headers: bool = False  # After `setValid` the fields are zero, as after `add`.


class Prover(Executor):
    record: ProofRecord

    def __init__(self, rules: Rules, deadline: Deadline, unroll_bound: int, mtu: int) -> None:
        super().__init__(rules.environment, ProofRecord(), deadline, unroll_bound)
        self.rules, self.mtu = rules, mtu
        self.strings = Strings(deadline, self.cases)
        # A goal sets these.
        self.contract_of: Callable[[flat.Scope], Contract | None] = lambda scope: None
        self.ignored: Collection[flat.Statement] = ()
        self.checks_validity = True
        self.short_packets: Literal["refused", "ignored", "followed"] = "ignored"
        self.drops_rejected = False  # The target ends a packet that its parser rejects.
        # The search for a counterexample sets these.
        self.trusts_contracts = True  # Or else the code behind them runs.
        self.on_entry: Callable[[flat.Scope, State], None] = lambda scope, state: None
        self.on_exit: Callable[[flat.Scope, State], None] = lambda scope, state: None
        self._key_reads: list[keys.Read] = []  # The next table's rule decides on these.

    def heap(self, view: View, state: State) -> Heap:
        leaves = self.evaluate_all(view.leaves, state)
        return Heap(view.shape, leaves, *state.packets[1:], state.resets)

    def oblige(self, obligation: Obligation) -> None:
        if obligation.is_violated != FALSE:
            self.record.obligations.append(obligation)

    def _require(
        self, condition: Expr, finding: Diagnostic, statement: flat.Statement, state: State
    ) -> None:
        if statement not in self.ignored:
            self.oblige(Obligation(finding, both(state.path_condition, not_(condition))))

    def leaf(self, state: State, leaf: Expr) -> Expr:
        match leaf:
            case Undefined(Cause.NEWLY_VALID, width) if self.rules.clears_new_headers:
                is_open = self.record.allow(self.record.may_start_nonzero, TRUE)
                return choose(is_open, super().leaf(state, leaf), Const(0, width))
            case Observed(view, compute):
                return compute(self.heap(view, state), self.strings)
        return super().leaf(state, leaf)

    def execute(self, statement: flat.Statement, state: State) -> State | None:
        match statement:
            case Ascribed(body, contract):
                return contracts.use(self, contract, body, statement, state)
            case Require(condition, code, message):
                finding = Diagnostic(code, message, statement.span)
                self._require(self.evaluate(condition, state), finding, statement, state)
                return state
            case Reset():
                packets.restart(packets.output(state), state)
                state.resets += 1
                return state
        return super().execute(statement, state)

    def observe(self, marker: flat.Access | flat.Bounds | flat.Reach, state: State) -> None:
        if isinstance(marker, flat.Access) and self.checks_validity:
            self._access(marker, state)
        elif isinstance(marker, flat.Bounds):
            self._index(marker.array, self.evaluate(marker.is_in_range, state), marker, state)

    def _access(self, access: flat.Access, state: State) -> None:
        valid = self.evaluate(access.valid, state)
        if valid == TRUE or access in self.ignored:
            return
        verb = "written" if access.is_write else "read"
        purpose = f" as a key of `{access.key[0].name}`" if access.key else ""
        message = f"`{access.header}` may be invalid when it is {verb}{purpose}"
        finding = Diagnostic("pi4-invalid-header", message, access.span)
        obligation = Obligation(finding, both(state.path_condition, not_(valid)))
        if access.key and not self.rules.is_strict:
            self._key_reads.append(keys.Read(access, valid, obligation))
        else:
            self.oblige(obligation)

    def _index(
        self, array: str, is_in_range: Expr, statement: flat.Statement, state: State
    ) -> None:
        message = f"this index into `{array}` may be out of range"
        finding = Diagnostic("pi4-index-out-of-range", message, statement.span, severity="warning")
        self._require(is_in_range, finding, statement, state)

    def decide(self, apply: flat.Apply, inputs: tuple[Expr, ...], state: State) -> Decision:
        reads, self._key_reads = self._key_reads, []
        for read in reads:
            for obligation in keys.obligations(read, apply, inputs, self):
                self.oblige(obligation)
        return super().decide(apply, inputs, state)

    def perform(self, perform: flat.Perform, state: State) -> State | None:
        match perform.operation:
            case intrinsics.Violate("assertion", span):
                finding = Diagnostic("pi4-assertion", "this assertion may fail", span)
                self._require(FALSE, finding, perform, state)
            case (
                intrinsics.Count(name)
                | intrinsics.ExecuteMeter(name)
                | intrinsics.ReadRegister(name)
            ):
                self._unguarded_index(name, perform, state)
        return super().perform(perform, state)

    def _unguarded_index(self, name: str, perform: flat.Perform, state: State) -> None:
        """These intrinsics take any index, so a target need not test it first."""
        size = self.environment.size_of_array(perform.operation)
        index = self.call(perform, state).number(0)
        if size is not None and not size >> index.width:
            self._index(name, binary("ult", index, const(size, index.width)), perform, state)

    def conditional(self, statement: flat.If, state: State) -> State | None:
        if not packets.is_length_test(statement.condition):
            return super().conditional(statement, state)
        is_short = self.evaluate(statement.condition, state)
        short = None
        if self.short_packets == "refused":
            message = "the input type allows a packet that is too short for this"
            finding = Diagnostic("pi4-short-packet", message, statement.span)
            self._require(not_(is_short), finding, statement, state)
        elif self.short_packets == "followed":
            allowed = self.record.allow(self.record.may_run_short, is_short)
            short = self.run(statement.then, state.where(allowed))
        return merge([short, self.run(statement.otherwise, state.where(not_(is_short)))])

    def scope(self, scope: flat.Scope, state: State) -> State | None:
        self.on_entry(scope, state)
        if contract := self.contract_of(scope):
            plain = flat.Scope(scope.label, scope.body, span=scope.span)
            end = contracts.use(self, contract, (plain,), scope, state)
        else:
            end = super().scope(scope, state)
        if end:
            self.on_exit(scope, end)
        return end
