"""One program with its state, as a P4Info presents it to controllers."""

from collections.abc import Callable, Hashable, Iterator, Sequence

from p4interp.control.journal import Journal
from p4interp.servers.p4runtime.entities import arrays, direct, profiles, watches
from p4interp.servers.p4runtime.entities.common import DELETE, INSERT, MODIFY, Entities
from p4interp.servers.p4runtime.entities.digests import Digests
from p4interp.servers.p4runtime.entities.replication import Replication
from p4interp.servers.p4runtime.entities.tables import Tables, bind_tables
from p4interp.servers.p4runtime.entities.value_sets import ValueSets
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.packets import ControllerHeader
from p4interp.servers.p4runtime.ports import Ports
from p4interp.servers.p4runtime.roles import Role
from p4interp.servers.p4runtime.status import Code, Refusal, invalid, refusing
from p4interp.servers.p4runtime.translation import Translator
from p4interp.switch import OpenSwitch

DEFAULT_ROLE = Role()
_REPLICATION = "packet_replication_engine_entry"


class Device:
    """Reading and writing must exclude forwarding."""

    def __init__(
        self, opened: OpenSwitch, config: Message, ports: Ports, notify: Callable[[Message], bool]
    ) -> None:
        self.opened, self.config, self._ports = opened, config, ports
        p4info, control, program = config.p4info, opened.control, opened.pipeline.program
        self._journal = journal = Journal()  # For what only P4Runtime keeps.
        translator = Translator(ports, journal)
        tables = bind_tables(p4info, control, journal, translator)
        selectors = profiles.bind_profiles(p4info, control, tables)
        self.timed_tables = [
            bound for _, bound in tables.select() if bound.table.schema.traits.has_timeouts
        ]
        self.digests = Digests(p4info, control.runtime, journal, translator, notify)
        self.inbound = ControllerHeader("packet_in", p4info, program, translator)
        self.outbound = ControllerHeader("packet_out", p4info, program, translator)
        self._tables, self._replication = Tables(tables), Replication(opened, journal, ports)
        self._owners: dict[Hashable, str] = {}  # What is not here belongs to the default role.
        self._entities: dict[str, Entities] = {
            "table_entry": self._tables,
            "action_profile_member": profiles.Members(selectors),
            "action_profile_group": profiles.Groups(selectors, journal, ports),
            "counter_entry": arrays.Counters(p4info, control),
            "direct_counter_entry": direct.DirectCounters(tables),
            "meter_entry": arrays.Meters(p4info, control),
            "direct_meter_entry": direct.DirectMeters(tables),
            "register_entry": arrays.Registers(p4info, control, translator),
            "value_set_entry": ValueSets(p4info, control, translator),
            _REPLICATION: self._replication,
            "digest_entry": self.digests,
        }

    def follow_ports(self) -> None:
        watches.follow_ports(self.opened.control.runtime.profiles.values(), self._ports)
        self._replication.follow_ports()

    def write_each(self, updates: Sequence[Message], role: Role) -> list[Refusal | None]:
        """An update that fails changes nothing, and the others go ahead."""
        return [self.write_all([update], role)[0] for update in updates]

    def write_all(self, updates: Sequence[Message], role: Role) -> list[Refusal | None]:
        """If one update fails, none has any effect."""
        done = 0
        try:
            with refusing(), self.opened.control.batch(), self._journal.batch():
                for update in updates:
                    self._write(update.type, update.entity, role)
                    done += 1
        except Refusal as refusal:
            aborted = Refusal(Code.ABORTED, "")
            return [refusal if at == done else aborted for at in range(len(updates))]
        return [None] * len(updates)

    def _write(self, change: int, entity: Message, role: Role) -> None:
        if change not in (INSERT, MODIFY, DELETE):
            raise invalid("an update must be an INSERT, a MODIFY or a DELETE")
        entities, message = self._open(entity)
        if role.ids is not None and not role.may_use(id_ := _p4info_id(entity)):
            message = f"the role `{role.name}` has no access to the object with the id {id_}"
            raise Refusal(Code.PERMISSION_DENIED, message)
        entities.write(change, message)
        if change != MODIFY and (role.name or self._owners):
            identity = self._identity(entity)
            if change == INSERT and role.name and identity:
                self._journal.assign(self._owners, identity, role.name)
            elif identity in self._owners:
                self._journal.delete(self._owners, identity)

    def read(self, query: Message, role: Role = DEFAULT_ROLE) -> Iterator[Message]:
        if query.HasField("extern_entry") and not query.extern_entry.ByteSize():
            return  # That is every extern that P4Runtime has no message for, and we have none.
        with refusing():
            entities, message = self._open(query)
            yield from (each for each in entities.read(message) if self.concerns(role, each))

    def concerns(self, role: Role, entity: Message) -> bool:
        """A role sees what its configuration lists, or else what it has inserted."""
        if role.ids is not None:
            return role.may_use(_p4info_id(entity))
        if not role.name or (identity := self._identity(entity)) is None:
            return True
        return self._owners.get(identity) == role.name

    def _identity(self, entity: Message) -> Hashable:
        """None for what is never inserted, such as a counter or a default entry."""
        kind = entity.WhichOneof("entity")
        message = getattr(entity, kind)
        match kind:
            case "table_entry":
                return self._tables.identity(message)
            case "direct_counter_entry" | "direct_meter_entry":
                return self._tables.identity(message.table_entry)
            case "action_profile_member":
                return kind, message.action_profile_id, message.member_id
            case "action_profile_group":
                return kind, message.action_profile_id, message.group_id
            case "packet_replication_engine_entry":
                return self._replication.identity(message)
            case _:
                return None

    def _open(self, entity: Message) -> tuple[Entities, Message]:
        kind = entity.WhichOneof("entity")
        if kind is None:
            raise invalid("the entity is empty")
        if kind not in self._entities:
            raise Refusal(Code.UNIMPLEMENTED, f"`{kind}` is not supported")
        return self._entities[kind], getattr(entity, kind)


def _p4info_id(entity: Message) -> int:
    """Of the object that it is part of. The first field of its message holds that, or its entry."""
    if (kind := entity.WhichOneof("entity")) == _REPLICATION:
        return 0
    message = getattr(entity, kind)
    first = getattr(message, message.DESCRIPTOR.fields_by_number[1].name)
    return first if isinstance(first, int) else int(first.table_id)
