"""The commands for table entries."""

from collections.abc import Sequence
from dataclasses import replace

from p4interp.control.actions import ProfileGroup, ProfileMember
from p4interp.control.errors import refusal
from p4interp.control.readers.cli.session import Session, command
from p4interp.control.table_editor import TableEditor
from p4interp.control.values import read_bounded, read_integer
from p4interp.runtime.entry import Entry, Match

_MILLISECOND = 10**6
_MOST_ARGUMENT_LISTS_KEPT = 65_536


@command("TABLE ACTION KEY... => [ARGUMENT...] [PRIORITY]")
def table_add(session: Session, table: str, action: str, *words: str) -> None:
    editor = session.control.editors[table]
    reader = editor.actions[action]
    match, arguments, priority = _split(editor, words, len(reader.parameters))
    data = session.action_data.get((reader, arguments))
    if data is None:
        data = reader.read(arguments)
        if len(session.action_data) < _MOST_ARGUMENT_LISTS_KEPT:
            session.action_data[reader, arguments] = data
    insert(session, editor, Entry(match, priority, reader.position, data, None, session.span))


@command("TABLE KEY... => MEMBER [PRIORITY]")
def table_indirect_add(session: Session, table: str, *words: str) -> None:
    _add_indirect(session, table, words, ProfileMember)


@command("TABLE KEY... => GROUP [PRIORITY]")
def table_indirect_add_with_group(session: Session, table: str, *words: str) -> None:
    _add_indirect(session, table, words, ProfileGroup)


def _add_indirect(
    session: Session, table: str, words: tuple[str, ...], kind: type[ProfileMember | ProfileGroup]
) -> None:
    editor = session.control.editors[table]
    match, handles, priority = _split(editor, words, 1)
    if len(handles) != 1:
        raise refusal("bad-command", "one handle must follow `=>`")
    target = kind(read_integer(handles[0], "handle"))
    insert(session, editor, editor.build(match, priority, target, (), session.span))


def insert(session: Session, editor: TableEditor, entry: Entry) -> None:
    handles = session.handles(editor)
    editor.insert(entry)
    handles.add(entry)


def _split(
    editor: TableEditor, words: tuple[str, ...], expected: int
) -> tuple[Match, Sequence[str], int]:
    """The match, the words after `=>`, of which `expected` are due, and the priority."""
    arrow = words.index("=>") if "=>" in words else len(editor.table.keys)
    match, rest = editor.matches.read(words[:arrow]), words[arrow + ("=>" in words) :]
    if not editor.table.has_priorities:
        return match, rest, 0
    if len(rest) <= expected:
        message = f"`{editor.name}` needs {expected} value(s) after `=>`, and then a priority"
        raise refusal("bad-priority", message, "the smaller priority wins")
    return match, rest[:-1], editor.ordered_priority(rest[-1], largest_wins=False)


@command("TABLE ACTION HANDLE [ARGUMENT...]")
def table_modify(session: Session, table: str, action: str, handle: str, *words: str) -> None:
    editor = session.control.editors[table]
    old, arguments = session.entry(editor, handle), words[words[:1] == ("=>",) :]
    new = editor.build(old.match, old.priority, action, arguments, session.span)
    editor.modify(replace(new, timeout=old.timeout))


@command("TABLE HANDLE", "table_indirect_delete")
def table_delete(session: Session, table: str, handle: str) -> None:
    editor = session.control.editors[table]
    entry = session.entry(editor, handle)
    editor.delete(entry.match, entry.priority)
    session.handles(editor).release(handle)


@command("TABLE")
def table_clear(session: Session, table: str) -> None:
    editor = session.control.editors[table]
    editor.clear()
    session.entry_handles.pop(editor, None)


@command("TABLE HANDLE MILLISECONDS")
def table_set_timeout(session: Session, table: str, handle: str, milliseconds: str) -> None:
    editor = session.control.editors[table]
    timeout = read_bounded(milliseconds, "timeout", 2**32) * _MILLISECOND
    editor.modify(replace(session.entry(editor, handle), timeout=timeout))


@command("TABLE ACTION [ARGUMENT...]")
def table_set_default(session: Session, table: str, action: str, *words: str) -> None:
    _set_default(session, table, action, words[words[:1] == ("=>",) :])


@command("TABLE MEMBER")
def table_indirect_set_default(session: Session, table: str, member: str) -> None:
    _set_default(session, table, ProfileMember(read_integer(member, "handle")))


@command("TABLE GROUP")
def table_indirect_set_default_with_group(session: Session, table: str, group: str) -> None:
    _set_default(session, table, ProfileGroup(read_integer(group, "handle")))


def _set_default(
    session: Session,
    table: str,
    action: str | ProfileMember | ProfileGroup,
    arguments: Sequence[str] = (),
) -> None:
    editor = session.control.editors[table]
    editor.set_default(editor.build((), 0, action, arguments, session.span))


@command("TABLE", "table_indirect_reset_default")
def table_reset_default(session: Session, table: str) -> None:
    session.control.editors[table].reset_default()
