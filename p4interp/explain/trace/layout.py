"""Where the headers and their fields lie in the packets that come in and go out."""

from collections import defaultdict
from typing import Any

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


def region_of(name: str, type_: ir.Type, value: ir.Value, start: int) -> Region:
    fields, position = [], start
    leaves = values.leaves(name, type_, value)
    shown = values.fields(name, type_, value).items()
    for (field, text), (_, field_type, bits) in zip(shown, leaves, strict=True):
        end = position + (bits.width if isinstance(bits, ir.Varbit) else ir.fixed_width(field_type))
        fields.append({"name": field, "value": text, "start_bit": position, "end_bit": end})
        position = end
    return {"name": name, "start_bit": start, "end_bit": position, "fields": fields}
