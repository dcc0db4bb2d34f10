"""The rules of a table. Every change to one comes through here, whatever its source."""

from collections.abc import Callable, Iterator, MutableMapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from p4interp import ir
from p4interp.control.actions import ActionReader, ProfileGroup, ProfileMember
from p4interp.control.errors import quoted, refusal
from p4interp.control.journal import Journal
from p4interp.control.matches import MatchField, MatchReader
from p4interp.control.names import Names
from p4interp.control.profiles import find_group, find_member
from p4interp.control.values import read_bounded
from p4interp.ir import Match
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.profile import Group, Member
from p4interp.semantics.runtime.table import Table
from p4interp.support.diagnostics import Label, P4Error, Span

# Vetoes an entry by raising `P4Error`. A default has an empty match. An entry that goes through
# a profile is shown once for each action that it can reach.
Guard = Callable[[Table, Entry], None]

PRIORITY_LIMIT = 2**31
DEFAULT_PRIORITY = 1


class TableEditor:
    def __init__(
        self, table: Table, journal: Journal, guards: Sequence[Guard], separator: str
    ) -> None:
        self.table, self.name, self._separator = table, table.name, separator
        self._declaration, self._journal, self._guards = table.declaration, journal, guards
        self.schema = table.schema

    @cached_property
    def matches(self) -> MatchReader:
        fields = [MatchField(key.name, key.type, key.match_kind) for key in self.schema.keys]
        return MatchReader(self.name, fields, self._separator)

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
            raise refusal("bad-action", f"`{self.name}` has no action profile, so name an action")
        if arguments:
            raise refusal("bad-action", "a member or a group takes no arguments")
        find = find_member if isinstance(action, ProfileMember) else find_group
        return Entry(match, priority, *self._declaration.default, find(profile, action.id), span)

    def find(self, match: Match, priority: int) -> Entry:
        entry = self.table.entries.get((self.schema.canonical(match), priority))
        if entry is None:
            raise refusal("entry-missing", f"`{self.name}` has no such entry")
        return entry

    def insert(self, entry: Entry) -> None:
        self._check(entry)
        if earlier := self.table.entries.get((entry.match, entry.priority)):
            error = refusal("entry-exists", f"`{self.name}` already has an entry for this match")
            labels = (Label(earlier.span, "the earlier entry"),) if earlier.span else ()
            raise P4Error(replace(error.diagnostics[0], labels=labels))
        self.table.insert(entry)
        self._journal.on_failure(Table.remove, self.table, entry)

    def modify(self, entry: Entry) -> None:
        """Replaces the entry of the same match and priority, keeping its counters and meters."""
        earlier = self._changeable(self.find(entry.match, entry.priority))
        self._check(entry)
        self.table.insert(entry)
        self._journal.on_failure(self.table.insert, earlier)

    def delete(self, match: Match, priority: int) -> None:
        entry = self._changeable(self.find(match, priority))
        self._forget_cells(entry)
        self.table.remove(entry)
        self._journal.on_failure(self.table.insert, entry)

    def clear(self) -> None:
        """The constant entries and the default stay."""
        for entry in reversed(list(self.table.entries.values())):
            if not entry.is_constant:
                self.delete(entry.match, entry.priority)

    def set_default(self, entry: Entry) -> None:
        is_unchanged = (
            not entry.indirect and (entry.action, entry.data) == self._declaration.default
        )
        if self._declaration.has_constant_default and not is_unchanged:
            raise refusal("constant-default", f"the default action of `{self.name}` is `const`")
        self.vet(entry)
        self._replace_default(entry)

    def reset_default(self) -> None:
        self._forget_cells(self.table.default)
        self._replace_default(Entry((), 0, *self._declaration.default))

    def _replace_default(self, entry: Entry) -> None:
        self._journal.on_failure(self.table.set_default, self.table.default)
        self.table.set_default(entry)

    def _forget_cells(self, entry: Entry) -> None:
        for resource in self.table.direct_resources:
            cells: MutableMapping[int, Any] = resource.cells
            if entry.id in cells:
                self._journal.delete(cells, entry.id)

    def _changeable(self, entry: Entry) -> Entry:
        if entry.is_constant:
            raise refusal("constant-entry", f"this entry of `{self.name}` is `const`")
        return entry

    def _check(self, entry: Entry) -> None:
        if not entry.match:
            message = f"`{self.name}` has no keys, so it can have no entries"
            raise refusal("keyless-table", message, "set its default action instead")
        if self._declaration.has_constant_entries:
            raise refusal("constant-entry", f"the entries of `{self.name}` are `const`")
        if entry.timeout and not self.schema.traits.has_timeouts:
            hint = "give the table the architecture's property for that, such as `support_timeout`"
            raise refusal("bad-timeout", f"`{self.name}` does not support timeouts", hint)
        if self._guards or entry.indirect or not self.schema.actions[entry.action].may_be_in_entry:
            self.vet(entry)

    def vet(self, entry: Entry) -> None:
        """Refuses an action that the table or a guard does not allow here."""
        for direct in (entry,) if entry.indirect is None else self._reachable(entry):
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

    def _reachable(self, entry: Entry) -> Iterator[Entry]:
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
