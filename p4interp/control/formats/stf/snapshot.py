"""What entries files have put into a switch, as the commands that put it into a new one."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import reduce
from typing import TYPE_CHECKING

from p4interp.control.actions import ProfileGroup, ProfileMember
from p4interp.control.formats.stf import model
from p4interp.control.formats.stf.builder import Call, SetupBuilder
from p4interp.control.table_editor import TableEditor
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.profile import ActionProfile, Group, Member

if TYPE_CHECKING:
    from p4interp.control.plane import ControlPlane

_Handles = dict[Member | Group, ProfileMember | ProfileGroup]


def setup_of(
    control: ControlPlane, is_wanted: Callable[[Entry], bool] = lambda entry: True
) -> list[model.SetupCommand]:
    """The commands for tables, profiles, value sets, registers, multicast and mirroring.

    STF cannot say it all. Meters, timeouts, weights, masks in value sets, direct registers,
    mirroring to several ports, and all but the first instance in an ECMP alternative are left out.
    So run a test that is made of these commands before you rely on it.
    """
    builder, runtime = SetupBuilder(control), control.runtime
    handles: _Handles = {}
    for profile in runtime.profiles.values():
        listed: list[Member | Group] = [*profile.members.values(), *profile.groups.values()]
        for each in listed:
            _handle(builder, profile, each, handles)
    for editor in control.editors.values():
        _table(builder, editor, filter(is_wanted, editor.installed()), handles)
    for value_set in runtime.value_sets.values():
        for member in value_set.members:
            fields = zip(value_set.widths, (value for value, _ in member), strict=True)
            bits = reduce(lambda bits, field: (bits << field[0]) | field[1], fields, 0)
            builder.add_to_value_set(value_set.name, bits)
    for name, register in runtime.registers.items():
        for index, _ in control.registers[name].items():
            if isinstance(index, int):  # A direct register's is an entry.
                builder.write_register(name, index, register.read(index))
    for group, replicas in runtime.multicast_groups.items():
        builder.multicast_group(group, replicas)
    for id_, session in runtime.clone_sessions.items():
        if session.group is not None:
            builder.mirror_to_group(id_, session.group, session.packet_length)
        elif session.replicas:
            builder.mirror_to_port(id_, session.replicas[0].port, session.packet_length)
    return builder.commands


def _handle(
    builder: SetupBuilder, profile: ActionProfile, wanted: Member | Group, handles: _Handles
) -> ProfileMember | ProfileGroup:
    """Creates it if need be. One that belongs to a single entry is not listed in the profile."""
    if wanted not in handles:
        if isinstance(wanted, Member):
            handles[wanted] = builder.member(profile.name, wanted.action, wanted.data)
        else:
            members = [_handle(builder, profile, each, handles) for each in wanted.weights]
            handles[wanted] = builder.group(profile.name, [ProfileMember(m.id) for m in members])
    return handles[wanted]


def _table(
    builder: SetupBuilder, editor: TableEditor, entries: Iterable[Entry], handles: _Handles
) -> None:
    for entry in entries:
        action: Call | ProfileMember | ProfileGroup
        if entry.indirect is None:
            action = editor.table.declaration.actions[entry.action].action, entry.data
        else:
            assert editor.table.profile
            action = _handle(builder, editor.table.profile, entry.indirect, handles)
        if entry.match:
            priority = editor.ordered_priority(entry.priority, largest_wins=True)
            builder.add(editor.name, entry.match, action, priority)
        else:
            builder.set_default(editor.name, action)
