"""`PacketReplicationEngineEntry`: multicast groups and clone sessions."""

from collections.abc import Iterable, Iterator, Mapping
from copy import deepcopy

from p4interp import ir
from p4interp.control.journal import Journal
from p4interp.ir import intrinsics, target_nodes, walk
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.semantics.runtime.replication import CloneSession, Replica
from p4interp.servers.p4runtime import messages
from p4interp.servers.p4runtime.bytestrings import canonical, read_number
from p4interp.servers.p4runtime.entities.common import DELETE, require_presence
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.ports import Ports
from p4interp.servers.p4runtime.status import invalid
from p4interp.switch import OpenSwitch

_GROUP, _SESSION = "multicast_group_entry", "clone_session_entry"
_NOUNS = {_GROUP: "multicast group", _SESSION: "clone session"}


class Replication:
    def __init__(self, opened: OpenSwitch, journal: Journal, ports: Ports) -> None:
        self._control, self._journal, self._ports = opened.control, journal, ports
        self._widths = dict(_widths(opened.pipeline))
        # To be read back as written, for a port has two forms and a group may have metadata.
        self._written: dict[tuple[str, int], tuple[object, Message]] = {}

    def identity(self, message: Message) -> tuple[str, int]:
        if (kind := message.WhichOneof("type")) is None:
            raise invalid("the entry is neither a multicast group nor a clone session")
        group, session = message.multicast_group_entry, message.clone_session_entry
        return kind, group.multicast_group_id if kind == _GROUP else session.session_id

    def write(self, change: int, message: Message) -> None:
        kind, id_ = self.identity(message)
        control, given = self._control, getattr(message, kind)
        if not id_:
            raise invalid(f"the id of a {_NOUNS[kind]} cannot be 0")
        require_presence(change, id_ in self._existing(kind), f"{_NOUNS[kind]} {id_}")
        if change == DELETE:
            del (control.multicast_groups if kind == _GROUP else control.clone_sessions)[id_]
            if (kind, id_) in self._written:
                self._journal.delete(self._written, (kind, id_))
        else:
            self._check(kind, id_, given)
            self._install(kind, id_, _canonical_copy(given))

    def follow_ports(self) -> None:
        for (kind, id_), (made, written) in list(self._written.items()):
            has_backups = any(replica.backup_replicas for replica in written.replicas)
            if has_backups and made is self._existing(kind).get(id_):
                self._install(kind, id_, written)

    def read(self, query: Message) -> Iterator[Message]:
        """A query of neither kind reads both."""
        is_specific = query.WhichOneof("type") is not None
        for kind, wanted in [self.identity(query)] if is_specific else [(_GROUP, 0), (_SESSION, 0)]:
            existing = self._existing(kind)
            for id_ in [wanted] if wanted else list(existing):
                if id_ in existing:
                    entity = messages.Entity()
                    self._show(getattr(entity.packet_replication_engine_entry, kind), kind, id_)
                    yield entity

    def _existing(self, kind: str) -> Mapping[int, object]:
        runtime = self._control.runtime
        return runtime.multicast_groups if kind == _GROUP else runtime.clone_sessions

    def _check(self, kind: str, id_: int, given: Message) -> None:
        def require_fit(what: str, number: int) -> None:
            width = self._widths.get((_NOUNS[kind], what))
            if width is not None and number >> width:
                raise invalid(f"the {what} of a {_NOUNS[kind]} has only {width} bits here")

        require_fit("id", id_)
        if kind == _SESSION:
            require_fit("class_of_service", given.class_of_service)
        choices = [self._choices(replica) for replica in given.replicas]
        every = [choice for each in choices for choice in each]
        for port, instance in every:
            require_fit("instance", instance)
            if port >> self._control.port_width:
                raise invalid(f"a port has only {self._control.port_width} bits here")
        if len(set(every)) < len(every):
            raise invalid("two replicas have the same port and instance")
        if any(backup.port == first.port for first, *backups in choices for backup in backups):
            raise invalid("a replica has the same port as one of its backups")

    def _install(self, kind: str, id_: int, given: Message) -> None:
        replicas = tuple(self._first_up(self._choices(replica)) for replica in given.replicas)
        if kind == _GROUP:
            self._control.multicast_groups[id_] = replicas
        else:
            settings = given.class_of_service, given.packet_length_bytes
            self._control.clone_sessions[id_] = CloneSession(replicas, None, *settings)
        self._journal.assign(self._written, (kind, id_), (self._existing(kind)[id_], given))

    def _choices(self, replica: Message) -> list[Replica]:
        """The replica itself, and then its backups."""

        def port_of(each: Message) -> int:
            if each is replica and not replica.port:
                return self._ports.of_number(replica.egress_port)
            if each.port.decode(errors="replace") in self._ports.by_interface:
                return self._ports.existing(each.port)
            return self._ports.of_number(read_number(each.port, 32, "port"))

        return [Replica(port_of(e), e.instance) for e in (replica, *replica.backup_replicas)]

    def _first_up(self, choices: list[Replica]) -> Replica:
        return next((each for each in choices if self._ports.is_up(each.port)), choices[0])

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


def _widths(pipeline: Pipeline) -> Iterable[tuple[tuple[str, str | int], int]]:
    """Of the target's variables from which it takes an id, and into which it puts the rest."""
    for node in (node for stage in pipeline.stages.values() for node in walk.nodes(stage.body)):
        match node:
            case target_nodes.Replicate(
                copies=target_nodes.Perform(intrinsics.ListReplicas(noun, values), (id_,))
            ):
                yield (noun, "id"), ir.fixed_width(id_.type)
                for value, place in zip(values, node.targets, strict=True):
                    yield (noun, value), ir.fixed_width(place.type)


def _canonical_copy(given: Message) -> Message:
    copy = deepcopy(given)
    for replica in copy.replicas:
        for each in replica, *replica.backup_replicas:
            if each.port:
                each.port = canonical(int.from_bytes(each.port))
    return copy
