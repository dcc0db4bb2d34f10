"""A table's entries, on its joined keys.

Exact and LPM entries go into one hash for each prefix length. Entries that overlap in any other
way, or have priorities, need the `Classifier`.
"""

from collections.abc import Callable, Sequence
from typing import Generic

from p4interp.ir import Match
from p4interp.semantics.runtime.lookup.classifier import Classifier
from p4interp.semantics.runtime.lookup.keys import KeyLayout
from p4interp.semantics.runtime.lookup.rules import Payload


class Lookup(Generic[Payload]):
    """The larger priority wins, then the longer prefix in an LPM table, then the earlier entry.

    Compiled code joins the keys itself, by the layout. It then tries `get(key >> shift)` for each
    `(shift, get)` in `probes`, a list that is only ever changed in place.
    """

    def __init__(self, layout: KeyLayout) -> None:
        self._layout = layout
        self.probes: list[tuple[int, Callable[[int], Payload | None]]] = []
        self._all_bits = layout.all_bits
        self._prefers_longer = set(layout.kinds) <= {"exact", "lpm"}
        self._prefixes: dict[int, dict[int, Payload]] = {}  # By the number of bits they ignore.
        self._classifier: Classifier[Payload] | None = None
        if not self._prefers_longer:
            self._classify()

    def find(self, key: Sequence[int]) -> Payload | None:
        joined = 0
        for part, shift in zip(key, self._layout.shifts, strict=True):
            joined |= part << shift
        for shift, get in self.probes:
            if (payload := get(joined >> shift)) is not None:
                return payload
        return None

    def insert(self, match: Match, priority: int | None, payload: Payload) -> None:
        """An entry with the same match and priority gets the new payload, and keeps its place."""
        region = value, mask, _ = self._layout.region(match)
        if self._classifier or priority or not self._layout.is_prefix(region):
            self._classify().insert(region, self._rank(mask, priority), payload)
            return
        shift = (mask ^ self._all_bits).bit_length()
        if shift not in self._prefixes:
            self._prefixes[shift] = {}
            self._list_probes()
        self._prefixes[shift][value >> shift] = payload

    def remove(self, match: Match, priority: int | None) -> None:
        """The entry must be there."""
        region = value, mask, _ = self._layout.region(match)
        if self._classifier:
            self._classifier.remove(region, self._rank(mask, priority))
            return
        shift = (mask ^ self._all_bits).bit_length()
        del self._prefixes[shift][value >> shift]
        if not self._prefixes[shift]:
            del self._prefixes[shift]
            self._list_probes()

    def _rank(self, mask: int, priority: int | None) -> int:
        length = mask.bit_count() if self._prefers_longer else 0
        return (priority or 0) * (self._layout.width + 1) + length

    def _list_probes(self) -> None:
        self.probes[:] = [(shift, self._prefixes[shift].get) for shift in sorted(self._prefixes)]

    def _classify(self) -> Classifier[Payload]:
        """Moves the entries into a classifier, for good."""
        if self._classifier is None:
            self._classifier = Classifier()
            for shift, payloads in self._prefixes.items():
                mask = (self._all_bits >> shift) << shift
                for prefix, payload in payloads.items():
                    region = prefix << shift, mask, ()
                    self._classifier.insert(region, self._rank(mask, None), payload)
            self._prefixes.clear()
            self.probes[:] = [(0, self._classifier.get)]
        return self._classifier
