"""Which header field lies where, in the packets that leave."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING

from p4interp import ir
from p4interp.explain.trace.layout import WireField, wire_fields
from p4interp.semantics.evaluator.observer import Observer

if TYPE_CHECKING:
    from p4interp.semantics.evaluator.frame import Frame
    from p4interp.semantics.evaluator.packet import Packet

Layout = tuple[WireField, ...]


@dataclass(frozen=True)
class _History:
    """What has been done to one copy of a packet."""

    extracted: Layout = ()
    emitted: Layout = ()  # By the latest deparser.
    unparsed_bits: int = 0  # What follows those fields.
    # What earlier deparsers emitted. To a later parser it may be payload, which keeps its distance
    # from the packet's end, so these positions count from there, and are negative.
    earlier: Layout = ()


class LayoutObserver(Observer):
    def __init__(self) -> None:
        self.layouts: dict[bytes, Layout] = {}
        self._histories: defaultdict[Packet, _History] = defaultdict(_History)

    def extracted(self, frame: Frame, name: str, type_: ir.Type, value: ir.Value, at: int) -> None:
        history = self._retired(frame.packet)
        kept = [each for each in history.extracted if each.end <= at]
        fields = (*kept, *wire_fields(name, type_, value, at))
        self._histories[frame.packet] = _History(fields, earlier=history.earlier)

    def emitted(self, frame: Frame, name: str, type_: ir.Type, value: ir.Value, at: int) -> None:
        packet = frame.packet
        history = self._histories[packet]
        if history.emitted and at < history.emitted[-1].end:
            history = self._retired(packet)
        fields = (*history.emitted, *wire_fields(name, type_, value, at))
        self._histories[packet] = _History((), fields, packet.remaining, history.earlier)

    def copied(self, frame: Frame, copy: Packet, reason: str) -> None:
        self._histories[copy] = self._histories[frame.packet]

    def sent(self, frame: Frame, port: int, data: bytes) -> None:
        packet = frame.packet
        history = self._histories[packet] if packet.emitted else self._retired(packet)
        is_passed_as_parsed = not packet.emitted and not packet.cursor  # As by a filter.
        front = history.extracted if is_passed_as_parsed else history.emitted
        length = len(packet.emitted) + packet.remaining
        rest = [_moved(each, length) for each in history.earlier]
        start = front[-1].end if front else 0
        fields = (*front, *(each for each in rest if each.start >= start))
        self.layouts[data] = tuple(each for each in fields if _lies_in(data, each))

    def _retired(self, packet: Packet) -> _History:
        """The packet's history, once a new pass has made its emitted fields earlier ones."""
        history = self._histories[packet]
        if not history.emitted:
            return history
        length = history.emitted[-1].end + history.unparsed_bits
        payload = [each for each in history.earlier if each.start >= -history.unparsed_bits]
        return _History(earlier=(*(_moved(each, -length) for each in history.emitted), *payload))


def _moved(field: WireField, distance: int) -> WireField:
    return field._replace(start=field.start + distance, end=field.end + distance)


def _lies_in(data: bytes, field: WireField) -> bool:
    """False for a field that was cut off, or that the target has since moved or overwritten."""
    first, last = field.start // 8, (field.end + 7) // 8
    bits = int.from_bytes(data[first:last]) >> (8 * last - field.end)
    return last <= len(data) and ir.unsigned(bits, field.end - field.start) == field.bits
