"""The values of terms, once the solver has chosen the unknowns.

Only the unknowns are fetched from Z3. To evaluate a term here, and only as far as its value
depends on its parts, is many times as fast.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

import z3  # type: ignore[import-untyped]

from p4interp.analysis.symbolic.terms import Decided, Deferred, Exists
from p4interp.analysis.symbolic.translation import Translation
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import (
    Binary,
    Concat,
    Const,
    Expr,
    Ite,
    Not,
    SignExtend,
    Slice,
)


class Model(ABC):
    def __init__(self) -> None:
        self._values: dict[Expr, int] = {}

    @abstractmethod
    def _choose(self, unknown: Expr) -> int:
        """The value of an unknown, or of a quantified condition."""

    def __getitem__(self, root: Expr) -> int:
        """A condition that a quantifier leaves open counts as false."""
        values, pending = self._values, [root]
        while root not in values:
            outcome = self._step(pending[-1])
            if isinstance(outcome, int):
                values[pending.pop()] = outcome
            else:
                pending.append(outcome)
        return values[root]

    def _step(self, term: Expr) -> int | Expr:
        """The term's value, or an operand whose value is needed first."""
        known = self._values.get
        match term:
            case Binary(operator, left, right):
                if (first := known(left)) is None:
                    return left
                if term.width == 1 and (operator, first) in (("and", 0), ("or", 1)):
                    return first
                if (second := known(right)) is None:
                    return right
                return _apply(term, first, second)
            case Not(operand, width):
                value = known(operand)
                return operand if value is None else value ^ ((1 << width) - 1)
            case Ite(condition, then, otherwise):
                if (holds := known(condition)) is None:
                    return condition
                return known(then, then) if holds else known(otherwise, otherwise)
            case Const(value):
                return int(value)
            case Slice(operand, low, width):
                value = known(operand)
                return operand if value is None else (value >> low) & ((1 << width) - 1)
            case Concat(parts):
                joined = 0
                for part in parts:
                    if (value := known(part)) is None:
                        return part
                    joined = (joined << part.width) | value
                return joined
            case Deferred(operand) | Decided(operand):
                return known(operand, operand)
            case SignExtend(operand, width):
                if (value := known(operand)) is None:
                    return operand
                sign = 1 << (operand.width - 1)
                return ((value ^ sign) - sign) & ((1 << width) - 1)
        return self._choose(term)


class Solution(Model):
    """What Z3 has found."""

    def __init__(self, model: Any, translation: Translation) -> None:
        super().__init__()
        self._model, self._translation = model, translation

    def _choose(self, unknown: Expr) -> int:
        if not isinstance(unknown, Exists) and not self._translation.may_constrain(unknown):
            return 0
        return self._as_solved(unknown)

    def _as_solved(self, term: Expr) -> int:
        found = self._model.eval(self._translation.wrapped(term), model_completion=True)
        return int(z3.is_true(found)) if term.width == 1 else int(found.as_binary_string(), 2)

    def misjudged(self, conditions: Iterable[Expr]) -> list[Binary]:
        """The abstracted terms for which Z3 took a wrong value, if a condition fails by that."""
        suspects = list(self._translation.abstracted)
        # Only Z3 can evaluate a function or a quantifier, so with those every term must be right.
        if suspects and self._translation.is_propositional:
            failing = [each for each in conditions if not self[each]]
            traced = Solution(self._model, self._translation)
            for condition in failing:
                traced[condition]  # This evaluates just the terms that decide it.
            suspects = [term for term in suspects if term in traced._values]
        return [term for term in suspects if self[term] != self._as_solved(term)]


def _apply(term: Binary, first: int, second: int) -> int:
    match term.operator:
        case "and":
            return first & second
        case "or":
            return first | second
        case "eq":
            return int(first == second)
        case "ult":
            return int(first < second)
    folded = build.binary(
        term.operator, Const(first, term.left.width), Const(second, term.right.width)
    )
    assert isinstance(folded, Const)
    return int(folded.value)
