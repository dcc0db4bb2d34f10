"""The commands that list a program's tables, actions and value sets, and a table's entries."""

from collections.abc import Iterable, Iterator
from typing import assert_never

from p4interp import ir
from p4interp.control.actions import ProfileGroup, ProfileMember
from p4interp.control.by_handle.tables import Call, Choice, NumberedTable, ShownEntry
from p4interp.control.formats.cli.profiles import (
    ITEM_RULE,
    SECTION_RULE,
    act_prof_dump,
    call_text,
)
from p4interp.control.formats.cli.session import Lines, Session, query, read_handle
from p4interp.control.formats.cli.tables import key_values, take_priority


@query()
def show_tables(session: Session) -> Lines:
    tables = session.model.tables
    return [_table_line(session, tables[name]) for name in sorted(tables)]


@query()
def show_actions(session: Session) -> Lines:
    tables = session.model.tables.values()
    return _action_lines(listed for table in tables for listed in table.schema.actions)


@query("TABLE")
def table_show_actions(session: Session, name: str) -> Lines:
    return _action_lines(session.model.tables[name].schema.actions)


@query("TABLE")
def table_info(session: Session, name: str) -> Lines:
    table = session.model.tables[name]
    return [_table_line(session, table), "*" * 80, *_action_lines(table.schema.actions)]


@query()
def show_pvs(session: Session) -> Lines:
    sets = map(session.model.arrays.value_set, sorted(session.control.value_sets))
    return [f"{each.name:30} [compressed bitwidth:{sum(each.widths)}]" for each in sets]


def _key_labels(table: NumberedTable) -> list[str]:
    from p4interp.control.bmv2_json.fields import key_labels  # A file of commands never needs it.

    return key_labels(table.schema)


def _table_line(session: Session, table: NumberedTable) -> str:
    profile = table.state.profile and session.model.profiles[table.state.profile.name].name
    pairs = zip(_key_labels(table), table.schema.keys, strict=True)
    keys = ",\t".join(f"{label}({key.kind}, {key.width})" for label, key in pairs)
    return f"{table.name:30} [implementation={profile}, mk={keys}]"


def _action_lines(actions: Iterable[ir.ListedAction]) -> Iterator[str]:
    for name, listed in sorted({listed.action.name: listed for listed in actions}.items()):
        pairs = zip(listed.parameter_names, listed.action.data, strict=True)
        data = ",\t".join(f"{label}({ir.fixed_width(each.type)})" for label, each in pairs)
        yield f"{name:30} [{data}]"


@query("TABLE")
def table_num_entries(session: Session, name: str) -> Lines:
    return [str(len(session.control.tables[name]))]


@query("TABLE")
def table_dump(session: Session, name: str) -> Iterator[str]:
    table = session.model.tables[name]
    labels = _key_labels(table)
    yield from (SECTION_RULE, "TABLE ENTRIES")
    for entry in table.show_all():
        yield from (ITEM_RULE, *_entry_lines(entry, labels))
    if table.state.profile:
        yield from act_prof_dump(session, table.state.profile.name)
    default = _choice_text(table.choice_of(table.state.default))
    yield from (SECTION_RULE, "Dumping default entry", default, SECTION_RULE)


@query("TABLE HANDLE")
def table_dump_entry(session: Session, name: str, handle: str) -> Lines:
    table = session.model.tables[name]
    return _entry_lines(table.show(table.entry(read_handle(handle))), _key_labels(table))


@query("TABLE KEY... [PRIORITY]")
def table_dump_entry_from_key(session: Session, name: str, *words: str) -> Lines:
    table = session.model.tables[name]
    keys, priority = take_priority(table, words, len(table.schema.keys))
    entry = table.editor.find(table.matches.read(keys), priority)
    return _entry_lines(table.show(entry), _key_labels(table))


def _entry_lines(entry: ShownEntry, labels: list[str]) -> Iterator[str]:
    yield from (f"Dumping entry {entry.handle:#x}", "Match key:")
    width = max([20, *map(len, labels)])
    for label, key in zip(labels, entry.keys, strict=True):
        yield f"* {label:{width}}: {key.kind.upper():10}{key_values(key)}"
    if entry.priority is not None:
        yield f"Priority: {entry.priority}"
    yield _choice_text(entry.choice)
    if entry.life:
        yield f"Life: {entry.life.since_hit}ms since hit, timeout is {entry.life.timeout}ms"


def _choice_text(choice: Choice | None) -> str:
    match choice:
        case Call():
            return call_text(choice)
        case ProfileMember(id_):
            return f"Index: member({id_})"
        case ProfileGroup(id_):
            return f"Index: group({id_})"
        case None:
            return "EMPTY"
        case _:
            assert_never(choice)
