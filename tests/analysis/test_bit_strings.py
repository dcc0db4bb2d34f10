"""Symbolic bit strings read as Python's strings do, however they were put together."""

from random import Random

import pytest

from p4interp.analysis.symbolic import packets
from p4interp.analysis.symbolic.bits import Bits, choose_bits
from p4interp.analysis.symbolic.cases import Cases
from p4interp.analysis.symbolic.models import Model
from p4interp.analysis.symbolic.terms import offset
from p4interp.midend.flat.build import choose
from p4interp.midend.flat.expressions import Const, Var


class Chosen(Model):
    def __init__(self, seed):
        super().__init__()
        self.rng = Random(seed)

    def _choose(self, unknown):
        return self.rng.getrandbits(unknown.width)

    def number(self, greatest):
        """A term with few possible values or with many, and its value here."""
        value = self.rng.randint(0, greatest)
        if self.rng.random() < 0.3:
            return offset(value), value
        if self.rng.random() < 0.3:
            self._values[term := Var("many", 32)] = value
            return term, value
        other, condition = offset(self.rng.randrange(99)), Var("condition", 1)
        self._values[condition] = 1
        return choose(condition, offset(value), other), value

    def string(self, depth):
        """A symbolic string, and its bits here."""
        kind = self.rng.choice(["join", "choice", "longer", "window"]) if depth else "word"
        if kind == "word":
            word = Var("word", self.rng.choice([3, 8, 16, 24]))
            length, count = self.number(word.width) if self.rng.random() < 0.3 else (None, 99)
            digits = f"{self[word]:0{word.width}b}"
            return Bits.of(word, length), digits[max(word.width - count, 0) :]
        bits, digits = self.string(depth - 1)
        if kind == "window":
            start, count = self.number(len(digits))
            return bits.window(start), digits[count:]
        other, its_digits = self.string(self.rng.randrange(depth))
        if kind != "choice":
            other, its_digits = Bits.join([bits, other]), digits + its_digits
        if kind == "join":
            return other, its_digits
        condition = Var("condition", 1)
        return choose_bits(condition, bits, other), digits if self[condition] else its_digits


@pytest.mark.parametrize("seeds", [range(at, at + 100) for at in range(0, 400, 100)])
def test_a_read_gives_the_bits_at_its_place(seeds):
    for model in map(Chosen, seeds):
        bits, digits = model.string(depth=4)
        assert model[bits.length] == len(digits)
        assert len(digits) % 8 == 0 or not bits.has_whole_bytes
        padded, cases = packets.in_whole_bytes(bits), Cases()
        digits += "0" * (-len(digits) % 8)
        for _ in range(4 if digits else 0):
            start, count = model.number(len(digits) - 1)
            width = model.rng.randint(1, len(digits) - count)
            assert f"{model[padded.read(start, width, cases)]:0{width}b}" == digits[count:][:width]


def test_what_follows_a_forgotten_string_is_read_at_constant_offsets():
    """The solver is far slower on a byte whose offset is unknown."""
    payload = Bits.unknown()
    whole = Bits.join([Bits.of(Const(7, 8)), Bits.forgotten(has_whole_bytes=True), payload])
    assert whole.read(offset(0), 8, Cases()) == Const(7, 8)
    whole.read(offset(8), 64, Cases())
    assert payload.segments[0].source.bytes == {}
