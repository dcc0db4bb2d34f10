"""The commands that change tables."""

from p4interp.control.actions import ProfileGroup, ProfileMember
from p4interp.control.by_handle.tables import Call, NumberedTable, table_kind
from p4interp.control.by_handle.values import KeyBytes, data_bytes
from p4interp.control.errors import refusal
from p4interp.control.formats.cli.session import (
    Lines,
    Session,
    Words,
    after_arrow,
    command,
    read_handle,
)
from p4interp.semantics.runtime.entry import Entry

_MAX_ADDITIONS_KEPT = 65_536


@command("TABLE ACTION KEY... => [ARGUMENT...] [PRIORITY]")
def table_add(session: Session, name: str, action: str, *words: str) -> Lines | None:
    """Routes share a few next hops, so all but the keys is read, and stored, only once."""
    keys, rest = _split(session, name, words)
    if known := session.additions.get((name, action, rest)):
        table, like = known
        match = table.matches.read(keys)
        entry = Entry(match, like.priority, like.action, like.data, None, session.span)
    else:
        table = session.model.tables[name]
        count = len(table.editor.actions[action].parameters)
        arguments, priority = take_priority(table, rest, count)
        match = table.matches.read(keys)
        entry = table.build(match, priority, Call(action, arguments), session.span)
        # `build` also applies the masks of the keys.
        if len(session.additions) < _MAX_ADDITIONS_KEPT and not table.schema.traits.masks:
            session.additions[name, action, rest] = table, entry
    if not session.is_live:
        table.add(entry)
        return None
    table.add_if_room(entry)
    shown = table.show(entry)
    return [
        f"Adding entry to {table_kind(table.schema)} match table {name}",
        _field("match key", "\t".join(map(_key_text, shown.keys))),
        *_call_lines(table, entry, action),
        f"Entry has been added with handle {shown.handle}",
    ]


@command("TABLE KEY... => MEMBER [PRIORITY]")
def table_indirect_add(session: Session, name: str, *words: str) -> Lines | None:
    return _add_indirect(session, name, words, ProfileMember)


@command("TABLE KEY... => GROUP [PRIORITY]")
def table_indirect_add_with_group(session: Session, name: str, *words: str) -> Lines | None:
    return _add_indirect(session, name, words, ProfileGroup)


def _add_indirect(
    session: Session, name: str, words: Words, kind: type[ProfileMember | ProfileGroup]
) -> Lines | None:
    table = session.model.tables[name]
    keys, rest = _split(session, name, words)
    handles, priority = take_priority(table, rest, 1)
    if len(handles) != 1:
        raise refusal("bad-command", "one handle must follow `=>`")
    choice = kind(read_handle(handles[0]))
    entry = table.build(table.matches.read(keys), priority, choice, session.span)
    if not session.is_live:
        table.add(entry)
        return None
    table.add_if_room(entry)
    return [
        f"Adding entry to indirect match table {table.name}",
        f"Entry has been added with handle {table.handle_of(entry)}",
    ]


def _split(session: Session, name: str, words: Words) -> tuple[Words, Words]:
    """The keys and the rest, with or without `=>` between them."""
    try:
        arrow = words.index("=>")
    except ValueError:
        count = len(session.model.tables[name].schema.keys)
        return words[:count], words[count:]
    return words[:arrow], words[arrow + 1 :]


def take_priority(table: NumberedTable, words: Words, expected: int) -> tuple[Words, int]:
    """Where the table needs a priority, it follows the `expected` other words."""
    if not table.schema.has_priorities:
        return words, 0
    if len(words) <= expected:
        message = f"`{table.name}` needs {expected} value(s), and then a priority"
        raise refusal("bad-priority", message, "the smaller priority wins")
    return words[:-1], table.priority(words[-1])


@command("TABLE ACTION HANDLE [ARGUMENT...]")
def table_modify(session: Session, name: str, action: str, handle: str, *words: str) -> Lines:
    table, number = session.model.tables[name], read_handle(handle)
    table.modify(number, Call(action, after_arrow(words)), session.span)
    return [f"Modifying entry {number} for {table_kind(table.schema)} match table {name}"]


@command("TABLE HANDLE", "table_indirect_delete")
def table_delete(session: Session, name: str, handle: str) -> Lines:
    session.model.tables[name].delete(number := read_handle(handle))
    return [f"Deleting entry {number} from {name}"]


@command("TABLE")
def table_clear(session: Session, name: str) -> None:
    session.control.editors[name].clear()


@command("TABLE HANDLE MILLISECONDS")
def table_set_timeout(session: Session, name: str, handle: str, milliseconds: str) -> Lines:
    session.model.tables[name].set_timeout(number := read_handle(handle), milliseconds)
    return [f"Setting a {milliseconds} ms timeout for entry {number}"]


@command("TABLE ACTION [ARGUMENT...]")
def table_set_default(session: Session, name: str, action: str, *words: str) -> Lines:
    table = session.model.tables[name]
    table.set_default(Call(action, after_arrow(words)), session.span)
    return [f"Setting default action of {name}", *_call_lines(table, table.state.default, action)]


@command("TABLE MEMBER")
def table_indirect_set_default(session: Session, name: str, member: str) -> None:
    session.model.tables[name].set_default(ProfileMember(read_handle(member)), session.span)


@command("TABLE GROUP")
def table_indirect_set_default_with_group(session: Session, name: str, group: str) -> None:
    session.model.tables[name].set_default(ProfileGroup(read_handle(group)), session.span)


@command("TABLE", "table_indirect_reset_default")
def table_reset_default(session: Session, name: str) -> None:
    session.control.editors[name].reset_default()


@command("")
def reset_state(session: Session) -> None:
    session.model.reset_state()


def _call_lines(table: NumberedTable, entry: Entry, action: str) -> list[str]:
    data = data_bytes(table.schema.actions[entry.action].action, entry.data)
    return [_field("action", action), _field("runtime data", "\t".join(d.hex(":") for d in data))]


def _field(label: str, text: str) -> str:
    return f"{label + ':':20} {text}"


def _key_text(key: KeyBytes) -> str:
    return f"{key.kind.upper()}-{key_values(key, ':')}"


def key_values(key: KeyBytes, separator: str = "") -> str:
    """In hexadecimal, with `separator` between the bytes."""
    value, other = (separator.join(f"{b:02x}" for b in each) for each in (key.value, key.other))
    forms = {
        "exact": value,
        "lpm": f"{value}/{key.prefix_length}",
        "ternary": f"{value} &&& {other}",
        "range": f"{value} -> {other}",
    }
    return forms[key.kind]
