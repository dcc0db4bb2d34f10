"""When a term's value depends on something that no test can choose: see `Origin`.

A term is *tainted* in a model if another value of such an unknown might change it. The answer may
be yes where a cleverer analysis would say no, as for `x - x`, but never the other way round.
"""

from collections.abc import Generator, Iterable, Iterator
from typing import TypeAlias

from p4interp.analysis.symbolic.bits import Bits, Word
from p4interp.analysis.symbolic.record import Origin, Record
from p4interp.analysis.symbolic.terms import Decided, both, either, operands
from p4interp.midend.flat.build import FALSE, TRUE, any_of, choose, not_
from p4interp.midend.flat.expressions import Binary, Concat, Const, Expr, Ite, Not, Slice

_Part: TypeAlias = tuple[Expr, int, int]  # A term, its lowest bit that matters, and how many do.
_Rule: TypeAlias = Generator[_Part, Expr, Expr]  # Yields parts, and is sent the answer for each.


class Taint:
    def __init__(self, record: Record, origins: Iterable[Origin] = Origin) -> None:
        self._record, self._origins = record, frozenset(origins)
        self._known: dict[_Part, Expr] = {}

    def of(self, term: Expr, low: int = 0, width: int | None = None) -> Expr:
        """The condition under which any of these bits is tainted."""
        root = term, low, term.width if width is None else width
        if root in self._known:
            return self._known[root]
        # A path condition is too deep for recursion.
        pending = [(root, self._rule(*root))]
        answer: Expr | None = None
        while pending:
            part, rule = pending[-1]
            try:
                asked = next(rule) if answer is None else rule.send(answer)
            except StopIteration as finished:
                answer = self._known[part] = finished.value
                pending.pop()
            else:
                if (answer := self._known.get(asked)) is None:
                    pending.append((asked, self._rule(*asked)))
        return self._known[root]

    def _rule(self, term: Expr, low: int, width: int) -> _Rule:
        match term:
            case Const() | Decided():
                return FALSE
            case Not(operand):
                return (yield operand, low, width)
            case Slice(operand, start):
                return (yield operand, start + low, width)
            case Concat(parts):
                return (yield from _any(_overlapping(parts, low, width)))
            case Ite(condition, then, otherwise):
                chosen = choose(condition, (yield then, low, width), (yield otherwise, low, width))
                return either((yield condition, 0, 1), chosen)
            case Binary("and" | "or" as operator, left, right, 1):
                first, second = (yield left, 0, 1), (yield right, 0, 1)
                if first == second == FALSE:
                    return FALSE
                if operator == "or":
                    left, right = not_(left), not_(right)
                return either(both(first, either(second, right)), both(second, left))
            case Binary("and", left, Const(mask)):
                return (yield from _any(_runs_of_ones(left, mask, low, width)))
            case Binary("and" | "or" | "xor", left, right):
                return either((yield left, low, width), (yield right, low, width))
            case Binary("add" | "sub" | "mul", left, right):  # A carry goes only upwards.
                return either((yield left, 0, low + width), (yield right, 0, low + width))
        if self._record.origins.get(term) in self._origins:
            return TRUE
        sources = _terms_in(self._record.derived.get(term, operands(term)))
        return (yield from _any((each, 0, each.width) for each in sources))


def _any(parts: Iterable[_Part]) -> _Rule:
    answers = []
    for part in parts:
        answers.append((yield part))
    return any_of(dict.fromkeys(answers))


def _overlapping(parts: tuple[Expr, ...], low: int, width: int) -> Iterator[_Part]:
    bottom = 0
    for part in reversed(parts):
        start, end = max(low, bottom), min(low + width, bottom + part.width)
        if start < end:
            yield part, start - bottom, end - start
        bottom += part.width


def _runs_of_ones(term: Expr, mask: int, low: int, width: int) -> Iterator[_Part]:
    mask = (mask >> low) & ((1 << width) - 1)
    while mask:
        zeros = (mask & -mask).bit_length() - 1
        mask >>= zeros
        ones = (~mask & (mask + 1)).bit_length() - 1
        yield term, low + zeros, ones
        low, mask = low + zeros + ones, mask >> ones


def _terms_in(sources: Iterable[Expr | Bits]) -> Iterator[Expr]:
    for source in sources:
        if isinstance(source, Bits):
            yield from (word.value for word, _ in source.sources() if isinstance(word, Word))
        else:
            yield source
