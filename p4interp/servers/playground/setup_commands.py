"""What an entries file has put into a switch, as the STF commands that put it there again."""

from collections.abc import Iterator

from p4interp import ir
from p4interp.control import ControlPlane
from p4interp.control.table_editor import TableEditor
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.state import Runtime


def setup_commands(control: ControlPlane, entries_file: str) -> Iterator[str]:
    """Of tables, multicast groups, clone sessions and scalar registers. The rest is left out."""
    for name in control.editors:
        yield from _table(control.editors[name], entries_file)
    yield from _replication(control.runtime)
    for name, register in control.runtime.registers.items():
        for index, value in register.cells.items():
            if isinstance(value, int):
                yield f"register_write {name} {index} {value:#x}"


def _table(editor: TableEditor, entries_file: str) -> Iterator[str]:
    table = editor.table
    for entry in (table.default, *table.entries.values()):
        if entry.indirect or not entry.span or entry.span.file != entries_file:
            continue
        if entry is table.default:
            yield f"setdefault {table.name} {_call(editor, entry)}"
            continue
        words = ["add", table.name]
        if table.has_priorities:
            words.append(str(editor.ordered_priority(entry.priority, largest_wins=True)))
        for key, kind, pattern in zip(table.keys, table.kinds, entry.match, strict=True):
            words.append(f"{_key_name(key)}:{_pattern(kind, *pattern)}")
        yield " ".join([*words, _call(editor, entry)])


def _key_name(key: ir.Key) -> str:
    return f'"{key.name}"' if set(key.name) & set(" :,=()[") else key.name


def _pattern(kind: str, first: int, second: int) -> str:
    match kind:
        case "exact":
            return f"{first:#x}"
        case "lpm":
            return f"{first:#x}/{second.bit_count()}"
        case "range":
            return f"{first}->{second}"
        case _:
            return f"{first:#x}&&&{second:#x}"


def _call(editor: TableEditor, entry: Entry) -> str:
    action = editor.table.declaration.actions[entry.action].action
    pairs = zip(action.data, entry.data, strict=True)
    arguments = [f"{each.name}:{value:#x}" for each, value in pairs if isinstance(value, int)]
    return f"{action.name}({', '.join(arguments)})"


def _replication(runtime: Runtime) -> Iterator[str]:
    node = 0
    for group, replicas in runtime.multicast_groups.items():
        yield f"mc_mgrp_create {group}"
        for port, instance in replicas:
            yield f"mc_node_create {instance} {port}"
            yield f"mc_node_associate {group} {node}"
            node += 1
    for id_, session in runtime.clone_sessions.items():
        if session.group is not None:
            yield f"mirroring_add_mc {id_} {session.group}"
        elif session.replicas:
            yield f"mirroring_add {id_} {session.replicas[0].port}"
