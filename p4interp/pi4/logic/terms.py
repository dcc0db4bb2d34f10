"""Symbolic values are flat expressions whose variables are unknowns, with these few more nodes."""

from dataclasses import dataclass

from p4interp.flat.build import FALSE, TRUE, binary, choose, const, equals, not_, resize
from p4interp.flat.expressions import Binary, Choose, Const, Expr, Var

OFFSET_WIDTH = 32  # Of lengths, and of offsets, which are signed.
_LENGTH_WIDTH = 24  # Of an unknown length, so that sums of them do not wrap.
_MOST_CASES = 512

ZERO = Const(0, OFFSET_WIDTH)


@dataclass(slots=True, eq=False)
class Byte(Expr):
    """One byte of an unknown, endless string, which is known by the identity of `string`."""

    string: object
    index: Expr
    width: int = 8


@dataclass(slots=True, eq=False)
class Exists(Expr):
    variables: tuple[Var, ...]
    body: Expr
    width: int = 1


@dataclass(slots=True, eq=False)
class Deferred(Expr):
    """Stands for `value`, which is filled in before the solver sees it."""

    value: Expr
    width: int


def unknown(name: str, width: int = 1) -> Expr:
    return Var(name, width) if width else Const(0, 0)


def length_variable() -> Var:
    return Var("length", _LENGTH_WIDTH)


def offset(value: int | Expr) -> Expr:
    return const(value, OFFSET_WIDTH) if isinstance(value, int) else resize(value, OFFSET_WIDTH)


def plus(left: Expr, right: int | Expr) -> Expr:
    return binary("add", left, offset(right))


def minus(left: Expr, right: int | Expr) -> Expr:
    return ZERO if left is right else binary("sub", left, offset(right))


def both(left: Expr, right: Expr) -> Expr:
    return left if left is right else binary("and", left, right)


def either(left: Expr, right: Expr) -> Expr:
    return left if left is right else binary("or", left, right)


def implies(premise: Expr, conclusion: Expr) -> Expr:
    return either(not_(premise), conclusion)


def same(left: Expr, right: Expr) -> Expr:
    return TRUE if left is right else equals(left, right)


def at_most(left: Expr, right: Expr) -> Expr:
    return not_(binary("ult", right, left))


def least(left: Expr, right: Expr) -> Expr:
    return choose(binary("ult", left, right), left, right)


def for_all(variable: Var, body: Expr) -> Expr:
    return not_(Exists((variable,), not_(body)))


class Cases:
    """Finds the few constants that an offset can be, where paths of known lengths have met."""

    def __init__(self) -> None:
        self._known: dict[Expr, dict[int, Expr] | None] = {}

    def of(self, term: Expr) -> dict[int, Expr] | None:
        """Each value with the condition under which the term has it, or None if there are many."""
        if isinstance(term, Const):
            return {term.value: TRUE}
        if term not in self._known:
            found = self._compute(term)
            self._known[term] = found if found and len(found) <= _MOST_CASES else None
        return self._known[term]

    def _compute(self, term: Expr) -> dict[int, Expr] | None:
        match term:
            case Choose(condition, then, otherwise):
                if (first := self.of(then)) and (second := self.of(otherwise)):
                    return {
                        value: choose(condition, first.get(value, FALSE), second.get(value, FALSE))
                        for value in first | second
                    }
            case Binary("add" | "sub" as operator, left, right):
                if (first := self.of(left)) and (second := self.of(right)):
                    return _combine(first, second, 1 if operator == "add" else -1, term.width)
        return None


def _combine(
    first: dict[int, Expr], second: dict[int, Expr], sign: int, width: int
) -> dict[int, Expr] | None:
    if len(first) * len(second) > 8 * _MOST_CASES:
        return None
    combined: dict[int, Expr] = {}
    for left, if_left in first.items():
        for right, if_right in second.items():
            value = const(left + sign * right, width).value
            combined[value] = either(combined.get(value, FALSE), both(if_left, if_right))
    return combined
