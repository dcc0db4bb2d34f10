"""Key sets: what a `select` case or a table entry matches."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from p4interp import ir
from p4interp.frontend.elaboration import accesses, conversions, expressions
from p4interp.frontend.elaboration.folding import constant
from p4interp.frontend.elaboration.interim import ListLiteral, describe_value
from p4interp.frontend.elaboration.problems import counted, problem
from p4interp.frontend.elaboration.scope import Scope
from p4interp.frontend.elaboration.subexpressions import contains
from p4interp.frontend.elaboration.types import describe, is_serializable_enum
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import P4Error, Span


class Slot(NamedTuple):
    """One scalar key."""

    position: int
    type: ir.Type


# The keys as they are written, where tuples nest.
Shape: TypeAlias = "Slot | list[Shape]"


def shape(subject: ir.Expression, keys: list[ir.Expression], scope: Scope) -> Shape:
    """Takes the subject of a `select` apart, and adds its scalars to `keys`."""
    if isinstance(subject.type, ir.ScalarType):
        keys.append(subject)
        return Slot(len(keys) - 1, subject.type)
    parts = None if isinstance(subject.type, ir.RecordType) else _parts(subject, scope)
    if parts is None:
        message = f"`select` cannot take {describe_value(subject)}"
        hint = "it takes numbers with a width, booleans, enums, and tuples of those"
        raise problem("type-mismatch", message, subject.span, hint)
    return [shape(part, keys, scope) for part in parts]


def _parts(value: ir.Expression, scope: Scope) -> Sequence[ir.Expression] | None:
    match value, value.type:
        case ListLiteral(items, False), _:
            return items
        case ir.Aggregate(parts), ir.TupleType() | ir.StructType():
            return parts
        case _, ir.TupleType(elements) if not contains(value, (ir.Call, ir.ExternCall)):
            positions = (constant(each, ir.INTEGER, value.span) for each in range(len(elements)))
            return [accesses.index(value, position, value.span, scope) for position in positions]
        case ir.Constant(), ir.StructType(fields=fields):
            return [accesses.field(value, member, value.span) for member in fields.values()]
    return None


def patterns(
    nodes: list[ast.KeySet], shapes: list[Shape], span: Span, scope: Scope
) -> tuple[ir.Pattern, ...]:
    if len(nodes) == 1:
        return tuple(_keyset(nodes[0], shapes, scope))
    while len(shapes) == 1 and isinstance(shapes[0], list):
        shapes = shapes[0]
    if len(nodes) != len(shapes):
        raise _wrong_count(len(shapes), len(nodes), span)
    pairs = zip(nodes, shapes, strict=True)
    return tuple(pattern for node, keys in pairs for pattern in _keyset(node, keys, scope))


def _keyset(node: ast.KeySet, keys: Shape, scope: Scope) -> Iterator[ir.Pattern]:
    # "Operations on sets"
    match node:
        case ast.Default() | ast.DontCare():
            pass
        case ast.Mask(value, mask):
            slot = _numeric_slot(keys, node.span)
            yield ir.Masked(slot.position, _bound(value, slot, scope), _bound(mask, slot, scope))
        case ast.Range(low, high):
            slot = _numeric_slot(keys, node.span)
            yield ir.InRange(slot.position, _bound(low, slot, scope), _bound(high, slot, scope))
        case ast.Path() if isinstance(found := scope.look_up(node), ir.ValueSet):
            yield _membership(found, _slots(keys), node.span)
        case _:
            yield from _equal(expressions.infer(node, scope), keys, scope)


def _equal(value: ir.Expression, keys: Shape, scope: Scope) -> Iterator[ir.Pattern]:
    parts = _parts(value, scope)
    if isinstance(keys, Slot):
        yield ir.Equals(keys.position, _operand(value, keys.type, scope))
    elif parts is not None and len(parts) == len(keys):
        for part, inner in zip(parts, keys, strict=True):
            yield from _equal(part, inner, scope)
    elif len(keys) == 1:
        yield from _equal(value, keys[0], scope)
    else:
        raise _wrong_count(len(keys), 1 if parts is None else len(parts), value.span)


def _operand(value: ir.Expression, type_: ir.Type, scope: Scope) -> ir.Expression:
    if contains(value, (ir.Call, ir.ExternCall, ir.Lookahead, ir.PacketLength)):
        raise problem("not-allowed-here", "a key set cannot contain a call", value.span)
    if is_serializable_enum(type_) and value.type is not type_:
        number = conversions.coerce(value, ir.representation(type_), scope)
        return conversions.convert(number, type_)
    return conversions.coerce(value, type_, scope)


def _bound(node: ast.Expression, slot: Slot, scope: Scope) -> ir.Expression:
    return _operand(expressions.infer(node, scope), slot.type, scope)


def _slots(keys: Shape) -> list[Slot]:
    return [keys] if isinstance(keys, Slot) else [slot for each in keys for slot in _slots(each)]


def _numeric_slot(keys: Shape, span: Span) -> Slot:
    slots = _slots(keys)
    if len(slots) != 1:
        raise _wrong_count(len(slots), 1, span)
    if not isinstance(ir.representation(slots[0].type), ir.BitsType):
        message = f"a key of type {describe(slots[0].type)} cannot match a mask or a range"
        raise problem("type-mismatch", message, span)
    return slots[0]


def _membership(value_set: ir.ValueSet, slots: list[Slot], span: Span) -> ir.InValueSet:
    if len(slots) != len(value_set.fields):
        raise _wrong_count(len(slots), len(value_set.fields), span)
    for slot, field in zip(slots, value_set.fields, strict=True):
        if ir.representation(slot.type) != ir.representation(field.type):
            message = f"the set holds {describe(field.type)}, but the key is {describe(slot.type)}"
            raise problem("type-mismatch", message, span)
    return ir.InValueSet(tuple(slot.position for slot in slots), value_set)


def _wrong_count(keys: int, given: int, span: Span) -> P4Error:
    message = f"this matches {counted(given, 'value')} against {counted(keys, 'key')}"
    return problem("component-count", message, span)
