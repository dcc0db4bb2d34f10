"""Ascription: the input type must hold, and afterwards only the output type is known."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from p4interp.analysis.pi4.language import ast
from p4interp.analysis.pi4.logic import types
from p4interp.analysis.pi4.logic.heaps import Heap
from p4interp.analysis.pi4.obligations import Obligation
from p4interp.analysis.pi4.statements import Ascribed, Contract
from p4interp.analysis.symbolic import registers
from p4interp.analysis.symbolic.bits import Bits
from p4interp.analysis.symbolic.state import Packets, State
from p4interp.analysis.symbolic.terms import at_most, both, implies, offset, plus, unknown
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat import walk
from p4interp.midend.flat.build import all_of, any_of, not_
from p4interp.midend.flat.expressions import Expr, Var
from p4interp.support.diagnostics import Diagnostic, Label

if TYPE_CHECKING:
    from p4interp.analysis.pi4.prover import Prover


def use(
    prover: Prover, contract: Contract, body: flat.Body, site: flat.Statement, state: State
) -> State | None:
    before = prover.heap(contract.view, state)
    inputs = [types.claims(each.input, before, {}, prover.strings) for each in contract.types]
    message = f"{contract.subject} may be given a heap outside its input type"
    labels = (Label(site.span, "where it is used"),)
    if site not in prover.ignored:
        for claim in inputs[0] if len(inputs) == 1 else [_any(inputs)]:
            finding = Diagnostic("pi4-input-type", message, claim.span, labels=labels)
            oblige(prover, claim, before, finding, state)
    if not prover.trusts_contracts:
        return prover.run(body, state)

    message = f"{contract.subject} may be given more than the MTU, and has its type only up to that"
    is_too_long = both(state.path_condition, not_(fits(before, prover.mtu)))
    finding = Diagnostic("pi4-input-type", message, site.span)
    prover.oblige(Obligation(finding, is_too_long, stretched=contract))
    prover.record.used_contracts[contract.subject] = None
    _forget(contract, body, state)
    registers.forget(state.path_condition, prover.record)
    after = prover.heap(contract.view, state)
    state.assume(after.is_well_formed)
    for type_, claims in zip(contract.types, inputs, strict=True):
        output = types.assume(type_.output, after, {type_.binder: before}, prover.strings)
        # One input type is an obligation already. Of several, any may be the one that holds.
        applies = all_of(claim.holds for claim in claims if len(inputs) > 1)
        state.assume(implies(applies, output))
    if not (contract.reads_packet and prover.drops_rejected):
        _escape(prover, body, state)
    return state


def fits(heap: Heap, mtu: int) -> Expr:
    """Whether the input and the output together have at most so many bytes."""
    return at_most(plus(heap.pkt_in.length, heap.pkt_out.length), offset(8 * mtu))


def oblige(
    prover: Prover, claim: types.Claim, heap: Heap, finding: Diagnostic, state: State
) -> None:
    prover.oblige(Obligation(finding, both(state.path_condition, not_(claim.holds)), claim, heap))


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


def _escape(prover: Prover, body: flat.Body, state: State) -> None:
    """A type cannot say whether a block ends by `exit` or `reject`, so it may."""
    statements = list(_all_of(body))
    inside = {each.label for each in statements if isinstance(each, flat.Scope)}
    left = [each.label for each in statements if isinstance(each, flat.Leave)]
    for label in dict.fromkeys(label for label in left if label not in inside):
        escapes = unknown("escapes")
        if escaped := state.where(escapes):
            prover.waiting.setdefault(label, []).append(escaped)
        state.assume(not_(escapes))


def _all_of(body: flat.Body) -> Iterator[flat.Statement]:
    for statement in walk.statements(body):
        yield statement
        if isinstance(statement, Ascribed):
            yield from _all_of(statement.body)
