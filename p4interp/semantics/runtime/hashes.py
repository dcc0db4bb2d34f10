"""What each hash algorithm computes."""

import struct
import zlib
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache, reduce
from operator import xor
from random import Random
from typing import assert_never

from p4interp.ir.hashes import CRC16, CRC32, ConfigurableCrc, Crc, HashAlgorithm

_WORD = 0xFFFF_FFFF


def hash_function(
    algorithm: HashAlgorithm, crcs: Mapping[str, Crc], random: Random
) -> Callable[[bytes], int]:
    """`crcs` has the parameters of the moment for each configurable CRC."""
    match algorithm:
        case Crc():
            return crc_function(algorithm)
        case ConfigurableCrc(name):
            return lambda data: crc_function(crcs[name])(data)
        case "csum16":
            return csum16
        case "xor16":
            return xor16
        case "identity":
            return identity
        case "lookup3":
            return lookup3
        case "random":
            return lambda _: random.getrandbits(64)
        case _:
            assert_never(algorithm)


@lru_cache(maxsize=256)
def crc_function(crc: Crc) -> Callable[[bytes], int]:
    """The two usual CRCs have functions of their own, which take a seventh of the time to call."""
    if crc == CRC32:
        return zlib.crc32
    if crc == CRC16:
        from fastcrc import crc16

        return crc16.arc
    import anycrc

    width, polynomial, initial, final_xor, reflects_data, reflects_remainder = crc
    general = anycrc.CRC(width, polynomial, initial, reflects_data, reflects_remainder, final_xor)
    function: Callable[[bytes], int] = general.calc
    return function


def pack(fields: Iterable[tuple[int, int]]) -> bytes:
    """Each field's (bits, width) in turn, and then zeros up to a whole byte."""
    packed = total = 0
    for bits, width in fields:
        packed, total = (packed << width) | bits, total + width
    return (packed << (-total % 8)).to_bytes((total + 7) // 8)


def csum16(data: bytes) -> int:
    """The Internet checksum. Since 2**16 is 1 modulo 0xFFFF, one remainder adds all the words."""
    number = int.from_bytes(data) << (8 * (len(data) % 2))
    return -number % 0xFFFF if number else 0xFFFF


def xor16(data: bytes) -> int:
    return (reduce(xor, data[::2], 0) << 8) | reduce(xor, data[1::2], 0)


def identity(data: bytes) -> int:
    return int.from_bytes(data[:8])


def lookup3(data: bytes) -> int:
    """Bob Jenkins's `hashlittle`, with the seed zero."""
    state = [(0xDEADBEEF + len(data)) & _WORD] * 3
    blocks = list(struct.iter_unpack("<3I", data + bytes(-len(data) % 12)))
    for count, block in enumerate(blocks, 1):
        state = [(word + addend) & _WORD for word, addend in zip(state, block, strict=True)]
        state = _mix(*state) if count < len(blocks) else _final_mix(*state)
    return state[2]


def _mix(a: int, b: int, c: int) -> list[int]:
    for distance in 4, 6, 8, 16, 19, 4:
        a, b, c = b, (c + b) & _WORD, ((a - c) & _WORD) ^ _rotate(c, distance)
    return [a, b, c]


def _final_mix(a: int, b: int, c: int) -> list[int]:
    for distance in 14, 11, 25, 16, 4, 14, 24:
        a, b, c = b, ((c ^ b) - _rotate(b, distance)) & _WORD, a
    return [c, a, b]  # Seven turns leave the three words one place on.


def _rotate(word: int, distance: int) -> int:
    return ((word << distance) | (word >> (32 - distance))) & _WORD
