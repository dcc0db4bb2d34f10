"""Equality of bit strings whose length is not constant.

To refute it takes one unknown position at which they differ. To assume it takes a fact about
every position, of which only those that something else reads can matter.
"""

from typing import NamedTuple

from p4interp.flat.build import TRUE, binary, choose, not_
from p4interp.flat.expressions import Const, Expr, Var
from p4interp.pi4.budget import Deadline
from p4interp.pi4.logic.bits import Bits, Source, Unknown, Word
from p4interp.pi4.logic.terms import (
    OFFSET_WIDTH,
    ZERO,
    Cases,
    Deferred,
    both,
    for_all,
    implies,
    plus,
    same,
)


class _Equation(NamedTuple):
    holds: Expr
    left: Bits
    right: Bits


class Strings:
    def __init__(self, deadline: Deadline) -> None:
        self.cases = Cases()
        self.is_read_under_quantifier = False
        self._deadline = deadline
        self._equations: list[_Equation] = []
        self._facts: list[Expr] = []

    def value(self, bits: Bits, width: int) -> Expr:
        return bits.read(ZERO, width, self.cases)

    def equal(self, left: Bits, right: Bits, *, is_only_refuted: bool) -> Expr:
        if (plain := self._equal_without_positions(left, right)) is not None:
            return plain
        unrefuted = self._equal_at(Var("position", OFFSET_WIDTH), left, right)
        if is_only_refuted:
            return unrefuted
        holds = Var("equal", 1)
        self._equations.append(_Equation(holds, left, right))
        self._facts.append(same(holds, unrefuted))
        return holds

    def equal_everywhere(self, left: Bits, right: Bits) -> Expr:
        """With a quantifier, for use under another."""
        if (plain := self._equal_without_positions(left, right)) is not None:
            return plain
        position = Var("position", OFFSET_WIDTH)
        everywhere = for_all(position, self._agree_at(position, left, right))
        return both(same(left.length, right.length), everywhere)

    def _equal_without_positions(self, left: Bits, right: Bits) -> Expr | None:
        if left.segments == right.segments:
            return TRUE
        width = left.width if left.width is not None else right.width
        if width is None:
            return None
        contents = same(self.value(left, width), self.value(right, width))
        return both(same(left.length, right.length), contents)

    def _equal_at(self, position: Expr, left: Bits, right: Bits) -> Expr:
        return both(same(left.length, right.length), self._agree_at(position, left, right))

    def _agree_at(self, position: Expr, left: Bits, right: Bits) -> Expr:
        bits = (side.read(position, 1, self.cases) for side in (left, right))
        return implies(binary("ult", position, left.length), same(*bits))

    def facts(self) -> list[Expr]:
        """What the assumed equations say, once all reading is done."""
        facts = list(self._facts)
        for equation, start, width in self._places():
            sides = equation.left, equation.right
            agree = same(*(side.read_padded(start, width, self.cases) for side in sides))
            facts.append(implies(equation.holds, agree))
        if self.is_read_under_quantifier:
            for holds, left, right in self._equations:
                facts.append(implies(holds, self.equal_everywhere(left, right)))
        return facts

    def _places(self) -> list[tuple[_Equation, Expr, int]]:
        """The reads, carried across each chain of distinct equations."""
        occurrences = [
            (equation, source, shift)
            for equation in self._equations
            for side in (equation.left, equation.right)
            for source, shift in side.sources()
        ]
        pending: list[tuple[Source, Expr, int, tuple[_Equation, ...]]] = []
        for source in dict.fromkeys(source for _, source, _ in occurrences):
            if isinstance(source, Unknown):
                pending += [(source, start, width, ()) for start, width in source.reads]
            elif isinstance(source, Word):
                pending.append((source, ZERO, source.value.width, ()))
        places: dict[tuple[_Equation, Expr, int], None] = {}
        for source, start, width, crossed in pending:
            self._deadline.check()
            for equation, here, shift in occurrences:
                place = equation, plus(start, shift), width
                if here is not source or equation in crossed or place in places:
                    continue
                places[place] = None
                pending += [
                    (there, binary("sub", place[1], back), width, (*crossed, equation))
                    for other, there, back in occurrences
                    if other is equation and there is not source and isinstance(there, Unknown)
                ]
        return list(places)


class Guess(Source):
    """A string that has to be found, for a proof that some heap exists.

    No solver searches over all strings. This one is a prefix of unknown bits, or else a part of a
    string that it is compared with.
    """

    def __init__(self) -> None:
        self.candidates: list[tuple[Bits, Expr]] = []  # Each with where this begins in it.
        self._reads: list[tuple[Deferred, Expr]] = []

    def read(self, start: Expr, width: int, cases: Cases) -> Expr:
        self._reads.append((Deferred(Const(0, width), width), start))
        return self._reads[-1][0]

    @property
    def is_exhaustive(self) -> bool:
        """Whether a prefix is all that can matter."""
        return all(isinstance(start, Const) for _, start in self._reads)

    def settle(self, candidates: list[tuple[Bits, Expr]], cases: Cases) -> list[Var]:
        """Gives every read its value. Returns the variables that choose the string."""
        ends = [at.value + read.width for read, at in self._reads if isinstance(at, Const)]
        prefix = Var("prefix", max([1, *(end for end in ends if end < 1 << 24)]))
        picks = [Var("pick", 1) for _ in candidates]
        for read, start in self._reads:
            read.value = Word(prefix).read(start, read.width, cases)
            for pick, (bits, shift) in zip(picks, candidates, strict=True):
                borrowed = bits.read(plus(start, shift), read.width, cases)
                read.value = choose(not_(pick), read.value, borrowed)
        return [prefix, *picks]


def note_candidates(left: Bits, right: Bits) -> None:
    for side, other in (left, right), (right, left):
        for source, shift in side.sources():
            if isinstance(source, Guess):
                source.candidates.append((other, shift))


def settle(guesses: list[Guess], cases: Cases) -> list[Var]:
    """Orders the guesses so that none borrows from itself, and settles them."""
    undecided, plan = list(guesses), []

    def usable(guess: Guess) -> list[tuple[Bits, Expr]]:
        return [
            (bits, shift)
            for bits, shift in guess.candidates
            if not any(source in undecided for source, _ in bits.sources())
        ]

    while undecided:
        guess = max(undecided, key=lambda each: len(usable(each)))
        plan.append((guess, usable(guess)))
        undecided.remove(guess)
    # A borrower reads its lenders, so it goes first.
    return [each for guess, lenders in reversed(plan) for each in guess.settle(lenders, cases)]
