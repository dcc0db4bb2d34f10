"""The rules of a table. Every change to one comes through here, whatever its source."""

from collections.abc import Callable, Iterator, MutableMapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from p4interp import ir
from p4interp.control.actions import ActionReader, ProfileGroup, ProfileMember
from p4interp.control.errors import quoted, refusal
from p4interp.control.handles import EntryHandles
from p4interp.control.journal import Journal
from p4interp.control.matches import KeyReader, MatchField, MatchReader
from p4interp.control.names import Names
from p4interp.control.profiles import find_group, find_member
from p4interp.control.values import read_bounded
from p4interp.ir import Match
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.profile import Group, Member
from p4interp.semantics.runtime.table import Table
from p4interp.support.diagnostics import Label, Span

# Vetoes an entry by raising `P4Error`. A default has an empty match. An entry that goes through
# a profile is shown once for each action that it can reach.
Guard = Callable[[Table, Entry], None]

PRIORITY_LIMIT = 2**31
DEFAULT_PRIORITY = 1
DEFAULT_TABLE_SIZE = 1024  # p4c's, for a table that states none.


def stated_size(table: ir.Table) -> int | None:
    size = table.properties.get("size")
    return size.value if isinstance(size, ir.Constant) and isinstance(size.value, int) else None


def capacity(table: ir.Table) -> int:
    """The entries that BMv2 has room for."""
    return stated_size(table) or DEFAULT_TABLE_SIZE


class TableEditor:
    def __init__(
        self, table: Table, journal: Journal, guards: Sequence[Guard], separator: str
    ) -> None:
        self.table, self.name, self._separator = table, table.name, separator
        self._declaration, self._journal, self._guards = table.declaration, journal, guards
        self.schema = table.schema
        self._handles: EntryHandles | None = None

    @cached_property
    def matches(self) -> MatchReader:
        return self.match_reader(KeyReader)

    def match_reader(self, key_reader: type[KeyReader]) -> MatchReader:
        fields = [MatchField(key.name, key.type, key.match_kind) for key in self.schema.keys]
        return MatchReader(self.name, fields, self._separator, key_reader)

    @property
    def handles(self) -> EntryHandles:
        """Until an entry is deleted, its handle is its position, so nothing need be kept."""
        if self._handles is None:
            self._journal.set_attribute(self, "_handles", EntryHandles(self.table, self._journal))
        assert self._handles
        return self._handles

    @cached_property
    def actions(self) -> Names[ActionReader]:
        listed = enumerate(self._declaration.actions)
        readers = [(each.action.name, ActionReader(each.action, at)) for at, each in listed]
        return Names("action", readers, self.name, self._separator)

    def priority(self, given: object) -> int:
        """The larger wins, unless the table says `largest_priority_wins = false`."""
        if self.schema.has_priorities:
            if given is None:
                return DEFAULT_PRIORITY
            return read_bounded(given, "priority", PRIORITY_LIMIT, "bad-priority")
        if given not in (None, 0, "0"):
            message = f"`{self.name}` takes no priority, but {quoted(given)} is given"
            raise refusal("bad-priority", message, "only ternary, range and optional keys need one")
        return 0

    def ordered_priority(self, given: object, *, largest_wins: bool) -> int:
        """From a format that has its own idea of which priority wins."""
        priority = self.priority(given)
        if self.schema.has_priorities and largest_wins != self._declaration.largest_priority_wins:
            return PRIORITY_LIMIT - 1 - priority
        return priority

    def build(
        self,
        match: Match,
        priority: int,
        action: str | ProfileMember | ProfileGroup,
        arguments: object = (),
        span: Span | None = None,
    ) -> Entry:
        """An entry that is in no table yet."""
        match = self.schema.canonical(match)
        if not isinstance(action, ProfileMember | ProfileGroup):
            reader = self.actions[action]
            return Entry(match, priority, reader.position, reader.read(arguments), None, span)
        profile = self.table.profile
        if profile is None:
            message = f"`{self.name}` has no action profile, so name an action"
            raise refusal("bad-action", message, status="WRONG_TABLE_TYPE")
        if arguments:
            raise refusal("bad-action", "a member or a group takes no arguments")
        find = find_member if isinstance(action, ProfileMember) else find_group
        return Entry(match, priority, *self._declaration.default, find(profile, action.id), span)

    def find(self, match: Match, priority: int) -> Entry:
        entry = self.table.entries.get((self.schema.canonical(match), priority))
        if entry is None:
            message = f"`{self.name}` has no such entry"
            raise refusal("entry-missing", message, status="BAD_MATCH_KEY")
        return entry

    def insert(self, entry: Entry, *, heeds_scope: bool = True) -> None:
        """An action's scope is what `@defaultonly` and `@tableonly` say. BMv2 does not heed it."""
        self._check(entry, heeds_scope)
        if earlier := self.table.entries.get((entry.match, entry.priority)):
            message = f"`{self.name}` already has an entry for this match"
            error = refusal("entry-exists", message, status="DUPLICATE_ENTRY")
            labels = (Label(earlier.span, "the earlier entry"),) if earlier.span else ()
            error.diagnostics = (replace(error.diagnostics[0], labels=labels),)
            raise error
        self.table.insert(entry)
        self._journal.on_failure(Table.remove, self.table, entry)
        if self._handles:
            self._handles.of(entry)

    def modify(self, entry: Entry, *, heeds_scope: bool = True) -> None:
        """Replaces the entry of the same match and priority, keeping its counters and meters."""
        earlier = self._changeable(self.find(entry.match, entry.priority))
        self._check(entry, heeds_scope)
        self.table.insert(entry)
        self._journal.on_failure(self.table.insert, earlier)

    def delete(self, match: Match, priority: int) -> None:
        entry = self._changeable(self.find(match, priority))
        self.handles.release(entry)
        self._remove(entry)

    def _remove(self, entry: Entry) -> None:
        self._forget_cells(entry)
        self.table.remove(entry)
        self._journal.on_failure(self.table.insert, entry)

    def clear(self) -> None:
        """The constant entries and the default stay, and handles start again."""
        for entry in reversed(list(self.table.entries.values())):
            if not entry.is_constant:
                self._remove(entry)
        self._journal.set_attribute(self, "_handles", None)

    def set_default(self, entry: Entry, *, heeds_scope: bool = True) -> None:
        is_unchanged = (
            not entry.indirect and (entry.action, entry.data) == self._declaration.default
        )
        if self._declaration.has_constant_default and not is_unchanged:
            message = f"the default action of `{self.name}` is `const`"
            raise refusal("constant-default", message, status="DEFAULT_ENTRY_IS_CONST")
        if heeds_scope or self._guards:
            self.vet(entry)
        self._replace_default(entry)

    def reset_default(self) -> None:
        self._forget_cells(self.table.default)
        self._replace_default(Entry((), 0, *self._declaration.default))

    def _replace_default(self, entry: Entry) -> None:
        self._journal.on_failure(self.table.set_default, self.table.default)
        self.table.set_default(entry)

    def _forget_cells(self, entry: Entry) -> None:
        for resource in self.table.direct_arrays():
            cells: MutableMapping[int, Any] = resource.cells
            if entry.id in cells:
                self._journal.delete(cells, entry.id)

    def _changeable(self, entry: Entry) -> Entry:
        if entry.is_constant:
            message = f"this entry of `{self.name}` is `const`"
            raise refusal("constant-entry", message, status="IMMUTABLE_TABLE_ENTRIES")
        return entry

    def _check(self, entry: Entry, heeds_scope: bool) -> None:
        if not entry.match:
            message = f"`{self.name}` has no keys, so it can have no entries"
            hint = "set its default action instead"
            raise refusal("keyless-table", message, hint, status="NO_TABLE_KEY")
        if self._declaration.has_constant_entries:
            message = f"the entries of `{self.name}` are `const`"
            raise refusal("constant-entry", message, status="IMMUTABLE_TABLE_ENTRIES")
        if entry.timeout and not self.schema.traits.has_timeouts:
            hint = "give the table the architecture's property for that, such as `support_timeout`"
            message = f"`{self.name}` does not support timeouts"
            raise refusal("bad-timeout", message, hint, status="AGEING_DISABLED")
        # A guard stands for a proof, and every proof relies on the scopes.
        if self._guards or (heeds_scope and not self._is_plainly_in_scope(entry)):
            self.vet(entry)

    def _is_plainly_in_scope(self, entry: Entry) -> bool:
        return entry.indirect is None and self.schema.actions[entry.action].may_be_in_entry

    def vet(self, entry: Entry) -> None:
        """Refuses an action that the table or a guard does not allow here."""
        for direct in self.reachable(entry):
            listed = self.schema.actions[direct.action]
            if not (listed.may_be_in_entry if entry.match else listed.may_be_default):
                name = listed.action.name
                scope = "only be" if entry.match else "not be"
                raise refusal("bad-action", f"`{name}` can {scope} the default of `{self.name}`")
            for guard in self._guards:
                guard(self.table, direct)

    def may_refuse(self, action: ir.Action) -> bool:
        """If not, entries need no new look when a profile starts to use this action."""
        if self._guards or action.name not in self.actions:
            return True
        listed = self.schema.actions[self.actions[action.name].position]
        return not (listed.may_be_in_entry and listed.may_be_default)

    def reachable(self, entry: Entry) -> Iterator[Entry]:
        """The entry itself, or one like it for each member of a profile that it can reach."""
        if entry.indirect is None:
            yield entry
            return
        members = entry.indirect.weights if isinstance(entry.indirect, Group) else [entry.indirect]
        for member in members:
            assert isinstance(member, Member)
            position = self.actions[member.action.name].position
            yield replace(entry, action=position, data=member.data, indirect=None)

    def installed(self) -> Iterator[Entry]:
        """The entries and the default that the control plane, and not the program, has written."""
        own = {entry.span for entry in self._declaration.entries}
        yield from (entry for entry in self.table.entries.values() if entry.span not in own)
        default = self.table.default
        if default.indirect or (default.action, default.data) != self._declaration.default:
            yield default
