"""The runtime files of the P4 tutorials, such as `s1-runtime.json`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from p4interp.control.formats.document import Node, Skimmed
from p4interp.control.formats.entry_parts import (
    build_entry,
    doubt_blanks,
    insert_skimmed,
    is_usual,
    read_match,
)
from p4interp.control.values import read_integer
from p4interp.semantics.runtime.replication import CloneSession, Replica

if TYPE_CHECKING:
    from p4interp.control.plane import ControlPlane

_BUILD_PRODUCTS = ("target", "p4info", "bmv2_json")
_SECTIONS = ("table_entries", "multicast_group_entries", "clone_session_entries")
_USUAL_FIELDS = frozenset(["table", "match", "action_name", "action_params", "priority"])


def recognises(root: Node) -> bool:
    return isinstance(root.value, dict) and any(
        name in root.value for name in (*_SECTIONS, *_BUILD_PRODUCTS)
    )


def load(control: ControlPlane, root: Node) -> None:
    sections = root.fields("a runtime file", optional=(*_SECTIONS, *_BUILD_PRODUCTS))
    entries, groups, sessions = (sections.get(name, root.absent()) for name in _SECTIONS)
    for item in entries.items("`table_entries`"):
        with item.blamed():
            if isinstance(item, Node):
                _table_entry(control, item)
            elif is_usual(item, "action_name", _USUAL_FIELDS) and "table" in item.value:
                _usual_entry(control, item)
            else:
                _table_entry(control, item.node())
    for group in groups.sequence("`multicast_group_entries`"):
        with group.blamed():
            _group(control, group)
    for session in sessions.sequence("`clone_session_entries`"):
        with session.blamed():
            _session(control, session)


def _usual_entry(control: ControlPlane, item: Skimmed) -> None:
    fields = item.value
    editor = control.editors[str(fields["table"]).strip()]
    priority = editor.ordered_priority(fields.get("priority"), largest_wins=True)
    action, arguments = fields["action_name"].strip(), fields.get("action_params", {})
    insert_skimmed(editor, item, priority, action, arguments)


def _table_entry(control: ControlPlane, item: Node) -> None:
    optional = "match", "action_params", "priority", "default_action"
    fields = item.fields("a table entry", ("table", "action_name"), optional)
    with fields["table"].blamed():
        editor = control.editors[fields["table"].text("`table`")]
    action, arguments = fields["action_name"], fields.get("action_params", item.absent())
    if _number(fields, "default_action"):
        editor.set_default(build_entry(editor, (), 0, action, arguments, item))
        return
    doubt_blanks(item)
    match = read_match(editor.matches, fields.get("match", item.absent()))
    given = fields["priority"].plain() if "priority" in fields else None
    priority = editor.ordered_priority(given, largest_wins=True)
    editor.insert(build_entry(editor, match, priority, action, arguments, item))


def _group(control: ControlPlane, item: Node) -> None:
    fields = item.fields("a multicast group", ("multicast_group_id", "replicas"))
    control.multicast_groups[_number(fields, "multicast_group_id")] = _replicas(fields["replicas"])


def _session(control: ControlPlane, item: Node) -> None:
    optional = "class_of_service", "packet_length_bytes"
    fields = item.fields("a clone session", ("clone_session_id", "replicas"), optional)
    control.clone_sessions[_number(fields, "clone_session_id")] = CloneSession(
        _replicas(fields["replicas"]),
        class_of_service=_number(fields, "class_of_service"),
        packet_length=_number(fields, "packet_length_bytes"),
    )


def _replicas(node: Node) -> tuple[Replica, ...]:
    listed = node.sequence("`replicas`")
    replicas = [each.fields("a replica", ("egress_port",), ("instance",)) for each in listed]
    return tuple(Replica(_number(f, "egress_port"), _number(f, "instance")) for f in replicas)


def _number(fields: dict[str, Node], name: str) -> int:
    return read_integer(fields[name].plain(), name) if name in fields else 0
