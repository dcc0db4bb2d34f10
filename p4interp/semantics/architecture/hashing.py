"""Hashes of P4 values, as terms. The Internet checksum and the identity are plain arithmetic."""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import groupby
from operator import add
from typing import NamedTuple

from p4interp import ir
from p4interp.ir import BitsType, intrinsics
from p4interp.ir.hashes import MAX_CRC_WIDTH, ConfigurableCrc, Crc, HashAlgorithm, hash_width
from p4interp.semantics.architecture.steps import Steps, evaluate, local
from p4interp.semantics.architecture.target import Target
from p4interp.semantics.architecture.terms import (
    Term,
    choose,
    concatenate,
    constant,
    packet_bytes,
    perform,
)

_WORD = BitsType(16)


class IfValid(NamedTuple):
    """Data that is hashed only if this header is valid."""

    header: Term
    data: Term


class _Piece(NamedTuple):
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


def hash_of(
    algorithm: HashAlgorithm, *data: Term | IfValid, payload_bytes: Term | None = None
) -> tuple[Steps, Term]:
    """The steps to take first, and the hash of the data, padded with zeros to whole bytes.

    An invalid header adds nothing. With `payload_bytes`, at most so many of the packet's unparsed
    bytes follow.
    """
    pieces = _pieces(data)
    runs, result = list(_runs(pieces)), _result_type(algorithm)
    arguments, widths = _arguments(runs)
    if payload_bytes is not None:
        operation = intrinsics.Hash(algorithm, widths, takes_payload=True)
        payload = packet_bytes("payload"), payload_bytes.cast(BitsType(32))
        return (), perform(operation, *arguments, *payload, result=result)
    if algorithm == "csum16" and _are_words(runs):
        return _internet_checksum(pieces)
    if algorithm == "identity" and not any(r.is_varbit or r.if_valid is not None for r in runs):
        bits = _padded([run.value for run in runs], 8)
        return (), (bits >> max(ir.fixed_width(bits.type) - 64, 0)).cast(result)
    return (), perform(intrinsics.Hash(algorithm, widths), *arguments, result=result)


def configurable_crc(target: Target, name: str, initial: Crc) -> ConfigurableCrc:
    """An algorithm whose parameters the control plane can set, under this name."""
    target.runtime.crcs[name] = initial
    return ConfigurableCrc(name, initial.width)


class HashBuffer:
    """The input of a hash, gathered over several calls. It stays until it is cleared."""

    def __init__(self, target: Target) -> None:
        self._number = len(target.runtime.buffers)
        target.runtime.buffers.append([])

    def clear(self) -> Steps:
        return evaluate(perform(intrinsics.ClearBuffer(self._number)))

    def append(self, *data: Term | IfValid) -> Steps:
        arguments, widths = _arguments(list(_runs(_pieces(data))))
        return evaluate(perform(intrinsics.AppendToBuffer(self._number, widths), *arguments))

    def hash(self, algorithm: HashAlgorithm) -> Term:
        operation = intrinsics.HashBuffer(self._number, algorithm)
        return perform(operation, result=_result_type(algorithm))


def _result_type(algorithm: HashAlgorithm) -> BitsType:
    width = hash_width(algorithm)
    if not 1 <= width <= MAX_CRC_WIDTH:
        raise ValueError(f"a CRC has 1 to {MAX_CRC_WIDTH} bits, not {width}")
    return BitsType(width)


def _pieces(data: Sequence[Term | IfValid]) -> list[_Piece]:
    pieces: list[_Piece] = []
    for item in data:
        if isinstance(item, IfValid):
            pieces += [_Piece(leaf, item.header) for leaf in item.data.leaves()]
        elif isinstance(item.type, ir.HeaderType):
            pieces += [_Piece(leaf, item) for leaf in item.leaves()]
        elif isinstance(item.type, ir.ScalarType | ir.VarbitType):
            pieces.append(_Piece(item))
        else:
            pieces += _pieces(item.parts())
    return pieces


def _arguments(runs: Sequence[_Piece]) -> tuple[list[Term], tuple[int, ...]]:
    """The pieces as `intrinsics.Hash` takes them, and their widths."""
    arguments: list[Term] = []
    for run in runs:
        is_present = constant(True, ir.BOOL) if run.if_valid is None else run.if_valid.is_valid()
        arguments += is_present, run.or_zero()
    return arguments, tuple(run.width for run in runs)


def _internet_checksum(pieces: Sequence[_Piece]) -> tuple[Steps, Term]:
    """The same as the algorithm `csum16`: adding groups of fields is quicker than joining them."""
    addends = [
        _Piece(words, header).or_zero()
        for header, run in _by_header(pieces)
        for words in _whole_words(run)
    ] or [constant(0, _WORD)]
    widest = max(ir.fixed_width(addend.type) for addend in addends)
    wide = BitsType(widest + len(addends).bit_length())
    declare_sum, total = local("sum", reduce(add, [addend.cast(wide) for addend in addends]))
    declare_folded, folded = local("folded", (total % 0xFFFF).cast(_WORD))
    of_no_remainder = choose(total == 0, constant(0xFFFF, _WORD), 0)
    return (declare_sum, declare_folded), choose(folded != 0, ~folded, of_no_remainder)


def _whole_words(pieces: Sequence[_Piece]) -> Iterator[Term]:
    group: list[_Piece] = []
    for piece in pieces:
        group.append(piece)
        if sum(member.width for member in group) % 16 == 0:
            yield concatenate(*(member.value for member in group))
            group = []
    if group:
        yield _padded([member.value for member in group], 16)


def _are_words(runs: Sequence[_Piece]) -> bool:
    """Whether each run starts on a word, whichever of those before it are left out."""
    has_varbits = any(run.is_varbit for run in runs)
    return not has_varbits and all(run.width % 16 == 0 for run in runs[:-1])


def _padded(scalars: Sequence[Term], multiple: int) -> Term:
    missing = -sum(ir.fixed_width(scalar.type) for scalar in scalars) % multiple
    return concatenate(*scalars, *([constant(0, BitsType(missing))] if missing else []))


def _runs(pieces: Sequence[_Piece]) -> Iterator[_Piece]:
    """Joins the neighbouring scalars that count or are left out together."""
    for header, run in _by_header(pieces):
        for is_varbit, group in groupby(run, lambda piece: piece.is_varbit):
            if is_varbit:
                yield from group
            else:
                yield _Piece(concatenate(*(piece.value for piece in group)), header)


def _by_header(pieces: Sequence[_Piece]) -> Iterator[tuple[Term | None, list[_Piece]]]:
    def header_name(piece: _Piece) -> str | None:
        return None if piece.if_valid is None else ir.describe(piece.if_valid.expression)

    for _, group in groupby(pieces, header_name):
        run = list(group)
        yield run[0].if_valid, run
