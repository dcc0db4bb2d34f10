"""`TableEntry`."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace

from p4interp.control import ControlPlane
from p4interp.control.actions import ProfileGroup, ProfileMember
from p4interp.control.journal import Journal
from p4interp.control.table_editor import TableEditor, stated_size
from p4interp.ir import Match
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.profile import Group
from p4interp.servers.p4runtime import messages
from p4interp.servers.p4runtime.actions import ActionCodec
from p4interp.servers.p4runtime.entities import action_sets
from p4interp.servers.p4runtime.entities.cells import DirectCells, refuse_colour_counts
from p4interp.servers.p4runtime.entities.common import DELETE, INSERT, MODIFY, ById, require_modify
from p4interp.servers.p4runtime.matches import MatchCodec
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.status import Code, Refusal, invalid
from p4interp.servers.p4runtime.translation import Translator


@dataclass(slots=True)
class Notes:
    """What the server keeps with an entry."""

    cookie: int = 0
    metadata: bytes = b""
    reported_at: int | None = None  # When it was last reported as idle.


def notes_of(entry: Entry) -> Notes:
    return entry.metadata if isinstance(entry.metadata, Notes) else Notes()


class BoundTable:
    """A table, under the ids of a P4Info."""

    def __init__(
        self,
        info: Message,
        editor: TableEditor,
        actions: Mapping[int, Message],
        journal: Journal,
        translator: Translator,
    ) -> None:
        self.id, self.editor, self.table = info.preamble.id, editor, editor.table
        self.matches = MatchCodec(editor.matches, info.match_fields, translator)
        self.actions = ActionCodec(editor, info.action_refs, actions, translator)
        self.ports = translator.ports
        self.cells = DirectCells(self.table, journal)
        self.size = stated_size(self.table.declaration)

    def key(self, message: Message) -> tuple[Match, int]:
        """As the table holds it. The default's match is empty."""
        name, priority = self.table.name, message.priority
        if message.is_default_action:
            if message.match or priority:
                raise invalid("a default entry has no match and no priority")
            return (), 0
        match = self.matches.read(message.match)
        if not match:
            raise invalid(f"`{name}` has no keys, so it has only its default entry")
        if priority <= 0 if self.matches.needs_priority else priority != 0:
            rule = (
                "needs a priority above 0" if self.matches.needs_priority else "takes no priority"
            )
            raise invalid(f"an entry of `{name}` {rule}")
        match = self.table.schema.canonical(match)
        return match, self.editor.ordered_priority(priority or None, largest_wins=True)

    def find(self, message: Message) -> Entry:
        match, priority = self.key(message)
        return self.editor.find(match, priority) if match else self.table.default

    def priority(self, entry: Entry) -> int:
        if entry.match and self.matches.needs_priority:
            return self.editor.ordered_priority(entry.priority, largest_wins=True)
        return 0

    def write_key(self, message: Message, entry: Entry) -> None:
        message.table_id, message.priority = self.id, self.priority(entry)
        message.is_default_action = not entry.match
        if entry.match:
            self.matches.write(message.match, entry.match)

    def write_notes(self, message: Message, entry: Entry) -> None:
        notes = notes_of(entry)
        message.controller_metadata, message.metadata = notes.cookie, notes.metadata
        message.idle_timeout_ns = entry.timeout

    def select(self, query: Message) -> list[Entry]:
        """Those that the key of a query admits."""
        if query.is_default_action:
            return [self.find(query)]
        if query.match and (query.priority or not self.matches.needs_priority):
            entry = self.table.entries.get(self.key(query))
            return [entry] if entry else []
        entries = list(self.table.entries.values())
        if query.match:
            match = self.table.schema.canonical(self.matches.read(query.match))
            return [entry for entry in entries if entry.match == match]
        if query.priority:
            return [entry for entry in entries if self.priority(entry) == query.priority]
        return entries


def bind_tables(
    p4info: Message, control: ControlPlane, journal: Journal, translator: Translator
) -> ById[BoundTable]:
    actions = {action.preamble.id: action for action in p4info.actions}
    tables = (
        BoundTable(info, control.editors[info.preamble.name], actions, journal, translator)
        for info in p4info.tables
    )
    return ById("table", ((table.id, table) for table in tables))


class Tables:
    def __init__(self, tables: ById[BoundTable]) -> None:
        self._tables = tables

    def identity(self, message: Message) -> Hashable:
        """None for a default entry."""
        if message.is_default_action:
            return None
        return message.table_id, self._tables[message.table_id].key(message)

    def write(self, change: int, message: Message) -> None:
        bound = self._tables[message.table_id]
        if message.is_const:
            raise invalid("`is_const` cannot be set in a write")
        if message.is_default_action:
            require_modify(change, "a default entry")
        elif change != MODIFY and bound.table.declaration.has_constant_entries:
            raise Refusal(
                Code.PERMISSION_DENIED, f"the entries of `{bound.table.name}` are `const`"
            )
        if change == DELETE:
            bound.editor.delete(*bound.key(message))
            return
        if message.HasField("time_since_last_hit"):
            raise invalid("`time_since_last_hit` cannot be set in a write")
        if message.idle_timeout_ns < 0 or (message.idle_timeout_ns and message.is_default_action):
            raise invalid("an idle timeout cannot be negative, or be that of a default entry")
        entry = _insert(bound, message) if change == INSERT else _modify(bound, message)
        bound.cells.write_with_entry(entry, message)

    def read(self, query: Message) -> Iterator[Message]:
        if not query.table_id and (query.match or query.priority or query.HasField("action")):
            raise invalid("a read of all tables can have no other filter")
        refuse_colour_counts(query, "meter_counter_data")
        for _, bound in self._tables.select(query.table_id):
            has_hits = bound.table.schema.traits.has_timeouts and not query.is_default_action
            if query.HasField("time_since_last_hit") and query.table_id and not has_hits:
                raise invalid(f"`{bound.table.name}` keeps no time of the last hit for this entry")
            for entry in bound.select(query):
                entity = messages.Entity()
                _show(bound, entity.table_entry, entry)
                if _passes(entity.table_entry, query):
                    bound.cells.read_with_entry(entity.table_entry, entry, query)
                    if has_hits and query.HasField("time_since_last_hit"):
                        elapsed = bound.table.idle_time(entry)
                        entity.table_entry.time_since_last_hit.elapsed_ns = elapsed
                    yield entity


def _insert(bound: BoundTable, message: Message) -> Entry:
    entry = _noted(_build(bound, *bound.key(message), message.action), message)
    bound.editor.insert(entry)
    if bound.size and len(bound.table.entries) > bound.size:  # The batch takes it out again.
        full = f"`{bound.table.name}` is full: its `size` is {bound.size}"
        raise Refusal(Code.RESOURCE_EXHAUSTED, full)
    return entry


def _modify(bound: BoundTable, message: Message) -> Entry:
    editor, earlier = bound.editor, bound.find(message)
    has_action = message.action.WhichOneof("type") is not None
    is_default = message.is_default_action
    if earlier.is_constant or (is_default and bound.table.declaration.has_constant_default):
        if has_action or not (message.HasField("counter_data") or message.HasField("meter_config")):
            fixed = (
                f"this entry of `{editor.name}` is `const`: only its counter or meter can change"
            )
            raise Refusal(Code.PERMISSION_DENIED, fixed)
        return earlier
    if has_action:
        entry = _build(bound, earlier.match, earlier.priority, message.action)
    elif is_default:
        editor.reset_default()
        return bound.table.default
    else:
        entry = replace(earlier, span=None)
    (editor.set_default if is_default else editor.modify)(_noted(entry, message))
    return entry


def _noted(entry: Entry, message: Message) -> Entry:
    cookie, metadata = message.controller_metadata, message.metadata
    entry.metadata = Notes(cookie, metadata) if cookie or metadata else None
    entry.timeout = message.idle_timeout_ns
    return entry


def _build(bound: BoundTable, match: Match, priority: int, action: Message) -> Entry:
    editor, profile = bound.editor, bound.table.profile
    match action.WhichOneof("type"):
        case None:
            raise invalid("the entry needs an action")
        case "action" if profile and match:
            raise invalid(f"`{editor.name}` takes a member or a group of `{profile.name}`")
        case "action":
            name, arguments = bound.actions.read(action.action, is_default=not match)
            return editor.build(match, priority, name, arguments)
        case "action_profile_member_id":
            return editor.build(match, priority, ProfileMember(action.action_profile_member_id))
        case "action_profile_group_id":
            return editor.build(match, priority, ProfileGroup(action.action_profile_group_id))
    group = action_sets.read(action.action_profile_action_set, editor, bound.actions, bound.ports)
    return Entry(match, priority, *bound.table.declaration.default, group)


def _show(bound: BoundTable, message: Message, entry: Entry) -> None:
    declaration, indirect, action = bound.table.declaration, entry.indirect, message.action
    bound.write_key(message, entry)
    bound.write_notes(message, entry)
    message.is_const = entry.is_constant if entry.match else declaration.has_constant_default
    if indirect is None:
        bound.actions.write(action.action, declaration.actions[entry.action].action, entry.data)
    elif indirect.id is None:
        action_sets.write(action.action_profile_action_set, indirect, bound.actions)
    elif isinstance(indirect, Group):
        action.action_profile_group_id = indirect.id
    else:
        action.action_profile_member_id = indirect.id


def _passes(entry: Message, query: Message) -> bool:
    return bool(
        query.action.action.action_id in (0, entry.action.action.action_id)
        and query.controller_metadata in (0, entry.controller_metadata)
        and query.metadata in (b"", entry.metadata)
    )
