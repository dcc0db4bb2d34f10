"""Hashes of P4 values, as terms. The Internet checksum and the identity need no Python."""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import groupby
from operator import add
from typing import Any, NamedTuple

from p4interp import ir
from p4interp.plugin import (
    BitsType,
    Steps,
    Term,
    Varbit,
    choose,
    concatenate,
    constant,
    local,
    native,
)
from p4interp.semantics.architecture.of_bytes import OfBytes

from .algorithms import Algorithm, csum16, identity, pack

WORD = BitsType(16)


class Piece(NamedTuple):
    """A scalar or a varbit of a hash's input. With `if_valid`, it counts only if that header is."""

    value: Term
    if_valid: Term | None = None

    @property
    def width(self) -> int:
        return ir.fixed_width(self.value.type)

    @property
    def is_varbit(self) -> bool:
        return isinstance(self.value.type, ir.VarbitType)

    def or_zero(self) -> Term:
        if self.if_valid is None:
            return self.value
        zero = constant(ir.zero(self.value.type), self.value.type)
        return choose(self.if_valid.is_valid(), self.value, zero)


def pieces_of(data: Term) -> list[Piece]:
    """An invalid header adds nothing."""
    if isinstance(data.type, ir.HeaderType):
        return [Piece(leaf, data) for leaf in data.leaves()]
    if isinstance(data.type, ir.ScalarType | ir.VarbitType):
        return [Piece(data)]
    return [piece for part in data.parts() for piece in pieces_of(part)]


def hash_of(algorithm: Algorithm, pieces: Sequence[Piece]) -> tuple[Steps, Term]:
    """The steps to take first, and the hash of the pieces padded with zeros to whole bytes."""
    runs = list(_runs(pieces))
    if algorithm.function is csum16 and _are_words(runs):
        return _internet_checksum(pieces)
    result = BitsType(algorithm.width)
    function = algorithm.function
    if any(run.is_varbit or run.if_valid is not None for run in runs):
        arguments, fields = hand_over(runs)

        def hashed(*values: Any) -> int:
            return function(pack(fields(values)))

        return (), native(hashed, *arguments, result=result, pure=algorithm.is_pure)
    bits = _padded([run.value for run in runs], 8)
    size = ir.fixed_width(bits.type) // 8
    if function is identity:
        return (), (bits >> 8 * max(size - 8, 0)).cast(result)
    return (), native(OfBytes(function, size), bits, result=result, pure=algorithm.is_pure)


def hand_over(
    pieces: Sequence[Piece],
) -> tuple[list[Term], Callable[[Sequence[Any]], list[tuple[int, int]]]]:
    """Arguments for a `native`, and what turns their values into fields for `pack`."""
    runs = list(_runs(pieces))
    widths = [run.width for run in runs]
    arguments: list[Term] = []
    for run in runs:
        counts = constant(True, ir.BOOL) if run.if_valid is None else run.if_valid.is_valid()
        arguments += counts, run.or_zero()

    def fields(values: Sequence[Any]) -> list[tuple[int, int]]:
        return [
            (value.bits, value.width) if isinstance(value, Varbit) else (value, width)
            for counts, value, width in zip(values[::2], values[1::2], widths, strict=True)
            if counts
        ]

    return arguments, fields


def scaled(hashed: Term, base: Term, size: Term) -> Term:
    """`base + hashed % size`, or `base` if the size is zero."""
    wide = BitsType(64)
    hashed, base, size = hashed.cast(wide), base.cast(wide), size.cast(wide)
    if size.constant is None:
        return choose(size == 0, base, base + hashed % size)
    return base + hashed % size if size.constant else base


def checksum_of(*scalars: Term) -> tuple[Steps, Term]:
    """The Internet checksum."""
    return _internet_checksum([Piece(scalar) for scalar in scalars])


def _internet_checksum(pieces: Sequence[Piece]) -> tuple[Steps, Term]:
    """As `csum16` does, but adding groups of fields is quicker than joining them all."""
    addends = [
        Piece(words, header).or_zero()
        for header, run in _by_header(pieces)
        for words in _whole_words(run)
    ] or [constant(0, WORD)]
    widest = max(ir.fixed_width(addend.type) for addend in addends)
    wide = BitsType(widest + len(addends).bit_length())
    declare_sum, total = local("sum", reduce(add, [addend.cast(wide) for addend in addends]))
    declare_folded, folded = local("folded", (total % 0xFFFF).cast(WORD))
    of_no_remainder = choose(total == 0, constant(0xFFFF, WORD), 0)
    return (declare_sum, declare_folded), choose(folded != 0, ~folded, of_no_remainder)


def _whole_words(pieces: Sequence[Piece]) -> Iterator[Term]:
    group: list[Piece] = []
    for piece in pieces:
        group.append(piece)
        if sum(member.width for member in group) % 16 == 0:
            yield concatenate(*(member.value for member in group))
            group = []
    if group:
        yield _padded([member.value for member in group], 16)


def _are_words(runs: Sequence[Piece]) -> bool:
    """Whether each run starts on a word, whichever of those before it are left out."""
    has_varbits = any(run.is_varbit for run in runs)
    return not has_varbits and all(run.width % 16 == 0 for run in runs[:-1])


def _padded(scalars: Sequence[Term], multiple: int) -> Term:
    missing = -sum(ir.fixed_width(scalar.type) for scalar in scalars) % multiple
    return concatenate(*scalars, *([constant(0, BitsType(missing))] if missing else []))


def _runs(pieces: Sequence[Piece]) -> Iterator[Piece]:
    """Joins the neighbouring scalars that count or are left out together."""
    for header, run in _by_header(pieces):
        for is_varbit, group in groupby(run, lambda piece: piece.is_varbit):
            if is_varbit:
                yield from group
            else:
                yield Piece(concatenate(*(piece.value for piece in group)), header)


def _by_header(pieces: Sequence[Piece]) -> Iterator[tuple[Term | None, list[Piece]]]:
    def header_name(piece: Piece) -> str | None:
        return None if piece.if_valid is None else ir.describe(piece.if_valid.expression)

    for _, group in groupby(pieces, header_name):
        run = list(group)
        yield run[0].if_valid, run
