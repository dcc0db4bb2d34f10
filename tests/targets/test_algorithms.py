"""The hash functions, against published values and their textbook definitions."""

import struct
from functools import reduce
from operator import xor

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from p4interp.targets.common.algorithms import csum16, lookup3, pack, xor16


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
