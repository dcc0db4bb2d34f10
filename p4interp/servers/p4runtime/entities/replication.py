"""`PacketReplicationEngineEntry`: multicast groups and clone sessions."""

from collections.abc import Iterable, Iterator, Mapping
from copy import deepcopy

from p4interp.control import ControlPlane
from p4interp.control.journal import Journal
from p4interp.semantics.runtime.replication import CloneSession, Replica
from p4interp.servers.p4runtime import messages
from p4interp.servers.p4runtime.data import canonical, read_number
from p4interp.servers.p4runtime.entities.common import DELETE, require_presence
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.status import Code, Refusal, invalid

_SDN_PORT_CPU = 0xFFFF_FFFD
_GROUP, _SESSION = "multicast_group_entry", "clone_session_entry"


class Replication:
    def __init__(self, control: ControlPlane, journal: Journal, cpu_port: int | None) -> None:
        self._control, self._journal, self._cpu_port = control, journal, cpu_port
        # To be read back as written, for a port has two forms and a group may have metadata.
        self._written: dict[tuple[str, int], tuple[object, Message]] = {}

    def write(self, change: int, message: Message) -> None:
        kind, id_ = _identity(message)
        noun = kind.removesuffix("_entry").replace("_", " ")
        if not id_:
            raise invalid(f"the id of a {noun} cannot be 0")
        control, given = self._control, getattr(message, kind)
        objects = control.multicast_groups if kind == _GROUP else control.clone_sessions
        require_presence(change, id_ in self._existing(kind), f"{noun} {id_}")
        if change == DELETE:
            del objects[id_]
            if (kind, id_) in self._written:
                self._journal.delete(self._written, (kind, id_))
            return
        replicas = self._replicas(given.replicas)
        if kind == _GROUP:
            control.multicast_groups[id_] = replicas
        else:
            settings = given.class_of_service, given.packet_length_bytes
            control.clone_sessions[id_] = CloneSession(replicas, None, *settings)
        self._journal.assign(self._written, (kind, id_), (objects[id_], _canonical_copy(given)))

    def read(self, query: Message) -> Iterator[Message]:
        kind, wanted = _identity(query)
        existing = self._existing(kind)
        for id_ in [wanted] if wanted else list(existing):
            if id_ in existing:
                entity = messages.Entity()
                self._show(getattr(entity.packet_replication_engine_entry, kind), kind, id_)
                yield entity

    def _existing(self, kind: str) -> Mapping[int, object]:
        runtime = self._control.runtime
        return runtime.multicast_groups if kind == _GROUP else runtime.clone_sessions

    def _replicas(self, given: Iterable[Message]) -> tuple[Replica, ...]:
        replicas = tuple(Replica(self._port(replica), replica.instance) for replica in given)
        if len(set(replicas)) < len(replicas):
            raise invalid("two replicas have the same port and instance")
        return replicas

    def _port(self, replica: Message) -> int:
        if getattr(replica, "backup_replicas", None):
            raise Refusal(Code.UNIMPLEMENTED, "a replica can have no backups")
        port = read_number(replica.port, 32, "port") if replica.port else replica.egress_port
        return self._cpu_port if port == _SDN_PORT_CPU and self._cpu_port is not None else port

    def _show(self, shown: Message, kind: str, id_: int) -> None:
        runtime = self._control.runtime
        made, written = self._written.get((kind, id_), (None, None))
        if made is self._existing(kind)[id_]:
            shown.CopyFrom(written)
            return
        if kind == _GROUP:
            shown.multicast_group_id, replicas = id_, runtime.multicast_groups[id_]
        else:
            session, replicas = runtime.clone_sessions[id_], runtime.clone_replicas(id_)
            shown.session_id, shown.class_of_service = id_, session.class_of_service
            shown.packet_length_bytes = min(session.packet_length, 2**31 - 1)
        for port, instance in replicas:
            shown.replicas.add(egress_port=port, instance=instance)


def _identity(message: Message) -> tuple[str, int]:
    if (kind := message.WhichOneof("type")) is None:
        raise invalid("the entry is neither a multicast group nor a clone session")
    group, session = message.multicast_group_entry, message.clone_session_entry
    return kind, group.multicast_group_id if kind == _GROUP else session.session_id


def _canonical_copy(given: Message) -> Message:
    copy = deepcopy(given)
    for replica in copy.replicas:
        if replica.port:
            replica.port = canonical(int.from_bytes(replica.port))
    return copy
