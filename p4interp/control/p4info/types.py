"""Types, as P4Info specifies them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from p4interp import ir
from p4interp.control.p4info.annotations import arguments_of, listed
from p4interp.control.p4info.text import Message
from p4interp.support.diagnostics import P4Error

_SECTIONS = ("structs", "headers", "header_unions", "enums", "serializable_enums", "new_types")
_TRANSLATION = "p4runtime_translation"


class Translation(NamedTuple):
    uri: str
    width: int  # As the controller sees it. Zero for a string.


def translation(type_: ir.Type) -> Translation | None:
    annotation = isinstance(type_, ir.NewType) and ir.find_annotation(
        type_.annotations, _TRANSLATION
    )
    if not annotation:
        return None
    match ["".join(tokens) for tokens in arguments_of(annotation)]:
        case [uri, "string"] if uri.startswith('"'):
            return Translation(uri[1:-1], 0)
        case [uri, sdn_type] if uri.startswith('"'):
            if width := re.fullmatch(r"(\d+)|bit<(\d+)>", sdn_type):
                return Translation(uri[1:-1], int(width[1] or width[2]))
    message = f"`@{_TRANSLATION}` takes a URI, and then `string` or `bit<W>`"
    raise P4Error.of("invalid-annotation", message, annotation.span)


def external_width(type_: ir.Type) -> int:
    if translated := translation(type_):
        return translated.width
    return 0 if _is_error(type_) else ir.fixed_width(type_)


def full_bytes(value: int, width: int) -> bytes:
    """P4Info, unlike P4Runtime, keeps the leading zeros."""
    return ir.unsigned(value, width).to_bytes((width + 7) // 8)


def flat_fields(record: ir.RecordType) -> Iterator[ir.Member]:
    """The fields of a header, with those of the structs in it."""
    for field in record.fields.values():
        if not isinstance(field.type, ir.RecordType):
            yield field._replace(name=ir.external_name(field.name, field.annotations))
            continue
        for inner in flat_fields(field.type):
            own = {annotation.name for annotation in inner.annotations}
            inherited = [each for each in field.annotations if each.name not in own]
            name = f"{field.name}.{inner.name}"
            yield inner._replace(name=name, annotations=(*inner.annotations, *inherited))


def type_name(type_: ir.EnumType | ir.NewType | ir.RecordType) -> str:
    """p4c spells `pair<bit<8>, bool>` as `pair_bit8_bool`."""
    arguments = type_.arguments if isinstance(type_, ir.RecordType) else ()
    spelt = "_".join([type_.name.partition("<")[0], *map(str, arguments)]).replace(",", "_")
    return ir.external_name(re.sub(r"[<> ]", "", spelt), type_.annotations)


def _is_error(type_: ir.Type) -> bool:
    return isinstance(type_, ir.EnumType) and type_.name == "error"


class TypeInfo:
    """Gathers the named types that it is asked about."""

    def __init__(self) -> None:
        self._named: dict[str, dict[str, Message]] = {section: {} for section in _SECTIONS}
        self._error: Message | None = None

    def message(self) -> Message:
        sections: Message = {
            section: [{"key": name, "value": specs[name]} for name in sorted(specs)]
            for section, specs in self._named.items()
        }
        return {**sections, "error": self._error}

    def name_if_new(self, type_: ir.Type | None) -> Message | None:
        """Keys, parameters and indices name their type only if it was declared with `type`."""
        if type_ is None or type_ is ir.INTEGER:
            return None
        self.spec(type_)
        return {"name": type_.name} if isinstance(type_, ir.NewType) else None

    def spec(self, type_: ir.Type) -> Message:
        match type_:
            case ir.BitsType() | ir.VarbitType():
                return {"bitstring": _bitstring(type_)}
            case ir.BoolType():
                return {"bool": {}}
            case ir.TupleType(elements):
                return {"tuple": {"members": [self.spec(element) for element in elements]}}
            case ir.StackType(ir.HeaderType() | ir.UnionType() as element, size):
                ((kind, name),) = self.spec(element).items()
                return {f"{kind}_stack": {kind: name, "size": size}}
            case ir.EnumType() if _is_error(type_):
                self._error = {"members": list(type_.members)}
                return {"error": {}}
            case ir.EnumType() | ir.NewType() | ir.RecordType():
                name = type_name(type_)
                kind, definition = self._definition(type_)
                self._named[f"{kind}s"].setdefault(name, definition)
                return {kind: {"name": name}}
        raise P4Error.of("no-p4info", f"P4Info cannot describe the type `{type_}`")

    def _definition(self, type_: ir.EnumType | ir.NewType | ir.RecordType) -> tuple[str, Message]:
        members: list[Message]
        match type_:
            case ir.NewType():
                return "new_type", self._new_type(type_)
            case ir.EnumType(underlying=None):
                return "enum", {"members": [{"name": name} for name in type_.members]}
            case ir.EnumType(width=width):
                values = type_.members.items()
                members = [{"name": name, "value": full_bytes(v, width)} for name, v in values]
                underlying = {"bitwidth": width}
                return "serializable_enum", {"underlying_type": underlying, "members": members}
            case ir.HeaderType():
                fields = flat_fields(type_)
                members = [{"name": f.name, "type_spec": _bitstring(f.type)} for f in fields]
                return "header", {"members": members}
        parts = type_.fields.values()
        specs = {ir.external_name(f.name, f.annotations): self.spec(f.type) for f in parts}
        if isinstance(type_, ir.UnionType):
            return "header_union", {"members": [{"name": n, **spec} for n, spec in specs.items()]}
        return "struct", {"members": [{"name": n, "type_spec": spec} for n, spec in specs.items()]}

    def _new_type(self, type_: ir.NewType) -> Message:
        underlying = type_.underlying
        while isinstance(underlying, ir.NewType):
            underlying = underlying.underlying
        original = self.spec(underlying)
        annotations = listed(type_.annotations, [_TRANSLATION])
        if (translated := translation(type_)) is None:
            return {"original_type": original, **annotations}
        uri, width = translated
        sdn_type: Message = {"sdn_bitwidth": width} if width else {"sdn_string": {}}
        return {"translated_type": {"uri": uri, **sdn_type}, **annotations}


def _bitstring(type_: ir.Type) -> Message:
    if isinstance(type_, ir.VarbitType):
        return {"varbit": {"max_bitwidth": type_.max_width}}
    is_signed = isinstance(type_, ir.ScalarType) and type_.signed
    return {"int" if is_signed else "bit": {"bitwidth": ir.fixed_width(type_)}}
