"""An action profile that picks the numbers of its members and groups itself."""

from __future__ import annotations

from typing import TYPE_CHECKING

from p4interp.control.actions import ActionReader
from p4interp.control.by_handle.tables import Call
from p4interp.control.by_handle.values import data_bytes, fitted_arguments
from p4interp.control.errors import refusal
from p4interp.control.handles import FreeNumbers
from p4interp.control.journal import Journal
from p4interp.control.names import Names
from p4interp.control.profiles import find_group, find_member
from p4interp.semantics.runtime.profile import ActionProfile

if TYPE_CHECKING:
    from p4interp.control.plane import ControlPlane


class NumberedProfile:
    def __init__(
        self, name: str, profile: ActionProfile, control: ControlPlane, journal: Journal
    ) -> None:
        self.name, self.state = name, profile
        self._rules, self._journal = control.profiles[profile.name], journal
        editors = [control.editors[table.name] for table in profile.tables]
        actions = [pair for editor in editors for pair in editor.actions.items()]
        self._actions: Names[ActionReader] = Names("action", actions, name)
        self._free_members = FreeNumbers(profile.members, journal)
        self._free_groups = FreeNumbers(profile.groups, journal)

    def add_member(self, call: Call) -> int:
        return self._set_member(self._free_members.lowest(), call)

    def modify_member(self, member: int, call: Call) -> None:
        find_member(self.state, member)
        self._set_member(member, call)

    def _set_member(self, member: int, call: Call) -> int:
        arguments = fitted_arguments(self._actions[call.action], call.arguments)
        return self._rules.set_member(member, call.action, arguments).id

    def delete_member(self, member: int) -> None:
        self._rules.delete_member(member)
        self._free_members.release(member)

    def call_of(self, member: int) -> Call:
        found = find_member(self.state, member)
        return Call(found.action.name, data_bytes(found.action, found.data))

    def create_group(self) -> int:
        return self._rules.set_group(self._free_groups.lowest(), ()).id

    def delete_group(self, group: int) -> None:
        self._rules.delete_group(group)
        self._free_groups.release(group)

    def members_of(self, group: int) -> dict[int, int]:
        """Each one's weight, which is 1 unless another face has set it."""
        weights = find_group(self.state, group).weights
        return {member.id: weight for member, weight in weights.items() if member.id is not None}

    def add_to_group(self, member: int, group: int) -> None:
        """BMv2 keeps a group in the order of its members' handles, and a hash picks by position."""
        find_member(self.state, member)
        members = self.members_of(group)
        if member in members:
            message = f"member {member} is in group {group} already"
            raise refusal("entry-exists", message, status="MBR_ALREADY_IN_GRP")
        self._rules.set_group(group, dict(sorted({**members, member: 1}.items())))

    def remove_from_group(self, member: int, group: int) -> None:
        find_member(self.state, member)
        members = self.members_of(group)
        if members.pop(member, None) is None:
            message = f"member {member} is not in group {group}"
            raise refusal("entry-missing", message, status="MBR_NOT_IN_GRP")
        self._rules.set_group(group, members)

    def clear(self) -> None:
        """No entry may use the profile any longer."""
        self._free_groups.release(*self.state.groups)
        self._free_members.release(*self.state.members)
        self._journal.clear(self.state.groups)
        self._journal.clear(self.state.members)
