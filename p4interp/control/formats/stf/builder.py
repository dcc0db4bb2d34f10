"""Writing the commands that bring a new switch's control plane into a wanted state.

Wherever p4c's runner has a way to say something, that way is used. `portability` finds the rest.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from p4interp import ir
from p4interp.control.actions import ProfileGroup, ProfileMember
from p4interp.control.formats.stf import keys, model
from p4interp.control.matches import KeyReader
from p4interp.control.table_editor import DEFAULT_PRIORITY, PRIORITY_LIMIT
from p4interp.ir import Match
from p4interp.semantics.runtime.replication import NO_EXCLUSION_ID, Replica, branch_of

if TYPE_CHECKING:
    from p4interp.control.plane import ControlPlane

Data = Sequence[ir.Value]  # An action's arguments. An aggregate may be one number, of its bits.
Call = tuple[ir.Action, Data]


class SetupBuilder:
    """Gathers `commands`. Objects go by their control-plane names, and `control` is only read."""

    def __init__(self, control: ControlPlane) -> None:
        self.commands: list[model.SetupCommand] = []
        self._control = control
        self._handles: Counter[tuple[str, str]] = Counter()  # They count from 0, as on BMv2.
        self._lags: dict[tuple[int, ...], int] = {}  # The number of each, by its ports.

    def add(
        self,
        table: str,
        match: Match,
        action: Call | ProfileMember | ProfileGroup,
        priority: int = DEFAULT_PRIORITY,
    ) -> None:
        """The larger priority wins, whatever the table says. A table may have no use for it."""
        editor = self._control.editors[table]
        pairs, has_priorities = (
            keys.write_match(editor.matches, match),
            editor.table.schema.has_priorities,
        )
        if isinstance(action, tuple):
            given = priority if has_priorities else None
            self.commands.append(model.Add(table, given, pairs, *_call(*action)))
            return
        suffix = "_with_group" if isinstance(action, ProfileGroup) else ""
        values = map(_cli_key, editor.matches.keys, match)
        # In the commands of `simple_switch_CLI`, the smaller priority wins.
        inverted = [PRIORITY_LIMIT - 1 - priority] if has_priorities else []
        self._cli(f"table_indirect_add{suffix}", table, *values, "=>", action.id, *inverted)

    def set_default(self, table: str, action: Call | ProfileMember | ProfileGroup) -> None:
        if isinstance(action, tuple):
            self.commands.append(model.SetDefault(table, *_call(*action)))
        else:
            suffix = "_with_group" if isinstance(action, ProfileGroup) else ""
            self._cli(f"table_indirect_set_default{suffix}", table, action.id)

    def member(self, profile: str, action: ir.Action, data: Data) -> ProfileMember:
        name, arguments = _call(action, data)
        self._cli("act_prof_create_member", profile, name, *(text for _, text in arguments))
        return ProfileMember(self._new_handle("member", profile))

    def group(self, profile: str, members: Iterable[ProfileMember] = ()) -> ProfileGroup:
        self._cli("act_prof_create_group", profile)
        group = ProfileGroup(self._new_handle("group", profile))
        for member in members:
            self._cli("act_prof_add_member_to_group", profile, member.id, group.id)
        return group

    def add_to_value_set(self, name: str, bits: int) -> None:
        """`bits` are those of all the member's fields, in a row."""
        self._cli("pvs_add", name, hex(bits))

    def write_register(self, name: str, index: int, value: ir.Value) -> None:
        type_ = self._control.runtime.registers[name].element_type
        self._cli("register_write", name, index, _value(value, type_))

    def multicast_group(self, group: int, replicas: Iterable[Replica]) -> None:
        """A node for each replica keeps their order. An ECMP node has one for each alternative."""
        self._cli("mc_mgrp_create", group)
        for alternatives, exclusion_id in _choices(replicas):
            nodes = [self._node(each) for each in alternatives]
            exclusion = [] if exclusion_id == NO_EXCLUSION_ID else [exclusion_id]
            if len(nodes) == 1:
                self._cli("mc_node_associate", group, *nodes, *exclusion)
            else:
                self._cli("mc_ecmp_associate", group, *nodes, *_after_bar(exclusion))

    def _node(self, replicas: Sequence[Replica]) -> int:
        ports, lags = [], []
        for replica in replicas:
            if members := branch_of(replica).lag:
                lags.append(self._lags.setdefault(members, len(self._lags)))
                self._cli("mc_set_lag_membership", lags[-1], *members)
            else:
                ports.append(replica.port)
        instance = replicas[0].instance if replicas else 0
        self._cli("mc_node_create", instance, *ports, *_after_bar(lags))
        return self._new_handle("node", "")

    def mirror_to_port(self, session: int, port: int, max_bytes: int = 0) -> None:
        self._cli("mirroring_add", session, port, *filter(None, [max_bytes]))

    def mirror_to_group(self, session: int, group: int, max_bytes: int = 0) -> None:
        self._cli("mirroring_add_mc", session, group, *filter(None, [max_bytes]))

    def _cli(self, name: str, *words: str | int) -> None:
        self.commands.append(model.CliCommand(name, list(map(str, words))))

    def _new_handle(self, kind: str, owner: str) -> int:
        self._handles[kind, owner] += 1
        return self._handles[kind, owner] - 1


def _choices(replicas: Iterable[Replica]) -> list[tuple[list[list[Replica]], int]]:
    """The alternatives of each ECMP node, or a replica alone, with their exclusion id."""
    choices: list[tuple[list[list[Replica]], int]] = []
    latest = None
    for replica in replicas:
        exclusion_id, _, member, size = branch = branch_of(replica)
        goes_on = latest and latest.ecmp_size == size > 1 and latest.ecmp_member <= member
        if not goes_on or choices[-1][1] != exclusion_id:
            choices.append(([[] for _ in range(size)], exclusion_id))
        choices[-1][0][member].append(replica)
        latest = branch
    return choices


def _after_bar(numbers: Sequence[int]) -> list[str | int]:
    return ["|", *numbers] if numbers else []


def _cli_key(key: KeyReader, pattern: tuple[int, int]) -> str:
    value, mask = pattern
    if key.kind in ("ternary", "optional"):
        return f"{value:#x}&&&{mask:#x}"
    return keys.write_key(key, pattern)


def _call(action: ir.Action, data: Data) -> tuple[str, model.Pairs]:
    pairs = zip(action.data, data, strict=True)
    return action.name, tuple(
        (ir.external_name(p.name, p.annotations), _value(value, p.type)) for p, value in pairs
    )


def _value(value: ir.Value, type_: ir.Type) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, ir.Varbit):
        return f"0x{value.bits.to_bytes((value.width + 7) // 8).hex()}"
    if isinstance(value, int) and type_ is ir.INTEGER:
        return hex(value)
    return hex(_packed(value, type_))


def _packed(value: ir.Value, type_: ir.Type) -> int:
    """BMv2 knows no structs: it takes one number, with the fields' bits in a row."""
    if isinstance(value, int):
        return ir.unsigned(value, ir.fixed_width(type_))
    bits = 0
    for part_type, part in zip(ir.component_types(type_), ir.components(value), strict=True):
        bits = (bits << ir.fixed_width(part_type)) | _packed(part, part_type)
    return bits
