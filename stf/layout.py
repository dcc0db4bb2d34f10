"""Which header field lies where, in the packets that leave."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from p4interp import ir
from p4interp.semantics.evaluator.observer import Observer

if TYPE_CHECKING:
    from p4interp.semantics.evaluator.frame import Frame
    from p4interp.semantics.evaluator.packet import Packet


class Field(NamedTuple):
    name: str
    start: int  # In bits.
    end: int


Layout = tuple[Field, ...]


class LayoutObserver(Observer):
    def __init__(self) -> None:
        self.layouts: dict[bytes, Layout] = {}
        self._extracted: dict[Packet, Layout] = {}
        self._emitted: dict[Packet, Layout] = {}

    def extracted(self, frame: Frame, name: str, type_: ir.Type, value: ir.Value, at: int) -> None:
        _write(self._extracted, frame.packet, at, _fields(name, type_, value, at))

    def emitted(self, frame: Frame, name: str, type_: ir.Type, value: ir.Value, at: int) -> None:
        _write(self._emitted, frame.packet, at, _fields(name, type_, value, at))

    def copied(self, frame: Frame, copy: Packet, reason: str) -> None:
        for layouts in self._extracted, self._emitted:
            layouts[copy] = layouts.get(frame.packet, ())

    def sent(self, frame: Frame, port: int, data: bytes) -> None:
        packet = frame.packet
        if packet.emitted:
            self.layouts[data] = self._emitted.get(packet, ())
        elif not packet.cursor:  # A filter passes a packet on as it was parsed.
            self.layouts[data] = self._extracted.get(packet, ())


def _write(layouts: dict[Packet, Layout], packet: Packet, at: int, new: Iterator[Field]) -> None:
    """What an earlier pass through the pipeline left from `at` onwards is gone."""
    layouts[packet] = (*(field for field in layouts.get(packet, ()) if field.end <= at), *new)


def _fields(name: str, type_: ir.Type, value: ir.Value, at: int) -> Iterator[Field]:
    if isinstance(type_, ir.ScalarType | ir.VarbitType):
        width = value.width if isinstance(value, ir.Varbit) else ir.fixed_width(type_)
        yield Field(name, at, at + width)
        return
    parts = ir.component_steps(type_), ir.component_types(type_), ir.components(value)
    for step, part_type, part in zip(*parts, strict=True):
        for field in _fields(name + step, part_type, part, at):
            at = field.end
            yield field
