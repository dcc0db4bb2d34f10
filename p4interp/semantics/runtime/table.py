"""A match-action table. It trusts its callers: the control plane does the validating."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, MutableMapping, MutableSequence, Sequence
from itertools import count
from typing import TYPE_CHECKING, NamedTuple, cast

from p4interp import ir
from p4interp.semantics.runtime.changes import Observable
from p4interp.semantics.runtime.clock import Clock
from p4interp.semantics.runtime.entry import DEFAULT_ID, Entry, Outcome
from p4interp.semantics.runtime.lookup import KeyLayout, Lookup
from p4interp.semantics.runtime.profile import ActionProfile, Group, Member

if TYPE_CHECKING:
    from p4interp.semantics.runtime.counter import DirectCounter
    from p4interp.semantics.runtime.meter import DirectMeter
    from p4interp.semantics.runtime.register import Register

HITS, MISSES, LAST_ENTRY = range(3)  # Positions in `Table.statistics`.


class EntryChange(NamedTuple):
    """Of an entry or of the default. An insertion has no `old`, and a removal no `new`."""

    old: Entry | None
    new: Entry | None


class Table(Observable[EntryChange]):
    def __init__(self, schema: ir.TableSchema, clock: Clock) -> None:
        super().__init__()
        self.declaration, self.name, self.clock = schema.declaration, schema.name, clock
        # The target attaches these three, before any packet.
        self.profile: ActionProfile | None = None
        self.direct_resources: list[DirectCounter | DirectMeter] = []
        self.direct_registers: list[Register] = []
        # Packets change these two, so an engine may replace them as it does `cells`.
        self.statistics: MutableSequence[int] = [0, 0, DEFAULT_ID]
        self.hit_times: MutableMapping[int, int] = {}  # By id, in a table that has timeouts.
        self.start(schema)

    def start(self, schema: ir.TableSchema) -> None:
        """Takes the schema that the target has settled on, with its entries and its default."""
        self.schema = schema
        self._entries: dict[tuple[ir.Match, int], Entry] = {}
        self._ids = count(DEFAULT_ID + 1)
        self._lookup: Lookup[Entry] | None = None
        self.default = Entry((), 0, *schema.default)  # Only `set_default` assigns it.
        for match, priority, choice, span, is_constant in schema.initial_entries:
            self.insert(Entry(match, priority, *choice, span=span, is_constant=is_constant))

    @property
    def entries(self) -> Mapping[tuple[ir.Match, int], Entry]:
        """By match and priority, in the order in which they were added."""
        return self._entries

    @property
    def hits(self) -> int:
        return self.statistics[HITS]

    @property
    def misses(self) -> int:
        return self.statistics[MISSES]

    @property
    def is_plain(self) -> bool:
        """Whether `lookup().find(inputs) or default`, and counting it, is all that `apply` does."""
        schema = self.schema
        has_externs = self.profile or self.direct_resources or self.direct_registers
        traits = schema.traits
        is_changed_by_packets = traits.is_filled_by_packets or traits.deletes_expired_entries
        return not (has_externs or traits.has_timeouts or is_changed_by_packets or schema.selectors)

    def key_layout(self) -> KeyLayout:
        keys = self.schema.keys
        return KeyLayout([key.kind for key in keys], [key.width for key in keys])

    def direct_arrays(self) -> Iterator[DirectCounter | DirectMeter | Register]:
        """All that have a cell for each entry, with their copies in other pipes."""
        for resource in self.direct_resources:
            yield resource
            # A direct meter's copies are direct too.
            yield from cast("Sequence[DirectMeter]", resource.copies)
        for register in self.direct_registers:
            yield from (register, *register.copies)

    def lookup(self) -> Lookup[Entry]:
        """The index of the entries. It is built on first use, since native code has its own."""
        if self._lookup is None:
            self._lookup = Lookup(self.key_layout())
            for entry in self._entries.values():
                self._lookup.insert(entry.match, self._precedence(entry), entry)
        return self._lookup

    def apply(self, inputs: Sequence[int]) -> Outcome:
        """`inputs` are those that the schema lists, as bit patterns."""
        schema, statistics = self.schema, self.statistics
        matched = [inputs[key.position] for key in schema.keys] if schema.selectors else inputs
        entry = (self._lookup or self.lookup()).find(matched)
        chosen = entry or self.default
        statistics[HITS if entry else MISSES] += 1
        statistics[LAST_ENTRY] = chosen.id
        if entry and schema.traits.has_timeouts:
            self.hit_times[entry.id] = self.clock.now
        if chosen.indirect is None:
            return Outcome(entry is not None, chosen.action, chosen.data, entry)
        member: Member | Group | None = chosen.indirect
        if isinstance(member, Group):
            assert self.profile
            member = member.choose(self.profile.hash(self._selector_fields(inputs)))
        return Outcome(entry is not None, *self.choice_of(member), entry)

    def _selector_fields(self, inputs: Sequence[int]) -> list[tuple[int, int]]:
        return [
            (inputs[position], width)
            for position, width, condition in self.schema.selectors
            if condition is None or inputs[condition]
        ]

    def choice_of(self, member: Member | None) -> ir.ActionChoice:
        """What runs for a member of the profile, or for an empty group."""
        if member is None:
            return self.schema.on_empty_group
        position = self.schema.positions.get(member.action.name)
        return self.schema.default if position is None else ir.ActionChoice(position, member.data)

    def insert(self, entry: Entry) -> None:
        """An entry of the same match and priority gives way, and hands on its id and its place."""
        old = self._entries.get((entry.match, entry.priority))
        entry.id = old.id if old else entry.id or next(self._ids)
        self._entries[entry.match, entry.priority] = entry
        if self._lookup:
            self._lookup.insert(entry.match, self._precedence(entry), entry)
        if self.schema.traits.has_timeouts and not old:
            self.hit_times[entry.id] = self.clock.now
        if self._listeners:
            self.announce(EntryChange(old, entry))

    def remove(self, entry: Entry) -> None:
        old = self._entries.pop((entry.match, entry.priority))
        if self._lookup:
            self._lookup.remove(old.match, self._precedence(old))
        self.hit_times.pop(old.id, None)
        self.announce(EntryChange(old, None))

    def set_default(self, entry: Entry) -> None:
        old, self.default = self.default, entry
        self.announce(EntryChange(old, entry))

    def _precedence(self, entry: Entry) -> int:
        """The lookup ranks prefixes by itself, and is fastest when left to."""
        return self.schema.rank(entry.match, entry.priority) if self.schema.has_priorities else 0

    def idle_time(self, entry: Entry) -> int:
        """The nanoseconds since it was last hit, or added. The table must have timeouts."""
        return self.clock.now - self.hit_times.get(entry.id, 0)

    def idle_entries(self) -> list[Entry]:
        """Those whose timeout has passed since their last hit."""
        entries = self._entries.values()
        return [each for each in entries if each.timeout and each.timeout <= self.idle_time(each)]
