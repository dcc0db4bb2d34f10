"""A table whose entries are known by their handles. Here the smaller priority wins."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from p4interp import ir
from p4interp.control.actions import ProfileGroup, ProfileMember
from p4interp.control.by_handle.values import (
    ByteWideKeyReader,
    KeyBytes,
    byte_count,
    data_bytes,
    fitted_arguments,
    key_bytes,
)
from p4interp.control.doubts import doubt
from p4interp.control.errors import refusal
from p4interp.control.journal import Journal
from p4interp.control.matches import MatchReader
from p4interp.control.table_editor import TableEditor, capacity
from p4interp.control.values import read_bounded
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.profile import Group, Member
from p4interp.support.diagnostics import Span

MILLISECOND = 10**6

_KINDS_BY_GENERALITY = ("exact", "lpm", "ternary", "range")


class Call(NamedTuple):
    """An action and its arguments. When it is read back, they are bytes."""

    action: str
    arguments: Sequence[object] = ()


Choice = Call | ProfileMember | ProfileGroup


class Life(NamedTuple):
    """In milliseconds."""

    timeout: int
    since_hit: int


class ShownEntry(NamedTuple):
    handle: int
    keys: list[KeyBytes]
    priority: int | None
    choice: Choice | None
    life: Life | None


class NumberedTable:
    def __init__(self, editor: TableEditor, journal: Journal) -> None:
        self.editor, self.name, self.schema = editor, editor.name, editor.schema
        self.state, self._journal = editor.table, journal

    @cached_property
    def matches(self) -> MatchReader:
        return self.editor.match_reader(ByteWideKeyReader)

    def read_keys(self, keys: Sequence[KeyBytes]) -> ir.Match:
        declared = self.schema.keys
        if len(keys) != len(declared) or not all(map(_fits, keys, declared)):
            message = f"these are not the keys of `{self.name}`, in kind or in length"
            raise refusal("bad-match", message, status="BAD_MATCH_KEY")
        return self.matches.read([_as_given(key) for key in keys])

    def priority(self, given: object) -> int:
        """As the table holds it. A table that needs none passes over what it is given."""
        if not self.schema.has_priorities:
            return 0
        return self.editor.ordered_priority(given, largest_wins=False)

    def build(
        self, match: ir.Match, priority: int, choice: Choice, span: Span | None = None
    ) -> Entry:
        """An entry that is in no table yet. A default has an empty match."""
        self._require_form(choice)
        if not isinstance(choice, Call):
            return self.editor.build(match, priority, choice, (), span)
        action = self.editor.actions[choice.action]
        arguments = fitted_arguments(action, choice.arguments)
        entry = self.editor.build(match, priority, choice.action, arguments, span)
        self._doubt_scope(self.schema.actions[entry.action], is_default=not match)
        return entry

    def _require_form(self, choice: Choice) -> None:
        profile = self.state.profile
        if isinstance(choice, Call) and profile:
            message = f"`{self.name}` has an action profile, so it takes a member and not an action"
            hint = "use `act_prof_create_member`, and then a `table_indirect_` command"
            raise refusal("bad-action", message, hint, status="WRONG_TABLE_TYPE")
        if isinstance(choice, ProfileGroup) and profile and not profile.selector:
            message = f"`{self.name}` has no action selector, so it takes no group"
            raise refusal("bad-action", message, status="WRONG_TABLE_TYPE")

    def _doubt_scope(self, listed: ir.ListedAction, *, is_default: bool) -> None:
        """p4c adds `NoAction` as `@defaultonly` by itself, so that one is no surprise."""
        is_allowed = listed.may_be_default if is_default else listed.may_be_in_entry
        if not is_allowed and listed.action.name != "NoAction":
            annotation = "@tableonly" if is_default else "@defaultonly"
            message = f"`{listed.action.name}` is `{annotation}` in `{self.name}`"
            doubt("action-scope", message, "BMv2's commands allow this, and P4Runtime does not")

    def add(self, entry: Entry) -> None:
        self.editor.insert(entry, heeds_scope=False)

    def add_if_room(self, entry: Entry) -> None:
        entries, size = self.state.entries, capacity(self.state.declaration)
        if len(entries) >= size and (entry.match, entry.priority) not in entries:
            message, hint = f"`{self.name}` has its {size} entries", "give it a larger `size`"
            raise refusal("table-full", message, hint, status="TABLE_FULL")
        self.add(entry)

    def handle_of(self, entry: Entry) -> int:
        return self.editor.handles.of(entry)

    def entry(self, handle: int) -> Entry:
        return self.editor.handles.entry(handle)

    def modify(self, handle: int, choice: Choice, span: Span | None = None) -> None:
        old = self.entry(handle)
        new = self.build(old.match, old.priority, choice, span)
        self.editor.modify(
            replace(new, timeout=old.timeout, metadata=old.metadata), heeds_scope=False
        )

    def delete(self, handle: int) -> None:
        entry = self.entry(handle)
        self.editor.delete(entry.match, entry.priority)

    def set_timeout(self, handle: int, milliseconds: object) -> None:
        """The entry's idle time starts again."""
        timeout = read_bounded(milliseconds, "timeout", 2**32) * MILLISECOND
        entry = replace(self.entry(handle), timeout=timeout)
        self.editor.modify(entry, heeds_scope=False)
        if self.schema.traits.has_timeouts:
            self._journal.assign(self.state.hit_times, entry.id, self.state.clock.now)

    def set_default(self, choice: Choice, span: Span | None = None) -> None:
        self.editor.set_default(self.build((), 0, choice, span), heeds_scope=False)

    def show_all(self) -> list[ShownEntry]:
        numbered = self.editor.handles.in_order(self.state.entries.values())
        return [self.show(entry) for _, entry in numbered]

    def show(self, entry: Entry) -> ShownEntry:
        keys = list(map(key_bytes, self.schema.keys, entry.match))
        life = None
        if self.schema.traits.has_timeouts:
            life = Life(entry.timeout // MILLISECOND, self.state.idle_time(entry) // MILLISECOND)
        priority = self._shown_priority(entry) if self.schema.has_priorities else None
        return ShownEntry(self.handle_of(entry), keys, priority, self.choice_of(entry), life)

    def _shown_priority(self, entry: Entry) -> int:
        """p4c numbers a table's constant entries from 1."""
        if self.state.declaration.has_constant_entries:
            return self._constant_places[entry.match, entry.priority]
        return self.priority(entry.priority)

    @cached_property
    def _constant_places(self) -> dict[tuple[ir.Match, int], int]:
        ranked = enumerate(self.schema.ranked_entries, 1)
        return {(entry.match, entry.priority): place for place, entry in ranked}

    def choice_of(self, entry: Entry) -> Choice | None:
        """None for an action set of P4Runtime's, which has no handle."""
        match entry.indirect:
            case Group(id=int(id_)):
                return ProfileGroup(id_)
            case Member(id=int(id_)):
                return ProfileMember(id_)
            case None:
                action = self.schema.actions[entry.action].action
                return Call(action.name, data_bytes(action, entry.data))
        return None


def table_kind(schema: ir.TableSchema) -> str:
    """BMv2 calls a table by the most general kind among its keys."""
    return max((key.kind for key in schema.keys), key=_KINDS_BY_GENERALITY.index, default="exact")


def _fits(given: KeyBytes, key: ir.MatchedKey) -> bool:
    size = byte_count(key.width)
    other_size = size if key.kind in ("ternary", "range") else 0
    return (given.kind, len(given.value), len(given.other)) == (key.kind, size, other_size)


def _as_given(key: KeyBytes) -> object:
    if key.kind == "exact":
        return key.value
    return key.value, key.prefix_length if key.kind == "lpm" else key.other
