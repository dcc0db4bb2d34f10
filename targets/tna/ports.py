"""The ports: their numbers (TNA, 12), their metadata, and those that loop back."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from p4interp.plugin import (
    BitsType,
    RegisterArray,
    Steps,
    Term,
    Type,
    Usage,
    advance,
    attempt,
    clear,
    concatenate,
    constant,
    emit,
    goto,
    kind_of,
    local,
    reload,
    rewind,
    send,
    struct_type,
    text_of,
    when,
    width_of,
)

from .pipes import PORTS_PER_PIPE, Side
from .restrictions import refusal

if TYPE_CHECKING:
    from .switch import Tna

PORT_WIDTH = 9
PORT = BitsType(PORT_WIDTH)
PORT_NUMBERS = 1 << PORT_WIDTH
FCS_BYTES = 4  # The chip counts Ethernet's frame check sequence, which our packets do not hold.
_PORTS_IN_PIPE = 72


class Ports:
    def __init__(self, switch: Tna) -> None:
        self._switch = switch
        is_tofino_2 = switch.is_tofino_2
        # Within each pipe. The packet generator uses the first.
        self.recirculating = range(6, 7) if is_tofino_2 else range(68, 72)
        size = switch.declared_constant("PORT_METADATA_SIZE").constant
        assert isinstance(size, int)
        self.metadata_size = size  # In bits, with Tofino 2's padding.
        self.usable_metadata_size = min(size, 128)

        self._metadata = RegisterArray(
            switch, PORT_NUMBERS, self._metadata_type(), name="tna.port_metadata"
        )
        self._loopback = RegisterArray(switch, PORT_NUMBERS, BitsType(1), name="tna.loopback")
        ethernet_to_cpu = constant(2 if is_tofino_2 else 64, PORT)
        self._cpu = RegisterArray(switch, 1, PORT, name="tna.cpu_port", initial=ethernet_to_cpu)

    def _metadata_type(self) -> Type:
        """The fields that the program unpacks, or plain bits if it has no one type for them."""
        sites = Usage(self._switch).calls("port_metadata_unpack")
        for site in sites:
            if width_of(site.method.result) > self.metadata_size:
                raise refusal(f"port metadata has only {self.metadata_size} bits", site)
        types = {site.method.result for site in sites}
        if len(types) != 1:
            return BitsType(self.usable_metadata_size)
        unpacked = constant(0, types.pop())
        if kind_of(unpacked) != "header":
            return unpacked.type
        fields = {text_of(part).rpartition(".")[2]: part.type for part in unpacked.parts()}
        return struct_type(str(unpacked.type), **fields)

    def metadata(self) -> Steps:
        """Emits that of the arrival port."""
        declare, value = local("port_metadata", self._metadata.read(self._switch.port))
        declare_bits, bits = local("port_metadata", left_aligned(value, self.metadata_size))
        return declare, declare_bits, emit(bits)

    def back_to_parsed_packet(self, in_egress: bool) -> Steps:
        """Makes the output what the parser was given, less the metadata in front of it."""
        metadata = self._switch.metadata
        in_ingress = width_of(metadata.ingress) + self.metadata_size
        return rewind(), attempt(advance(width_of(metadata.egress) if in_egress else in_ingress))

    def exists(self, port: Term) -> Term:
        return port % PORTS_PER_PIPE < _PORTS_IN_PIPE

    def cpu_port(self) -> Term:
        return self._cpu.read(constant(0, PORT))

    def truncate(self, for_deparser: Term, side: Side) -> Steps:
        """Only Tofino 2 can."""
        if not (self._switch.is_tofino_2 and side.usage.mentions(for_deparser.mtu_trunc_len)):
            return ()
        return when(
            for_deparser.mtu_trunc_len > FCS_BYTES, reload(for_deparser.mtu_trunc_len - FCS_BYTES)
        )

    def transmit(self, port: Term) -> Steps:
        in_pipe, first, last = port % PORTS_PER_PIPE, self.recirculating[0], self.recirculating[-1]
        loops = ((in_pipe >= first) & (in_pipe <= last)) | (self._loopback.read(port) == 1)
        return when(loops, self._switch.port.set(port), goto("recirculation")), send(port)

    def recirculate(self) -> Iterator[Steps]:
        switch = self._switch
        yield reload(), clear(switch.resubmit.is_second_pass)
        is_watched = switch.port % PORTS_PER_PIPE == self.recirculating[0]
        yield when(is_watched, switch.generator.watch_recirculation())
        yield switch.enter("ingress", switch.port)


def left_aligned(value: Term, width: int) -> Term:
    """The value's bits, and then zeros."""
    return concatenate(*value.leaves()).cast(BitsType(width)) << (width - width_of(value))
