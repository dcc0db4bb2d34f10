"""`ir.matches` is the definition of a match. Every other form of it must agree."""

from hypothesis import given
from hypothesis import strategies as st

from p4interp import ir
from p4interp.midend.flat import tables
from p4interp.midend.flat.expressions import Const
from p4interp.semantics.runtime.lookup import KeyLayout, Lookup

WIDTH = 4
bits = st.integers(0, (1 << WIDTH) - 1)
masks = st.builds(lambda value, mask: ir.KeyMask(value & mask, mask), bits, bits)
ranges = st.builds(ir.KeyRange, bits, bits)


def admitted(wanted):
    return [key for key in range(1 << WIDTH) if ir.admits(wanted, key)]


def test_a_mask_and_a_range():
    assert admitted(ir.KeyMask(0b1000, 0b1101)) == [8, 10]
    assert admitted(ir.KeyRange(3, 5)) == [3, 4, 5]
    assert admitted(ir.KeyRange(14, 1)) == [0, 1, 14, 15]


@given(masks, ranges)
def test_the_flat_form_and_the_lookup_agree_with_it(mask, range_):
    match, lookup = (mask, range_), Lookup(KeyLayout(["ternary", "range"], [WIDTH, WIDTH]))
    lookup.insert(match, 1, True)
    for first in range(1 << WIDTH):
        for second in range(1 << WIDTH):
            expected = ir.matches(match, (first, second))
            assert bool(lookup.find((first, second))) == expected
            flat = tables.matches(match, (Const(first, WIDTH), Const(second, WIDTH)))
            assert flat == Const(int(expected), 1)
