"""The declarations of headers, of metadata, and of the two structs that hold all the instances."""

from collections.abc import Iterator

from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import build, lengths
from p4interp.frontend.p4_14.translation.copies import Copies
from p4interp.frontend.p4_14.translation.layouts import Slot, fixed_width
from p4interp.frontend.p4_14.translation.scope import Scope
from p4interp.frontend.p4_14.translation.unit import as_annotations
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Span


def check_instance(instance: tree.Instance, scope: Scope) -> None:
    scope.layouts.of(instance)
    if instance.size:
        scope.layouts.size(instance)
    if not instance.is_metadata:
        header(scope.layouts.type_of(instance), scope)


def header(type_: tree.HeaderType, scope: Scope) -> ast.Record:
    unit, slots = scope.unit, scope.layouts.of_type(type_)
    fields = []
    for name, slot in slots.items():
        if slot.type:
            fields.append(_field(name, slot, build.bits(slot.type, slot.span)))
        else:
            most = build.integer(
                8 * lengths.max_bytes(type_, scope) - fixed_width(slots), slot.span
            )
            fields.append(_field(name, slot, ast.SizedType("varbit", most, slot.span)))
    if type_.length and all(slot.type for slot in slots.values()):
        message = "`length` has no effect, because no field has a variable length"
        unit.report.warn("ignored", message, type_.length.span)
    notes = as_annotations(type_.pragmas)
    return ast.Record(notes, "header", unit.name(type_), [], fields, type_.span)


def declarations(scope: Scope, copies: Copies) -> Iterator[ast.Record]:
    """Call this last, when all that copies keep is known."""
    unit, layouts = scope.unit, scope.layouts
    instances = unit.symbols.all(tree.Instance)
    headers = [each for each in instances if not each.is_metadata]
    header_types = dict.fromkeys(map(layouts.type_of, headers))
    yield from (header(type_, scope) for type_ in header_types)

    kept = copies.lists_by_field()
    # Instances of one type share a struct, unless copies keep different fields of them.
    structs: dict[object, ast.Record] = {}
    named = set(header_types)
    members = []
    for instance in (each for each in instances if each.is_metadata):
        type_, all_slots = layouts.type_of(instance), layouts.of(instance)
        slots = {name: slot for name, slot in all_slots.items() if not slot.standard}
        lists = {name: tuple(kept.get((instance, s.member), ())) for name, s in slots.items()}
        if all_slots and not slots:
            continue
        if (key := (type_, *lists.items())) not in structs:
            own_name = unit.names.of(type_)
            name = unit.names.new(own_name, "metadata", key) if type_ in named else own_name
            named.add(type_)
            fields = [
                _field(written, slot, build.bits(slot.type, slot.span), lists[written])
                for written, slot in slots.items()
                if slot.type
            ]
            notes, declared = as_annotations(type_.pragmas), ast.Name(name, type_.name.span)
            structs[key] = ast.Record(notes, "struct", declared, [], fields, type_.span)
        members.append(_member(instance, structs[key].name.text, scope))
    yield from structs.values()

    span = unit.unwritten
    for name, bits in unit.own_metadata.items():
        lists_of_own = tuple(kept.get((None, name), ()))
        members.append(_field(name, Slot(name, bits, span), build.bits(bits, span), lists_of_own))
    packet = [_member(each, unit.names.of(layouts.type_of(each)), scope) for each in headers]
    yield _struct(unit.headers_type, packet, span)
    yield _struct(unit.metadata_type, members, span)


def _struct(name: str, fields: list[ast.Field], span: Span) -> ast.Record:
    return ast.Record([], "struct", ast.Name(name, span), [], fields, span)


def _field(written: str, slot: Slot, type_: ast.Type, lists: tuple[str, ...] = ()) -> ast.Field:
    span = slot.span
    notes: ast.Annotations = [build.annotation("field_list", span, *lists)] if lists else []
    if slot.member != written:
        notes.append(build.control_plane_name(written, span))
    return ast.Field(notes, type_, ast.Name(slot.member, span), span)


def _member(instance: tree.Instance, type_name: str, scope: Scope) -> ast.Field:
    name, span = instance.name.text, instance.name.span
    type_ = build.named(type_name, instance.type.span)
    if instance.size:
        type_ = ast.ArrayType(type_, scope.value(instance.size).node, span)
    notes = [*as_annotations(instance.pragmas), build.control_plane_name(f".{name}", span)]
    return ast.Field(notes, type_, ast.Name(scope.layouts.members[name], span), instance.span)
