"""Ascription: the input type must hold, and afterwards only the output type is known."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from p4interp.analysis.pi4.execution.record import Obligation
from p4interp.analysis.pi4.execution.state import Packets, State
from p4interp.analysis.pi4.execution.statements import Ascribed, Contract
from p4interp.analysis.pi4.language import ast
from p4interp.analysis.pi4.logic import types
from p4interp.analysis.pi4.logic.bits import Bits
from p4interp.analysis.pi4.logic.heaps import Heap, is_well_formed
from p4interp.analysis.pi4.logic.terms import both, implies, unknown
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat import walk
from p4interp.midend.flat.build import FALSE, all_of, any_of, not_
from p4interp.midend.flat.expressions import Value, Var
from p4interp.support.diagnostics import Diagnostic, Label, Span

if TYPE_CHECKING:
    from p4interp.analysis.pi4.execution.executor import Executor


def use(
    executor: Executor, contract: Contract, body: flat.Body, span: Span, state: State
) -> State | None:
    before = executor.heap(contract.view, state)
    inputs = [types.claims(each.input, before, {}, executor.strings) for each in contract.types]
    message = f"{contract.subject} may be given a heap outside its input type"
    labels = (Label(span, "where it is used"),)
    for claim in inputs[0] if len(inputs) == 1 else [_any(inputs)]:
        finding = Diagnostic("pi4-input-type", message, claim.span, labels=labels)
        oblige(executor, claim, before, finding, state)
    if not executor.trusts_contracts:
        return executor.run(body, state)

    executor.record.used_contracts.add(contract.subject)
    _forget(contract, body, state)
    after = executor.heap(contract.view, state)
    state.assume(is_well_formed(Value(after.shape.type, after.leaves)))
    for type_, claims in zip(contract.types, inputs, strict=True):
        output = types.assume(type_.output, after, {type_.binder: before}, executor.strings)
        # One input type is an obligation already. Of several, any may be the one that holds.
        applies = all_of(claim.holds for claim in claims if len(inputs) > 1)
        state.assume(implies(applies, output))
    if not (contract.reads_packet and executor.drops_rejected):
        _escape(executor, body, state)
    return state


def oblige(
    executor: Executor, claim: types.Claim, heap: Heap, finding: Diagnostic, state: State
) -> None:
    if (is_violated := both(state.guard, not_(claim.holds))) != FALSE:
        identity = finding.code, claim.span, finding.labels
        executor.record.obligations.append(Obligation(finding, is_violated, identity, claim, heap))


def _any(inputs: list[list[types.Claim]]) -> types.Claim:
    holds = any_of(all_of(claim.holds for claim in claims) for claims in inputs)
    is_exact = all(claim.is_exact for claims in inputs for claim in claims)
    return types.Claim(inputs[0][0].span.to(inputs[0][-1].span), holds, {}, is_exact=is_exact)


def _forget(contract: Contract, body: flat.Body, state: State) -> None:
    written = [variable for statement in _all_of(body) for variable in walk.writes(statement)]
    in_view = [leaf for leaf in contract.view.leaves if leaf in contract.changes]
    for variable in dict.fromkeys([*in_view, *written]):
        assert isinstance(variable, Var)
        state.values[variable] = unknown(variable.name, variable.width)
    arrived, remaining, emitted = state.packets
    promised = ast.Top(contract.types[0].span) if contract.types[1:] else contract.types[0].output
    if contract.reads_packet or contract.resets:
        remaining = types.any_packet(promised, "pkt_in")
    if contract.writes_packet or contract.resets:
        emitted = types.any_packet(promised, "pkt_out")
    state.packets = Packets(Bits.unknown() if contract.resets else arrived, remaining, emitted)
    state.resets += contract.resets


def _escape(executor: Executor, body: flat.Body, state: State) -> None:
    """A type cannot say whether a block ends by `exit` or `reject`, so it may."""
    statements = list(_all_of(body))
    inside = {each.label for each in statements if isinstance(each, flat.Scope)}
    left = [each.label for each in statements if isinstance(each, flat.Leave)]
    for label in dict.fromkeys(label for label in left if label not in inside):
        escapes = unknown("escapes")
        if escaped := state.where(escapes):
            executor.waiting.setdefault(label, []).append(escaped)
        state.assume(not_(escapes))


def _all_of(body: flat.Body) -> Iterator[flat.Statement]:
    for statement in walk.statements(body):
        yield statement
        if isinstance(statement, Ascribed):
            yield from _all_of(statement.body)
