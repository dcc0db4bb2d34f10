"""Between bytes and scapy's packets, without scapy's look-ups on the network."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, SupportsBytes

if TYPE_CHECKING:
    from scapy.packet import Packet

BROADCAST = "ff:ff:ff:ff:ff:ff"
# Scapy recurses through C for each layer, and some thousands of tags would overflow the stack.
MAX_DISSECTED_BYTES = 9_216


def to_bytes(packet: bytes | bytearray | memoryview | SupportsBytes) -> bytes:
    """Scapy would send ARP to find a missing Ethernet destination. Here it is the broadcast."""
    if isinstance(packet, bytes | bytearray | memoryview):
        return bytes(packet)
    from scapy.layers.l2 import Dot3, Ether
    from scapy.packet import Packet

    if isinstance(packet, Packet):
        packet = packet.copy()
        for layer in packet.iterpayloads():
            if isinstance(layer, Ether | Dot3) and layer.getfieldval("dst") is None:
                layer.dst = BROADCAST
    elif not isinstance(packet, SupportsBytes):
        raise TypeError(f"a packet is bytes or a scapy packet, not {type(packet).__name__}")
    return bytes(packet)


def dissect(data: bytes) -> Packet:
    from scapy.layers.l2 import Ether
    from scapy.packet import Raw

    import_module("scapy.layers.inet6")  # It binds IPv4 and IPv6 to their Ethernet types.
    packet = (Ether if len(data) >= 14 else Raw)(data[:MAX_DISSECTED_BYTES])
    if rest := data[MAX_DISSECTED_BYTES:]:
        if isinstance(last := packet.lastlayer(), Raw):
            last.load += rest
        else:
            packet.add_payload(Raw(rest))
    return packet
