"""One program with its state, as a P4Info presents it to controllers."""

from collections.abc import Callable, Iterator, Sequence

from p4interp.control.journal import Journal
from p4interp.servers.p4runtime.entities import arrays, direct, profiles
from p4interp.servers.p4runtime.entities.common import DELETE, INSERT, MODIFY, Entities
from p4interp.servers.p4runtime.entities.digests import Digests
from p4interp.servers.p4runtime.entities.replication import Replication
from p4interp.servers.p4runtime.entities.tables import Tables, bind_tables
from p4interp.servers.p4runtime.entities.value_sets import ValueSets
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.packets import ControllerHeader
from p4interp.servers.p4runtime.status import Code, Refusal, invalid, refusing
from p4interp.switch import OpenSwitch


class Device:
    """Reading and writing must exclude forwarding."""

    def __init__(
        self,
        opened: OpenSwitch,
        config: Message,
        cpu_port: int | None,
        notify: Callable[[Message], bool],
    ) -> None:
        self.opened, self.config = opened, config
        p4info, control, program = config.p4info, opened.control, opened.pipeline.program
        self._journal = journal = Journal()  # For what only P4Runtime keeps.
        tables = bind_tables(p4info, control, journal)
        selectors = profiles.bind_profiles(p4info, control, tables)
        self.timed_tables = [
            bound for _, bound in tables.select() if bound.table.schema.traits.has_timeouts
        ]
        self.digests = Digests(p4info, control.runtime, journal, notify)
        self.inbound = ControllerHeader("packet_in", p4info, program)
        self.outbound = ControllerHeader("packet_out", p4info, program)
        self._entities: dict[str, Entities] = {
            "table_entry": Tables(tables),
            "action_profile_member": profiles.Members(selectors),
            "action_profile_group": profiles.Groups(selectors, journal),
            "counter_entry": arrays.Counters(p4info, control),
            "direct_counter_entry": direct.DirectCounters(tables),
            "meter_entry": arrays.Meters(p4info, control),
            "direct_meter_entry": direct.DirectMeters(tables),
            "register_entry": arrays.Registers(p4info, control),
            "value_set_entry": ValueSets(p4info, control),
            "packet_replication_engine_entry": Replication(control, journal, cpu_port),
            "digest_entry": self.digests,
        }

    def write_each(self, updates: Sequence[Message]) -> list[Refusal | None]:
        """An update that fails changes nothing, and the others go ahead."""
        return [self.write_all([update])[0] for update in updates]

    def write_all(self, updates: Sequence[Message]) -> list[Refusal | None]:
        """If one update fails, none has any effect."""
        done = 0
        try:
            with refusing(), self.opened.control.batch(), self._journal.batch():
                for update in updates:
                    if update.type not in (INSERT, MODIFY, DELETE):
                        raise invalid("an update must be an INSERT, a MODIFY or a DELETE")
                    entities, message = self._open(update.entity)
                    entities.write(update.type, message)
                    done += 1
        except Refusal as refusal:
            aborted = Refusal(Code.ABORTED, "")
            return [refusal if at == done else aborted for at in range(len(updates))]
        return [None] * len(updates)

    def read(self, query: Message) -> Iterator[Message]:
        with refusing():
            entities, message = self._open(query)
            yield from entities.read(message)

    def _open(self, entity: Message) -> tuple[Entities, Message]:
        kind = entity.WhichOneof("entity")
        if kind is None:
            raise invalid("the entity is empty")
        if kind not in self._entities:
            raise Refusal(Code.UNIMPLEMENTED, f"`{kind}` is not supported")
        return self._entities[kind], getattr(entity, kind)
