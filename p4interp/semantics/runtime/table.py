"""A match-action table. It trusts its callers: the control plane does the validating."""

from __future__ import annotations

from typing import TYPE_CHECKING

from p4interp import ir
from p4interp.semantics.runtime.clock import Clock
from p4interp.semantics.runtime.entry import Entry, Match, Outcome
from p4interp.semantics.runtime.initial_entries import initial_entries, match_kinds
from p4interp.semantics.runtime.lookup import make_lookup
from p4interp.semantics.runtime.profile import ActionProfile, Group

if TYPE_CHECKING:
    from p4interp.semantics.runtime.counter import DirectCounter
    from p4interp.semantics.runtime.meter import DirectMeter


class Table:
    def __init__(self, declaration: ir.Table, clock: Clock) -> None:
        self.declaration = declaration
        self.name = declaration.name
        self.clock = clock
        # These three leave out the selector keys, which take no part in matching.
        self.keys = tuple(key for key in declaration.keys if key.match_kind != "selector")
        self.kinds = match_kinds(declaration)
        self.widths = tuple(ir.fixed_width(key.expression.type) for key in self.keys)
        self.has_priorities = not {"exact", "lpm"}.issuperset(self.kinds)
        self.lookup = make_lookup(self.kinds, self.widths)  # Its payloads are entries.
        self.entries: dict[tuple[Match, int], Entry] = {}  # By match and priority.
        self.default = Entry((), 0, *declaration.default)
        self.hits = self.misses = 0
        self.last: Entry | None = None  # What the latest `apply` hit.

        # The target sets these four from the table's properties, before any packet.
        self.profile: ActionProfile | None = None
        self.direct_resources: list[DirectCounter | DirectMeter] = []
        self.has_timeouts = False
        self.on_empty_group = declaration.default

        self._has_selectors = len(self.keys) < len(declaration.keys)
        self._positions = {listed.action.name: at for at, listed in enumerate(declaration.actions)}
        for entry in initial_entries(declaration, self.kinds, self.has_priorities):
            if (entry.match, entry.priority) not in self.entries:
                self.insert(entry)

    @property
    def is_plain(self) -> bool:
        """Whether `lookup.find(key) or default`, and counting it, is all that `apply` does."""
        special = self.profile or self.direct_resources or self.has_timeouts
        return not (special or self._has_selectors)

    def apply(self, key: tuple[int, ...]) -> Outcome:
        """`key` has a bit pattern for each key of the declaration."""
        entry = self.last = self.lookup.find(self._matched(key) if self._has_selectors else key)
        if entry is None:
            self.misses += 1
            chosen = self.default
        else:
            self.hits += 1
            chosen = entry
            if self.has_timeouts:
                entry.last_hit = self.clock.now
        if chosen.indirect is None:
            return Outcome(entry is not None, chosen.action, chosen.data, entry)
        return Outcome(entry is not None, *self._through_profile(chosen, key), entry)

    def _matched(self, key: tuple[int, ...]) -> tuple[int, ...]:
        pairs = zip(key, self.declaration.keys, strict=True)
        return tuple(value for value, declared in pairs if declared.match_kind != "selector")

    def _through_profile(self, entry: Entry, key: tuple[int, ...]) -> ir.ActionChoice:
        assert self.profile
        member = entry.indirect
        if isinstance(member, Group):
            selectors = [
                (value, ir.fixed_width(declared.expression.type))
                for value, declared in zip(key, self.declaration.keys, strict=True)
                if declared.match_kind == "selector"
            ]
            member = member.choose(self.profile.hash(selectors) if self.profile.hash else 0)
        if member is None:
            return self.on_empty_group
        if member.action.name not in self._positions:
            return self.declaration.default
        return ir.ActionChoice(self._positions[member.action.name], member.data)

    def insert(self, entry: Entry) -> None:
        self.entries[entry.match, entry.priority] = entry
        self.lookup.insert(entry.match, self._priority(entry), entry)
        entry.last_hit = self.clock.now

    def remove(self, entry: Entry) -> None:
        del self.entries[entry.match, entry.priority]
        self.lookup.remove(entry.match, self._priority(entry))

    def _priority(self, entry: Entry) -> int:
        """The lookup ranks prefixes by itself, and is fastest when left to."""
        return self.rank(entry) if self.has_priorities else 0

    def rank(self, entry: Entry) -> int:
        """Of the entries that match, the one with the highest rank wins."""
        if self.has_priorities:
            return entry.priority if self.declaration.largest_priority_wins else -entry.priority
        if "lpm" not in self.kinds:
            return 0
        prefix_length = 0
        for kind, (_, mask) in zip(self.kinds, entry.match, strict=True):
            if kind == "lpm":
                prefix_length += mask.bit_count()
        return prefix_length

    def idle_entries(self) -> list[Entry]:
        """Those whose timeout has passed since their last hit."""
        now = self.clock.now
        return [
            entry for entry in self.entries.values() if 0 < entry.timeout <= now - entry.last_hit
        ]
