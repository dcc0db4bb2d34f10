"""What a role may do. Its configuration, if it has one, is Stratum's `P4RoleConfig`."""

from typing import NamedTuple

from google.protobuf.message import DecodeError

from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.protos import define
from p4interp.servers.p4runtime.status import invalid

_CONFIG_TYPE = "stratum.P4RoleConfig"
_RoleConfig = define(
    "stratum",
    {
        "PacketFilter": ["1 uint32 metadata_id", "2 bytes value"],
        "P4RoleConfig": [
            "1 uint32* exclusive_p4_ids",
            "2 uint32* shared_p4_ids",
            "3 PacketFilter packet_in_filter",
            "4 bool receives_packet_ins",
            "5 bool can_push_pipeline",
        ],
    },
)["P4RoleConfig"]


class Role(NamedTuple):
    """With no configuration, a role has full access. The default role has an empty name."""

    name: str = ""
    config: Message | None = None  # As the controller sent it.
    ids: frozenset[int] | None = None  # Of the objects that it may use. None is all.
    exclusive_ids: frozenset[int] = frozenset()
    can_push: bool = True
    receives_packets: bool = True
    packet_filter: tuple[int, bytes] | None = None  # The id of some metadata, and its value.

    def may_use(self, id_: int) -> bool:
        """Replication has no P4Info id, and so has zero here."""
        return self.ids is None or not id_ or id_ in self.ids

    def receives(self, packet: Message) -> bool:
        if self.packet_filter is None:
            return self.receives_packets
        pairs = ((each.metadata_id, each.value) for each in packet.metadata)
        return self.receives_packets and self.packet_filter in pairs

    def clashes_with(self, other: "Role") -> frozenset[int]:
        nothing: frozenset[int] = frozenset()
        mine, theirs = self.ids or nothing, other.ids or nothing
        return (self.exclusive_ids & theirs) | (other.exclusive_ids & mine)


def read_role(message: Message) -> Role:
    if not message.HasField("config"):
        return Role(message.name)
    if not message.name:
        raise invalid("the default role has full access, so it takes no configuration")
    if message.config.type_url.rpartition("/")[2] != _CONFIG_TYPE:
        raise invalid(f"a role's configuration must be a `{_CONFIG_TYPE}`")
    try:
        config = _RoleConfig.FromString(message.config.value)
    except DecodeError:
        raise invalid(f"the role's configuration is not a `{_CONFIG_TYPE}`") from None
    exclusive, wanted = frozenset(config.exclusive_p4_ids), config.packet_in_filter
    return Role(
        message.name,
        message.config,
        exclusive.union(config.shared_p4_ids),
        exclusive,
        config.can_push_pipeline,
        config.receives_packet_ins,
        (wanted.metadata_id, wanted.value) if wanted.metadata_id else None,
    )
