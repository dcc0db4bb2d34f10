"""`ActionProfileMember` and `ActionProfileGroup`."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeVar

from p4interp.control import ControlPlane
from p4interp.control.journal import Journal
from p4interp.control.profiles import ProfileHandle
from p4interp.semantics.runtime.profile import ActionProfile, Group
from p4interp.servers.p4runtime import messages
from p4interp.servers.p4runtime.actions import ActionCodec
from p4interp.servers.p4runtime.entities.action_sets import group_size, largest_group
from p4interp.servers.p4runtime.entities.common import DELETE, INSERT, ById, require_presence
from p4interp.servers.p4runtime.entities.tables import BoundTable
from p4interp.servers.p4runtime.entities.watches import GroupNotes, notes_of, read_watch
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.ports import Ports
from p4interp.servers.p4runtime.status import Code, Refusal, invalid

T = TypeVar("T")


class BoundProfile(NamedTuple):
    profile: ActionProfile
    handle: ProfileHandle
    actions: ActionCodec | None  # The tables that share a profile have the same actions.


def bind_profiles(
    p4info: Message, control: ControlPlane, tables: ById[BoundTable]
) -> ById[BoundProfile]:
    def bind(name: str) -> BoundProfile:
        profile = control.runtime.profiles[name]
        users = (each.actions for _, each in tables.select() if each.table.profile is profile)
        return BoundProfile(profile, control.profiles[name], next(users, None))

    preambles = [info.preamble for info in p4info.action_profiles]
    return ById("action profile", ((each.id, bind(each.name)) for each in preambles))


def _selected(objects: Mapping[int, T], id_: int) -> list[tuple[int, T]]:
    if not id_:
        return list(objects.items())
    return [(id_, objects[id_])] if id_ in objects else []


class Members:
    def __init__(self, profiles: ById[BoundProfile]) -> None:
        self._profiles = profiles

    def write(self, change: int, message: Message) -> None:
        profile, handle, actions = self._profiles[message.action_profile_id]
        if not (id_ := message.member_id):
            raise invalid("a member's id cannot be 0")
        require_presence(change, id_ in profile.members, f"member {id_} of `{profile.name}`")
        if change == DELETE:
            handle.delete_member(id_)
            return
        if actions is None:
            raise invalid(f"no table uses `{profile.name}`, so it has no actions")
        if change == INSERT and len(profile.members) >= profile.size > 0:
            full = f"`{profile.name}` is full: its size is {profile.size}"
            raise Refusal(Code.RESOURCE_EXHAUSTED, full)
        handle.set_member(id_, *actions.read(message.action))

    def read(self, query: Message) -> Iterator[Message]:
        for profile_id, (profile, _, actions) in self._profiles.select(query.action_profile_id):
            for id_, member in _selected(profile.members, query.member_id):
                entity = messages.Entity()
                shown = entity.action_profile_member
                shown.action_profile_id, shown.member_id = profile_id, id_
                if actions:
                    actions.write(shown.action, member.action, member.data)
                yield entity


class Groups:
    def __init__(self, profiles: ById[BoundProfile], journal: Journal, ports: Ports) -> None:
        self._profiles, self._journal, self._ports = profiles, journal, ports

    def write(self, change: int, message: Message) -> None:
        profile, handle, _ = self._profiles[message.action_profile_id]
        if not (id_ := message.group_id):
            raise invalid("a group's id cannot be 0")
        require_presence(change, id_ in profile.groups, f"group {id_} of `{profile.name}`")
        if change == DELETE:
            handle.delete_group(id_)
            return
        if change != INSERT and message.max_size != _max_size(profile.groups[id_]):
            raise invalid("the `max_size` of a group cannot change")
        _require_room(profile, message)
        weights = {member.member_id: member.weight for member in message.members}
        if len(weights) < len(message.members):
            raise invalid("a member is in the group twice: give it a weight instead")
        handle.set_group(id_, weights)
        watches = {
            profile.members[m.member_id]: read_watch(m, self._ports) for m in message.members
        }
        group, notes = profile.groups[id_], GroupNotes(watches, {"max_size": message.max_size})
        self._journal.set_attribute(group, "metadata", notes)
        self._journal.on_failure(profile.exclude, group, group.excluded)
        profile.exclude(group, notes.excluded(self._ports))

    def read(self, query: Message) -> Iterator[Message]:
        for profile_id, bound in self._profiles.select(query.action_profile_id):
            for id_, group in _selected(bound.profile.groups, query.group_id):
                entity, max_size = messages.Entity(), _max_size(group)
                shown = entity.action_profile_group
                shown.action_profile_id, shown.group_id, shown.max_size = profile_id, id_, max_size
                for member, weight in group.weights.items():
                    watch = notes_of(group).watch_fields(member)
                    shown.members.add(member_id=member.id, weight=weight, **watch)
                yield entity


def _max_size(group: Group) -> int:
    return notes_of(group).fields.get("max_size", 0)


def _require_room(profile: ActionProfile, group: Message) -> None:
    largest = largest_group(profile)
    if group.max_size < 0 or group.max_size > largest > 0:
        raise invalid(f"`max_size` is negative, or above the `max_group_size` of `{profile.name}`")
    room = group.max_size or largest
    if group_size(profile, group.members) > room > 0:
        raise Refusal(Code.RESOURCE_EXHAUSTED, f"the group is larger than its limit of {room}")
