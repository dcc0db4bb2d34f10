"""A CRC whose parameters the control plane can set."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

_REFLECTED_BYTES = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class CrcParameters(NamedTuple):
    polynomial: int
    initial: int
    final_xor: int
    reflects_data: bool
    reflects_remainder: bool


class CustomCrc:
    """Until it has parameters, it is `standard`."""

    def __init__(self, width: int, standard: Callable[[bytes], int]) -> None:
        self.width = width
        self.parameters: CrcParameters | None = None
        self._standard = standard

    def compute(self, data: bytes) -> int:
        if self.parameters is None:
            return self._standard(data)
        polynomial, remainder, final_xor, reflects_data, reflects_remainder = self.parameters
        table, shift = _remainders(polynomial, self.width), self.width - 8
        kept = (1 << shift) - 1
        for byte in data.translate(_REFLECTED_BYTES) if reflects_data else data:
            remainder = table[byte ^ remainder >> shift] ^ (remainder & kept) << 8
        if reflects_remainder:
            remainder = int(f"{remainder:0{self.width}b}"[::-1], 2)
        return remainder ^ final_xor


@lru_cache(maxsize=256)
def _remainders(polynomial: int, width: int) -> list[int]:
    """Of each byte followed by `width` zeros."""
    table = []
    for byte in range(256):
        remainder = byte << width - 8
        for _ in range(8):
            remainder <<= 1
            if remainder >> width:
                remainder ^= 1 << width | polynomial
        table.append(remainder)
    return table
