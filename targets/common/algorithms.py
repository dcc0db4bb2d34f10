"""Hash functions over bytes, as BMv2 and uBPF compute them."""

import struct
import zlib
from collections.abc import Callable, Iterable
from functools import reduce
from operator import xor
from random import Random
from typing import NamedTuple

_WORD = 0xFFFF_FFFF


class Algorithm(NamedTuple):
    function: Callable[[bytes], int]
    width: int
    is_pure: bool = True


def algorithm(name: str, random: Random) -> Algorithm:
    """A custom CRC starts with the parameters of the plain one."""
    match name.lower().removesuffix("_custom"):
        case "crc32" | "target_default":
            return Algorithm(zlib.crc32, 32)
        case "crc16":
            from fastcrc import crc16

            return Algorithm(crc16.arc, 16)
        case "csum16" | "ones_complement16":
            return Algorithm(csum16, 16)
        case "xor16":
            return Algorithm(xor16, 16)
        case "identity":
            return Algorithm(identity, 64)
        case "lookup3":
            return Algorithm(lookup3, 32)
        case "random":
            return Algorithm(lambda _: random.getrandbits(64), 64, is_pure=False)
    raise ValueError(f"there is no hash algorithm `{name}`")


def pack(fields: Iterable[tuple[int, int]]) -> bytes:
    """Each field's (bits, width) in turn, and then zeros up to a whole byte."""
    packed = total = 0
    for bits, width in fields:
        packed, total = packed << width | bits, total + width
    return (packed << -total % 8).to_bytes((total + 7) // 8)


def csum16(data: bytes) -> int:
    """The Internet checksum. Since 2**16 is 1 modulo 0xFFFF, one remainder adds all the words."""
    number = int.from_bytes(data) << 8 * (len(data) % 2)
    return -number % 0xFFFF if number else 0xFFFF


def xor16(data: bytes) -> int:
    return reduce(xor, data[::2], 0) << 8 | reduce(xor, data[1::2], 0)


def identity(data: bytes) -> int:
    return int.from_bytes(data[:8])


def lookup3(data: bytes) -> int:
    """Bob Jenkins's `hashlittle`, with the seed zero."""
    state = [0xDEADBEEF + len(data) & _WORD] * 3
    blocks = list(struct.iter_unpack("<3I", data + bytes(-len(data) % 12)))
    for count, block in enumerate(blocks, 1):
        state = [word + addend & _WORD for word, addend in zip(state, block, strict=True)]
        state = _mix(*state) if count < len(blocks) else _final_mix(*state)
    return state[2]


def _mix(a: int, b: int, c: int) -> list[int]:
    for distance in 4, 6, 8, 16, 19, 4:
        a, b, c = b, c + b & _WORD, (a - c & _WORD) ^ _rotate(c, distance)
    return [a, b, c]


def _final_mix(a: int, b: int, c: int) -> list[int]:
    for distance in 14, 11, 25, 16, 4, 14, 24:
        a, b, c = b, (c ^ b) - _rotate(b, distance) & _WORD, a
    return [c, a, b]  # Seven turns leave the three words one place on.


def _rotate(word: int, distance: int) -> int:
    return (word << distance | word >> 32 - distance) & _WORD
