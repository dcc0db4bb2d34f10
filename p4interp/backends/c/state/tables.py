"""Copies of tables and value sets in C, kept up to date by the commands of library/table.c."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum, auto
from functools import partial
from itertools import count
from struct import Struct

from p4interp import ir
from p4interp.backends.c.state.rules import bounded_rule
from p4interp.backends.c.words import (
    WORD_BYTES,
    action_packing,
    pack_words,
    words_for,
)
from p4interp.midend.flat.leaves import is_own_leaf
from p4interp.semantics.runtime.entry import DEFAULT_ID, Entry
from p4interp.semantics.runtime.lookup.keys import KeyLayout
from p4interp.semantics.runtime.lookup.rules import Region
from p4interp.semantics.runtime.profile import Group, Member
from p4interp.semantics.runtime.table import EntryChange, Table
from p4interp.semantics.runtime.value_set import ValueSet
from p4interp.support.diagnostics import P4Error

Send = Callable[[bytes], None]

MAX_RANK = (1 << 63) - 1  # Either way from zero.
MAX_ENTRIES = 30_000_000  # The trie has 25 bits for the number of a record.

_ACTION_INDIRECT = 1 << 30
_EMPTY_GROUP_ID = 1 << 63  # The ids of members and groups follow it, clear of those of entries.


class _Command(IntEnum):
    CREATE = 0
    USE_INDEX = auto()
    PUT_RECORD = auto()
    PUT_GROUP = auto()
    DROP_RECORD = auto()
    ADD_RULE = auto()
    REMOVE_RULE = auto()


_put_record = partial(Struct("<3Q").pack, _Command.PUT_RECORD)
_pack_four = Struct("<4Q").pack


class _Commands:
    def __init__(self, layout: KeyLayout, data_words: int, send: Send) -> None:
        self._all_bits, self._data_bytes, self.send = layout.all_bits, data_words * WORD_BYTES, send
        self._key_bytes = max(words_for(layout.width), 1) * WORD_BYTES
        masks = b"".join(map(self._key, layout.range_masks))
        send(pack_words(_Command.CREATE, layout.width, data_words, len(layout.range_masks)) + masks)

    # A table may have millions of entries, so these two are written for speed.

    def put_record(self, id_: int, action: int, data: int) -> None:
        self.send(_put_record(id_, action) + data.to_bytes(self._data_bytes, "little"))

    def add_rule(self, id_: int, rank: int, region: Region) -> None:
        value, mask, bounds = region
        start = _pack_four(_Command.ADD_RULE, id_, MAX_RANK + rank, bool(bounds))
        if bounds:
            self.send(start + b"".join(map(self._key, bounded_rule(region, self._all_bits))))
        else:
            self.send(start + self._key(value) + self._key(mask))

    def remove_entry(self, id_: int, region: Region) -> None:
        value, mask, _ = region
        self.send(pack_words(_Command.REMOVE_RULE, id_) + self._key(value) + self._key(mask))
        self.send(pack_words(_Command.DROP_RECORD, id_))

    def _key(self, number: int) -> bytes:
        return number.to_bytes(self._key_bytes, "little")


def mirror_value_set(value_set: ValueSet, send: Send) -> None:
    layout = value_set.key_layout()
    commands, member_id = _Commands(layout, 1, send), DEFAULT_ID + 1
    for id_ in DEFAULT_ID, member_id:
        commands.put_record(id_, 0, 0)

    def replace(members: tuple[ir.Match, ...]) -> None:
        send(pack_words(_Command.USE_INDEX, True))
        for member in members:
            commands.add_rule(member_id, 0, layout.region(member))

    replace(value_set.members)
    value_set.subscribe(replace)


@dataclass(slots=True)
class _Shared:
    """A member or a group, which has a record for as long as something points to it."""

    id: int
    users: int = 0
    members: list[Member] = field(default_factory=list)  # Those that a group's record points to.


class TableMirror:
    def __init__(self, table: Table, send: Send) -> None:
        self._table, self._schema, self._layout = table, table.schema, table.key_layout()
        actions = [listed.action for listed in self._schema.actions]
        self._packings = [action_packing(action) for action in actions]
        self._are_numbers = [all(is_own_leaf(p.type) for p in action.data) for action in actions]
        data_words = max([1, *(packing.words for packing in self._packings)])
        self._commands = _Commands(self._layout, data_words, send)
        self._shared: dict[Member | Group, _Shared] = {}
        self._shared_ids = count(_EMPTY_GROUP_ID + 1)
        self._is_classified = self._schema.has_priorities

        # The first two records have fixed numbers in C.
        self._put_choice(DEFAULT_ID, self._schema.default)
        self._put_choice(_EMPTY_GROUP_ID, self._schema.on_empty_group)
        self._put_entry(table.default)
        send(pack_words(_Command.USE_INDEX, self._is_classified))
        for entry in table.entries.values():
            self._put_entry(entry)
        self._add_all_rules()
        table.subscribe(self._on_entry_change)
        if table.profile:
            table.profile.subscribe(self._on_profile_change)

    def _on_entry_change(self, change: EntryChange) -> None:
        old, new = change
        if new:
            self._put_entry(new)
            if not old and not self._add_rule(new):
                self._add_all_rules()
        elif old:
            self._commands.remove_entry(old.id, self._layout.region(old.match))
        if old and old.indirect:
            self._release(old.indirect)

    def _add_all_rules(self) -> None:
        """The index must be empty. It is so again if an entry calls for the classifier."""
        entries = self._table.entries.values()
        if not all(map(self._add_rule, entries)):
            self._add_all_rules()

    def _add_rule(self, entry: Entry) -> bool:
        """False if the entry is no prefix, and so an empty classifier has replaced the index."""
        region, rank = self._layout.region(entry.match), 0
        if self._is_classified:
            rank = self._schema.rank(entry.match, entry.priority)
        elif not self._layout.is_prefix(region):
            self._is_classified = True
            self._commands.send(pack_words(_Command.USE_INDEX, True))
            return False
        if abs(rank) > MAX_RANK or len(self._table.entries) > MAX_ENTRIES:
            message = (
                f"native code cannot hold `{self._table.name}`: a table has at most"
                f" {MAX_ENTRIES:,} entries, with priorities of at most {MAX_RANK:,}"
            )
            raise P4Error.of("cannot-compile", message, entry.span, "use `--engine compiled`")
        self._commands.add_rule(entry.id, rank, region)
        return True

    def _put_entry(self, entry: Entry) -> None:
        if entry.indirect:
            self._commands.put_record(entry.id, _ACTION_INDIRECT, self._acquire(entry.indirect))
        else:
            self._put_choice(entry.id, (entry.action, entry.data))

    def _put_choice(self, id_: int, choice: tuple[int, tuple[ir.Value, ...]]) -> None:
        action, data = choice
        packing = self._packings[action]
        joined = packing.join_unsigned(data) if self._are_numbers[action] else packing.encode(data)
        self._commands.put_record(id_, action, joined)

    # Members and groups

    def _on_profile_change(self, changed: Member | Group) -> None:
        if changed in self._shared:
            self._put_shared(changed)

    def _acquire(self, target: Member | Group) -> int:
        if target not in self._shared:
            self._shared[target] = _Shared(next(self._shared_ids))
            self._put_shared(target)
        self._shared[target].users += 1
        return self._shared[target].id

    def _put_shared(self, target: Member | Group) -> None:
        shared = self._shared[target]
        if isinstance(target, Member):
            self._put_choice(shared.id, self._table.choice_of(target))
            return
        former, shared.members = shared.members, list(target.candidates)
        pairs = zip(map(self._acquire, shared.members), target.ends, strict=True)
        words = [word for pair in pairs for word in pair]
        self._commands.send(pack_words(_Command.PUT_GROUP, shared.id, len(shared.members), *words))
        for member in former:
            self._release(member)

    def _release(self, target: Member | Group) -> None:
        shared = self._shared[target]
        shared.users -= 1
        if not shared.users:
            del self._shared[target]
            self._commands.send(pack_words(_Command.DROP_RECORD, shared.id))
            for member in shared.members:
                self._release(member)
