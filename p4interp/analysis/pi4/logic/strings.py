"""Equality of bit strings whose length is not constant.

To refute it takes one unknown position at which they differ. To assume it takes a fact about
every position, of which only those that something else reads can matter.
"""

from collections.abc import Iterator
from typing import NamedTuple

from p4interp.analysis.symbolic.bits import Bits, Segment, Source, Unknown, Word
from p4interp.analysis.symbolic.cases import Cases
from p4interp.analysis.symbolic.deadline import Deadline
from p4interp.analysis.symbolic.terms import (
    OFFSET_WIDTH,
    ZERO,
    Deferred,
    both,
    either,
    for_all,
    implies,
    minus,
    offset,
    plus,
    same,
)
from p4interp.midend.flat.build import FALSE, TRUE, all_of, binary, choose, equals, not_
from p4interp.midend.flat.expressions import Const, Expr, Var


class _Equation(NamedTuple):
    assumed: Deferred
    left: Bits
    right: Bits


class Strings:
    def __init__(self, deadline: Deadline, cases: Cases | None = None) -> None:
        self.cases = cases or Cases()
        self.is_read_under_quantifier = False
        self._deadline = deadline
        self._equations: list[_Equation] = []
        self._facts: list[Expr] = []

    def value(self, bits: Bits, width: int) -> Expr:
        return bits.read(ZERO, width, self.cases)

    def equal(self, left: Bits, right: Bits, polarity: int) -> Expr:
        """`polarity` is 1 if the solver can only want it true, -1 if only false, and else 0."""
        head = self._bits_that_may_differ(left, right)
        is_fixed = left.width is not None or right.width is not None
        if head is not None and (is_fixed or not head or polarity >= 0):
            return self._equal_in(head, left, right)
        if polarity < 0:
            return self._unrefuted(left, right, head)
        assumed = Deferred(self._same_length(left, right), 1)
        self._equations.append(_Equation(assumed, left, right))
        if polarity > 0:
            return assumed
        holds = Var("equal", 1)
        self._facts += implies(holds, assumed), implies(self._unrefuted(left, right, None), holds)
        return holds

    def _unrefuted(self, left: Bits, right: Bits, head: int | None) -> Expr:
        position = offset(Var("position", OFFSET_WIDTH if head is None else head.bit_length()))
        agree = both(self._same_length(left, right), self._agree_at(position, left, right))
        return agree if head is None else either(self._same_end(left, right), agree)

    def equal_everywhere(self, left: Bits, right: Bits) -> Expr:
        """With a quantifier if need be, for use under another."""
        if (head := self._bits_that_may_differ(left, right)) is not None:
            return self._equal_in(head, left, right)
        position = Var("position", OFFSET_WIDTH)
        everywhere = for_all(position, self._agree_at(position, left, right))
        return both(self._same_length(left, right), everywhere)

    def _equal_in(self, head: int, left: Bits, right: Bits) -> Expr:
        if right.width is not None:
            left, right = right, left
        return both(self._same_length(left, right), self._agree(ZERO, head, left, right))

    def _bits_that_may_differ(self, left: Bits, right: Bits) -> int | None:
        """Given that the lengths are equal. Two strings that end alike differ only before that."""
        if left.segments == right.segments:
            return 0
        bounds = [self.cases.greatest(side.length) for side in (left, right)]
        heads = [self.cases.greatest(head) for head in _heads(left, right)]
        if heads and None not in heads:
            bounds.append(max(head or 0 for head in heads))
        return min((bound for bound in bounds if bound is not None), default=None)

    def _same_end(self, left: Bits, right: Bits) -> Expr:
        """A short cut: the strings are one and the same end of another."""
        are_empty = [
            self.cases.split(head, lambda bits: not_(binary("slt", ZERO, bits)))
            for head in _heads(left, right)
        ]
        return all_of([self._same_length(left, right), *are_empty]) if are_empty else FALSE

    def _same_length(self, left: Bits, right: Bits) -> Expr:
        return self.cases.split(minus(left.length, right.length), lambda excess: equals(excess, 0))

    def _agree(self, start: Expr, width: int, left: Bits, right: Bits) -> Expr:
        if not width:
            return TRUE
        difference = binary("xor", *(side.read(start, width, self.cases) for side in (left, right)))
        return equals(binary("and", difference, left.within(start, width, self.cases)), 0)

    def _agree_at(self, position: Expr, left: Bits, right: Bits) -> Expr:
        bits = (side.read(position, 1, self.cases) for side in (left, right))
        return implies(binary("ult", position, left.length), same(*bits))

    def finish(self) -> list[Expr]:
        """Once all reading is done, completes the assumed equations. Returns what always holds."""
        for (assumed, left, right), start, width in self._places():
            assumed.value = both(assumed.value, self._agree(start, width, left, right))
        if self.is_read_under_quantifier:
            for assumed, left, right in self._equations:
                assumed.value = both(assumed.value, self.equal_everywhere(left, right))
        return self._facts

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
                    (there, minus(place[1], back), width, (*crossed, equation))
                    for other, there, back in occurrences
                    if other is equation and there is not source and isinstance(there, Unknown)
                ]
        return list(places)


def _heads(left: Bits, right: Bits) -> list[Expr]:
    """Bounds on how many bits precede the end that two strings share. Empty if they share none."""
    first, second = list(_last_segments(left)), list(_last_segments(right))
    if not first or not second or first[-1].source is not second[-1].source:
        return []
    sides = ((left, first), (right, second)) if first[-1].end == second[-1].end else ()
    return [minus(side.length, segment.length) for side, chain in sides for segment in chain]


def _last_segments(bits: Bits) -> Iterator[Segment]:
    """The segment with which a string ends, then the one with which that ends, and so on."""
    if bits.segments:
        yield (last := bits.segments[-1])
        if isinstance(last.source, Bits) and last.end is last.source.length:
            yield from _last_segments(last.source)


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
