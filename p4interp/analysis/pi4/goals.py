"""A goal is one judgement to decide: this code has this type."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from p4interp import ir
from p4interp.analysis.pi4 import contracts
from p4interp.analysis.pi4.language import ast
from p4interp.analysis.pi4.logic import types
from p4interp.analysis.pi4.logic.heaps import Heap
from p4interp.analysis.pi4.logic.paths import PACKETS
from p4interp.analysis.pi4.logic.strings import Strings
from p4interp.analysis.pi4.prover import Prover
from p4interp.analysis.pi4.statements import Contract, View
from p4interp.analysis.symbolic.arrival import Arrival
from p4interp.analysis.symbolic.bits import Bits
from p4interp.analysis.symbolic.deadline import Deadline
from p4interp.analysis.symbolic.state import Packets, State
from p4interp.analysis.symbolic.terms import implied_by, unknown
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.build import FALSE, TRUE, all_of, concat, resize
from p4interp.midend.flat.expressions import Const, Expr, Value, Var
from p4interp.support.diagnostics import Diagnostic, Span


class Start(NamedTuple):
    """What an execution begins with."""

    heap: Heap | None
    is_allowed: Expr  # By the input type.
    fits: Expr  # Within the MTU.


class PipelineGoal(NamedTuple):
    """No packet accesses an invalid header, or breaks an assertion or a contract."""

    subject: str
    span: Span
    program: flat.Program
    contract_of: Callable[[flat.Scope], Contract | None]
    ignored: Collection[flat.Statement]
    checks_validity: bool = True

    def execute(self, prover: Prover) -> Start:
        prover.contract_of, prover.ignored = self.contract_of, self.ignored
        prover.checks_validity = self.checks_validity
        arrival = Arrival(self.program)
        arrival.enter(prover)
        return Start(None, TRUE, arrival.fits(prover.mtu))


class TypeGoal(NamedTuple):
    subject: str
    span: Span
    type: ast.FunctionType
    body: flat.Body
    view: View
    contract_of: Callable[[flat.Scope], Contract | None] = lambda scope: None
    ignored: Collection[flat.Statement] = ()
    hidden: tuple[Var, ...] = ()  # What the code may read, and no type can speak of.
    # The P4 blocks that the body runs, in order, each with its parameters' variables.
    blocks: tuple[tuple[ir.Routine, Mapping[str, Value]], ...] = ()
    has_reset: bool = False
    drops_rejected: bool = False
    has_whole_bytes: bool = False  # In every varbit, as the target extracts no others.

    def execute(self, prover: Prover) -> Start:
        """From any heap of the input type."""
        remaining, emitted = (types.any_packet(self.type.input, each) for each in PACKETS)
        consumed = Bits.unknown()
        state = State(Packets(Bits.join([consumed, remaining]), remaining, emitted))
        for leaf in (*self.hidden, *self.view.leaves):
            if isinstance(leaf, Var):
                state.values[leaf] = unknown(leaf.name, leaf.width)
        if self.has_whole_bytes:
            state.values.update(self._varbit_lengths())
        heap = prover.heap(self.view, state)
        is_allowed = all_of([heap.is_well_formed, self.assumption(heap, prover)])
        state.known = {
            bit: TRUE if value else FALSE for bit, value in implied_by(is_allowed).items()
        }
        self.run(prover, state)
        return Start(heap, is_allowed, contracts.fits(heap, prover.mtu))

    def _varbit_lengths(self) -> Iterator[tuple[Var, Expr]]:
        for value, length in pairwise(self.view.leaves):
            if isinstance(length, Var) and length.role == "length":
                count = unknown("bytes", (value.width // 8).bit_length())
                yield length, resize(concat([count, Const(0, 3)]), length.width)

    def assumption(self, heap: Heap, prover: Prover) -> Expr:
        return types.assume(self.type.input, heap, {}, prover.strings)

    def run(self, prover: Prover, state: State) -> None:
        prover.contract_of, prover.drops_rejected = self.contract_of, self.drops_rejected
        prover.ignored, prover.short_packets = self.ignored, "refused"
        before = prover.heap(self.view, state)
        if end := prover.run(self.body, state):
            self.oblige(prover, before, prover.heap(self.view, end), end)

    def oblige(self, prover: Prover, before: Heap, after: Heap, state: State) -> None:
        message = f"{self.subject} may end outside this part of its output type"
        heaps = {self.type.binder: before}
        for claim in types.claims(self.type.output, after, heaps, prover.strings):
            finding = Diagnostic("pi4-output-type", message, claim.span)
            contracts.oblige(prover, claim, after, finding, state)


Goal = PipelineGoal | TypeGoal


def validate(function_types: Iterable[ast.FunctionType], view: View) -> None:
    """Raises `P4Error` at the first name or width that is wrong."""
    heap, strings = view.any_heap(), Strings(Deadline(math.inf))
    for type_ in function_types:
        types.assume(type_.input, heap, {}, strings)
        types.assume(type_.output, heap, {type_.binder: heap}, strings)
