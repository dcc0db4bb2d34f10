"""What the control plane must do for a model to come true, as STF commands."""

from collections.abc import Iterator, Sequence
from functools import reduce

from p4interp import ir
from p4interp.analysis.assumptions import MASKABLE_KINDS
from p4interp.analysis.restrictions import Pattern
from p4interp.analysis.symbolic.environment import Environment
from p4interp.analysis.symbolic.record import Choice, Lookup, Record
from p4interp.analysis.symbolic.taint import Taint
from p4interp.analysis.symbolic.values import Reader, concrete
from p4interp.control import ControlPlane
from p4interp.control.formats.stf import model
from p4interp.control.formats.stf.builder import Call, SetupBuilder
from p4interp.control.formats.stf.snapshot import setup_of
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.replication import Replica

MAX_COPIED_ENTRIES = 200  # Of more fixed entries than this, only those that are hit are written.
PRIORITY = 10
_RANGE_REACH = 10  # How far a range extends beyond its key.
_FIRST_MIRROR_GROUP = 1000  # A clone gets an instance number only through a multicast group.


class SetupWriter:
    def __init__(self, environment: Environment, record: Record, taint: Taint) -> None:
        self._environment, self._record, self._taint = environment, record, taint
        self._control = ControlPlane(environment.pipeline)

    def commands(self, read: Reader) -> tuple[model.SetupCommand, ...]:
        builder = SetupBuilder(self._control)
        lookups = [each for each in self._record.lookups if read(each.is_made)]
        fixed = self._fixed(lookups, read) if self._environment.is_fixed else []
        for table in dict.fromkeys(each.apply.table for each in lookups):
            self._fill([each for each in lookups if each.apply.table is table], read, builder)
        self._value_sets(read, builder)
        self._registers(read, builder)
        self._replicas(read, builder)
        return (*fixed, *builder.commands)

    def _fixed(self, lookups: Sequence[Lookup], read: Reader) -> list[model.SetupCommand]:
        tables = self._control.runtime.tables.values()
        if sum(len(table.entries) for table in tables) <= MAX_COPIED_ENTRIES:
            return setup_of(self._control)
        hit = {_winner(lookup, read) for lookup in lookups}
        return setup_of(self._control, lambda entry: not entry.match or entry in hit)

    def _fill(self, lookups: Sequence[Lookup], read: Reader, builder: SetupBuilder) -> None:
        """Gives one table what these lookups need."""
        table = lookups[0].apply.table
        if any(read(each.overrides) for each in lookups):
            builder.commands.append(model.Remove(table.name))
        if missed := next((each for each in lookups if read(each.by_default)), None):
            builder.set_default(table.name, _call(table, missed.default, read))
        added: list[ir.Match] = []
        for lookup in (each for each in lookups if read(each.by_entry)):
            keys = tuple(map(read, lookup.keys))
            if not any(ir.matches(match, keys) for match in added):
                others = {tuple(map(read, each.keys)) for each in lookups} - {keys}
                entry = self._entry(lookup, others, read)
                added.append(entry.match)
                builder.add(
                    table.name, entry.match, _call(table, lookup.entry, read), entry.priority
                )

    def _entry(self, lookup: Lookup, others: set[tuple[int, ...]], read: Reader) -> Entry:
        """An entry as people write them, as far as the restrictions and the other lookups allow."""
        schema, restrictions = lookup.apply.schema, self._environment.restrictions
        keys = list(zip(schema.keys, lookup.keys, strict=True))
        if lookup.patterns is None:
            match = [ir.exactly(read(term), _kind(key), key.width) for key, term in keys]
        else:
            match = [_key_match(pattern, read) for pattern in lookup.patterns]
        _, data = _call(schema.declaration, lookup.entry, read)

        def entry(match: Sequence[ir.KeyMatch], priority: int) -> Entry:
            return Entry(tuple(match), priority, read(lookup.entry.action), tuple(data))

        def is_allowed(match: Sequence[ir.KeyMatch], priority: int) -> bool:
            return not any(restrictions.broken_by(schema, entry(match, priority)))

        priority = PRIORITY if is_allowed(match, PRIORITY) else read(lookup.priority)
        for position, (key, term) in enumerate(keys):
            is_tainted = bool(read(self._taint.of(term)))
            for candidate in _usual_matches(key, read(term), is_tainted):
                changed = [*match[:position], candidate, *match[position + 1 :]]
                disturbs = any(ir.matches(tuple(changed), other) for other in others)
                if (is_tainted or not disturbs) and is_allowed(changed, priority):
                    match = changed
                    break
        return entry(match, priority)

    def _value_sets(self, read: Reader, builder: SetupBuilder) -> None:
        members = {
            (value_set.name, reduce(lambda bits, key: (bits << key.width) | read(key), keys, 0)): 0
            for value_set, keys, is_made, found in self._record.memberships
            if read(found) and read(is_made)
        }
        for name, bits in members:
            builder.add_to_value_set(name, bits)

    def _registers(self, read: Reader, builder: SetupBuilder) -> None:
        cells = [cell for cell in self._record.cells if read(cell.is_read)]
        values = {
            (cell.register, read(cell.position)): concrete(cell.value, read) for cell in cells
        }
        for (name, index), value in values.items():
            if value != self._control.runtime.registers[name].read(index):
                builder.write_register(name, index, value)

    def _replicas(self, read: Reader, builder: SetupBuilder) -> None:
        wanted = {
            (each.operation.of, read(each.id)): {name: read(t) for name, t in each.replica.items()}
            for each in reversed(self._record.replications)
            if read(each.has_replica)
        }
        spare_group = _FIRST_MIRROR_GROUP
        for (kind, id_), fields in reversed(wanted.items()):
            port, instance = fields.get("port", 0), fields.get("instance", 0)
            if kind == "multicast group":
                builder.multicast_group(id_, [Replica(port, instance)])
            elif not instance:
                builder.mirror_to_port(id_, port)
            else:
                spare_group += 1
                while ("multicast group", spare_group) in wanted:
                    spare_group += 1
                builder.multicast_group(spare_group, [Replica(port, instance)])
                builder.mirror_to_group(id_, spare_group)


def _winner(lookup: Lookup, read: Reader) -> Entry | None:
    keys = tuple(map(read, lookup.keys))
    return next((entry for entry, _ in lookup.winners if ir.matches(entry.match, keys)), None)


def _call(table: ir.Table, choice: Choice, read: Reader) -> Call:
    position = read(choice.action)
    return table.actions[position].action, [concrete(each, read) for each in choice.data[position]]


def _kind(key: ir.MatchedKey) -> ir.LookupKind:
    return ir.lookup_kind(key.match_kind)


def _key_match(pattern: Pattern, read: Reader) -> ir.KeyMatch:
    if "low" in pattern:
        return ir.KeyRange(read(pattern["low"]), read(pattern["high"]))
    return ir.KeyMask(read(pattern["value"]), read(pattern["mask"]))


def _usual_matches(key: ir.MatchedKey, value: int, is_tainted: bool) -> Iterator[ir.KeyMatch]:
    """Ways to match the value, the best first."""
    width, ones = key.width, (1 << key.width) - 1
    if key.match_kind not in MASKABLE_KINDS:
        return
    if is_tainted:
        yield ir.wildcard(_kind(key), width)
        return
    if key.match_kind == "range" and not key.type.signed:
        yield ir.KeyRange(max(value - _RANGE_REACH, 0), min(value + _RANGE_REACH, ones))
    if key.match_kind in ("lpm", "ternary") and width >= 16:
        free = 64 if width == 128 else 8 if width >= 32 else 4  # The host's part of an address.
        mask = (ones >> free) << free
        yield ir.KeyMask(value & mask, mask)
    yield ir.exactly(value, _kind(key), width)
