"""Headers that a parser takes off the packet, and that no deparser puts back."""

from collections.abc import Iterator
from typing import TypeAlias

from p4interp import ir
from p4interp.frontend.lint.usage import Node, Usage, warning
from p4interp.ir.walk import nodes, reachable_states
from p4interp.support.diagnostics import Diagnostic

# Each block has its own variable for the headers, so a header goes by its struct and its field.
# A type alone stands for every header of that type, as the parameter of a sub-control does.
_Slot: TypeAlias = tuple[ir.Type, str] | ir.Type


def unemitted_headers(usage: Usage) -> Iterator[Diagnostic]:
    types = (each.type for block in usage.blocks.values() for each in block.parameters)
    if not any(isinstance(each, ir.ExternType) and each.name == "packet_out" for each in types):
        return  # A filter has no deparser.
    extracted: dict[_Slot, ir.Expression] = {}
    meant: set[_Slot] = set()  # What is emitted, or else removed or moved on purpose.
    whole: set[ir.Type] = set()
    unreachable = set(_unreachable_nodes(usage))
    for node in usage.all_nodes():
        match node:
            case ir.Extract(target) if node not in unreachable and (
                slots := list(_enclosing(target))
            ):
                extracted.setdefault(slots[0], target)
            case ir.Emit(value):
                meant.add(_slot(value))
                whole.add(value.type)
            case ir.SetValidity(value, False) | ir.PopFront(value):
                meant.add(_slot(value))
            case ir.Assign(_, ir.Field(type=ir.HeaderType()) as value):
                meant.add(_slot(value))
    meant.update(_slots_inside(whole))
    for target in extracted.values():
        if meant.isdisjoint([*_enclosing(target), target.type]):
            name = ir.describe(target).removesuffix(".next")
            message = f"`{name}` is parsed and never emitted, so packets leave without it"
            hint = "emit it in the deparser, or call `setInvalid()` on it to show that it is to go"
            yield warning("unemitted-header", message, target.span, hint)


def _unreachable_nodes(usage: Usage) -> Iterator[Node]:
    for parser in usage.nodes:
        if isinstance(parser, ir.Parser):
            for state in set(parser.states.values()).difference(reachable_states(parser.states)):
                yield from nodes(state.body)


def _enclosing(value: ir.Expression) -> Iterator[_Slot]:
    """The fields that a value is, or lies in, from the inside out."""
    while isinstance(value, ir.Field | ir.Index | ir.Next | ir.Last):
        if isinstance(value, ir.Field):
            yield value.base.type, value.name
        value = value.base if isinstance(value, ir.Field | ir.Index) else value.stack


def _slot(value: ir.Expression) -> _Slot:
    type_ = value.type.element if isinstance(value.type, ir.StackType) else value.type
    return next(_enclosing(value), type_)


def _slots_inside(types: set[ir.Type]) -> Iterator[_Slot]:
    pending, seen = list(types), set(types)
    while pending:
        type_ = pending.pop()
        if isinstance(type_, ir.StructType | ir.UnionType):
            yield from ((type_, name) for name in type_.fields)
        elif isinstance(type_, ir.TupleType):  # A list of headers has lost their fields' names.
            yield from type_.elements
        if not isinstance(type_, ir.HeaderType):
            inner = set(ir.component_types(type_)) - seen
            seen |= inner
            pending += inner
