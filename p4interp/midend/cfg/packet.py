"""All that touches the packet, as instructions on the variables that stand for it."""

from collections.abc import Iterator
from typing import Literal

from p4interp.midend.cfg import nodes
from p4interp.midend.cfg.nodes import DATA, OUTPUT, Instruction, Position, Window
from p4interp.midend.flat import build
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Binary, Const, Expr, PacketSize, Var
from p4interp.support.diagnostics import Span


def move(target: Var, value: Expr, span: Span) -> Instruction:
    return Instruction(nodes.Move(), (target,), (value,), span)


class Packet:
    def __init__(self, is_aligned: bool) -> None:
        self._unit = 8 if is_aligned else 1  # The bits that a position counts in.
        self.cursor = Position("cursor", Position.WIDTH)
        self.size = Position("size", Position.WIDTH)
        self.variables = (DATA, OUTPUT, self.cursor, self.size)
        self._windows: dict[tuple[Var, ...], Window] = {}

    def measure(self, span: Span) -> Instruction:
        length = nodes.Length((DATA,), Position.WIDTH)
        units = length if self._unit == 8 else build.binary("mul", length, _position(8))
        return move(self.size, units, span)

    def rewind(self, span: Span) -> list[Instruction]:
        return [move(self.cursor, _position(0), span), move(OUTPUT, nodes.join(()), span)]

    def extract(self, statement: flat.Extract) -> Iterator[Instruction]:
        fields, span = statement.targets, statement.span
        if fields not in self._windows:
            name = fields[0].name.rsplit(".", 1)[0] if fields else "nothing"
            start = Position(f"{name} at", Position.WIDTH)
            self._windows[fields] = Window(name, 0, start=start)
        window, offset = self._windows[fields], 0
        yield move(window.start, self.cursor, span)
        yield Instruction(nodes.Load(), (window,), (DATA, window.start), span)
        for field in fields:
            if field.width:
                yield move(field, nodes.Input(window, offset, field.width, field.name), span)
            offset += field.width
        if not statement.peeks:
            yield move(self.cursor, self._after(Const(offset, 32)), span)

    def extract_varbit(self, statement: flat.ExtractVarbit) -> Iterator[Instruction]:
        bits, span = self.resolve(statement.bits), statement.span
        if target := statement.target:
            yield move(target, nodes.InputBits((DATA, self.cursor, bits), target.width), span)
        yield move(self.cursor, self._after(bits), span)

    def emit(self, parts: list[Expr], span: Span) -> Instruction:
        return move(OUTPUT, nodes.join([OUTPUT, *map(self.resolve, parts)]), span)

    def bytes_of(self, part: Literal["input", "payload", "output"]) -> Expr:
        if part == "input":
            return DATA
        rest = nodes.Payload((DATA, self.cursor))
        return nodes.Padded((nodes.join([OUTPUT, rest] if part == "output" else [rest]),))

    def resolve(self, expression: Expr) -> Expr:
        """Replaces each `PacketSize`."""
        if isinstance(expression, (Const, Var)):
            return expression
        match expression:
            case Binary("ult", PacketSize("remaining bits"), Const() as wanted):
                return build.binary("ult", self.size, self._after(wanted))
        return nodes.rewrite(expression, self._size_of)

    def _size_of(self, leaf: Expr) -> Expr:
        match leaf:
            case PacketSize("input bytes", width):
                return build.resize(
                    build.binary("udiv", self.size, _position(8 // self._unit)), width
                )
            case PacketSize("remaining bits", width):
                left = build.binary("sub", self.size, self.cursor)
                return build.resize(build.binary("mul", left, _position(self._unit)), width)
            case PacketSize("output bytes", width):
                return nodes.Length((self.bytes_of("output"),), width)
        return leaf

    def _after(self, bits: Expr) -> Expr:
        """Where the cursor is after so many bits."""
        if isinstance(bits, Const):
            units: Expr = _position(-(-bits.value // self._unit))
        else:
            units = build.binary("udiv", build.resize(bits, Position.WIDTH), _position(self._unit))
        return build.binary("add", self.cursor, units)


def _position(value: int) -> Const:
    return Const(value, Position.WIDTH)
