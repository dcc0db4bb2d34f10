"""Everything about a packet at one point, for all the paths that lead there."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from p4interp.analysis.symbolic.bits import Bits, choose_bits
from p4interp.analysis.symbolic.terms import Decided, both, decided, either
from p4interp.midend.flat.build import FALSE, TRUE, choose
from p4interp.midend.flat.expressions import Binary, Const, Expr, Not, Var


class Packets(NamedTuple):
    arrived: Bits
    remaining: Bits
    emitted: Bits


@dataclass
class State:
    packets: Packets
    path_condition: Expr = TRUE  # Whether a packet gets here.
    values: dict[Var, Expr] = field(default_factory=dict)  # A variable that is not here is zero.
    known: dict[Expr, Const] = field(default_factory=dict)  # Conditions that the path decides.
    resets: int = 0  # How often the output has been made the input, with no target's say.

    def __getitem__(self, variable: Var) -> Expr:
        value = self.values.get(variable)
        if value is None:
            return Const(0, variable.width)
        return self.known.get(value, value) if value.width == 1 else value

    def where(self, condition: Expr) -> State | None:
        """A copy for the packets that meet the condition, unless plainly none does."""
        if self.known.get(condition, condition) == FALSE:
            return None
        known = dict(self.known)
        _learn(condition, TRUE, known)
        narrowed = both(self.path_condition, condition)
        return replace(self, path_condition=narrowed, values=dict(self.values), known=known)

    def assign(self, targets: Iterable[Expr], values: Iterable[Expr]) -> None:
        """A target that is not a variable is left alone."""
        for target, value in zip(targets, values, strict=True):
            if isinstance(target, Var):
                self.values[target] = value

    def assume(self, condition: Expr) -> None:
        self.path_condition = both(self.path_condition, condition)


def _learn(condition: Expr, value: Const, known: dict[Expr, Const]) -> None:
    if isinstance(condition, Const) or condition in known:
        return
    known[condition] = value
    match condition:
        case Decided(inner):
            _learn(inner, value, known)
        case Not(operand):
            _learn(operand, FALSE if value.value else TRUE, known)
        case Binary(operator, left, right) if operator == ("and" if value.value else "or"):
            _learn(left, value, known)
            _learn(right, value, known)


def join(condition: Expr, then: State, otherwise: State) -> State:
    """One state for two, where `condition` tells their packets apart."""
    values, others = then.values, otherwise.values
    differing = [
        variable for variable, value in others.items() if values.get(variable) is not value
    ]
    joined = {}
    for variable in (*differing, *(each for each in values if each not in others)):
        zero = Const(0, variable.width)
        first, second = values.get(variable, zero), others.get(variable, zero)
        # What an invalid header holds is never read, so either value will do for it.
        if variable.validity and others.get(variable.validity, FALSE) == FALSE:
            joined[variable] = first
        elif variable.validity and values.get(variable.validity, FALSE) == FALSE:
            joined[variable] = second
        else:
            joined[variable] = choose(condition, first, second)
    values.update(joined)
    packets = zip(then.packets, otherwise.packets, strict=True)
    return State(
        Packets(*(choose_bits(condition, first, second) for first, second in packets)),
        either(then.path_condition, otherwise.path_condition),
        values,
        {term: value for term, value in then.known.items() if otherwise.known.get(term) is value},
        then.resets,
    )


def merge(states: Iterable[State | None]) -> State | None:
    """One state for several that no packet reaches two of."""
    reached: Sequence[State] = [state for state in states if state]
    merged = reached[-1] if reached else None
    for state in reversed(reached[:-1]):
        assert merged
        merged = join(decided(state.path_condition), state, merged)
    return merged
