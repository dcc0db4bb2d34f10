"""Between values and the bits of a packet: `extract`, `lookahead`, `advance` and `emit`."""

from dataclasses import replace

from p4interp import ir
from p4interp.semantics.evaluator import expressions, observation
from p4interp.semantics.evaluator.frame import Frame
from p4interp.semantics.evaluator.packet import Packet
from p4interp.semantics.evaluator.places import Part, Place
from p4interp.support.diagnostics import Span


def extract(statement: ir.Extract, frame: Frame) -> None:
    # "Data extraction"
    target, span = statement.target, statement.span
    place = expressions.locate(target, frame)
    varbit_width = _variable_width(statement.size, span, frame) if statement.size else 0
    _require(ir.fixed_width(target.type) + varbit_width, span, frame)
    if varbit_width > ir.varbit_capacity(target.type):  # "Variable-width extraction"
        frame.reject("HeaderTooShort", span)
    _fill(place, varbit_width, frame)
    _advance_stack(place)


def lookahead(expression: ir.Lookahead, frame: Frame) -> ir.Value:
    # "Lookahead"
    _require(ir.fixed_width(expression.type), expression.span, frame)
    return _take(expression.type, 0, replace(frame.packet))  # Only the copy's cursor moves.


def advance(statement: ir.Advance, frame: Frame) -> None:
    # "Skipping bits"
    width = _variable_width(statement.bits, statement.span, frame)
    _require(width, statement.span, frame)
    frame.packet.cursor += width


def emit(statement: ir.Emit, frame: Frame) -> None:
    # "Data insertion into packets"
    def each(name: str, type_: ir.Type, value: ir.Value) -> None:
        match value:
            case ir.Header(valid=False):
                pass
            case ir.Struct() | ir.HeaderUnion() | ir.Stack() | tuple():
                parts = ir.typed_components(value, type_)
                for step, (part, part_type) in zip(ir.component_steps(type_), parts, strict=True):
                    each(ir.part_name(name, step), part_type, part)
            case _:
                _append(name, type_, value, frame)

    whole = statement.value
    each(ir.describe(whole), whole.type, expressions.evaluate_defined(whole, frame))


def _variable_width(size: ir.Expression, span: Span, frame: Frame) -> int:
    width = expressions.number(size, frame)
    if width % 8 and frame.pipeline.target.parses_whole_bytes:
        frame.reject("ParserInvalidArgument", span)
    return width


def _require(width: int, span: Span, frame: Frame) -> None:
    if frame.packet.remaining < width:
        frame.reject("PacketTooShort", span)


@observation.extraction
def _fill(place: Place, varbit_width: int, frame: Frame) -> ir.Value:
    value = _take(place.source.type, varbit_width, frame.packet)
    place.write(value)
    return value


def _take(type_: ir.Type, varbit_width: int, packet: Packet) -> ir.Value:
    match type_:
        case ir.ScalarType():
            return ir.wrap(packet.take(type_.width), type_)
        case ir.VarbitType():
            return ir.Varbit(varbit_width, packet.take(varbit_width))
        case _:
            parts = [_take(part, varbit_width, packet) for part in ir.component_types(type_)]
            return ir.assemble(type_, parts)


def _advance_stack(place: Place) -> None:
    """Extracting into `stack.next`, or into a member of it, uses that element up."""
    # "Header stacks"
    while isinstance(place, Part):
        if isinstance(place.source, ir.Next):
            stack = place.whole.load_stack()
            place.whole.store(replace(stack, next_index=stack.next_index + 1))
            return
        place = place.whole


@observation.emission
def _append(_: str, type_: ir.Type, value: ir.Value, frame: Frame) -> None:
    _put(type_, value, frame.packet)


def _put(type_: ir.Type, value: ir.Value, packet: Packet) -> None:
    match value:
        case int():
            packet.put(value, ir.fixed_width(type_))
        case ir.Varbit(width, bits):
            packet.put(bits, width)
        case _:
            for part, part_type in ir.typed_components(value, type_):
                _put(part_type, part, packet)
