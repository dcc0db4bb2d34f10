"""Running a graph that may have cycles: a parser's states, a loop, or a target's stages.

A loop is followed exactly for some laps. After those, whatever it changes is forgotten, and one
more lap stands for all the rest. What is proved then holds for any number of laps, but a failure
that needs the forgetting may not be real.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import TypeVar

from p4interp.flat.expressions import Const, Var
from p4interp.flat.statements import Body
from p4interp.pi4.execution.record import Record
from p4interp.pi4.execution.state import Packets, State, Summary, merge
from p4interp.pi4.logic.bits import Bits
from p4interp.pi4.logic.terms import unknown

Node = TypeVar("Node")


def run_graph(
    nodes: Mapping[Node, Body],
    start: State,
    waiting: dict[object, list[State]],
    run: Callable[[Body, State], State | None],
    laps: int,
    record: Record,
) -> State | None:
    """`run` adds the states that jump to `waiting`. Returns those that ran out of a body."""
    order = list(nodes)
    positions = {node: position for position, node in enumerate(order)}
    waiting[order[0]] = [start]
    returns: Counter[Node] = Counter()
    finished = []
    latest = -1
    while ready := [positions[node] for node in waiting if node in positions]:
        position = min(ready)
        node = order[position]
        state = merge(waiting.pop(node))
        returns[node] += position <= latest
        latest = position
        if state and returns[node] > laps:
            state = _summarise(node, state, record)
        if state:
            finished.append(run(nodes[node], state))
    return merge(finished)


def _summarise(head: object, state: State, record: Record) -> State | None:
    """None if an earlier summary of this loop already covers the state."""
    forgotten: frozenset[Var | int] = frozenset()
    if earlier := state.summaries.get(head):
        forgotten = earlier.forgotten | _changes(earlier, state)
        if forgotten == earlier.forgotten:
            return None
        # With an unknown of its own, so that no packet has to reach this state and another.
        state.assume(record.allow(record.may_forget, unknown("summarised")))
    for variable in state.values:
        if variable in forgotten:
            state.values[variable] = unknown(variable.name, variable.width)
    state.packets = Packets(
        *(Bits.unknown() if at in forgotten else bits for at, bits in enumerate(state.packets))
    )
    summary = Summary(dict(state.values), state.packets, forgotten)
    state.summaries = {**state.summaries, head: summary}
    return state


def _changes(summary: Summary, state: State) -> set[Var | int]:
    changed: set[Var | int] = {
        variable
        for variable, value in state.values.items()
        if value != summary.values.get(variable, Const(0, variable.width))
    }
    pairs = zip(summary.packets, state.packets, strict=True)
    return changed | {at for at, (old, new) in enumerate(pairs) if old.segments != new.segments}
