"""`RECONCILE_AND_COMMIT` with another program: the state moves over, or the push is refused."""

from collections.abc import Iterator

from p4interp.semantics.runtime.counter import Counter
from p4interp.semantics.runtime.meter import Meter
from p4interp.servers.p4runtime import messages
from p4interp.servers.p4runtime.agreement import names_by_id
from p4interp.servers.p4runtime.device import DEFAULT_ROLE, Device
from p4interp.servers.p4runtime.entities.common import INSERT, MODIFY
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.status import Code, Refusal, invalid, refusing


def carry_over(old: Device, new: Device) -> None:
    """What the old program itself had written is left to the new one."""
    old_names, new_names = names_by_id(old.config.p4info), names_by_id(new.config.p4info)
    try:
        if any(new_names.get(id_, name) != name for id_, name in old_names.items()):
            raise invalid("an id of the old P4Info has another name in the new one")
        for change, entity in _updates(old):
            refusal = _write(new, change, entity)
            if refusal and refusal.code == Code.ALREADY_EXISTS:  # The new program has its own.
                refusal = _write(new, MODIFY, entity)
            if refusal:
                raise refusal
        with refusing():
            _copy_arrays(old, new)
    except Refusal as refusal:
        remedy = "VERIFY_AND_COMMIT starts afresh"
        raise invalid(f"the state does not fit the program: {refusal.message}; {remedy}") from None


def _write(device: Device, change: int, entity: Message) -> Refusal | None:
    return device.write_all([messages.Update(type=change, entity=entity)], DEFAULT_ROLE)[0]


def _updates(old: Device) -> Iterator[tuple[int, Message]]:
    """Each comes after those that it refers to."""

    def read(**query: object) -> Iterator[Message]:
        return old.read(messages.Entity(**query))

    for kind in "action_profile_member", "action_profile_group":
        yield from ((INSERT, entity) for entity in read(**{kind: {}}))
    for kind in "packet_replication_engine_entry", "digest_entry":
        yield from ((INSERT, entity) for entity in read(**{kind: {}}))
    for entity in read(value_set_entry={}):
        if entity.value_set_entry.members:
            yield MODIFY, entity
    for info in old.config.p4info.tables:
        query = {"table_id": info.preamble.id, "counter_data": {}, "meter_config": {}}
        for entity in read(table_entry=query):
            if not entity.table_entry.is_const:
                yield INSERT, entity
        editor = old.opened.control.editors[info.preamble.name]
        if any(not entry.match for entry in editor.installed()):
            yield MODIFY, next(read(table_entry={**query, "is_default_action": True}))


def _copy_arrays(old: Device, new: Device) -> None:
    """Only the cells that are in use, since an array may have millions."""
    source, target = old.opened.control, new.opened.control
    for name, counter in source.runtime.counters.items():
        for index, counts in source.counters[name].items() if isinstance(counter, Counter) else ():
            target.counters[name][index] = counts
    for name, register in source.registers.items():
        target.registers[name].reset()  # It may be a pipe's, which the writes to another reach.
        for index, value in register.items():
            target.registers[name][index] = value
    for name, meter in source.runtime.meters.items():
        if isinstance(meter, Meter):
            if meter.common:
                target.meters[name].set_all(meter.common)
            for index in list(meter.cells):
                target.meters[name][index] = meter.rates(index)
