"""Changing a model wherever that cannot matter, with no further question to the solver.

A solver gives every unknown some value. Most have no bearing on what was asked, and a person would
rather see a plausible value there, or none.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from p4interp.analysis.symbolic import hashes
from p4interp.analysis.symbolic.cases import Cases
from p4interp.analysis.symbolic.models import Model
from p4interp.analysis.symbolic.record import Computation
from p4interp.analysis.symbolic.terms import Byte, Decided, Deferred, operands
from p4interp.midend.flat.expressions import Binary, Concat, Const, Expr, Ite, Not, Slice, Var

# An unknown, or a position in an unknown string, which several terms may read.
_Cell: TypeAlias = Expr | tuple[object, int]


class Wish(NamedTuple):
    term: Expr
    value: int


class Support:
    """The bits of a model that make some conditions true, whatever all others are."""

    def __init__(
        self,
        model: Model,
        conditions: Iterable[Expr],
        computations: Sequence[Computation],
        cases: Cases,
    ) -> None:
        self.model = model
        self.computations = {each.result: each for each in computations}
        self.bits: dict[_Cell, tuple[int, int]] = {}  # A mask, and the value.
        self._needed: dict[Expr, int] = {}
        pending = [(condition, 1) for condition in conditions]
        while pending:
            term, mask = pending.pop()
            if not (mask := mask & ~self._needed.get(term, 0)) or isinstance(term, Const):
                continue
            self._needed[term] = self._needed.get(term, 0) | mask
            if computation := self.computations.get(term):
                pending += _whole(hashes.input_terms(computation, model.__getitem__, cases))
            elif isinstance(term, Var | Byte):
                cell = _cell(term, model)
                self.bits[cell] = self.bits.get(cell, (0, 0))[0] | mask, model[term]
                pending += _whole(operands(term))
            else:
                pending += self._reasons(term, mask)

    def __contains__(self, term: Expr) -> bool:
        return term in self._needed

    def _reasons(self, term: Expr, mask: int) -> Iterator[tuple[Expr, int]]:
        """The bits of the operands that decide these bits of the term."""
        model = self.model
        match term:
            case Binary("and" | "or" as operator, left, right, 1):
                if (value := model[term]) == (operator == "and"):
                    yield from ((left, 1), (right, 1))
                elif right in self._needed and model[right] == value:
                    pass  # One side is enough, and this one costs nothing more.
                else:
                    yield left if model[left] == value else right, 1
            case Binary("and", left, Const(kept)):
                yield left, mask & kept
            case Binary("and" | "or" | "xor", left, right):
                yield from ((left, mask), (right, mask))
            case Not(operand):
                yield operand, mask
            case Ite(condition, then, otherwise):
                yield from ((condition, 1), (then if model[condition] else otherwise, mask))
            case Slice(operand, low):
                yield operand, mask << low
            case Concat(parts):
                for part in reversed(parts):
                    yield part, mask & _ones(part)
                    mask >>= part.width
            case _:
                yield from _whole(operands(term))


class Variation(Model):
    """Has the support's bits, then those that are wished for, and else the filler or zeros.

    A hash has its true value. `forced` values come before all, so the conditions may then fail.
    """

    def __init__(
        self,
        support: Support,
        wishes: Iterable[Wish] = (),
        filler: bytes = b"",
        forced: Iterable[Wish] = (),
    ) -> None:
        super().__init__()
        self._support, self._filler = support, filler
        self._wished: dict[_Cell, tuple[int, int]] = {}
        self._values.update(forced)
        for term, value in wishes:
            self._wish(term, _ones(term), value)

    def _wish(self, term: Expr, mask: int, value: int) -> None:
        """Passes a value down to the unknowns that the term merely copies."""
        model = self._support.model
        while isinstance(term, Ite):
            term = term.then if model[term.condition] else term.otherwise
        match term:
            case Var() | Byte():
                cell = _cell(term, model)
                earlier_mask, earlier = self._wished.get(cell, (0, 0))
                self._wished[cell] = earlier_mask | mask, (earlier & ~mask) | (value & mask)
            case Slice(operand, low):
                self._wish(operand, mask << low, value << low)
            case Concat(parts):
                for part in reversed(parts):
                    if mask & _ones(part):
                        self._wish(part, mask & _ones(part), value & _ones(part))
                    mask, value = mask >> part.width, value >> part.width
            case Deferred(operand) | Decided(operand):
                self._wish(operand, mask, value)

    def _choose(self, unknown: Expr) -> int:
        if computation := self._support.computations.get(unknown):
            return computation.compute(self.__getitem__) if self[computation.is_made] else 0
        if not isinstance(unknown, Var | Byte):
            return self._support.model[unknown]
        cell, value = _cell(unknown, self), 0
        if isinstance(cell, tuple) and cell[1] < len(self._filler):
            value = self._filler[cell[1]]
        for layer in self._wished, self._support.bits:
            mask, bits = layer.get(cell, (0, 0))
            value = (value & ~mask) | (bits & mask)
        return value


def _cell(unknown: Var | Byte, model: Model) -> _Cell:
    return (unknown.string, model[unknown.index]) if isinstance(unknown, Byte) else unknown


def _ones(term: Expr) -> int:
    return (1 << term.width) - 1


def _whole(terms: Iterable[Expr]) -> Iterator[tuple[Expr, int]]:
    return ((term, _ones(term)) for term in terms)
