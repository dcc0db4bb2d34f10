"""The commands for table entries."""

from collections.abc import Sequence
from dataclasses import replace

from p4interp.control.actions import ProfileGroup, ProfileMember
from p4interp.control.errors import refusal
from p4interp.control.formats.cli.session import Session, Words, after_arrow, command
from p4interp.control.table_editor import TableEditor
from p4interp.control.values import read_bounded, read_integer
from p4interp.semantics.runtime.entry import Entry

_MILLISECOND = 10**6
_MOST_ADDITIONS_KEPT = 65_536


@command("TABLE ACTION KEY... => [ARGUMENT...] [PRIORITY]")
def table_add(session: Session, table: str, action: str, *words: str) -> None:
    """Routes share a few next hops, so all but the keys is read, and stored, only once."""
    keys, rest = _split(session, table, words)
    known = session.additions.get((table, action, rest))
    if known is None:
        editor = session.control.editors[table]
        reader = editor.actions[action]
        arguments, priority = _take_priority(editor, rest, len(reader.parameters))
        known = editor, priority, reader.position, reader.read(arguments)
        if len(session.additions) < _MOST_ADDITIONS_KEPT:
            session.additions[table, action, rest] = known
    editor, priority, position, data = known
    entry = Entry(editor.matches.read(keys), priority, position, data, None, session.span)
    session.insert(editor, entry)


@command("TABLE KEY... => MEMBER [PRIORITY]")
def table_indirect_add(session: Session, table: str, *words: str) -> None:
    _add_indirect(session, table, words, ProfileMember)


@command("TABLE KEY... => GROUP [PRIORITY]")
def table_indirect_add_with_group(session: Session, table: str, *words: str) -> None:
    _add_indirect(session, table, words, ProfileGroup)


def _add_indirect(
    session: Session, table: str, words: Words, kind: type[ProfileMember | ProfileGroup]
) -> None:
    editor = session.control.editors[table]
    keys, rest = _split(session, table, words)
    handles, priority = _take_priority(editor, rest, 1)
    if len(handles) != 1:
        raise refusal("bad-command", "one handle must follow `=>`")
    match, target = editor.matches.read(keys), kind(read_integer(handles[0], "handle"))
    session.insert(editor, editor.build(match, priority, target, (), session.span))


def _split(session: Session, table: str, words: Words) -> tuple[Words, Words]:
    """The keys and the rest, with or without `=>` between them."""
    try:
        arrow = words.index("=>")
    except ValueError:
        count = len(session.control.editors[table].schema.keys)
        return words[:count], words[count:]
    return words[:arrow], words[arrow + 1 :]


def _take_priority(editor: TableEditor, words: Words, expected: int) -> tuple[Words, int]:
    """Where the table needs one, it follows the `expected` other words."""
    if not editor.table.schema.has_priorities:
        return words, 0
    if len(words) <= expected:
        message = f"`{editor.name}` needs {expected} value(s) after `=>`, and then a priority"
        raise refusal("bad-priority", message, "the smaller priority wins")
    return words[:-1], editor.ordered_priority(words[-1], largest_wins=False)


@command("TABLE ACTION HANDLE [ARGUMENT...]")
def table_modify(session: Session, table: str, action: str, handle: str, *words: str) -> None:
    editor = session.control.editors[table]
    old, arguments = session.entry(editor, handle), after_arrow(words)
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
    _set_default(session, table, action, after_arrow(words))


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
