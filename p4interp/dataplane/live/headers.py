"""Where the usual headers of a frame start, whatever the program makes of it."""

IPV4, ARP, IPV6 = 0x0800, 0x0806, 0x86DD
ICMP, TCP, UDP, GRE, ICMPV6, SCTP = 1, 6, 17, 47, 58, 132

ETHERNET_BYTES = 14
IPV4_BYTES = 20
IPV6_BYTES = 40

_VLAN_TYPES = (0x8100, 0x88A8, 0x9100)
_IPV6_EXTENSIONS = (0, 43, 60)


def word(frame: bytes, offset: int) -> int:
    return int.from_bytes(frame[offset : offset + 2])


def find_network(frame: bytes) -> tuple[int, int]:
    """The EtherType behind any VLAN tags, and where its header starts."""
    start = ETHERNET_BYTES
    while (ether_type := word(frame, start - 2)) in _VLAN_TYPES:
        start += 4
    return ether_type, start


def find_transport(frame: bytes, network: int) -> tuple[int, int]:
    """The protocol behind an IP header, and where its header starts. Raises `IndexError`."""
    if frame[network] >> 4 == 4:
        return frame[network + 9], network + (frame[network] & 15) * 4
    protocol, start = frame[network + 6], network + IPV6_BYTES
    while protocol in _IPV6_EXTENSIONS:
        protocol, start = frame[start], start + (frame[start + 1] + 1) * 8
    return protocol, start


def addresses(frame: bytes, network: int) -> tuple[bytes, bytes]:
    """The source and the destination in an IP header."""
    start, size = (network + 12, 4) if frame[network] >> 4 == 4 else (network + 8, 16)
    return frame[start : start + size], frame[start + size : start + 2 * size]
