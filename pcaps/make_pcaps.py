"""Writes the examples' captures, beside this file or into the folder named."""

import sys
from decimal import Decimal
from pathlib import Path

from scapy.layers.inet import ICMP, IP, TCP, UDP
from scapy.layers.l2 import ARP, Ether
from scapy.packet import Packet
from scapy.utils import EDecimal, wrpcap

START = 1_700_000_000
A, B, C, GATEWAY = (f"02:00:00:00:00:{last}" for last in ("01", "02", "03", "fe"))
BROADCAST = "ff:ff:ff:ff:ff:ff"

Timed = list[tuple[int, Packet]]  # With milliseconds from the start.


def ip(src: str, dst: str, ttl: int = 64, chksum: int | None = None) -> Packet:
    return Ether(src=A, dst=GATEWAY) / IP(src=src, dst=dst, ttl=ttl, chksum=chksum)


def who_has(address: str) -> Packet:
    return Ether(src=A, dst=BROADCAST) / ARP(hwsrc=A, psrc="10.0.1.1", pdst=address)


def ping(src: str, dst: str, kind: str) -> Packet:
    source, destination = (f"10.0.1.{int(mac[-2:], 16)}" for mac in (src, dst))
    return Ether(src=src, dst=dst) / IP(src=source, dst=destination) / ICMP(type=kind)


def router() -> dict[str, Timed]:
    packets = [
        ip("10.0.1.1", "10.0.3.7") / TCP(sport=40000, dport=80),
        ip("10.0.1.1", "10.0.3.200") / UDP(sport=40000, dport=9),  # The longer prefix wins.
        ip("10.0.1.1", "10.0.2.7") / TCP(sport=40001, dport=80),  # No route.
        ip("10.0.1.1", "10.0.3.7", ttl=1) / ICMP(),
        ip("10.0.1.1", "10.0.3.7") / TCP(sport=40000, dport=80, flags="A"),
        ip("10.0.1.1", "10.0.3.66") / ICMP(),  # A route to nowhere.
        ip("10.0.1.1", "10.0.3.7", chksum=0xBAD) / ICMP(),
        who_has("10.0.1.254"),
        ip("10.0.1.1", "10.0.1.9") / ICMP(),
    ]
    return {"router": list(enumerate(packets))}


def learning_switch() -> dict[str, Timed]:
    return {
        "learning_switch_1": [(0, ping(A, B, "echo-request")), (2, ping(A, B, "echo-request"))],
        "learning_switch_2": [(1, ping(B, A, "echo-reply")), (3, ping(B, C, "echo-request"))],
    }


def firewall() -> dict[str, Timed]:
    client, server = "10.0.1.1", "198.51.100.9"
    answer = ip(server, client) / TCP(sport=443, dport=40000, flags="SA")
    return {
        "firewall_inside": [
            (10, ip(client, server) / TCP(sport=40000, dport=443)),
            (30, ip(client, server) / TCP(sport=40000, dport=443, flags="A")),
        ],
        "firewall_outside": [
            (0, answer),  # Too early.
            (20, answer),
            (40, ip(server, "10.0.1.80") / TCP(sport=50000, dport=443)),
            (50, ip(server, "10.0.1.80") / TCP(sport=50000, dport=22)),
            (90_000, answer),  # Too late.
        ],
    }


def nic_firewall() -> dict[str, Timed]:
    client, server = "10.0.1.1", "198.51.100.9"
    answer = ip(server, client) / TCP(sport=443, dport=40000, flags="SA")
    return {
        "nic_firewall_network": [(0, answer), (20, answer), (400_000, answer)],  # One is timely.
        "nic_firewall_host": [(10, ip(client, server) / TCP(sport=40000, dport=443))],
    }


def ebpf_filter() -> dict[str, Timed]:
    senders = "198.51.100.9", "203.0.113.5", "203.0.113.7", "127.0.0.1", "203.0.113.99"
    packets = [ip(sender, "10.0.1.1") / UDP(sport=40000, dport=9) for sender in senders]
    return {"ebpf_filter": list(enumerate([*packets, who_has("10.0.1.254")]))}


def heavy_hitters() -> dict[str, Timed]:
    senders = "10.0.1.1", "10.0.1.1", "10.0.1.2", "10.0.1.1", "10.0.1.1", "10.0.1.2"
    packets = [ip(each, "10.0.2.7") / UDP(sport=40000, dport=9) / bytes(100) for each in senders]
    return {"heavy_hitters": list(enumerate(packets))}


def main(folder: Path) -> None:
    captures = router() | learning_switch() | firewall() | nic_firewall()
    captures |= ebpf_filter() | heavy_hitters()
    for name, timed in captures.items():
        packets = [packet.copy() for _, packet in timed]
        for packet, (milliseconds, _) in zip(packets, timed, strict=True):
            packet.time = EDecimal(START + Decimal(milliseconds) / 1000)
        wrpcap(str(folder / f"{name}.pcap"), packets, endianness="<")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
