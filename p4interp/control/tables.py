"""A table, as Python programs see it."""

from collections.abc import Iterator
from typing import NamedTuple

from p4interp.control.actions import ProfileGroup, ProfileMember, Values, one_of, show_arguments
from p4interp.control.table_editor import TableEditor
from p4interp.control.values import Plain
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.profile import Group

Action = str | ProfileMember | ProfileGroup


class TableEntry(NamedTuple):
    """A copy of an entry. Keys that match everything are left out of `match`."""

    match: dict[str, int | tuple[int, int]]
    action: Action
    arguments: dict[str, Plain]
    priority: int | None


class DefaultEntry(TableEntry):
    """What a miss runs. An entry that matches everything can have the same fields."""

    __slots__ = ()


class TableHandle:
    """Iterates over its entries.

    An action's arguments are keywords, or one mapping or sequence after the action.
    """

    def __init__(self, editor: TableEditor) -> None:
        self._editor, self._table = editor, editor.table

    @property
    def name(self) -> str:
        return self._table.name

    @property
    def hits(self) -> int:
        return self._table.hits

    @property
    def misses(self) -> int:
        return self._table.misses

    @property
    def default(self) -> TableEntry:
        return show_entry(self._editor, self._table.default)

    def add(
        self,
        match: Values,
        action: Action,
        arguments: Values = (),
        /,
        *,
        priority: int | None = None,
        **named: object,
    ) -> TableEntry:
        entry = self._build(match, action, arguments, priority, named)
        self._editor.insert(entry)
        return show_entry(self._editor, entry)

    def modify(
        self,
        match: Values,
        action: Action,
        arguments: Values = (),
        /,
        *,
        priority: int | None = None,
        **named: object,
    ) -> TableEntry:
        entry = self._build(match, action, arguments, priority, named)
        entry.timeout = self._editor.find(entry.match, entry.priority).timeout
        self._editor.modify(entry)
        return show_entry(self._editor, entry)

    def delete(self, match: Values | TableEntry, /, *, priority: int | None = None) -> None:
        if isinstance(match, TableEntry):
            priority, match = match.priority, match.match
        self._editor.delete(self._editor.matches.read(match), self._editor.priority(priority))

    def clear(self) -> None:
        """The constant entries and the default stay."""
        self._editor.clear()

    def set_default(self, action: Action, arguments: Values = (), /, **named: object) -> None:
        self._editor.set_default(self._editor.build((), 0, action, one_of(arguments, named)))

    def reset_default(self) -> None:
        self._editor.reset_default()

    def __iter__(self) -> Iterator[TableEntry]:
        return (show_entry(self._editor, entry) for entry in list(self._table.entries.values()))

    def __len__(self) -> int:
        return len(self._table.entries)

    def __repr__(self) -> str:
        return f"<table {self.name}: {len(self)} entries>"

    def _build(
        self,
        match: Values,
        action: Action,
        arguments: Values,
        priority: int | None,
        named: dict[str, object],
    ) -> Entry:
        editor = self._editor
        may_be_argument = priority is not None and not self._table.schema.has_priorities
        if (
            may_be_argument
            and isinstance(action, str)
            and "priority" in editor.actions[action].positions
        ):
            named, priority = {**named, "priority": priority}, None
        read = editor.matches.read(match)
        return editor.build(read, editor.priority(priority), action, one_of(arguments, named))


def show_entry(editor: TableEditor, entry: Entry) -> TableEntry:
    """A group that has no id shows as its first action."""
    match = editor.matches.show(entry.match) if entry.match else {}
    priority = entry.priority if entry.match and editor.table.schema.has_priorities else None
    shown = DefaultEntry if entry is editor.table.default else TableEntry
    indirect = entry.indirect
    if indirect is not None and indirect.id is not None:
        reference = ProfileGroup if isinstance(indirect, Group) else ProfileMember
        return shown(match, reference(indirect.id), {}, priority)
    member = indirect.choose(0) if isinstance(indirect, Group) else indirect
    action = member.action if member else editor.table.declaration.actions[entry.action].action
    return shown(match, action.name, show_arguments(action, (member or entry).data), priority)
