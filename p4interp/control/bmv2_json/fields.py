"""BMv2 knows only flat headers, and names each field by a header and a name."""

from typing import Any, NamedTuple, TypeGuard

from p4interp import ir
from p4interp.ir.walk import nodes

SCALARS = "scalars"  # The header in which p4c gathers variables and the user's metadata.
STANDARD_METADATA = "standard_metadata"
VALIDITY = "$valid$"
_COPY = "key_"  # And a number: the scalar into which a key is copied.

Json = dict[str, Any]


class FieldName(NamedTuple):
    header: str
    field: str

    def __str__(self) -> str:
        """As `simple_switch_CLI` prints it."""
        return f"{self.header}_valid" if self.field == VALIDITY else f"{self.header}.{self.field}"


class Headers:
    """Gains the headers and the scalars that are asked for, so that every name resolves."""

    def __init__(self) -> None:
        self._instances: dict[str, ir.RecordType] = {}
        self._stacks: dict[str, ir.StackType] = {}
        self._scalars: dict[str, ir.ScalarType] = {}
        self._copies = 0

    def add_parameter(self, type_: ir.Type) -> None:
        """Adds the headers in one parameter of a block."""
        if _is_standard_metadata(type_):
            self._instances.setdefault(STANDARD_METADATA, type_)
        elif isinstance(type_, ir.RecordType):
            for member in type_.fields.values():
                self._add(member.name, member.type)

    def _add(self, name: str, type_: ir.Type) -> None:
        if isinstance(type_, ir.HeaderType):
            self._instances.setdefault(name, type_)
            return
        if isinstance(type_, ir.StackType) and isinstance(type_.element, ir.HeaderType):
            self._stacks.setdefault(name, type_)
        for step, part in zip(ir.component_steps(type_), ir.component_types(type_), strict=True):
            self._add(name + step, part)

    def name_of(self, expression: ir.Expression) -> FieldName:
        """The field that a key reads. Any other key is copied into a new scalar first."""
        match expression:
            case ir.Field() if any(isinstance(node, ir.Index) for node in nodes(expression)):
                pass
            case ir.Binary("&", ir.Field() as field, ir.Constant()) | ir.Binary(
                "&", ir.Constant(), ir.Field() as field
            ):
                return self.name_of(field)
            case ir.IsValid(header) if name := self._instance(header):
                return FieldName(name, VALIDITY)
            case ir.Field(base, member) if name := self._instance(base):
                return FieldName(name, member)
            case ir.Field(ir.Read() as base, member):
                return self._scalar(f"{base.type}.{member}", expression.type)
        self._copies += 1
        return self._scalar(f"{_COPY}{self._copies - 1}", expression.type)

    def _instance(self, place: ir.Expression) -> str | None:
        if _is_standard_metadata(place.type):
            name = STANDARD_METADATA
        elif isinstance(place.type, ir.HeaderType):
            path = ir.describe(place)
            name = path.partition(".")[2] or path
        else:
            return None
        return name if self._instances.setdefault(name, place.type) is place.type else None

    def _scalar(self, name: str, type_: ir.Type) -> FieldName:
        assert isinstance(type_, ir.ScalarType)
        while self._scalars.setdefault(name, type_).width != type_.width:
            name += "_0"
        return FieldName(SCALARS, name)

    def sections(self) -> Json:
        scalars = [[name, type_.width, type_.signed] for name, type_ in self._scalars.items()]
        fields = {f"{SCALARS}_0": scalars}
        type_names: dict[ir.Type, str] = {}
        for type_ in dict.fromkeys(self._instances.values()):
            # The instances of a generic header share its name.
            name = type_.name if type_.name not in fields else f"{type_.name}_{len(fields)}"
            type_names[type_] = name
            fields[name] = [_field(member) for member in type_.fields.values()]
        headers = [_header(SCALARS, f"{SCALARS}_0", is_metadata=True)] + [
            _header(name, type_names[type_], is_metadata=name == STANDARD_METADATA)
            for name, type_ in self._instances.items()
        ]
        ids = {header["name"]: id_ for id_, header in enumerate(headers)}
        stacks = [
            {
                "name": name,
                "header_type": type_names.get(stack.element),
                "size": stack.size,
                "header_ids": [ids[f"{name}[{index}]"] for index in range(stack.size)],
            }
            for name, stack in self._stacks.items()
        ]
        return {
            "header_types": numbered([{"name": n, "fields": f} for n, f in fields.items()]),
            "headers": numbered(headers),
            "header_stacks": numbered(stacks),
        }


def _is_standard_metadata(type_: ir.Type) -> TypeGuard[ir.StructType]:
    return isinstance(type_, ir.StructType) and type_.name == f"{STANDARD_METADATA}_t"


def key_labels(schema: ir.TableSchema) -> list[str]:
    """What `simple_switch_CLI` calls a table's keys. A copied one keeps the name that it has."""
    headers, declared = Headers(), schema.declaration.keys
    names = [headers.name_of(declared[key.position].expression) for key in schema.keys]
    pairs = zip(names, schema.keys, strict=True)
    return [key.name if name.field.startswith(_COPY) else str(name) for name, key in pairs]


def _header(name: str, type_name: str, *, is_metadata: bool) -> Json:
    return {"name": name, "header_type": type_name, "metadata": is_metadata, "pi_omit": True}


def _field(member: ir.Member) -> list[object]:
    if isinstance(member.type, ir.VarbitType):
        return [member.name, "*"]
    is_signed = isinstance(member.type, ir.ScalarType) and member.type.signed
    return [member.name, ir.fixed_width(member.type), is_signed]


def numbered(objects: list[Json], first: int = 0) -> list[Json]:
    return [{"name": each["name"], "id": id_, **each} for id_, each in enumerate(objects, first)]
