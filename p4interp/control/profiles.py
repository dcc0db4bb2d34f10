"""Action profiles and selectors: their members and groups."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from p4interp.control.actions import (
    ActionReader,
    ProfileGroup,
    ProfileMember,
    Values,
    one_of,
    show_arguments,
)
from p4interp.control.errors import quoted, refusal
from p4interp.control.journal import Journal
from p4interp.control.names import Names
from p4interp.control.values import Plain, read_bounded
from p4interp.semantics.runtime.profile import ActionProfile, Group, Member
from p4interp.support.diagnostics.suggest import valid_choices

if TYPE_CHECKING:
    from p4interp.control.table_editor import TableEditor

ID_LIMIT = 2**32


def find_member(profile: ActionProfile, id_: int) -> Member:
    if id_ not in profile.members:
        hint = valid_choices(map(str, profile.members), "members")
        message = f"`{profile.name}` has no member {quoted(id_)}"
        raise refusal("entry-missing", message, hint, status="INVALID_MBR_HANDLE")
    return profile.members[id_]


def find_group(profile: ActionProfile, id_: int) -> Group:
    if id_ not in profile.groups:
        hint = valid_choices(map(str, profile.groups), "groups")
        message = f"`{profile.name}` has no group {quoted(id_)}"
        raise refusal("entry-missing", message, hint, status="INVALID_GRP_HANDLE")
    return profile.groups[id_]


class ProfileHandle:
    """What `set_member` and `set_group` return can stand for the action of a table entry."""

    def __init__(
        self, profile: ActionProfile, journal: Journal, editors: Sequence[TableEditor]
    ) -> None:
        self.name = profile.name
        self._profile, self._journal, self._editors = profile, journal, editors
        actions = [pair for editor in editors for pair in editor.actions.items()]
        self._actions: Names[ActionReader] = Names("action", actions, self.name)

    @property
    def members(self) -> dict[int, tuple[str, dict[str, Plain]]]:
        """Each one's action and arguments."""
        return {
            id_: (member.action.name, show_arguments(member.action, member.data))
            for id_, member in self._profile.members.items()
        }

    @property
    def groups(self) -> dict[int, dict[int, int]]:
        """Each one's members, with their weights."""
        return {
            id_: {m.id: weight for m, weight in group.weights.items() if m.id is not None}
            for id_, group in self._profile.groups.items()
        }

    def set_member(
        self, id_: int, action: str, arguments: Values = (), /, **named: object
    ) -> ProfileMember:
        id_, reader = read_bounded(id_, "member id", ID_LIMIT), self._actions[action]
        data = reader.read(one_of(arguments, named))
        member = self._profile.members.get(id_)
        if member is None:
            self._journal.assign(self._profile.members, id_, Member(id_, reader.action, data))
        else:
            with self._journal.batch():
                change = self._profile.change_member
                self._journal.on_failure(change, member, member.action, member.data)
                change(member, reader.action, data)
                self._vet_users([member])
        return ProfileMember(id_)

    def set_group(self, id_: int, members: Iterable[int] | Mapping[int, int], /) -> ProfileGroup:
        """`members` are ids, or a mapping from ids to weights."""
        if self._profile.selector is None:
            message = f"`{self.name}` is not a selector, so it has no groups"
            raise refusal("bad-action", message, status="NO_ACTION_PROFILE_SELECTION")
        id_, weights = read_bounded(id_, "group id", ID_LIMIT), self._weights(members)
        group = self._profile.groups.get(id_)
        if group is None:
            self._journal.assign(self._profile.groups, id_, Group(id_, weights))
        else:
            with self._journal.batch():
                self._journal.on_failure(self._profile.change_group, group, group.weights)
                self._profile.change_group(group, weights)
                self._vet_users(weights)
        return ProfileGroup(id_)

    def delete_member(self, id_: int, /) -> None:
        member = find_member(self._profile, id_)
        if self._groups_with(member) or self._is_used(member):
            message = f"member {id_} of `{self.name}` is still in use"
            raise refusal("in-use", message, status="MBR_STILL_USED")
        self._journal.delete(self._profile.members, id_)

    def delete_group(self, id_: int, /) -> None:
        if self._is_used(find_group(self._profile, id_)):
            message = f"group {id_} of `{self.name}` is still in use"
            raise refusal("in-use", message, status="GRP_STILL_USED")
        self._journal.delete(self._profile.groups, id_)

    def _weights(self, members: Iterable[int] | Mapping[int, int]) -> dict[Member, int]:
        pairs = members.items() if isinstance(members, Mapping) else [(m, 1) for m in members]
        weights: dict[Member, int] = {}
        for id_, weight in pairs:
            member = find_member(self._profile, read_bounded(id_, "member id", ID_LIMIT))
            if member in weights:
                raise refusal("entry-exists", f"member {member.id} is in the group twice")
            weights[member] = read_bounded(weight, "weight", ID_LIMIT)
            if not weights[member]:
                raise refusal("bad-value", "a weight must be at least 1")
        return weights

    def _groups_with(self, member: Member) -> list[Group]:
        return [group for group in self._profile.groups.values() if member in group.weights]

    def _is_used(self, target: Member | Group) -> bool:
        return any(e.indirect is target for editor in self._editors for e in editor.installed())

    def _vet_users(self, changed: Collection[Member]) -> None:
        actions = {member.action for member in changed}
        for editor in self._editors:
            for entry in editor.installed() if any(map(editor.may_refuse, actions)) else ():
                target = entry.indirect
                reached = target.weights if isinstance(target, Group) else [target]
                if any(member in changed for member in reached):
                    editor.vet(entry)
