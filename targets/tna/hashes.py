"""Hashes (TNA, 7.8) and random numbers. Where the document is silent, Intel's compiler decides."""

from __future__ import annotations

import hashlib
from functools import reduce
from operator import xor
from typing import TYPE_CHECKING

from p4interp.plugin import (
    CRC16,
    CRC32,
    BitsType,
    Crc,
    Extern,
    Site,
    Steps,
    Term,
    annotations_of,
    concatenate,
    constant,
    give,
    hash_of,
    inline,
    items_of,
    kind_of,
    local,
    random_between,
    text_of,
    width_of,
)

from .restrictions import refusal

if TYPE_CHECKING:
    from .switch import Tna

MAX_CRC_WIDTH = 64
_CRCS = {
    "CRC8": Crc(8, 0x07),
    "CRC16": CRC16,
    "CRC32": CRC32,
    "CRC64": Crc(64, 0x42F0_E1EB_A9EA_3693),
}
_XOR_WIDTHS = {"XOR8": 8, "XOR16": 16, "XOR32": 32}


class CRCPolynomial(Extern["Tna"]):
    def setup(
        self, coeff: int, is_reversed: int, msb: int, extended: int, init: int, xor_: int
    ) -> None:
        """The chip takes the last XOR before it reverses the remainder."""
        width = width_of(self.type_argument(0))
        if not 1 <= width <= MAX_CRC_WIDTH:
            raise refusal(f"a CRC has 1 to {MAX_CRC_WIDTH} bits, not {width}", self)
        final_xor = int(f"{xor_:0{width}b}"[::-1], 2) if is_reversed else xor_
        self.crc = Crc(width, coeff | 1, init, final_xor, bool(is_reversed), bool(is_reversed))
        self.keeps_highest_bits, self.is_extended = bool(msb), bool(extended)


class Hash(Extern["Tna"]):
    def setup(self, algorithm: str, polynomial: CRCPolynomial | None = None) -> None:
        self.algorithm, self._polynomial = algorithm, polynomial
        self.width = width_of(self.type_argument(0))
        self.crc = _CRCS.get(algorithm)
        if polynomial:
            self.crc = polynomial.crc
        elif algorithm == "RANDOM":
            self.crc = _crc_for(self.declaration.name)
        elif algorithm == "CUSTOM":
            raise refusal("a `CUSTOM` hash needs a `CRCPolynomial`", self)

    @inline()
    def get(self, site: Site[Tna], data: Term) -> Steps:
        fields = [leaf for item in self._symmetric(data, site) for leaf in item.leaves()]
        if any(kind_of(field) != "scalar" for field in fields):
            raise refusal("a hash takes only fields of a fixed width, such as `8w0`", site)
        if self.crc:
            return self._crc(self.crc, fields, site)
        bits = concatenate(*fields)
        if self.algorithm in _XOR_WIDTHS:
            bits = _xor_of_words(bits, _XOR_WIDTHS[self.algorithm])
        return give(bits.cast(BitsType(self.width)).cast(site.method.result))

    def _crc(self, crc: Crc, fields: list[Term], site: Site[Tna]) -> Steps:
        """Zeros go in front of the data. A result that is wider than the CRC repeats it."""
        padding = constant(0, BitsType(-sum(map(width_of, fields)) % 8))
        steps, hashed = hash_of(crc, padding, *fields)
        declare, result = local("crc", hashed)
        polynomial = self._polynomial
        if self.width > crc.width and (polynomial is None or polynomial.is_extended):
            result = concatenate(*[result] * -(-self.width // crc.width))
        elif self.width < crc.width and polynomial and polynomial.keeps_highest_bits:
            result >>= crc.width - self.width
        return steps, declare, give(result.cast(BitsType(self.width)).cast(site.method.result))

    def _symmetric(self, data: Term, site: Site[Tna]) -> list[Term]:
        """Both fields of a `@symmetric` pair stand for the XOR of the two."""
        pairs = annotations_of(self, "symmetric")
        if not pairs:
            return [data]
        names = [text_of(item) for item in items_of(site.written[0]) or ()]
        items = data.parts() if names else [data]
        for pair in pairs:
            if len(pair) != 2 or not set(pair) <= set(names):
                raise refusal("`@symmetric` must name two of the fields that are hashed", site)
            first, second = (names.index(str(name)) for name in pair)
            items[first] = items[second] = items[first] ^ items[second]
        return items


def _crc_for(name: str) -> Crc:
    """`RANDOM` is a linear function that the compiler draws. Ours depends on the hash's name."""
    digest = hashlib.sha256(name.encode()).digest()
    return Crc(64, int.from_bytes(digest[:8]) | 1, int.from_bytes(digest[8:16]))


def _xor_of_words(bits: Term, word_width: int) -> Term:
    """The last word is filled up with zeros."""
    total = width_of(bits) + -width_of(bits) % word_width
    padded, word = bits.cast(BitsType(total)) << (total - width_of(bits)), BitsType(word_width)
    words = [(padded >> low).cast(word) for low in range(0, total, word_width)]
    return reduce(xor, words, constant(0, word))


class Random(Extern["Tna"]):
    @inline()
    def get(self, site: Site[Tna]) -> Steps:
        bits = BitsType(width_of(site.method.result))
        return give(random_between(constant(0, bits), constant(-1, bits)).cast(site.method.result))
