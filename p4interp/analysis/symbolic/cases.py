"""The few constants that an offset can be, where paths of known lengths have met.

A solver chooses among constant offsets far more easily than it shifts by an unknown one.
"""

from collections.abc import Callable
from functools import partial

from p4interp.analysis.symbolic.terms import both, either
from p4interp.midend.flat.build import FALSE, TRUE, binary, choose, concat, const, equals, slice_
from p4interp.midend.flat.expressions import Binary, Concat, Const, Expr, Ite, Slice

MAX_CASES = 512
MAX_PAIRS = 4096
MAX_ENUMERATED_WIDTH = 6  # Such as an IHL, or the bytes of options.

# Each value, with the condition under which the term has it.
Values = dict[Expr, Expr]


class Cases:
    def __init__(self) -> None:
        self._known: dict[Expr, Values | None] = {}

    def split(self, term: Expr, compute: Callable[[Expr], Expr]) -> Expr:
        """`compute(term)`, from `compute` of constants unless there are too many."""
        values = self._values(term)
        if values is None:
            return compute(term)
        outcomes: Values = {}
        for value, condition in values.items():
            _add(outcomes, compute(value), condition)
        result, _ = outcomes.popitem()
        for outcome, condition in outcomes.items():
            result = choose(condition, outcome, result)
        return result

    def greatest(self, term: Expr) -> int | None:
        """An upper bound on a signed term, and at least zero, if its values are few."""
        if (values := self._values(term)) is None:
            return None
        numbers = (each.value for each in values if isinstance(each, Const))
        return max((each for each in numbers if not each >> (term.width - 1)), default=0)

    def _values(self, term: Expr) -> Values | None:
        if isinstance(term, Const):
            return {term: TRUE}
        if term not in self._known:
            if term.width <= MAX_ENUMERATED_WIDTH:
                every = (Const(value, term.width) for value in range(1 << term.width))
                found: Values | None = {value: equals(term, value) for value in every}
            else:
                found = self._from_operands(term)
            self._known[term] = found if found and len(found) <= MAX_CASES else None
        return self._known[term]

    def _from_operands(self, term: Expr) -> Values | None:
        match term:
            case Ite(condition, then, otherwise):
                if (first := self._values(then)) and (second := self._values(otherwise)):
                    return {
                        value: choose(condition, first.get(value, FALSE), second.get(value, FALSE))
                        for value in first | second
                    }
            case Binary("add", left, Const(addend), width):  # Each read of a packet makes one.
                moved = (self._values(left) or {}).items()
                return {const(_number(value) + addend, width): holds for value, holds in moved}
            case Binary(operator, left, right):
                if (first := self._values(left)) and (second := self._values(right)):
                    return _combine(partial(binary, operator), first, second)
            case Slice(operand, low, width):
                nothing: Values = {Const(0, 0): TRUE}
                return _combine(lambda v, _: slice_(v, low, width), self._values(operand), nothing)
            case Concat(parts):
                joined = self._values(parts[0])
                for part in parts[1:]:
                    joined = joined and _combine(lambda *v: concat(v), joined, self._values(part))
                return joined
        return None


def _combine(
    operation: Callable[[Expr, Expr], Expr], first: Values | None, second: Values | None
) -> Values | None:
    if not first or not second or len(first) * len(second) > MAX_PAIRS:
        return None
    combined: Values = {}
    for left, if_left in first.items():
        for right, if_right in second.items():
            _add(combined, operation(left, right), both(if_left, if_right))
    return combined


def _add(values: Values, value: Expr, condition: Expr) -> None:
    values[value] = either(values[value], condition) if value in values else condition


def _number(value: Expr) -> int:
    assert isinstance(value, Const)
    return value.value
