"""Packets as Linux leaves them to a network card."""

import random

from scapy.layers.inet import IP, TCP, UDP, IPOption_NOP
from scapy.layers.inet6 import IPv6, IPv6ExtHdrDestOpt, IPv6ExtHdrSegmentRouting
from scapy.layers.l2 import GRE, Dot1Q, Ether
from scapy.layers.vxlan import VXLAN
from scapy.utils import checksum

from p4interp.dataplane.live.offloads import NOTE

ETHER = Ether(src="02:00:00:00:00:01", dst="02:00:00:00:00:02")
DATA = random.Random(1).randbytes(7001)


def ip(index=0, **more):
    return IP(src="10.0.0.1", dst="10.0.0.2", id=(0xFFFD + index) & 0xFFFF, **more)


def ipv6():
    return IPv6(src="fd00::1", dst="fd00::2")


CARRIERS = {
    "ipv4": lambda n: ETHER / ip(n),
    "options": lambda n: ETHER / ip(n, options=[IPOption_NOP()] * 4),
    "ipv6": lambda n: ETHER / ipv6(),
    "extension": lambda n: ETHER / ipv6() / IPv6ExtHdrDestOpt(),
    "srv6": lambda n: ETHER / ipv6() / IPv6ExtHdrSegmentRouting(addresses=["fd00::9", "fd00::2"]),
    "vlan": lambda n: ETHER / Dot1Q(vlan=7) / ip(n),
    "vxlan": lambda n: ETHER / ip(n + 9) / UDP(sport=9) / VXLAN() / ETHER / ipv6(),
    "gre": lambda n: ETHER / ip(n + 9) / GRE(chksum_present=1) / ip(n),
    "4in6": lambda n: ETHER / ipv6() / ip(n),
}


def tcp(offset=0, flags="A"):
    return TCP(seq=(2**32 - 3000 + offset) % 2**32, flags=flags, options=[("Timestamp", (1, 2))])


def begun(carrier, transport, data, size=0):
    """A note and a packet as Linux leaves them: the checksum holds the pseudo-header's sum."""
    packet = bytearray(bytes(carrier / transport / data))
    start, place = len(packet) - len(transport) - len(data), 16 if TCP in transport else 6
    packet[start + place : start + place + 2] = checksum(bytes(packet[start:])).to_bytes(2)
    kind = (1 if TCP in transport else 5) if size else 0
    return NOTE.pack(1, kind, size, start, place), bytes(packet)
