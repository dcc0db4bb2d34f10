"""The hash functions, against published values and their textbook definitions."""

import struct
from functools import reduce
from operator import xor

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from p4interp.ir.hashes import CRC16, CRC32, Crc
from p4interp.semantics.runtime.hashes import crc_function, csum16, lookup3, pack, xor16


def words(data):
    return [word for (word,) in struct.iter_unpack("!H", data + bytes(len(data) % 2))]


@given(st.binary(max_size=40))
@example(bytes(4))
@example(b"\xff\xff")
def test_csum16_is_the_complement_of_the_ones_complement_sum(data):
    total = 0
    for word in words(data):
        total += word
        total = (total & 0xFFFF) + (total >> 16)
    assert csum16(data) == total ^ 0xFFFF


@given(st.binary(max_size=40))
def test_xor16(data):
    assert xor16(data) == reduce(xor, words(data), 0)


@pytest.mark.parametrize(
    ("data", "value"), [(b"", 0xDEADBEEF), (b"Four score and seven years ago", 0x17770551)]
)
def test_lookup3(data, value):
    assert lookup3(data) == value


def test_pack_pads_at_the_end():
    assert pack([(1, 4), (0, 0), (0x23, 8)]) == b"\x12\x30"


def reflected(value, width):
    return int(f"{value:0{width}b}"[::-1], 2)


def crc_bit_by_bit(crc, data):
    remainder = crc.initial
    for byte in data:
        for bit in f"{reflected(byte, 8) if crc.reflects_data else byte:08b}":
            carry = (remainder >> (crc.width - 1)) ^ int(bit)
            remainder = ((remainder << 1) ^ (crc.polynomial if carry else 0)) % (1 << crc.width)
    if crc.reflects_remainder:
        remainder = reflected(remainder, crc.width)
    return remainder ^ crc.final_xor


@st.composite
def crcs(draw):
    width = draw(st.integers(1, 64))
    numbers = [draw(st.integers(0, (1 << width) - 1)) for _ in range(3)]
    return Crc(width, *numbers, draw(st.booleans()), draw(st.booleans()))


@given(crcs() | st.sampled_from([CRC16, CRC32]), st.binary(max_size=300))
def test_any_crc_is_the_remainder_of_a_long_division(crc, data):
    assert crc_function(crc)(data) == crc_bit_by_bit(crc, data)
