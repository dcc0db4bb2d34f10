"""The objects of P4Info. What is particular to a target comes from the state that it set up."""

from collections.abc import Container, Iterator

from p4interp import ir
from p4interp.control.p4info import text
from p4interp.control.p4info.annotations import (
    documented,
    is_hidden,
    listed,
    value_of,
)
from p4interp.control.p4info.contents import Contents
from p4interp.control.p4info.identifiers import Identifiers, Kind, field_ids
from p4interp.control.p4info.package import package_info
from p4interp.control.p4info.text import Literal, Message
from p4interp.control.p4info.types import TypeInfo, external_width, flat_fields, full_bytes
from p4interp.control.table_editor import capacity
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.semantics.runtime.counter import Counter, DirectCounter
from p4interp.semantics.runtime.digest import Digest
from p4interp.semantics.runtime.meter import DirectMeter, Meter
from p4interp.semantics.runtime.profile import ActionProfile
from p4interp.semantics.runtime.register import Register
from p4interp.semantics.runtime.state import Resource
from p4interp.semantics.runtime.table import Table
from p4interp.support.diagnostics import P4Error

_PREFACE = "# proto-file: p4/config/v1/p4info.proto\n# proto-message: p4.config.v1.P4Info\n"
_MATCH_KINDS = ("exact", "lpm", "ternary", "range", "optional")
_SELECTOR_ANNOTATIONS = ("max_group_size", "selector_size_semantics", "max_member_weight")
_KINDS: dict[type[Resource], Kind] = {
    ActionProfile: Kind.ACTION_PROFILE,
    Counter: Kind.COUNTER,
    DirectCounter: Kind.DIRECT_COUNTER,
    Meter: Kind.METER,
    DirectMeter: Kind.DIRECT_METER,
    Register: Kind.REGISTER,
    Digest: Kind.DIGEST,
}


def describe(pipeline: Pipeline) -> str:
    return "\n".join([_PREFACE, *text.lines(_Description(pipeline).message()), ""])


def controller_headers(program: ir.Program) -> dict[str, ir.HeaderType]:
    """By the name in their `@controller_header`."""
    return {
        str(name): type_
        for type_ in program.types.values()
        if isinstance(type_, ir.HeaderType)
        if (name := value_of(type_.annotations, "controller_header"))
    }


def _stated(number: object) -> int | None:
    return (
        number.value if isinstance(number, ir.Constant) and isinstance(number.value, int) else None
    )


class _Description:
    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline, runtime = pipeline, pipeline.runtime
        self._contents = contents = Contents(pipeline.program)
        self._headers = controller_headers(pipeline.program)
        tables = {table.name: runtime.tables[table] for table in reversed(contents.tables)}
        names = dict.fromkeys(table.name for table in contents.tables)
        self._tables = [
            tables[n] for n in names if not is_hidden(tables[n].declaration.annotations)
        ]
        self._resources = self._resources_in_order()
        self._identifiers = Identifiers(self._named_objects())
        self._types = TypeInfo()

    def _resources_in_order(self) -> list[Resource]:
        runtime = self._pipeline.runtime
        # P4Runtime has no direct registers.
        registers = {name: each for name, each in runtime.registers.items() if not each.is_direct}
        sections = runtime.profiles, runtime.counters, runtime.meters, registers
        by_name = {name: each for section in sections for name, each in section.items()}
        everything: dict[str, Resource] = {**runtime.digests, **by_name}
        names = [instance.name for instance in self._contents.externs]
        names += [table.profile.name for table in self._tables if table.profile]
        names += [each.name for table in self._tables for each in table.direct_resources]
        names += [d.name for d in runtime.digests.values() if not (d.declaration or d.receiver)]
        return [everything[name] for name in dict.fromkeys(names) if name in everything]

    def _named_objects(self) -> Iterator[tuple[Kind, str, ir.Annotations]]:
        for action, _ in self._contents.actions.values():
            yield Kind.ACTION, action.name, action.annotations
        for table in self._contents.tables:
            yield Kind.TABLE, table.name, table.annotations
        for value_set in self._contents.value_sets:
            yield Kind.VALUE_SET, value_set.name, value_set.annotations
        for header in self._headers.values():
            name = ir.external_name(header.name, header.annotations)
            yield Kind.CONTROLLER_HEADER, name, header.annotations
        for resource in self._resources:
            yield _KINDS[type(resource)], resource.name, _annotations(resource)

    def message(self) -> Message:
        resources, contents = self._resources, self._contents
        direct = [(each, table) for table in self._tables for each in table.direct_resources]
        objects: Message = {
            "pkg_info": package_info(self._pipeline),
            "tables": [self._table(table) for table in self._tables],
            "actions": [
                self._action(action, parameters)
                for action, parameters in contents.actions.values()
                if not is_hidden(action.annotations)
            ],
            "action_profiles": [
                self._profile(r) for r in resources if isinstance(r, ActionProfile)
            ],
            "counters": [self._array(r) for r in resources if isinstance(r, Counter)],
            "direct_counters": [
                self._direct(*d) for d in direct if isinstance(d[0], DirectCounter)
            ],
            "meters": [self._array(r) for r in resources if isinstance(r, Meter)],
            "direct_meters": [self._direct(*d) for d in direct if isinstance(d[0], DirectMeter)],
            "controller_packet_metadata": [
                self._controller_header(name, header)
                for name, header in self._headers.items()
                if not is_hidden(header.annotations)
            ],
            "value_sets": [self._value_set(each) for each in contents.value_sets],
            "registers": [self._register(r) for r in resources if isinstance(r, Register)],
            "digests": [self._digest(r) for r in resources if isinstance(r, Digest)],
        }
        has_types = contents.has_type_info or self._headers
        return {**objects, "type_info": self._types.message() if has_types else None}

    def _preamble(
        self, kind: Kind, name: str, annotations: ir.Annotations, without: Container[str] = ()
    ) -> Message:
        id_, alias = self._identifiers.id(kind, name), self._identifiers.alias(name)
        return {"id": id_, "name": name, "alias": alias, **documented(annotations, without)}

    def _preamble_of(self, resource: Resource, without: Container[str] = ()) -> Message:
        kind = _KINDS[type(resource)]
        return self._preamble(kind, resource.name, _annotations(resource), without)

    def _id_of(self, resource: Resource) -> int:
        return self._identifiers.id(_KINDS[type(resource)], resource.name)

    def _table(self, table: Table) -> Message:
        declaration = table.declaration
        schema, key_ids = table.schema, field_ids([key.annotations for key in declaration.keys])
        default = self._initial_default(declaration)
        direct = sorted(table.direct_resources, key=lambda each: _KINDS[type(each)])
        return {
            "preamble": self._preamble(Kind.TABLE, table.name, declaration.annotations),
            "match_fields": [
                self._key(key_ids[key.position], declaration.keys[key.position])
                for key in schema.keys
            ],
            "action_refs": list(map(self._action_reference, declaration.actions, schema.actions)),
            "const_default_action_id": declaration.has_constant_default and default["action_id"],
            "initial_default_action": default,
            "implementation_id": self._id_of(table.profile) if table.profile else None,
            "direct_resource_ids": [self._id_of(each) for each in direct],
            "size": capacity(declaration),
            "idle_timeout_behavior": schema.traits.has_timeouts and Literal("NOTIFY_CONTROL"),
            "is_const_table": declaration.has_constant_entries,
            "has_initial_entries": bool(declaration.entries),
        }

    def _key(self, id_: int, key: ir.Key) -> Message:
        return {
            "id": id_,
            "name": key.name,
            **documented(key.annotations),
            "bitwidth": external_width(key.expression.type),
            **_match_kind(key.match_kind),
            "type_name": self._types.name_if_new(key.expression.type),
        }

    def _action_reference(self, reference: ir.TableAction, role: ir.ListedAction) -> Message:
        scope = None
        if not role.may_be_default:
            scope = "TABLE_ONLY"
        elif not role.may_be_in_entry:
            scope = "DEFAULT_ONLY"
        return {
            "id": self._identifiers.id(Kind.ACTION, reference.action.name),
            **listed(reference.annotations),
            "scope": scope and Literal(scope),
        }

    def _initial_default(self, table: ir.Table) -> Message:
        action = table.actions[table.default.action].action
        ids = field_ids([parameter.annotations for parameter in action.data])
        arguments: list[Message] = [
            {"param_id": id_, "value": full_bytes(value, external_width(parameter.type))}
            for id_, parameter, value in zip(ids, action.data, table.default.data, strict=True)
            if isinstance(value, int)
        ]
        return {"action_id": self._identifiers.id(Kind.ACTION, action.name), "arguments": arguments}

    def _action(self, action: ir.Action, parameters: tuple[ir.Variable, ...]) -> Message:
        ids = field_ids([parameter.annotations for parameter in parameters])
        return {
            "preamble": self._preamble(Kind.ACTION, action.name, action.annotations),
            "params": [self._parameter(*pair) for pair in zip(ids, parameters, strict=True)],
        }

    def _parameter(self, id_: int, parameter: ir.Variable) -> Message:
        type_ = parameter.type
        if not isinstance(type_, ir.ScalarType):
            message = f"P4Info cannot describe action data of type `{type_}`"
            raise P4Error.of("no-p4info", message, parameter.span, "pass its fields one by one")
        width, type_name = external_width(type_), self._types.name_if_new(type_)
        if isinstance(type_, ir.EnumType) and type_.underlying is None:
            width, type_name = 0, {"name": type_.name}
        return {
            "id": id_,
            "name": ir.external_name(parameter.name, parameter.annotations),
            **documented(parameter.annotations),
            "bitwidth": width,
            "type_name": type_name,
        }

    def _profile(self, profile: ActionProfile) -> Message:
        users = sorted({table.name for table in self._tables if table.profile is profile})
        return {
            "preamble": self._preamble_of(profile, _SELECTOR_ANNOTATIONS),
            "table_ids": [self._identifiers.id(Kind.TABLE, name) for name in users],
            "with_selector": profile.selector is not None,
            "size": profile.size,
            **(_group_limits(profile.declaration.annotations) if profile.selector else {}),
        }

    def _array(self, array: Counter | Meter) -> Message:
        return {
            "preamble": self._preamble_of(array),
            "spec": {"unit": Literal(array.unit.upper())},
            "size": array.size,
            "index_type_name": self._types.name_if_new(array.index_type),
        }

    def _direct(self, resource: DirectCounter | DirectMeter, table: Table) -> Message:
        return {
            "preamble": self._preamble_of(resource),
            "spec": {"unit": Literal(resource.unit.upper())},
            "direct_table_id": self._identifiers.id(Kind.TABLE, table.name),
        }

    def _register(self, register: Register) -> Message:
        return {
            "preamble": self._preamble_of(register),
            "type_spec": self._types.spec(register.element_type),
            "size": _stated(register.declaration.arguments.get("size")) or register.size,
            "index_type_name": self._types.name_if_new(register.index_type),
        }

    def _digest(self, digest: Digest) -> Message:
        return {"preamble": self._preamble_of(digest), "type_spec": self._types.spec(digest.type)}

    def _controller_header(self, name: str, header: ir.HeaderType) -> Message:
        type_name = ir.external_name(header.name, header.annotations)
        preamble = self._preamble(Kind.CONTROLLER_HEADER, type_name, header.annotations)
        fields = list(flat_fields(header))
        metadata: list[Message] = [
            {
                "id": id_,
                "name": field.name,
                **listed(field.annotations),
                "bitwidth": external_width(field.type),
                "type_name": self._types.name_if_new(field.type),
            }
            for id_, field in zip(field_ids([f.annotations for f in fields]), fields, strict=True)
            if not is_hidden(field.annotations)
        ]
        return {"preamble": {**preamble, "name": name, "alias": name}, "metadata": metadata}

    def _value_set(self, value_set: ir.ValueSet) -> Message:
        fields = value_set.fields
        matches: list[Message] = [
            {
                "id": id_,
                "name": ir.external_name(field.name, field.annotations),
                **documented(field.annotations, ["match"]),
                "bitwidth": field.type.width,
                **_match_kind(field.match_kind),
            }
            for id_, field in zip(field_ids([f.annotations for f in fields]), fields, strict=True)
        ]
        preamble = self._preamble(Kind.VALUE_SET, value_set.name, value_set.annotations)
        return {"preamble": preamble, "match": matches, "size": value_set.size}


def _annotations(resource: Resource) -> ir.Annotations:
    return resource.declaration.annotations if resource.declaration else ()


def _match_kind(kind: str) -> Message:
    if kind in _MATCH_KINDS:
        return {"match_type": Literal(kind.upper())}
    return {"other_match_type": kind}


def _group_limits(annotations: ir.Annotations) -> Message:
    size, semantics, weight = (value_of(annotations, name) for name in _SELECTOR_ANNOTATIONS)
    counted = str(semantics).lower()
    return {
        "max_group_size": size,
        "sum_of_weights": {} if counted == "sum_of_weights" else None,
        "sum_of_members": {"max_member_weight": weight} if counted == "sum_of_members" else None,
    }
