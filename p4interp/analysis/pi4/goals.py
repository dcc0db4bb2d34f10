"""A goal is one judgement to decide: this code has this type."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from p4interp import ir
from p4interp.analysis.pi4.budget import MAX_MTU, Deadline
from p4interp.analysis.pi4.execution import contracts
from p4interp.analysis.pi4.execution.executor import Executor
from p4interp.analysis.pi4.execution.loops import in_flow_order, run_graph
from p4interp.analysis.pi4.execution.state import Packets, State
from p4interp.analysis.pi4.execution.statements import Contract, View
from p4interp.analysis.pi4.language import ast
from p4interp.analysis.pi4.logic import types
from p4interp.analysis.pi4.logic.bits import Bits, Segment, Unknown
from p4interp.analysis.pi4.logic.heaps import Heap, is_well_formed
from p4interp.analysis.pi4.logic.paths import PACKETS
from p4interp.analysis.pi4.logic.strings import Strings
from p4interp.analysis.pi4.logic.terms import OFFSET_WIDTH, ZERO, at_most, implied_by, plus, unknown
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.build import FALSE, TRUE, all_of, concat, const, resize
from p4interp.midend.flat.expressions import Const, Expr, Value, Var
from p4interp.support.diagnostics import Diagnostic, Span


class Start(NamedTuple):
    """What an execution begins with."""

    heap: Heap | None
    is_allowed: Expr  # By the input type.
    fits: Expr  # Within the MTU.


class Arrival(NamedTuple):
    """A packet on the wire."""

    port: Var
    contents: Unknown
    size: Var  # In bytes.

    @staticmethod
    def any(port_width: int) -> Arrival:
        return Arrival(Var("port", port_width), Unknown(), Var("size", MAX_MTU.bit_length()))

    def enter(self, program: flat.Program, executor: Executor, mtu: int) -> Start:
        length = resize(concat([self.size, Const(0, 3)]), OFFSET_WIDTH)
        bits = Bits([Segment(self.contents, ZERO, length)])
        state = State(Packets(bits, bits, Bits()), values={program.port: self.port})
        run_graph(executor, in_flow_order(program.stages), state)
        return Start(None, TRUE, at_most(self.size, const(mtu, self.size.width)))


class PipelineGoal(NamedTuple):
    """No packet makes the pipeline access an invalid header, or break a contract that it uses."""

    subject: str
    span: Span
    program: flat.Program
    contract_of: Callable[[flat.Scope], Contract | None]

    def execute(self, executor: Executor, mtu: int) -> Start:
        executor.contract_of = self.contract_of
        return Arrival.any(self.program.port.width).enter(self.program, executor, mtu)


class TypeGoal(NamedTuple):
    subject: str
    span: Span
    type: ast.FunctionType
    body: flat.Body
    view: View
    contract_of: Callable[[flat.Scope], Contract | None] = lambda scope: None
    hidden: tuple[Var, ...] = ()  # What the code may read, and no type can speak of.
    # The P4 blocks that the body runs, in order, each with its parameters' variables.
    blocks: tuple[tuple[ir.Routine, Mapping[str, Value]], ...] = ()
    has_reset: bool = False
    drops_rejected: bool = False
    has_whole_bytes: bool = False  # In every varbit, as the target extracts no others.

    def execute(self, executor: Executor, mtu: int) -> Start:
        """From any heap of the input type."""
        remaining, emitted = (types.any_packet(self.type.input, each) for each in PACKETS)
        consumed = Bits.unknown()
        state = State(Packets(Bits.join([consumed, remaining]), remaining, emitted))
        for leaf in (*self.hidden, *self.view.leaves):
            if isinstance(leaf, Var):
                state.values[leaf] = unknown(leaf.name, leaf.width)
        if self.has_whole_bytes:
            state.values.update(self._varbit_lengths())
        heap = executor.heap(self.view, state)
        is_heap = is_well_formed(Value(heap.shape.type, heap.leaves))
        is_allowed = all_of([is_heap, self.assumption(heap, executor)])
        state.known = {
            bit: TRUE if value else FALSE for bit, value in implied_by(is_allowed).items()
        }
        self.run(executor, state)
        size = plus(remaining.length, emitted.length)
        return Start(heap, is_allowed, at_most(size, const(8 * mtu, size.width)))

    def _varbit_lengths(self) -> Iterator[tuple[Var, Expr]]:
        for value, length in pairwise(self.view.leaves):
            if isinstance(length, Var) and length.role == "length":
                count = unknown("bytes", (value.width // 8).bit_length())
                yield length, resize(concat([count, Const(0, 3)]), length.width)

    def assumption(self, heap: Heap, executor: Executor) -> Expr:
        return types.assume(self.type.input, heap, {}, executor.strings)

    def run(self, executor: Executor, state: State) -> None:
        executor.contract_of, executor.drops_rejected = self.contract_of, self.drops_rejected
        executor.short_packets = "refused"
        before = executor.heap(self.view, state)
        if end := executor.run(self.body, state):
            self.oblige(executor, before, executor.heap(self.view, end), end)

    def oblige(self, executor: Executor, before: Heap, after: Heap, state: State) -> None:
        message = f"{self.subject} may end outside this part of its output type"
        heaps = {self.type.binder: before}
        for claim in types.claims(self.type.output, after, heaps, executor.strings):
            finding = Diagnostic("pi4-output-type", message, claim.span)
            contracts.oblige(executor, claim, after, finding, state)


Goal = PipelineGoal | TypeGoal


def validate(function_types: Iterable[ast.FunctionType], view: View) -> None:
    """Raises `P4Error` at the first name or width that is wrong."""
    heap, strings = view.any_heap(), Strings(Deadline(math.inf))
    for type_ in function_types:
        types.assume(type_.input, heap, {}, strings)
        types.assume(type_.output, heap, {type_.binder: heap}, strings)
