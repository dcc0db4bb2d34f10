"""Our own entries format, which docs/entries.md describes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from p4interp.control.actions import ProfileGroup, ProfileMember
from p4interp.control.arrays import read_amount
from p4interp.control.formats.document import Node, Skimmed
from p4interp.control.formats.entry_parts import (
    build_entry,
    doubt_blanks,
    insert_skimmed,
    is_usual,
    read_match,
)
from p4interp.control.replication import REPLICA_FIELDS, read_replica
from p4interp.control.table_editor import TableEditor
from p4interp.control.tables import show_entry
from p4interp.control.values import read_integer
from p4interp.ir import Match
from p4interp.semantics.runtime.clock import SECOND
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.meter import DirectMeter, Rates
from p4interp.semantics.runtime.replication import CloneSession, Replica

if TYPE_CHECKING:
    from p4interp.control.plane import ControlPlane

_CHOICES = ("action", "member", "group")
_USUAL_FIELDS = frozenset(["match", "action", "arguments", "priority"])
_Fields = dict[str, Node]


def load(control: ControlPlane, root: Node) -> None:
    sections = root.fields("an entries file", optional=_SECTIONS)
    for section, apply in _SECTIONS.items():
        for name, node in _items(sections, section):
            with node.blamed():
                apply(control, name, node)


def _items(fields: _Fields, name: str) -> Iterator[tuple[str, Node]]:
    return iter(fields[name].mapping(f"`{name}`").items() if name in fields else ())


def _number(fields: _Fields, name: str) -> int:
    return read_integer(fields[name].plain(), name) if name in fields else 0


def _profile(control: ControlPlane, name: str, node: Node) -> None:
    profile = control.profiles[name]
    fields = node.fields("an action profile", optional=("members", "groups"))
    for id_, member in _items(fields, "members"):
        with member.blamed():
            call = member.fields("a member", ("action",), ("arguments",))
            arguments = {key: value.plain() for key, value in _items(call, "arguments")}
            profile.set_member(
                read_integer(id_, "member"), call["action"].text("`action`"), arguments
            )
    for id_, group in _items(fields, "groups"):
        with group.blamed():
            members: list[int] | dict[int, int]
            if isinstance(group.value, dict):
                members = {read_integer(m, "member"): _number(group.value, m) for m in group.value}
            else:
                members = [read_integer(m.plain(), "member") for m in group.sequence("a group")]
            profile.set_group(read_integer(id_, "group"), members)


def _table(control: ControlPlane, name: str, node: Node) -> None:
    editor = control.editors[name]
    is_list = isinstance(node.value, list)
    fields = {"entries": node} if is_list else node.fields("a table", (), ("default", "entries"))
    if default := fields.get("default"):
        with default.blamed():
            if isinstance(default.value, str):
                call = {"action": default}
            else:
                call = default.fields("a default", optional=(*_CHOICES, "arguments"))
            editor.set_default(_build(editor, (), 0, call, default))
    for item in fields["entries"].items("`entries`") if "entries" in fields else ():
        with item.blamed():
            if isinstance(item, Node):
                _entry(control, editor, item)
            elif is_usual(item, "action", _USUAL_FIELDS):
                _usual_entry(editor, item)
            else:
                _entry(control, editor, item.node())


def _usual_entry(editor: TableEditor, item: Skimmed) -> None:
    fields = item.value
    priority = editor.priority(fields.get("priority"))
    insert_skimmed(editor, item, priority, fields["action"].strip(), fields.get("arguments", {}))


def _entry(control: ControlPlane, editor: TableEditor, item: Node) -> None:
    optional = "match", *_CHOICES, "arguments", "priority", "timeout", "meter", "registers"
    fields = item.fields("an entry", optional=optional)
    doubt_blanks(item)
    match = read_match(editor.matches, fields.get("match", item.absent()))
    with fields.get("priority", item).blamed():
        priority = editor.priority(fields["priority"].plain() if "priority" in fields else None)
    entry = _build(editor, match, priority, fields, item)
    if "timeout" in fields:
        entry.timeout = round(read_amount(fields["timeout"].plain(), "timeout") * SECOND)
    editor.insert(entry)
    if rates := fields.get("meter"):
        meters = [m for m in editor.table.direct_resources if isinstance(m, DirectMeter)]
        if not meters:
            raise rates.error(f"`{editor.name}` has no direct meter")
        with rates.blamed():
            control.meters[meters[0].name][show_entry(editor, entry)] = _rates(rates)
    for name, value in _items(fields, "registers"):
        with value.blamed():
            register = control.registers[name]
            if control.owners.get(control.runtime.registers[register.name]) is not editor:
                raise value.error(f"`{register.name}` is not a direct register of `{editor.name}`")
            register[show_entry(editor, entry)] = value.plain()


def _build(editor: TableEditor, match: Match, priority: int, fields: _Fields, item: Node) -> Entry:
    action: ProfileMember | ProfileGroup
    arguments = fields.get("arguments", item.absent())
    match [choice for choice in _CHOICES if choice in fields]:
        case ["action"]:
            return build_entry(editor, match, priority, fields["action"], arguments, item)
        case ["member"]:
            action = ProfileMember(_number(fields, "member"))
        case ["group"]:
            action = ProfileGroup(_number(fields, "group"))
        case _:
            raise item.error("give exactly one of `action`, `member` and `group`")
    return editor.build(match, priority, action, arguments.plain() or (), item.span)


def _rates(node: Node) -> list[object]:
    fields = node.fields("a meter", Rates._fields)
    return [fields[name].plain() for name in Rates._fields]


def _meter(control: ControlPlane, name: str, node: Node) -> None:
    meter, cells = control.meters[name], node.mapping("a meter array")
    for index in sorted(cells, key=lambda index: index != "all"):
        with cells[index].blamed():
            if index == "all":
                meter.set_all(_rates(cells[index]))
            else:
                meter[read_integer(index, "index")] = _rates(cells[index])


def _register(control: ControlPlane, name: str, node: Node) -> None:
    register = control.registers[name]
    for index, cell in node.mapping("a register").items():
        with cell.blamed():
            register[read_integer(index, "index")] = cell.plain()


def _value_set(control: ControlPlane, name: str, node: Node) -> None:
    value_set = control.value_sets[name]
    value_set.replace([*value_set, *(member.plain() for member in node.sequence("a value set"))])


def _multicast_group(control: ControlPlane, id_: str, node: Node) -> None:
    control.multicast_groups[read_integer(id_, "multicast group")] = _replicas(control, node)


def _clone_session(control: ControlPlane, id_: str, node: Node) -> None:
    optional = "ports", "group", "class_of_service", "packet_length"
    is_list = isinstance(node.value, list)
    fields = {"ports": node} if is_list else node.fields("a clone session", optional=optional)
    control.clone_sessions[read_integer(id_, "clone session")] = CloneSession(
        _replicas(control, fields["ports"]) if "ports" in fields else (),
        _number(fields, "group") if "group" in fields else None,
        _number(fields, "class_of_service"),
        _number(fields, "packet_length"),
    )


def _replicas(control: ControlPlane, node: Node) -> tuple[Replica, ...]:
    replicas = []
    for each in node.sequence("the ports"):
        with each.blamed():
            if isinstance(each.value, dict):
                each.fields("a replica", optional=REPLICA_FIELDS)
            replicas += read_replica(each.plain(), 1 << control.port_width)
    return tuple(replicas)


# In the order in which they are applied: entries refer to profiles, and meters to entries.
_SECTIONS: dict[str, Callable[[ControlPlane, str, Node], None]] = {
    "profiles": _profile,
    "tables": _table,
    "meters": _meter,
    "registers": _register,
    "value_sets": _value_set,
    "multicast_groups": _multicast_group,
    "clone_sessions": _clone_session,
}
