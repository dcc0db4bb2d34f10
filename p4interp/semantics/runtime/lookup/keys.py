"""How a table's keys are joined into one integer, with any `lpm` key lowest.

Exact and LPM entries are then prefixes of that integer.
"""

from collections.abc import Sequence

from p4interp.ir import Match
from p4interp.semantics.runtime.lookup.rules import Bound, Region


class KeyLayout:
    def __init__(self, kinds: Sequence[str], widths: Sequence[int]) -> None:
        self.kinds = tuple(kinds)
        # The keys' positions, from the highest in the integer to the lowest.
        self.order = sorted(range(len(kinds)), key=lambda position: kinds[position] == "lpm")
        self.width = sum(widths)
        self.all_bits = (1 << self.width) - 1
        self.shifts, below = [0] * len(kinds), self.width
        for position in self.order:
            self.shifts[position] = below = below - widths[position]
        self._keys = [
            (kind == "range", shift, (1 << width) - 1)
            for kind, shift, width in zip(kinds, self.shifts, widths, strict=True)
        ]
        self.range_masks = [ones << shift for is_range, shift, ones in self._keys if is_range]

    def region(self, match: Match) -> Region:
        value = mask = 0
        bounds: tuple[Bound, ...] = ()
        for (first, second), (is_range, shift, ones) in zip(match, self._keys, strict=True):
            if not is_range:
                value |= (first & second & ones) << shift
                mask |= (second & ones) << shift
            elif (extent := (second - first) & ones) != ones:
                bounds += (Bound(shift, ones, first, extent),)
        return value, mask, bounds

    def is_prefix(self, region: Region) -> bool:
        _, mask, bounds = region
        ignored = mask ^ self.all_bits
        return not (bounds or ignored & (ignored + 1))
