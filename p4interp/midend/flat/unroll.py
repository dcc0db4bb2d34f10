"""Following the counters, so that `stack.next` becomes one header and a bounded loop unrolls.

Each state of a machine is copied for each combination of counter values that it is reached with
and that matters from there on. A machine that needs too many copies is left as a loop.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial, reduce
from heapq import heappop, heappush
from typing import TypeAlias

from p4interp.midend.flat import build, walk
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Const, Expr, Var
from p4interp.semantics.runtime import limits

MAX_COPIES_OF_LOOP = 65
MAX_COPIES_OF_STATE = 300
MAX_WORK_FOR_LOOP = 10_000  # Statements visited in all copies of one `for` loop.
MAX_WORK = 400_000  # Statements visited, after which nothing more is copied.

Known: TypeAlias = dict[Var, Const]


class _TooManyCopies(Exception):
    pass


def unroll(body: flat.Body, known: Known, limit_parsers: bool) -> flat.Body:
    return _Unroller(limit_parsers).body(body, known)[0]


def _meet(paths: Iterable[Known | None]) -> Known | None:
    """What holds on all paths. None stands for a path that is never taken."""

    def both(first: Known, second: Known) -> Known:
        return first if first is second else dict(first.items() & second.items())

    taken = [known for known in paths if known is not None]
    return reduce(both, taken) if taken else None


def _without(known: Known, variables: Iterable[Var]) -> Known:
    lost = known.keys() & variables
    return {var: value for var, value in known.items() if var not in lost} if lost else known


class _Unroller:
    def __init__(self, limit_parsers: bool) -> None:
        self.limit_parsers = limit_parsers
        self.work = 0
        self.too_long: set[flat.Label] = set()  # Trying again in each outer copy is exponential.
        # For each enclosing scope and state: notes that control goes there, and gives the copy.
        self.arrive: dict[flat.Label, Callable[[Known], flat.Label]] = {}

    def body(self, body: flat.Body, start: Known) -> tuple[flat.Body, Known | None]:
        output: list[flat.Statement] = []
        known: Known | None = start
        self.work += len(body)
        for statement in body:
            if known is None:
                break
            known = self._statement(statement, known, output)
        return tuple(output), known

    def _statement(
        self, statement: flat.Statement, known: Known, output: list[flat.Statement]
    ) -> Known | None:
        def value_of(leaf: Expr) -> Expr:
            return known.get(leaf, leaf) if isinstance(leaf, Var) else leaf

        if known:
            statement = walk.with_operands(statement, partial(build.substitute, replace=value_of))
        after: Known | None = _without(known, walk.writes(statement))
        assert after is not None
        match statement:
            case flat.Assign(Var(role="counter") as target, Const() as value):
                after = {**known, target: value}
            case flat.If(Const(value), then, otherwise):
                chosen, after = self.body(then if value else otherwise, known)
                output.extend(chosen)
                return after
            case flat.If(condition, then, otherwise):
                (then, first), (otherwise, second) = (
                    self.body(then, known),
                    self.body(otherwise, known),
                )
                statement = flat.If(condition, then, otherwise, span=statement.span)
                after = _meet([first, second])
            case flat.Scope():
                statement, after = self._scope(statement, known)
            case flat.StateMachine():
                return self._machine(statement, known, output)
            case flat.Leave(label) | flat.Jump(label):
                statement = replace(statement, label=self.arrive[label](known))
            case flat.Apply():
                statement, after = self._apply(statement, after)
            case flat.Replicate(if_none=if_none):
                if_none, unreplicated = self.body(if_none, known)
                statement, after = replace(statement, if_none=if_none), _meet([known, unreplicated])
        output.append(statement)
        return None if isinstance(statement, walk.ENDINGS) else after

    def _scope(self, scope: flat.Scope, known: Known) -> tuple[flat.Statement, Known | None]:
        label = flat.Label(scope.label.name)
        endings: list[Known | None] = []

        def arrive(ending: Known) -> flat.Label:
            endings.append(ending)
            return label

        self.arrive[scope.label] = arrive
        body, after = self.body(scope.body, known)
        return replace(scope, label=label, body=body), _meet([*endings, after])

    def _apply(self, apply: flat.Apply, known: Known) -> tuple[flat.Statement, Known | None]:
        on_hit, after_hit = self.body(apply.on_hit, known)
        start = _meet([known, after_hit]) or {}
        results = [self.body(arm.body, start) for arm in apply.arms]
        arms = tuple(
            a._replace(body=body) for a, (body, _) in zip(apply.arms, results, strict=True)
        )
        return replace(apply, on_hit=on_hit, arms=arms), _meet(after for _, after in results)

    def _machine(
        self, machine: flat.StateMachine, known: Known, output: list[flat.Statement]
    ) -> Known | None:
        try:
            if machine.states[0].label in self.too_long:
                raise _TooManyCopies
            copies = _Copies(self, machine, _counters_that_matter(machine)).reach(known)
        except _TooManyCopies:
            self.too_long.add(machine.states[0].label)
            assigned = (var for inner in walk.statements((machine,)) for var in walk.writes(inner))
            copies = _Copies(self, machine, {}).reach(_without(known, assigned))
        states = _sorted([copy.state for copy in copies])
        if self.limit_parsers and states[0].origin and _has_loop(states):
            count = Var("transitions", 32)
            output.append(flat.Assign(count, Const(0, 32), span=machine.span))
            states = [_counted(state, count, machine) for state in states]
        output.append(flat.StateMachine(tuple(states), span=machine.span))
        return _meet(copy.after for copy in copies)


@dataclass
class _Copy:
    original: flat.State
    state: flat.State
    before: Known
    after: Known | None = None


class _Copies:
    """The copies of one machine's states, found from a work list."""

    def __init__(
        self, unroller: _Unroller, machine: flat.StateMachine, counters: dict[flat.Label, list[Var]]
    ) -> None:
        self.unroller, self.counters = unroller, counters
        self.originals = _sorted(list(machine.states))
        self.copies: list[_Copy] = []
        self.numbers: dict[tuple[object, ...], int] = {}
        self.count = Counter[int]()
        self.work_before = unroller.work
        self.pending: list[tuple[int, int]] = []  # Earlier states first, to visit each just once.

    def reach(self, known: Known) -> list[_Copy]:
        for rank, state in enumerate(self.originals):
            self.unroller.arrive[state.label] = partial(self._arrive, rank)
        self._arrive(0, known)
        while self.pending:
            copy = self.copies[heappop(self.pending)[1]]
            body, copy.after = self.unroller.body(copy.original.body, copy.before)
            copy.state = copy.state._replace(body=body)
        return self.copies

    def _arrive(self, rank: int, known: Known) -> flat.Label:
        original = self.originals[rank]
        key = (rank, *map(known.get, self.counters.get(original.label, ())))
        number = self.numbers.setdefault(key, len(self.copies))
        if number == len(self.copies):
            self._admit(rank)
            label = flat.Label(original.label.name)
            self.copies.append(_Copy(original, original._replace(label=label), known))
            heappush(self.pending, (rank, number))
        copy = self.copies[number]
        common = _meet([copy.before, known]) or {}
        if len(common) < len(copy.before):
            copy.before = common
            if (rank, number) not in self.pending:
                heappush(self.pending, (rank, number))
        return copy.state.label

    def _admit(self, rank: int) -> None:
        self.count[rank] += 1
        if self.originals[rank].origin:
            most = MAX_COPIES_OF_STATE
        else:
            is_small = self.unroller.work - self.work_before < MAX_WORK_FOR_LOOP
            most = MAX_COPIES_OF_LOOP if is_small else 1
        if self.count[rank] > (most if self.unroller.work < MAX_WORK else 1):
            raise _TooManyCopies


def _successors(states: Iterable[flat.State]) -> dict[flat.Label, list[flat.Label]]:
    jumps = {
        state.label: [s.label for s in walk.statements(state.body) if isinstance(s, flat.Jump)]
        for state in states
    }
    return {label: [to for to in targets if to in jumps] for label, targets in jumps.items()}


def _sorted(states: list[flat.State]) -> list[flat.State]:
    """Those that the first leads to, in reverse postorder."""
    unvisited, successors = {state.label: state for state in states}, _successors(states)
    order: list[flat.State] = []

    def visit(label: flat.Label) -> None:
        if state := unvisited.pop(label, None):
            for successor in reversed(successors[label]):
                visit(successor)
            order.append(state)

    visit(states[0].label)
    return order[::-1]


def _has_loop(states: list[flat.State]) -> bool:
    rank = {state.label: position for position, state in enumerate(states)}
    edges = _successors(states).items()
    return any(rank[to] <= rank[label] for label, targets in edges for to in targets)


def _counters_that_matter(machine: flat.StateMachine) -> dict[flat.Label, list[Var]]:
    """For each state, the counters that it or a later one reads."""
    states = _sorted(list(machine.states))
    matter = {state.label: _counters_read(state.body, set()) for state in states}
    successors, changed = _successors(states), True
    while changed:
        changed = False
        for state in reversed(states):
            size = len(matter[state.label])
            for successor in successors[state.label]:
                matter[state.label] |= matter[successor]
            changed |= len(matter[state.label]) > size
    return {label: list(counters) for label, counters in matter.items()}


def _counters_read(body: flat.Body, assigned: set[Var]) -> set[Var]:
    """Those that the body reads before it has assigned them."""
    found: set[Var] = set()
    for statement in body:
        for operand in walk.reads(statement):
            found |= {var for var in build.variables(operand) if var.role == "counter"} - assigned
        for inner in walk.bodies(statement):
            found |= _counters_read(inner, set(assigned))
        assigned.update(var for var in walk.writes(statement) if var.role == "counter")
    return found


def _counted(state: flat.State, count: Var, machine: flat.StateMachine) -> flat.State:
    span = machine.span
    stop = flat.Fail(partial(limits.endless_parser, span), span=span)
    check = flat.If(build.equals(count, limits.MAX_PARSER_TRANSITIONS), (stop,), span=span)
    step = flat.Assign(count, build.binary("add", count, Const(1, 32)), span=span)
    return state._replace(body=(check, step, *state.body))
