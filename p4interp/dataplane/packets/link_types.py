"""Giving an Ethernet header to packets that were captured without one. See docs/replay.md."""

from collections.abc import Callable
from struct import Struct
from typing import NamedTuple

from p4interp.dataplane.packets.frames import ETHERNET, MAX_FRAME_BYTES

_NO_ADDRESS, _BROADCAST = bytes(6), b"\xff" * 6
_IPV4, _IPV6, _RESERVED = 0x0800, 0x86DD, 0xFFFF
_SMALLEST_ETHER_TYPE = 0x0600

_SLL = Struct(">HHH8sH")  # Packet type, hardware type, address length, address and protocol.
_SLL2 = Struct(">H6xHBB8s")  # Protocol, hardware type, packet type, address length and address.
_TO_BROADCAST, _TO_MULTICAST = 1, 2  # Packet types.
_ETHERNET_HARDWARE = 1
_LENGTH_PROTOCOLS = 1, 4  # Linux's numbers for 802.3 and 802.2, which have a length and no type.


class LinkType(NamedTuple):
    name: str
    header_bytes: int
    ethernet_header: Callable[[bytes, bytes], bytes]  # From the link's own header and the payload.

    def to_ethernet(self, packet: bytes) -> bytes:
        header, payload = packet[: self.header_bytes], packet[self.header_bytes :]
        return (self.ethernet_header(header, payload) + payload)[:MAX_FRAME_BYTES]


def _before_ip(_: bytes, payload: bytes) -> bytes:
    """A loopback header's family has another number on each system, so the IP version decides."""
    version = payload[0] >> 4 if payload else None
    ether_type = _IPV4 if version == 4 else _IPV6 if version == 6 else _RESERVED
    return _NO_ADDRESS + _NO_ADDRESS + ether_type.to_bytes(2)


def _from_sll(header: bytes, payload: bytes) -> bytes:
    packet_type, hardware, size, address, protocol = _SLL.unpack(header)
    return _from_cooked(packet_type, hardware, address[:size], protocol, payload)


def _from_sll2(header: bytes, payload: bytes) -> bytes:
    protocol, hardware, packet_type, size, address = _SLL2.unpack(header)
    return _from_cooked(packet_type, hardware, address[:size], protocol, payload)


def _from_cooked(
    packet_type: int, hardware: int, source: bytes, protocol: int, payload: bytes
) -> bytes:
    """Linux keeps the source address, but only the kind of the destination."""
    destination = _NO_ADDRESS
    if packet_type == _TO_BROADCAST:
        destination = _BROADCAST
    elif packet_type == _TO_MULTICAST:
        destination = _multicast_address(protocol, payload)
    if hardware == _ETHERNET_HARDWARE and protocol in _LENGTH_PROTOCOLS:
        protocol = min(len(payload), _SMALLEST_ETHER_TYPE - 1)
    elif protocol < _SMALLEST_ETHER_TYPE:
        protocol = _RESERVED
    return destination + (source if len(source) == 6 else _NO_ADDRESS) + protocol.to_bytes(2)


def _multicast_address(protocol: int, payload: bytes) -> bytes:
    """The group's address by RFC 1112 or RFC 2464, or else the broadcast."""
    if protocol == _IPV4 and len(payload) >= 20:
        return b"\x01\x00\x5e" + bytes([payload[17] & 0x7F]) + payload[18:20]
    if protocol == _IPV6 and len(payload) >= 40:
        return b"\x33\x33" + payload[36:40]
    return _BROADCAST


_RAW = LinkType("raw IP", 0, _before_ip)
_LOOPBACK = LinkType("BSD loopback", 4, _before_ip)

# None stands for Ethernet itself. Some systems have written raw IP as 12 or 14.
LINK_TYPES: dict[int, LinkType | None] = {
    ETHERNET: None,
    **dict.fromkeys([0, 108], _LOOPBACK),
    **dict.fromkeys([12, 14, 101, 228, 229], _RAW),
    113: LinkType("Linux cooked (SLL)", _SLL.size, _from_sll),
    276: LinkType("Linux cooked (SLL2)", _SLL2.size, _from_sll2),
}
UNSUPPORTED_NAMES = {
    9: "PPP",
    104: "C_HDLC",
    105: "IEEE802_11 (Wi-Fi)",
    127: "IEEE802_11_RADIOTAP (Wi-Fi)",
    239: "NFLOG",
}
