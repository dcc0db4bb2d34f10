"""The sections of the JSON file, for all that a controller can name."""

from itertools import count

from p4interp import ir
from p4interp.control.bmv2_json.fields import Headers, Json, numbered
from p4interp.control.by_handle.tables import table_kind
from p4interp.control.implicit_names import implicit_profile_names
from p4interp.control.p4info.contents import Contents
from p4interp.control.table_editor import capacity
from p4interp.ir.hashes import CRC16, CRC32, ConfigurableCrc, Crc, HashAlgorithm
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.semantics.runtime.counter import Counter, DirectCounter
from p4interp.semantics.runtime.meter import DirectMeter, Meter
from p4interp.semantics.runtime.profile import ActionProfile
from p4interp.semantics.runtime.table import Table

_EMPTY_SECTIONS = (
    *("header_union_types", "header_unions", "header_union_stacks", "field_lists", "enums"),
    *("checksums", "force_arith", "extern_instances", "field_aliases"),
)


def describe(pipeline: Pipeline) -> Json:
    return _Description(pipeline).sections()


class _Description:
    def __init__(self, pipeline: Pipeline) -> None:
        self._program, self._runtime = pipeline.program, pipeline.runtime
        self._contents = Contents(pipeline.program)
        self._profile_names = implicit_profile_names(pipeline.runtime)
        self._action_ids = {name: id_ for id_, name in enumerate(self._contents.actions)}
        self._table_ids, self._profile_ids = count(), count()
        self._blocks = _blocks_of(pipeline.program.main)
        self._headers = Headers()
        for block in self._blocks:
            for parameter in block.parameters:
                self._headers.add_parameter(parameter.type)

    def sections(self) -> Json:
        runtime, contents = self._runtime, self._contents
        pipelines = self._pipelines()  # First, since its keys add to the headers.
        registers = [
            {"name": name, "size": each.size, "bitwidth": ir.fixed_width(each.element_type)}
            for name, each in runtime.registers.items()
        ]
        calculations = [
            {"name": name, "algo": f"crc{crc.width}_custom", "input": []}
            for name, crc in runtime.crcs.items()
        ]
        parser = {"name": "parser", "init_state": "start", "parse_states": []}
        return {
            **self._headers.sections(),
            "errors": [list(pair) for pair in self._program.errors.members.items()],
            "parsers": numbered([parser]),
            "parse_vsets": numbered([_value_set(each) for each in contents.value_sets]),
            "deparsers": numbered([{"name": "deparser", "order": []}]),
            "meter_arrays": numbered([_meter(each) for each in runtime.meters.values()]),
            "counter_arrays": numbered([_array(each) for each in runtime.counters.values()]),
            "register_arrays": numbered(registers),
            "calculations": numbered(calculations),
            "learn_lists": numbered([{"name": n, "elements": []} for n in runtime.digests], 1),
            "actions": numbered([_action(*each) for each in contents.actions.values()]),
            "pipelines": pipelines,
            **{section: [] for section in _EMPTY_SECTIONS},
        }

    def _pipelines(self) -> list[Json]:
        """The first control that applies a table is taken for ingress, and the rest for egress."""
        tables = {each.name: self._runtime.tables[each] for each in self._contents.tables}
        owned = (_tables_in(block) for block in self._blocks)
        first = next(filter(None, owned), set())
        ingress = [table for table in tables.values() if table.declaration in first]
        egress = [table for table in tables.values() if table.declaration not in first]
        return numbered([self._pipeline("ingress", ingress), self._pipeline("egress", egress)])

    def _pipeline(self, name: str, tables: list[Table]) -> Json:
        profiles = {table.profile: table for table in tables if table.profile}
        return {
            "name": name,
            "init_table": tables[0].name if tables else None,
            "tables": [self._table(table) for table in tables],
            "action_profiles": [self._profile(*pair) for pair in profiles.items()],
            "conditionals": [],
        }

    def _table(self, table: Table) -> Json:
        schema, declaration = table.schema, table.declaration
        actions = [listed.action.name for listed in schema.actions]
        meters = [each.name for each in table.direct_resources if isinstance(each, DirectMeter)]
        described: Json = {
            "name": table.name,
            "id": next(self._table_ids),
            "key": [self._key(key, table) for key in schema.keys],
            "match_type": table_kind(schema),
            "type": "simple",
            "max_size": capacity(declaration),
            "with_counters": any(isinstance(e, DirectCounter) for e in table.direct_resources),
            "support_timeout": schema.traits.has_timeouts,
            "direct_meters": meters[0] if meters else None,
            "action_ids": [self._action_ids[name] for name in actions],
            "actions": actions,
        }
        if table.profile:
            described["type"] = "indirect_ws" if table.profile.selector else "indirect"
            described["action_profile"] = self._profile_name(table.profile)
        else:
            described["default_entry"] = {
                "action_id": self._action_ids[actions[schema.default.action]],
                "action_const": declaration.has_constant_default,
                "action_data": [hex(v) for v in schema.default.data if isinstance(v, int)],
                "action_entry_const": declaration.has_constant_default,
            }
        return described

    def _key(self, key: ir.MatchedKey, table: Table) -> Json:
        is_masked = key.position in table.schema.traits.masks
        return {
            "match_type": key.kind,
            "name": key.name,
            "target": self._target(table, key.position),
            "mask": f"0x{key.mask:0{(key.width + 7) // 8 * 2}x}" if is_masked else None,
        }

    def _target(self, table: Table, position: int) -> list[str]:
        return list(self._headers.name_of(table.declaration.keys[position].expression))

    def _profile(self, profile: ActionProfile, user: Table) -> Json:
        described: Json = {
            "name": self._profile_name(profile),
            "id": next(self._profile_ids),
            "max_size": profile.size,
        }
        if profile.selector:
            fields = [self._target(user, key.position) for key in user.schema.selectors]
            described["selector"] = {
                "algo": _algorithm(profile.selector.algorithm),
                "input": [{"type": "field", "value": field} for field in fields],
            }
        return described

    def _profile_name(self, profile: ActionProfile) -> str:
        return self._profile_names.get(profile.name, profile.name)


def _blocks_of(instance: ir.Argument | None) -> list[ir.Parser | ir.Control]:
    if isinstance(instance, ir.Package):
        return [block for each in instance.arguments.values() for block in _blocks_of(each)]
    return [instance] if isinstance(instance, ir.Parser | ir.Control) else []


def _tables_in(block: ir.Parser | ir.Control) -> set[ir.Declaration]:
    inner = [each for each in block.members if isinstance(each, ir.Control)]
    own: set[ir.Declaration] = {each for each in block.members if isinstance(each, ir.Table)}
    return own.union(*map(_tables_in, inner))


def _action(action: ir.Action, parameters: tuple[ir.Variable, ...]) -> Json:
    pairs = zip(ir.parameter_names(action), parameters, strict=False)
    data = [{"name": name, "bitwidth": ir.fixed_width(each.type)} for name, each in pairs]
    return {"name": action.name, "runtime_data": data, "primitives": []}


def _value_set(value_set: ir.ValueSet) -> Json:
    width = sum(field.type.width for field in value_set.fields)
    return {"name": value_set.name, "compressed_bitwidth": width, "max_size": value_set.size}


def _array(array: Counter | DirectCounter | Meter | DirectMeter) -> Json:
    if isinstance(array, Counter | Meter):
        return {"name": array.name, "is_direct": False, "size": array.size}
    return {"name": array.name, "is_direct": True, "binding": array.table and array.table.name}


def _meter(meter: Meter | DirectMeter) -> Json:
    return {**_array(meter), "rate_count": 2, "type": meter.unit}


def _algorithm(algorithm: HashAlgorithm) -> str:
    if isinstance(algorithm, Crc | ConfigurableCrc):
        return f"crc{algorithm.width}" + ("" if algorithm in (CRC16, CRC32) else "_custom")
    return algorithm
