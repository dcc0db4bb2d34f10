"""Where the headers and their fields lie in the packets that come in and go out."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from p4interp import ir
from p4interp.explain.trace import values
from p4interp.semantics.evaluator.packet import Packet

Region = dict[str, Any]


class Layouts:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self.of_input: list[Region] = []
        self._emitted: defaultdict[Packet, list[Region]] = defaultdict(list)

    def extracted(self, packet: Packet, region: Region) -> None:
        """A second parse, as in egress or after recirculation, adds nothing."""
        is_further = not self.of_input or region["start_bit"] >= self.of_input[-1]["end_bit"]
        if is_further and packet.input.tobytes() == self._data:
            self.of_input.append(region)

    def emitted(self, packet: Packet, region: Region) -> None:
        self._emitted[packet] = [*(self._emitted[packet] if region["start_bit"] else []), region]

    def copied(self, packet: Packet, copy: Packet) -> None:
        self._emitted[copy] = self._emitted[packet]

    def of_output(self, packet: Packet, data: bytes) -> list[Region]:
        if not packet.emitted:
            return self.of_input if data == self._data else []
        return [region for region in self._emitted[packet] if region["end_bit"] <= 8 * len(data)]


class WireField(NamedTuple):
    """A scalar or a varbit, and the bits of a packet that it takes."""

    name: str
    type: ir.Type
    bits: int
    start: int
    end: int


def wire_fields(name: str, type_: ir.Type, value: ir.Value, start: int) -> Iterator[WireField]:
    """The fields of a value that lies in a packet from bit `start` on."""
    for leaf_name, leaf_type, leaf in values.leaves(name, type_, value):
        if isinstance(leaf, ir.Varbit):
            width, bits = leaf.width, leaf.bits
        else:
            width = ir.fixed_width(leaf_type)
            bits = ir.unsigned(leaf, width) if isinstance(leaf, int) else 0
        yield WireField(leaf_name, leaf_type, bits, start, start + width)
        start += width


def region_of(name: str, type_: ir.Type, value: ir.Value, start: int) -> Region:
    placed = list(wire_fields(name, type_, value, start))
    shown = values.fields(name, type_, value).items()
    fields = [
        {"name": short_name, "value": text, "start_bit": field.start, "end_bit": field.end}
        for (short_name, text), field in zip(shown, placed, strict=True)
    ]
    end = placed[-1].end if placed else start
    return {"name": name, "start_bit": start, "end_bit": end, "fields": fields}
