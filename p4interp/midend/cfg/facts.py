"""What is known of the variables at one point of one path."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from p4interp.midend.cfg import nodes
from p4interp.midend.cfg.nodes import Input
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import (
    Binary,
    Concat,
    Const,
    Expr,
    ForeignExpr,
    Not,
    Slice,
    Var,
)

MAX_FACTS = 3_000  # Every branch copies and merges them, so the oldest go beyond this.
MAX_PARTS = 200  # Of an expression that is put in a variable's place.


@dataclass(slots=True, eq=False)
class _IfValid(ForeignExpr):
    """A field that is still the input's wherever its header is valid, whatever the path."""

    validity: Var
    value: Input
    width: int = 0


class Facts:
    """A fact says that a variable equals an expression that costs nothing to repeat."""

    __slots__ = ("_dependents", "_facts", "_guards")

    def __init__(
        self,
        facts: Mapping[Var, Expr],
        guards: Mapping[Var, Var],
        dependents: defaultdict[Var, set[Var]] | None = None,
    ) -> None:
        self._facts = dict(facts)
        self._guards = guards
        # For each variable, those whose fact mentions it here or in any copy.
        self._dependents = defaultdict(set) if dependents is None else dependents

    def copy(self) -> Facts:
        if len(self._facts) > MAX_FACTS:
            self._facts = dict(list(self._facts.items())[-MAX_FACTS // 2 :])
        return Facts(self._facts, self._guards, self._dependents)

    def simplify(self, expression: Expr) -> Expr:
        if isinstance(expression, Const):
            return expression
        if isinstance(expression, (Var, Input)):
            return self._value(expression)
        return nodes.rewrite(expression, self._value)

    def _value(self, leaf: Expr) -> Expr:
        if isinstance(leaf, Var):
            fact = self._facts.get(leaf, leaf)
            if isinstance(fact, _IfValid):
                return fact.value if self._facts.get(fact.validity) == build.TRUE else leaf
            return fact
        if isinstance(leaf, Input) and isinstance(at := self._facts.get(leaf.window.start), Const):
            return Input(leaf.window, leaf.offset, leaf.width, leaf.name, at.value)
        return leaf

    def holds(self, variable: Var, value: Expr) -> bool:
        return value is variable or self._facts.get(variable) == value

    def assign(self, variable: Var, value: Expr) -> None:
        self.forget(variable, becomes_zero=value == build.FALSE)
        if isinstance(value, Const):
            self._facts[variable] = value
        elif _is_wiring(value) and variable not in (mentioned := nodes.reads([value])):
            self._facts[variable] = value
            for other in mentioned:
                self._dependents[other].add(variable)

    def forget(self, variable: Var, becomes_zero: bool = False) -> None:
        facts = self._facts
        facts.pop(variable, None)
        for dependent in self._dependents.get(variable, ()):
            fact = facts.get(dependent)
            if isinstance(fact, _IfValid):
                is_stale = not becomes_zero
            else:
                is_stale = fact is not None and variable in nodes.reads([fact])
            if is_stale:
                del facts[dependent]

    def assume(self, condition: Expr, truth: bool) -> None:
        match condition:
            case Var():
                self._facts[condition] = build.TRUE if truth else build.FALSE
            case Not(operand):
                self.assume(operand, not truth)
            case Binary("eq", Var() as variable, Const() as value) if truth:
                self._facts[variable] = value
            case Binary(operator, left, right) if operator == ("and" if truth else "or"):
                self.assume(left, truth)
                self.assume(right, truth)

    def merge(self, other: Facts) -> None:
        """Keeps what also holds on another path to the same point."""
        mine, theirs = self._facts, other._facts
        differing = [
            variable for variable, fact in mine.items() if theirs.get(variable) is not fact
        ]
        common = [(variable, self._common(variable, other)) for variable in differing]
        for variable, fact in common:
            if fact is None:
                del mine[variable]
            else:
                mine[variable] = fact
                if isinstance(fact, _IfValid):
                    self._dependents[fact.validity].add(variable)

    def _common(self, variable: Var, other: Facts) -> Expr | None:
        mine, theirs = self._facts[variable], other._facts.get(variable)
        if isinstance(mine, _IfValid) and other._is_zero(mine.validity):
            return mine
        if mine == theirs:
            return theirs
        if same := _same_input(mine, theirs):
            return same
        if (validity := self._guards.get(variable)) is None:
            return None
        paths = (self, mine), (other, theirs)
        if_valid = [_unguarded(fact) for known, fact in paths if not known._is_zero(validity)]
        same = _same_input(if_valid[0], if_valid[-1]) if if_valid else None
        return same and _IfValid(validity, same)

    def _is_zero(self, variable: Var) -> bool:
        fact = self._facts.get(variable)
        return isinstance(fact, Const) and not fact.value


def _unguarded(fact: Expr | None) -> Expr | None:
    return fact.value if isinstance(fact, _IfValid) else fact


def _same_input(first: Expr | None, second: Expr | None) -> Input | None:
    """The same field on two paths, on which its header may start in different places."""
    if not isinstance(first, Input) or not isinstance(second, Input):
        return None
    if (first.window, first.offset, first.width) != (second.window, second.offset, second.width):
        return None
    return first if first.start == second.start else replace(first, start=None)


def _is_wiring(expression: Expr) -> bool:
    """Whether it only rearranges bits."""
    pending = [expression]
    count = 0
    while pending:
        part, count = pending.pop(), count + 1
        if isinstance(part, (Concat, Slice)):
            pending += build.operands(part)
        elif isinstance(part, (nodes.BitString, nodes.LowBits)):
            pending += part.operands
        elif not isinstance(part, (Const, Var, Input)):
            return False
    return count <= MAX_PARTS
