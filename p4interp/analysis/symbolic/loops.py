"""Running a graph that may have cycles: a parser's states, a loop, or a target's stages.

A loop is followed exactly for some rounds. After those, whatever it changes is forgotten, and one
more round stands for all the rest. What is proved then holds for any number of rounds, but a
failure that needs the forgetting may not be real.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, TypeVar

from p4interp.analysis.symbolic import registers
from p4interp.analysis.symbolic.bits import Bits
from p4interp.analysis.symbolic.state import Packets, State, merge
from p4interp.analysis.symbolic.terms import both, unknown
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat import walk
from p4interp.midend.flat.build import TRUE, any_of
from p4interp.midend.flat.expressions import Const, Expr, Var

if TYPE_CHECKING:
    from p4interp.analysis.symbolic.executor import Executor
    from p4interp.analysis.symbolic.solver import Solver

Node = TypeVar("Node")


UNROLL_BOUNDS = (0, 1, 4, 8, 16, 32, 64)
# Past so many statements executed, or terms given to the solver, no higher bound is tried.
MAX_WORK_TO_DEEPEN = 12_000
MAX_TERMS_TO_DEEPEN = 15_000


def may_deepen(executor: Executor, solver: Solver) -> bool:
    """Whether the next of `UNROLL_BOUNDS` is worth trying. One round always is."""
    is_small = executor.work <= MAX_WORK_TO_DEEPEN and solver.size <= MAX_TERMS_TO_DEEPEN
    return is_small or executor.unroll_bound == 0


class _Summary:
    """What all the states that return to a loop's head have in common."""

    def __init__(self, first: State) -> None:
        self._first = first
        self._forgotten: dict[Var | int, None] = {}  # Variables, and positions in `Packets`.
        self._ragged = _ragged(first.packets)

    def cover(self, state: State) -> bool:
        """Returns whether it had to forget more."""
        values, known = self._first.values, (len(self._forgotten), self._ragged)
        for variable in state.values | values:
            zero = Const(0, variable.width)
            if state.values.get(variable, zero) != values.get(variable, zero):
                self._forgotten[variable] = None
        self.cover_packets(state.packets)
        return (len(self._forgotten), self._ragged) != known

    def cover_packets(self, packets: Packets) -> None:
        for at, (old, new) in enumerate(zip(self._first.packets, packets, strict=True)):
            if old.segments != new.segments:
                self._forgotten[at] = None
        self._ragged |= _ragged(packets)

    def any_state(self, reached: Expr) -> State:
        first, forgotten = self._first, self._forgotten
        fresh = {
            each: unknown(each.name, each.width) for each in forgotten if isinstance(each, Var)
        }
        packets = (
            Bits.forgotten(at not in self._ragged) if at in forgotten else bits
            for at, bits in enumerate(first.packets)
        )
        # With an unknown of its own, so that no packet has to reach both this state and another.
        reached = both(reached, unknown("summarised"))
        return State(Packets(*packets), reached, first.values | fresh, {}, first.resets)


def _ragged(packets: Packets) -> frozenset[int]:
    """The positions in `Packets` of the strings that may end within a byte."""
    return frozenset(at for at, bits in enumerate(packets) if not bits.has_whole_bytes)


def run_graph(executor: Executor, nodes: Mapping[Node, flat.Body], start: State) -> State | None:
    """Jumps go to `executor.waiting`. Returns the states that ran out of a body."""
    entry, waiting = next(iter(nodes)), executor.waiting
    if entry not in executor.regions:
        executor.regions[entry] = _regions(nodes)
    order, waiting[entry], finished = list(nodes), [start], []
    entered_with: dict[Node, Packets] = {}
    for positions in executor.regions[entry]:
        region = order[positions]
        # A round runs all of the region, or else one of its loops would use up the rounds.
        for _ in range(executor.unroll_bound + 1):
            for node in region:
                if state := merge(waiting.pop(node, ())):
                    entered_with[node] = state.packets
                    finished.append(executor.run(nodes[node], state))
            if not any(node in waiting for node in region):
                break
    unfinished = {node: state for node in nodes if (state := merge(waiting.pop(node, ())))}
    if unfinished and not executor.summarises:
        executor.record.allow(executor.record.may_forget, TRUE)
    elif unfinished:
        finished += _remaining_rounds(executor, nodes, unfinished, entered_with)
    return merge(finished)


def _regions(nodes: Mapping[Node, flat.Body]) -> list[slice]:
    """The shortest stretches of the nodes such that no jump goes back to an earlier stretch."""
    positions: dict[object, int] = {node: position for position, node in enumerate(nodes)}
    starts: list[int] = []
    for position, body in enumerate(nodes.values()):
        earliest = min((positions.get(goal, position) for goal in _goals(body)), default=position)
        starts.append(position)
        while starts[-1] > earliest:
            starts.pop()
    return [slice(*bounds) for bounds in pairwise([*starts, len(nodes)])]


def _goals(body: flat.Body) -> Iterator[object]:
    """The states and stages that it may go on to."""
    for statement in walk.statements(body):
        if isinstance(statement, flat.Goto | flat.Replicate):
            yield statement.stage
        elif isinstance(statement, flat.Jump):
            yield statement.label


def _remaining_rounds(
    executor: Executor,
    nodes: Mapping[Node, flat.Body],
    heads: dict[Node, State],
    entered_with: dict[Node, Packets],
) -> list[State | None]:
    """Tries a round from the summaries, until they cover every state that it returns with."""
    record, waiting = executor.record, executor.waiting
    reached = record.allow(
        record.may_forget, any_of(state.path_condition for state in heads.values())
    )
    summaries = {node: _Summary(state) for node, state in heads.items()}
    # What the last round did to the packet, the next will do too. To find that out is dear.
    for node, summary in summaries.items():
        summary.cover_packets(entered_with.get(node, heads[node].packets))
    take_back, outside = record.checkpoint(), {at: [*each] for at, each in waiting.items()}
    while True:
        finished = []
        for node, body in nodes.items():
            arrivals = waiting.pop(node, [])
            if node in summaries:
                arrivals.append(summaries[node].any_state(reached))
                registers.forget(arrivals[-1].path_condition, record)
            finished.append(executor.run(body, merge(arrivals)))
        has_grown = False
        for node in nodes:
            for state in waiting.pop(node, ()):
                has_grown |= node not in summaries
                has_grown |= summaries.setdefault(node, _Summary(state)).cover(state)
        if not has_grown:
            return finished
        take_back()
        waiting.clear()
        waiting.update({at: [*each] for at, each in outside.items()})


def in_flow_order(stages: Mapping[str, flat.Body]) -> dict[str, flat.Body]:
    """So that a packet goes to an earlier stage only in a loop."""
    seen, ended = set(), []

    def visit(name: str) -> None:
        seen.add(name)
        for goal in _goals(stages[name]):
            if isinstance(goal, str) and goal not in seen:
                visit(goal)
        ended.append(name)

    visit(next(iter(stages)))
    return {name: stages[name] for name in reversed(ended)}
