"""Watch ports: a member of a group is chosen only while the port that it watches is up."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from p4interp.semantics.runtime.profile import ActionProfile, Group, Member
from p4interp.servers.p4runtime.bytestrings import canonical
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.ports import Ports


class Watch(NamedTuple):
    port: int | None = None
    fields: Mapping[str, object] = {}  # As they were written, to be read back.


class GroupNotes(NamedTuple):
    """What the server keeps with a group."""

    watches: Mapping[Member, Watch] = {}
    fields: Mapping[str, int] = {}  # Those of its message that are only read back.

    def watch_fields(self, member: Member) -> Mapping[str, object]:
        return self.watches.get(member, Watch()).fields

    def excluded(self, ports: Ports) -> frozenset[Member]:
        watched = ((member, watch.port) for member, watch in self.watches.items())
        return frozenset(m for m, port in watched if port is not None and not ports.is_up(port))


def notes_of(group: Group) -> GroupNotes:
    return group.metadata if isinstance(group.metadata, GroupNotes) else GroupNotes()


def read_watch(member: Message, ports: Ports) -> Watch:
    """Clients send a zero in the older field `watch` when they mean none."""
    if (kind := member.WhichOneof("watch_kind")) is None:
        return Watch()
    given = getattr(member, kind)
    name = canonical(given % 2**32) if kind == "watch" else given
    return Watch(ports.existing(name) if given else None, {kind: given})


def follow_ports(profiles: Iterable[ActionProfile], ports: Ports) -> None:
    for profile in profiles:
        entries = (e for table in profile.tables for e in (table.default, *table.entries.values()))
        for group in (*profile.groups.values(), *(entry.indirect for entry in entries)):
            if isinstance(group, Group):
                profile.exclude(group, notes_of(group).excluded(ports))
