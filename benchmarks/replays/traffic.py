"""Entries and packets for our own workloads. They depend on nothing but their sizes."""

import struct
from collections.abc import Callable, Iterator
from ipaddress import IPv4Address
from itertools import accumulate
from random import Random
from typing import NamedTuple

from p4interp.semantics.runtime.hashes import csum16

TCP, UDP = 6, 17
EGRESS_PORTS = range(1, 5)
# The "simple IMIX": of twelve packets, seven are small, four middling and one is full.
IP_LENGTHS = [46] * 7 + [576] * 4 + [1500]
# As in the Internet's table, most prefixes have 24 bits.
PREFIX_LENGTHS = [24] * 60 + [23] * 10 + [22] * 12 + [21, 20] * 5 + [19, 18, 17, 16, 26, 28, 30, 32]
FILTER_RULES, SERVERS, FLOWS = 1_000, 1_024, 100_000
STRAY_SHARE = 0.02  # These are for an address that no entry was made for.


class Flow(NamedTuple):
    source: int
    destination: int
    protocol: int
    source_port: int
    destination_port: int


class Traffic(NamedTuple):
    commands: list[str]  # For `simple_switch_CLI`.
    next_flow: Callable[[], Flow]


def router(random: Random, entries: int) -> Traffic:
    """Each packet takes any route, so that a cache gains nothing."""
    found: set[tuple[int, int]] = set()
    while len(found) < entries:
        length = random.choice(PREFIX_LENGTHS)
        found.add((length, random.getrandbits(length) << 32 - length))
    routes = sorted(found)

    def next_flow() -> Flow:
        length, prefix = (0, 0) if random.random() < STRAY_SHARE else random.choice(routes)
        address = prefix | random.getrandbits(32 - length)
        return Flow(random.getrandbits(32), address, UDP, random.getrandbits(16), 53)

    commands = [
        f"table_add routes forward {IPv4Address(prefix)}/{length} => {_next_hop(random)}"
        for length, prefix in routes
    ]
    return Traffic(commands, next_flow)


def gateway(random: Random, entries: int) -> Traffic:
    """The sizes of the flows follow Zipf's law."""
    services = [
        (0x6440_0000 + number, random.choice([TCP, TCP, UDP]), random.choice([53, 80, 443, 8443]))
        for number in range(entries)
    ]
    commands = [_filter_rule(random, priority) for priority in range(1, FILTER_RULES + 1)]
    for address, protocol, port in services:
        size = random.randint(1, 16)
        pool = f"{random.randrange(SERVERS - size)} {size} {random.getrandbits(24)}"
        commands.append(f"table_add services use_pool {address} {protocol} {port} => {pool}")
    commands += [
        f"table_add servers tunnel {server} => {0x0A00_0000 + server} {_next_hop(random)}"
        for server in range(SERVERS)
    ]

    def new_flow() -> Flow:
        address, protocol, port = random.choice(services)
        address = random.getrandbits(32) if random.random() < STRAY_SHARE else address
        return Flow(random.getrandbits(32), address, protocol, random.getrandbits(16), port)

    flows = [new_flow() for _ in range(FLOWS)]
    weights = list(accumulate(1 / rank for rank in range(1, FLOWS + 1)))
    return Traffic(commands, lambda: random.choices(flows, cum_weights=weights)[0])


def _next_hop(random: Random) -> str:
    return f"{0x0200_0000_0000 + random.getrandbits(8):#x} {random.choice(EGRESS_PORTS)}"


def _filter_rule(random: Random, priority: int) -> str:
    length = random.choice([8, 12, 16, 16, 24, 32])
    source = f"{random.getrandbits(length) << 32 - length:#x}&&&{2**32 - 2 ** (32 - length):#x}"
    protocol = random.choice(["0&&&0", f"{TCP}&&&255", f"{UDP}&&&255"])
    ports = random.choice(["0->65535", "0->1023", "1024->65535", "80->80", "8000->8999"])
    action, arguments = ("deny", "") if random.random() < 0.2 else ("permit", "0x48 ")
    return f"table_add filter {action} {source} {protocol} {ports} => {arguments}{priority}"


def capture(random: Random, next_flow: Callable[[], Flow], packets: int) -> Iterator[bytes]:
    """The pieces of a pcap, with a packet in each microsecond."""
    yield struct.pack("<IHH8xII", 0xA1B2_C3D4, 2, 4, 2**16 - 1, 1)
    ethernet, filling = bytes.fromhex("0200000000fe 020000000001 0800"), random.randbytes(1500)
    for number in range(packets):
        flow, length = next_flow(), random.choice(IP_LENGTHS)
        before = struct.pack("!HHIBB", 0x4500, length, 0x4000, 64, flow.protocol)
        addresses = struct.pack("!II", flow.source, flow.destination)
        checksum = csum16(before + addresses)
        ports = struct.pack("!HH", flow.source_port, flow.destination_port)
        header = before + checksum.to_bytes(2) + addresses
        frame = ethernet + header + ports + filling[: length - len(header + ports)]
        yield struct.pack("<4I", *divmod(number, 10**6), len(frame), len(frame)) + frame
