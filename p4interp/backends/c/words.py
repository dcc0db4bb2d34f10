"""How values cross between Python and C: each leaf as whole 64-bit words, the lowest first."""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from operator import lshift
from struct import pack
from typing import Any

from p4interp import ir
from p4interp.midend.flat.layout import Layout
from p4interp.midend.flat.leaves import from_leaves, to_leaves

WORD_BITS, WORD_BYTES = 64, 8
GREATEST_WORD = (1 << WORD_BITS) - 1


def words_for(width: int) -> int:
    return -(-width // WORD_BITS)


def pack_words(*words: int) -> bytes:
    return pack(f"<{len(words)}Q", *words)


def pack_number(number: int, words: int) -> bytes:
    return number.to_bytes(words * WORD_BYTES, "little")


def unpack_number(data: bytes) -> int:
    return int.from_bytes(data, "little")


class Packing:
    """Leaves of these widths, side by side. In Python they are one number."""

    def __init__(self, widths: Iterable[int]) -> None:
        self.widths = tuple(widths)
        *self.offsets, self.words = accumulate(map(words_for, self.widths), initial=0)
        self._shifts = [offset * WORD_BITS for offset in self.offsets]

    def join(self, leaves: Sequence[ir.Value]) -> int:
        """A leaf that has no bits adds none."""
        joined = 0
        for leaf, width, shift in zip(leaves, self.widths, self._shifts, strict=True):
            if width:
                assert isinstance(leaf, int)
                joined |= (leaf & ((1 << width) - 1)) << shift
        return joined

    def join_unsigned(self, leaves: Iterable[Any]) -> int:
        """`join`, for leaves that are known to be numbers that fit."""
        return sum(map(lshift, leaves, self._shifts))

    def split(self, joined: int) -> list[int]:
        pairs = zip(self._shifts, self.widths, strict=True)
        return [(joined >> shift) & ((1 << width) - 1) for shift, width in pairs]


class ValuePacking(Packing):
    """The leaves of one type."""

    def __init__(self, type_: ir.Type) -> None:
        super().__init__(slot.width for slot in Layout().slots(type_))
        self._type = type_

    def encode(self, value: ir.Value) -> int:
        return self.join(to_leaves(value, self._type))

    def decode(self, joined: int) -> ir.Value:
        return from_leaves(self.split(joined), self._type)


def action_packing(action: ir.Action) -> ValuePacking:
    """Of the tuple of an action's data."""
    return ValuePacking(ir.TupleType(tuple(parameter.type for parameter in action.data)))
