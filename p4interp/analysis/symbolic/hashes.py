"""Making a model's hashes right. To the solver a hash is an unknown, at which it merely guesses."""

from collections.abc import Iterable, Iterator, Mapping
from random import Random
from typing import NamedTuple

from p4interp.analysis.symbolic.bits import Bits
from p4interp.analysis.symbolic.cases import Cases
from p4interp.analysis.symbolic.record import Computation
from p4interp.analysis.symbolic.terms import ZERO
from p4interp.analysis.symbolic.values import Reader
from p4interp.midend.flat.build import all_of, equals
from p4interp.midend.flat.expressions import Const, Expr

MAX_GUESSES = 256  # At a preimage, where the function is not affine.
_SPARE_BITS = 8  # So many more bits than the result has almost surely span all its values.


class Sample(NamedTuple):
    """One true fact about a hash: if `given` holds, so does `outcome`."""

    given: Expr
    outcome: Expr


def input_terms(computation: Computation, read: Reader, cases: Cases) -> Iterator[Expr]:
    """A string among the inputs stands for its length, and for as many bits as it has now."""
    for each in computation.inputs:
        if isinstance(each, Bits):
            yield from (each.length, each.read(ZERO, read(each.length), cases))
        else:
            yield each


def sample(computation: Computation, read: Reader, cases: Cases) -> Sample:
    """At the inputs that `read` gives."""
    terms = input_terms(computation, read, cases)
    given = all_of(equals(term, read(term)) for term in terms if term.width)
    return Sample(given, equals(computation.result, computation.compute(read)))


def preimage(computation: Computation, read: Reader, random: Random) -> Reader:
    """Other inputs, which give the result that the model wants if a short search finds such."""
    inputs = [each for each in computation.inputs if not isinstance(each, Bits | Const)]
    bits = [(term, bit) for term in dict.fromkeys(inputs) for bit in range(term.width)]
    bits = [(term, bit) for term, bit in bits if term.width > 1] or bits
    count = min(len(bits), computation.result.width + _SPARE_BITS)
    start = random.randint(0, len(bits) - count)
    window = bits[start : start + count]  # Neighbours, since the program may fix whole fields.

    def flipped(chosen: int) -> Reader:
        changes: dict[Expr, int] = {}
        for position, (term, bit) in enumerate(window):
            changes[term] = changes.get(term, 0) | (((chosen >> position) & 1) << bit)
        return lambda term: read(term) ^ changes.get(term, 0)

    wanted, actual = read(computation.result), computation.compute(read)
    effects = {1 << at: computation.compute(flipped(1 << at)) ^ actual for at in range(count)}
    guesses = [_solve_linear(effects, wanted ^ actual)]
    guesses += [random.getrandbits(count) for _ in range(MAX_GUESSES)]
    readers: Iterable[Reader] = map(flipped, guesses)
    found = (each for each in readers if computation.compute(each) == wanted)
    return next(found, flipped(guesses[-1]))


def _solve_linear(effects: Mapping[int, int], wanted: int) -> int:
    """The flips whose effects add up to `wanted`, by Gaussian elimination. A CRC is affine."""
    basis: dict[int, tuple[int, int]] = {}  # By the effect's highest bit.

    def reduced(effect: int, flips: int) -> tuple[int, int]:
        while row := basis.get(effect.bit_length()):
            effect, flips = effect ^ row[0], flips ^ row[1]
        return effect, flips

    for flip, effect in effects.items():
        row = reduced(effect, flip)
        if row[0]:
            basis[row[0].bit_length()] = row
    return reduced(wanted, 0)[1]
