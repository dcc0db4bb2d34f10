"""The typing rules for statements: each takes the header type before it to the one after it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from functools import partial
from typing import NamedTuple, TypeVar

from p4interp import ir
from p4interp.analysis.assumptions import NeverDefault
from p4interp.analysis.safep4 import header_types as types
from p4interp.analysis.safep4 import tables, usage
from p4interp.analysis.safep4.encoding import Encoding
from p4interp.analysis.safep4.findings import Context, Finding, Results
from p4interp.analysis.safep4.flow import Branched, Entered, Flow, Flows, Rejected
from p4interp.analysis.safep4.header_types import Bits, HeaderType
from p4interp.analysis.safep4.tracking import Plan
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Const, Var

_Place = TypeVar("_Place", flat.Label, str)
_Statement = TypeVar("_Statement", bound=flat.Statement)


class TooLarge(Exception):
    """The header types have taken more nodes than the checker was allowed."""


class Options(NamedTuple):
    strict: bool
    ignored: Collection[flat.Statement]
    never_default: Collection[NeverDefault]
    max_nodes: int


class Checker:
    def __init__(self, plan: Plan, options: Options) -> None:
        self.plan, self.options = plan, options
        self.bits = Bits()
        # Paths through a parser's error, or a changed default action, are kept only where one of
        # these holds. So one run also tells what would be left without them.
        self.allows_changed_defaults, self.allows_parser_errors = self.bits.fresh(2)
        self.encoding = Encoding(self.bits, plan.ranges)
        self.flows = Flows(self.encoding, plan.liveness)
        self.results = Results()
        self.context = Context()
        self.key_findings: list[Finding] = []  # The next table's rule decides on these.
        self.after_scope: dict[flat.Scope, HeaderType] = {}  # For those that the plan observes.
        self._arrivals: dict[flat.Label | str, list[Flow]] = defaultdict(list)
        self._validity_changes = 0

    def check_program(self, stages: Mapping[str, flat.Body], given: Sequence[Var]) -> None:
        """All variables start at zero, but for those that are `given`."""
        names, liveness = list(stages), self.plan.liveness
        start = self.flows.start(liveness.at[names[0]] & ~liveness.set_of(given))
        self._until_stable(names, start, lambda at, flow: self.body(stages[names[at]], flow))

    def body(self, body: flat.Body, flow: Flow) -> Flow:
        liveness = self.plan.liveness
        for statement in body:
            if flow.is_empty:
                break
            if statement in liveness.before:
                flow = self.flows.keep(flow, liveness.before[statement])
                flow = self.flows.keep(self._statement(statement, flow), liveness.after[statement])
            elif isinstance(statement, flat.Assign):
                flow = self._note_rejection(statement, flow)
        return flow

    def _statement(self, statement: flat.Statement, flow: Flow) -> Flow:
        match statement:
            case flat.Access():
                self._access(statement, flow)
                return flow
            case flat.Assign(target, value):
                self._validity_changes += target.role == "validity"
                flow = self._note_rejection(statement, flow)
                return self.flows.assign(flow, target, value, statement.span)
            case flat.If():
                return self._without_detour(flow, statement, self._conditional)
            case flat.Apply():
                return self._without_detour(flow, statement, partial(tables.apply, self))
            case flat.Scope():
                return self._scope(statement, flow)
            case flat.StateMachine():
                return self._machine(statement, flow)
            case flat.Leave(label) | flat.Jump(label):
                self._arrive(label, flow)
                return self.flows.nowhere
            case flat.Goto(stage):
                self._arrive(stage, flow)
                return self.flows.nowhere
            case flat.Replicate(stage, if_none=if_none):
                self._arrive(stage, self.overwrite(flow, statement))
                return self.flows.choice([flow, self.body(if_none, flow)])
            case flat.Send() | flat.Drop() | flat.Finish() | flat.Fail():
                return self.flows.nowhere
        return self.overwrite(flow, statement)

    def _access(self, access: flat.Access, flow: Flow) -> None:
        invalid = self.encoding.test(access.valid).may_fail
        if access in self.options.ignored or types.includes(flow.type, ~invalid):
            return
        as_declared = types.negated_restrict(flow.type, self.allows_changed_defaults)
        finding = Finding(
            access, self.context, flow, invalid, types.includes(as_declared, ~invalid)
        )
        if access.key and not access.is_write:
            self.key_findings.append(finding)
        else:
            self.results.add(finding)

    def _conditional(self, statement: flat.If, flow: Flow) -> Flow:
        may_hold, may_fail = self.encoding.test(statement.condition)
        then = self.body(statement.then, flow.restricted(may_hold, Branched(statement, True)))
        otherwise = flow.restricted(may_fail, Branched(statement, False))
        live = self.plan.liveness.after[statement]
        branches = then, self.body(statement.otherwise, otherwise)
        return self.flows.choice(self.flows.keep(branch, live) for branch in branches)

    def _scope(self, scope: flat.Scope, flow: Flow) -> Flow:
        routine = scope.routine
        block = routine if isinstance(routine, ir.Parser | ir.Control) else self.context.block
        with self.inside(self.context._replace(block=block)):
            self._arrive(scope.label, self.body(scope.body, flow))
        after = self.flows.choice(self._arrivals.pop(scope.label))
        if scope in self.plan.observed:
            earlier = self.after_scope.get(scope, self.bits.never)
            self.after_scope[scope] = types.choice(earlier, after.type)
        return after

    def _machine(self, machine: flat.StateMachine, flow: Flow) -> Flow:
        def run(position: int, arrived: Flow) -> Flow:
            _, body, origin = machine.states[position]
            after = self.body(body, arrived.then(Entered(origin)) if origin else arrived)
            return self.flows.keep(after, self.plan.liveness.after[machine])

        return self._until_stable([state.label for state in machine.states], flow, run)

    def _until_stable(
        self, places: Sequence[_Place], start: Flow, run: Callable[[int, Flow], Flow]
    ) -> Flow:
        """Runs the earliest place that something has reached, until nothing new reaches any."""
        seen = [self.bits.never] * len(places)
        ends = []
        self._arrive(places[0], start)
        while not self._arrivals.keys().isdisjoint(places):
            for position, place in enumerate(places):
                arrived = self.flows.choice(self._arrivals.pop(place, ()))
                if not types.includes(arrived.type, seen[position]):
                    seen[position] = types.choice(seen[position], arrived.type)
                    ends.append(run(position, arrived))
        return self.flows.choice(ends)

    def _arrive(self, place: flat.Label | str, flow: Flow) -> None:
        self._arrivals[place].append(self.flows.keep(flow, self.plan.liveness.at[place]))

    def overwrite(self, flow: Flow, statement: flat.Statement) -> Flow:
        for variable in usage.overwritten(statement):
            self._validity_changes += variable.role == "validity"
            flow = self.flows.assign(flow, variable, None, statement.span)
        return flow

    def _note_rejection(self, assign: flat.Assign, flow: Flow) -> Flow:
        """The only flag of a parser's that is wider than a `bool` is its error."""
        is_error = assign.target.role == "flag" and assign.target.width > 1
        if not (is_error and isinstance(self.context.block, ir.Parser)):
            return flow
        error = assign.value.value if isinstance(assign.value, Const) else None
        return flow.restricted(self.allows_parser_errors, Rejected(error, assign.span))

    def _without_detour(
        self, flow: Flow, statement: _Statement, rule: Callable[[_Statement, Flow], Flow]
    ) -> Flow:
        """Leaves a statement that changes nothing out of the paths that reports show."""
        changes = self._validity_changes
        after = rule(statement, flow)
        if after.type != flow.type and self.bits.nodes_made > self.options.max_nodes:
            raise TooLarge
        return flow if (after.type, changes) == (flow.type, self._validity_changes) else after

    @contextmanager
    def inside(self, context: Context) -> Iterator[None]:
        outer, self.context = self.context, context
        yield
        self.context = outer

    def trial(self) -> Checker:
        """One that starts from here, and whose findings and jumps do not count."""
        other = copy(self)
        other.results, other._arrivals = Results(), defaultdict(list)
        return other
