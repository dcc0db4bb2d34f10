"""Packet-in and packet-out. Their metadata is a header in front of the packet."""

from typing import NamedTuple

from p4interp import ir
from p4interp.control.p4info.objects import controller_headers
from p4interp.control.p4info.types import flat_fields
from p4interp.servers.p4runtime import messages
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.status import as_invalid, invalid
from p4interp.servers.p4runtime.translation import Translator


class _Field(NamedTuple):
    name: str
    type: ir.Type
    shift: int
    mask: int


class ControllerHeader:
    """A program that has none gets an empty one."""

    def __init__(
        self, name: str, p4info: Message, program: ir.Program, translator: Translator
    ) -> None:
        self._translator = translator
        header = controller_headers(program).get(name)
        listed = (each for each in p4info.controller_packet_metadata if each.preamble.name == name)
        ids = {field.name: field.id for each in listed for field in each.metadata}
        self._length = (ir.fixed_width(header) + 7) // 8 if header else 0
        self._fields: dict[int, _Field] = {}
        shift = self._length * 8
        for field in flat_fields(header) if header else ():
            shift -= (width := ir.fixed_width(field.type))
            if field.name in ids:
                mask = (1 << width) - 1
                self._fields[ids[field.name]] = _Field(field.name, field.type, shift, mask)

    def packet_in(self, data: bytes) -> Message | None:
        """None if the packet is too short to have the header."""
        if len(data) < self._length:
            return None
        bits, response = int.from_bytes(data[: self._length]), messages.StreamResponse()
        response.packet.payload = data[self._length :]
        for id_, field in self._fields.items():
            value = self._translator.write((bits >> field.shift) & field.mask, field.type)
            response.packet.metadata.add(metadata_id=id_, value=value)
        return response

    def packet_out(self, packet: Message) -> bytes:
        """Metadata that is left out is zero, as on BMv2. The specification would refuse it."""
        missing, bits = dict(self._fields), 0
        for given in packet.metadata:
            if (field := missing.pop(given.metadata_id, None)) is None:
                raise invalid(f"the metadata id {given.metadata_id} is unknown, or is given twice")
            with as_invalid():
                bits |= self._translator.read(given.value, field.type, field.name) << field.shift
        return bits.to_bytes(self._length) + bytes(packet.payload)
