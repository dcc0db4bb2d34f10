"""A header type together with how it came about, so that a report can show a path."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Literal, NamedTuple, TypeAlias

from p4interp import ir
from p4interp.analysis.safep4 import header_types as types
from p4interp.analysis.safep4.encoding import Encoding
from p4interp.analysis.safep4.header_types import Condition, HeaderType
from p4interp.analysis.safep4.liveness import Liveness
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Expr, Var
from p4interp.support.diagnostics import Span

Outcome = Literal["miss", "hit", "changed default"]


class Entered(NamedTuple):
    state: ir.State


class Rejected(NamedTuple):
    error: int | None  # None if it is computed.
    span: Span


class Branched(NamedTuple):
    statement: flat.If
    holds: bool


class LookedUp(NamedTuple):
    apply: flat.Apply
    action: int
    outcome: Outcome


class Assigned(NamedTuple):
    variable: Var
    value: Expr | None  # None if it comes from outside.
    span: Span
    cases: list[tuple[Condition, Condition]]  # What holds before, and what then holds after.


Event: TypeAlias = Entered | Rejected | Branched | LookedUp | Assigned


@dataclass(slots=True, eq=False)
class Flow:
    type: HeaderType
    known: int  # The variables that the type may speak of, as `Liveness` numbers them.
    sources: tuple[Flow, ...] = ()  # Several at a choice, the shortest path first.
    guard: Condition | None = None
    event: Event | None = None
    length: int = 0

    @property
    def is_empty(self) -> bool:
        return types.is_empty(self.type)

    def then(self, event: Event) -> Flow:
        return Flow(self.type, self.known, (self,), None, event, self.length + 1)

    def restricted(self, guard: Condition, event: Event | None = None) -> Flow:
        type_ = types.restrict(self.type, guard)
        return Flow(type_, self.known, (self,), guard, event, self.length + bool(event))


class Flows:
    """The operations on flows that need to know the variables."""

    def __init__(self, encoding: Encoding, liveness: Liveness) -> None:
        self._encoding, self._liveness = encoding, liveness
        self._always = encoding.bits.always
        self.nowhere = Flow(encoding.bits.never, 0)

    def start(self, cleared: int) -> Flow:
        """The paper's type 1: nothing is valid."""
        zeros = [self._encoding.may_equal(each, 0) for each in self._liveness.members(cleared)]
        return Flow(self._encoding.bits.all_of(zeros), cleared)

    def choice(self, alternatives: Iterable[Flow]) -> Flow:
        flows = [flow for flow in dict.fromkeys(alternatives) if not flow.is_empty]
        if len(flows) <= 1:
            return flows[0] if flows else self.nowhere
        flows.sort(key=lambda flow: flow.length)
        type_ = reduce(types.choice, (flow.type for flow in flows))
        known = reduce(int.__or__, (flow.known for flow in flows))
        return Flow(type_, known, tuple(flows), length=flows[0].length)

    def keep(self, flow: Flow, live: int) -> Flow:
        if not (dead := flow.known & ~live):
            return flow
        bits = self._encoding.bits_of(self._liveness.members(dead))
        type_ = types.forget(flow.type, bits, self._always)
        return Flow(type_, flow.known & live, (flow,), length=flow.length)

    def assign(self, flow: Flow, variable: Var, value: Expr | None, span: Span) -> Flow:
        if variable not in self._encoding.codes:
            return flow
        cases = self._cases(variable, value)
        type_ = self._image(flow.type, self._encoding.codes[variable].bits, cases)
        known = flow.known | self._liveness.set_of([variable])
        return Flow(
            type_, known, (flow,), None, Assigned(variable, value, span, cases), flow.length
        )

    def _cases(self, variable: Var, value: Expr | None) -> list[tuple[Condition, Condition]]:
        if value is None:
            return [(self._always, self._always)]
        values = self._encoding.values(value).items()
        return [(when, self._encoding.within(variable, range_)) for range_, when in values]

    def _image(
        self, type_: HeaderType, bits: Condition, cases: list[tuple[Condition, Condition]]
    ) -> HeaderType:
        if cases == [(self._always, bits)]:
            return types.concatenate(type_, bits)
        if cases == [(self._always, ~bits)]:
            return types.remove(type_, bits)
        if all(before.exists(bits) == before for before, _ in cases):
            relation = self._encoding.bits.any_of(before & after for before, after in cases)
            return types.forget(type_, bits, self._always) & relation
        images = (types.forget(type_, bits, before) & after for before, after in cases)
        return reduce(types.choice, images)

    def path(self, flow: Flow, goal: Condition) -> list[Event]:
        """The events on a short way to where `goal` holds in `flow`, the last one first."""
        events = []
        while flow.sources:
            if flow.guard is not None:
                goal &= flow.guard
            if flow.event is not None:
                events.append(flow.event)
            if isinstance(flow.event, Assigned):
                goal = self._precondition(flow.event, goal)
            *preferred, last = flow.sources
            flow = next((each for each in preferred if (each.type & goal).satisfiable()), last)
        return events

    def _precondition(self, assigned: Assigned, goal: Condition) -> Condition:
        bits = self._encoding.codes[assigned.variable].bits
        ways = (before & types.forget(goal, bits, after) for before, after in assigned.cases)
        return reduce(types.choice, ways)
