"""Which packets to trace: the common part of tcpdump's language, without libpcap."""

import ipaddress
import re
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import NamedTuple

from p4interp.dataplane.live import headers
from p4interp.support.diagnostics import InputError, P4Error

MAX_FILTER_WORDS = 200

_ETHER_TYPES = {"ip": headers.IPV4, "ip6": headers.IPV6, "arp": headers.ARP}
_PROTOCOLS = {"icmp": headers.ICMP, "icmp6": headers.ICMPV6, "tcp": headers.TCP, "udp": headers.UDP}
_SIDES = {"src": slice(0, 1), "dst": slice(1, 2)}
_SYNONYMS = {"&&": "and", "||": "or", "!": "not"}
_SUMMARY = (
    "a filter joins these with and, or, not and brackets: all, inport N, arp, ip, ip6, icmp, icmp6,"
    " tcp, udp, vlan [N], [src|dst] host ADDRESS, [src|dst] net PREFIX, [src|dst] port N,"
    " ether src|dst|host MAC, ether proto N"
)


class _Packet(NamedTuple):
    """Pairs are source and destination. They are empty if the packet has no such header."""

    in_port: int
    macs: tuple[bytes, ...]
    ether_type: int
    vlan: int | None
    addresses: tuple[bytes, ...] = ()
    protocol: int | None = None
    ports: tuple[int, ...] = ()


_Test = Callable[[_Packet], bool]
Filter = Callable[[bytes, int], bool]


def read_filter(text: str) -> Filter:
    test = _Reader(text).whole()
    return lambda frame, port: test(_dissect(frame, port))


def _dissect(frame: bytes, port: int) -> _Packet:
    ether_type, network = headers.find_network(frame)
    vlan = headers.word(frame, 14) & 0xFFF if network > headers.ETHERNET_BYTES else None
    link = port, (frame[6:12], frame[:6]), ether_type, vlan
    if ether_type == headers.ARP:
        return _Packet(*link, (frame[network + 14 :][:4], frame[network + 24 :][:4]))
    if ether_type in (headers.IPV4, headers.IPV6):
        with suppress(IndexError):
            protocol, start = headers.find_transport(frame, network)
            is_fragment = ether_type == headers.IPV4 and headers.word(frame, network + 6) & 0x1FFF
            has_ports = protocol in (headers.TCP, headers.UDP, headers.SCTP) and not is_fragment
            ports = (headers.word(frame, start), headers.word(frame, start + 2)) * has_ports
            return _Packet(*link, headers.addresses(frame, network), protocol, ports)
    return _Packet(*link)


def _both(left: _Test, right: _Test) -> _Test:
    return lambda packet: left(packet) and right(packet)


def _either(left: _Test, right: _Test) -> _Test:
    return lambda packet: left(packet) or right(packet)


class _Reader:
    def __init__(self, text: str) -> None:
        words = re.findall(r"&&|\|\||[^\s()!&|]+|\S", text.lower())
        if len(words) > MAX_FILTER_WORDS:
            raise InputError.of("bad-filter", f"a filter has at most {MAX_FILTER_WORDS} words")
        self._words = [_SYNONYMS.get(word, word) for word in reversed(words)]

    def whole(self) -> _Test:
        test = self._expression()
        if self._words:
            raise self._expected("`and` or `or`")
        return test

    @property
    def _next(self) -> str:
        return self._words[-1] if self._words else ""

    def _take(self, choices: Collection[str]) -> str:
        return self._words.pop() if self._next in choices else ""

    def _expected(self, what: str) -> P4Error:
        found = f"has `{self._next}`" if self._words else "ends"
        return InputError.of("bad-filter", f"the filter {found} where {what} is due", hint=_SUMMARY)

    def _expression(self) -> _Test:
        """As in tcpdump, `and` and `or` bind equally, from the left."""
        test = self._term()
        while operator := self._take(["and", "or"]):
            test = (_both if operator == "and" else _either)(test, self._term())
        return test

    def _term(self) -> _Test:
        match word := self._take(["not", "(", "all", "inport", "vlan", "ether"]):
            case "not":
                negated = self._term()
                return lambda packet: not negated(packet)
            case "(":
                test = self._expression()
                if not self._take([")"]):
                    raise self._expected("`)`")
                return test
            case "all":
                return lambda _: True
            case "vlan" if not self._next[:1].isdigit():
                return lambda packet: packet.vlan is not None
            case "inport" | "vlan":
                number = self._number()
                return lambda packet: (packet.vlan if word == "vlan" else packet.in_port) == number
            case "ether":
                return self._ether()
        return self._protocol() if self._next in _ETHER_TYPES | _PROTOCOLS else self._endpoint()

    def _protocol(self) -> _Test:
        name = self._words.pop()

        def test(packet: _Packet) -> bool:
            if name in _PROTOCOLS:
                return packet.protocol == _PROTOCOLS[name]
            return packet.ether_type == _ETHER_TYPES[name]

        is_narrowed = self._next in (*_SIDES, "host", "net", "port")
        return _both(test, self._endpoint()) if is_narrowed else test

    def _ether(self) -> _Test:
        if self._take(["proto"]):
            ether_type = self._number()
            return lambda packet: packet.ether_type == ether_type
        side = _SIDES.get(self._take(_SIDES), slice(2))
        self._take(["host"])
        if not re.fullmatch(r"([0-9a-f]{2}:){5}[0-9a-f]{2}", self._next):
            raise self._expected("a MAC address")
        mac = bytes.fromhex(self._words.pop().replace(":", ""))
        return lambda packet: mac in packet.macs[side]

    def _endpoint(self) -> _Test:
        direction, kind = self._take(_SIDES), self._take(["host", "net", "port"])
        side = _SIDES.get(direction, slice(2))
        if kind == "port":
            port = self._number()
            return lambda packet: port in packet.ports[side]
        try:
            network = ipaddress.ip_network(self._next, strict=False)
        except ValueError:
            raise self._expected("an IP address" if direction or kind else "a test") from None
        self._words.pop()
        low, high = network[0].packed, network[-1].packed
        return lambda packet: any(
            len(each) == len(low) and low <= each <= high for each in packet.addresses[side]
        )

    def _number(self) -> int:
        if not re.fullmatch(r"[0-9]{1,10}|0x[0-9a-f]{1,8}", self._next):
            raise self._expected("a number")
        return int(word := self._words.pop(), 16 if "x" in word else 10)
