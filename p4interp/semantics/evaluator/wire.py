"""Between values and the bits of a packet: `extract`, `lookahead`, `advance` and `emit`."""

from dataclasses import replace

from p4interp import ir
from p4interp.semantics.evaluator import expressions
from p4interp.semantics.evaluator.frame import Frame
from p4interp.semantics.evaluator.packet import Packet
from p4interp.semantics.evaluator.places import ElementPlace, FieldPlace, Part, Place
from p4interp.support.diagnostics import Span


def extract(statement: ir.Extract, frame: Frame) -> None:
    target, span, start = statement.target, statement.span, frame.packet.cursor
    place = expressions.locate(target, frame)
    varbit_width = _variable_width(statement.size, span, frame) if statement.size else 0
    _require(ir.fixed_width(target.type) + varbit_width, span, frame)
    if varbit_width > ir.varbit_capacity(target.type):
        frame.reject("HeaderTooShort", span)
    value = _take(target.type, varbit_width, frame.packet)
    place.write(value)
    _advance_stack(place)
    frame.observer.extracted(frame, _name(place), target.type, value, start)


def lookahead(expression: ir.Lookahead, frame: Frame) -> ir.Value:
    _require(ir.fixed_width(expression.type), expression.span, frame)
    return _take(expression.type, 0, replace(frame.packet))


def advance(statement: ir.Advance, frame: Frame) -> None:
    width = _variable_width(statement.bits, statement.span, frame)
    _require(width, statement.span, frame)
    frame.packet.cursor += width


def emit(name: str, type_: ir.Type, value: ir.Value, frame: Frame) -> None:
    match value:
        case ir.Header(valid=False):
            pass
        case ir.Struct() | ir.HeaderUnion() | ir.Stack() | tuple():
            parts = ir.component_steps(type_), ir.component_types(type_), ir.components(value)
            for step, part_type, part in zip(*parts, strict=True):
                emit(name + step, part_type, part, frame)
        case _:
            start = len(frame.packet.emitted)
            _put(type_, value, frame.packet)
            frame.observer.emitted(frame, name, type_, value, start)


def _variable_width(size: ir.Expression, span: Span, frame: Frame) -> int:
    width = expressions.number(size, frame)
    if width % 8 and frame.pipeline.target.parses_whole_bytes:
        frame.reject("ParserInvalidArgument", span)
    return width


def _require(width: int, span: Span, frame: Frame) -> None:
    if frame.packet.remaining < width:
        frame.reject("PacketTooShort", span)


def _take(type_: ir.Type, varbit_width: int, packet: Packet) -> ir.Value:
    match type_:
        case ir.ScalarType():
            return ir.wrap(packet.take(type_.width), type_)
        case ir.VarbitType():
            return ir.Varbit(varbit_width, packet.take(varbit_width))
    return ir.assemble(type_, [_take(t, varbit_width, packet) for t in ir.component_types(type_)])


def _put(type_: ir.Type, value: ir.Value, packet: Packet) -> None:
    match value:
        case int():
            packet.put(value, ir.fixed_width(type_))
        case ir.Varbit(width, bits):
            packet.put(bits, width)
        case _:
            for part_type, part in zip(
                ir.component_types(type_), ir.components(value), strict=True
            ):
                _put(part_type, part, packet)


def _advance_stack(place: Place) -> None:
    """Extracting into `stack.next`, or into a member of it, uses that element up."""
    while isinstance(place, Part):
        if isinstance(place.source, ir.Next):
            stack = expressions.stack_in(place.whole)
            place.whole.store(replace(stack, next_index=stack.next_index + 1))
            return
        place = place.whole


def _name(place: Place) -> str:
    """With the index that `next` stood for."""
    match place:
        case ElementPlace(whole=whole, index=index):
            return f"{_name(whole)}[{index}]"
        case FieldPlace(whole=whole, name=name):
            return ir.part_name(_name(whole), f".{name}")
    return ir.describe(place.source)
