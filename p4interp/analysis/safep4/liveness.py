"""Which variables can still decide an access. A type that forgets the others stays small.

A set of variables is an `int`, with one bit for each.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from p4interp import ir
from p4interp.analysis.safep4 import usage
from p4interp.midend.flat import build, walk
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Expr, Var


class Liveness:
    def __init__(
        self,
        stages: Mapping[str, flat.Body],
        candidates: Sequence[Var],
        keys: Mapping[flat.Apply, Sequence[Expr]],
        observed: Mapping[flat.Scope, Sequence[Var]],
    ) -> None:
        """`keys` are those that the checker looks at. `observed` is wanted at a scope's end."""
        self._candidates = candidates
        self._positions = {variable: position for position, variable in enumerate(candidates)}
        self._keys, self._observed = keys, observed
        self._read_by: dict[Expr, int] = {}
        self._read_for_keys: dict[ir.Table, int] = defaultdict(int)
        self.ever = 0
        self.at: dict[flat.Label | str, int] = defaultdict(int)  # At a label, or at a stage.
        # Statements that cannot bear on any access are in neither of these.
        self.before: dict[flat.Statement, int] = {}
        self.after: dict[flat.Statement, int] = {}

        self._is_stale = True
        while self._is_stale:
            self._is_stale = False
            self._consulted: set[flat.Label | str] = set()
            for name, body in reversed(list(stages.items())):
                self._mark(name, self._body(body, 0))

    def set_of(self, variables: Iterable[Var]) -> int:
        return sum({1 << self._positions[each] for each in variables if each in self._positions})

    def members(self, variables: int) -> Iterator[Var]:
        while variables:
            position = variables.bit_length() - 1
            yield self._candidates[position]
            variables ^= 1 << position

    def _reads(self, expression: Expr) -> int:
        if expression not in self._read_by:
            self._read_by[expression] = self.set_of(build.variables(expression))
        return self._read_by[expression]

    def _mark(self, place: flat.Label | str, live: int) -> None:
        if live & ~self.at[place]:
            self.at[place] |= live
            self._is_stale |= place in self._consulted

    def _consult(self, place: flat.Label | str) -> int:
        self._consulted.add(place)
        return self.at[place]

    def _body(self, body: flat.Body, live: int) -> int:
        for statement in reversed(body):
            if (before := self._statement(statement, live)) is not None:
                self.after[statement] = self.after.get(statement, 0) | live
                self.before[statement] = self.before.get(statement, 0) | before
                self.ever |= before
                live = before
        return live

    def _statement(self, statement: flat.Statement, live: int) -> int | None:
        """What is live before it, or None if it makes no difference."""
        match statement:
            case flat.Assign(target, value):
                assigned = self.set_of([target])
                return live & ~assigned | self._reads(value) if live & assigned else None
            case flat.Access(valid=valid, key=key):
                if key and self._reads(valid) & ~self._read_for_keys[key[0]]:
                    self._read_for_keys[key[0]] |= self._reads(valid)
                    self._is_stale = True
                return live | self._reads(valid)
            case flat.If(condition, then, otherwise):
                live = self._body(then, live) | self._body(otherwise, live)
                return live | self._reads(condition) if self._matters(statement) else None
            case flat.Scope(label, body):
                observed = self.set_of(self._observed.get(statement, ()))
                self._mark(label, live | observed)
                before = self._body(body, live | observed)
                return before if statement in self._observed or self._matters(statement) else None
            case flat.StateMachine(states):
                for state in reversed(states):
                    self._mark(state.label, self._body(state.body, live))
                return self.at[states[0].label]
            case flat.Leave(place) | flat.Jump(place):
                return self._consult(place)
            case flat.Goto(stage):
                return self._consult(stage)
            case flat.Apply():
                return self._apply(statement, live)
            case flat.Replicate(stage, if_none=if_none):
                return live | self._consult(stage) | self._body(if_none, live)
            case flat.Send() | flat.Drop() | flat.Finish() | flat.Fail():
                return 0
        assigned = self.set_of(usage.overwritten(statement))
        return live & ~assigned if live & assigned else None

    def _apply(self, apply: flat.Apply, live: int) -> int:
        before = 0
        for arm in apply.arms:
            before |= self._body(arm.body, live) & ~self.set_of(usage.variables_of(arm.data))
        before |= self._body(apply.on_hit, before)
        before &= ~self.set_of([apply.hit, apply.action])
        for key in self._keys[apply]:
            before |= self._reads(key)
        return before | self._read_for_keys[apply.table]

    def _matters(self, statement: flat.Statement) -> bool:
        return any(inner in self.before for body in walk.bodies(statement) for inner in body)
