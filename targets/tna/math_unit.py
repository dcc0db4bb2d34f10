"""The math unit (TNA, 7.13.1.1). It looks up a number's four highest bits, and shifts the result.

The document gives only its purpose. The table and the scale are those that Intel's compiler makes.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from p4interp.plugin import (
    BitsType,
    Extern,
    Site,
    Steps,
    Term,
    choose,
    concatenate,
    constant,
    give,
    inline,
    local,
    when,
    width_of,
)

from .restrictions import refusal

if TYPE_CHECKING:
    from .switch import Tna

# Whether the exponent is negated, and how far it is shifted to the left.
_EXPONENTS = {
    "MUL": (False, 0),
    "SQR": (False, 1),
    "SQRT": (False, -1),
    "DIV": (True, 0),
    "RSQR": (True, 1),
    "RSQRT": (True, -1),
}
_SIGNED = BitsType(16, signed=True)


class MathUnit(Extern["Tna"]):
    def setup(self, *arguments: Any) -> None:
        if len(arguments) == 4:
            self._is_inverted, self._shift, self._scale, from_last = arguments
            self._table = list(reversed(from_last))
            return
        operation, numerator, denominator = (*arguments, 1)[:3]
        if numerator <= 0 or denominator <= 0:
            raise refusal("the factor of a `MathUnit` must be above zero", self)
        self._is_inverted, self._shift = _EXPONENTS[str(operation)]
        power = 2.0**self._shift * (-1 if self._is_inverted else 1)
        first = 4 if self._shift < 0 else 8
        values = [numerator / denominator * (index / 8) ** power for index in range(first, 16)]
        self._scale = min(max(math.floor(math.log2(max(values))) - 7, -32), 31)
        self._table = [0] * first + [min(round(each / 2**self._scale), 255) for each in values]

    @inline()
    def execute(self, site: Site[Tna], operand: Term) -> Iterator[Steps]:
        width = width_of(operand)
        declare_bits, bits = local("bits", concatenate(operand, constant(0, BitsType(3))))
        declare_exponent, exponent = local("exponent", constant(0, _SIGNED))
        yield declare_bits, declare_exponent, when(bits == 0, give(constant(0, operand.type)))
        # Afterwards the operand is about `bits / 8 * 2**exponent`, and `bits` is from 8 to 15.
        for step in (1 << power for power in reversed(range((width - 1).bit_length()))):
            halve = bits.set(bits >> step), exponent.set(exponent + step)
            yield when((bits >> step) >= 8, halve)
        if self._shift < 0:  # A root needs an even exponent.
            yield when((exponent & 1) == 1, bits.set(bits >> 1), exponent.set(exponent + 1))
        shifted = exponent >> -self._shift if self._shift < 0 else exponent << self._shift
        scale = constant(self._scale, _SIGNED)
        yield exponent.set(scale - shifted if self._is_inverted else scale + shifted)

        table = constant(int.from_bytes(self._table, "little"), BitsType(128))
        index = bits.cast(BitsType(8))
        entry = (table >> (index * 8)).cast(BitsType(8)).cast(BitsType(max(width, 8)))
        result = choose(exponent < 0, entry >> (~exponent + 1), entry << exponent)
        yield give(result.cast(site.method.result))
