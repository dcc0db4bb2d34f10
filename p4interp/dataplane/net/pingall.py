"""Every host pings every other. It needs no `ping`, and many echoes travel at once."""

import math
import os
import select
import socket
import time
from collections import deque
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from itertools import permutations
from struct import Struct

from p4interp.dataplane.net.sandbox import Namespace
from p4interp.dataplane.net.topology import Host

ATTEMPTS = 3  # A controller may spend the first packet on learning.
PATIENCE_SECONDS = 1.0
_MAX_TRAVELLING = 128

_ECHO = Struct(">BxHHHI52x")  # Type, checksum, identifier, attempt, and the pair's number.
_REQUEST, _REPLY = {4: 8, 6: 128}, {4: 0, 6: 129}
_KINDS = {4: (socket.AF_INET, socket.IPPROTO_ICMP), 6: (socket.AF_INET6, socket.IPPROTO_ICMPV6)}

_Pair = tuple[Host, Host]


def ping_all(
    hosts: list[Host], namespaces: Mapping[str, Namespace], *, in_full: bool = False
) -> int:
    """Prints what Mininet prints, and returns the exit status. In full, that has the times."""
    pairs = list(permutations(hosts, 2))
    with ExitStack() as stack:
        sockets = {h.name: stack.enter_context(_open(h, namespaces[h.name])) for h in hosts}
        answered = _Pinger(pairs, sockets).run()
    times = {(pairs[at][0].name, pairs[at][1].name): seconds for at, seconds in answered.items()}
    for source in sockets:
        marks = [name if (source, name) in times else "X" for name in sockets if name != source]
        print(source, "->", *marks)
    if in_full:
        print("*** Results:")
        for source, target in permutations(sockets, 2):
            rtt = times.get((source, target), 0) * 1000
            counts = "1/1" if (source, target) in times else "1/0"
            figures = f"{rtt:.3f}/{rtt:.3f}/{rtt:.3f}/0.000"
            print(f" {source}->{target}: {counts}, rtt min/avg/max/mdev {figures} ms")
    else:
        lost = math.ceil(100 * (len(pairs) - len(times)) / len(pairs)) if pairs else 0
        print(f"*** Results: {lost}% dropped ({len(times)}/{len(pairs)} received)")
    return 0 if len(times) == len(pairs) else 1


def _open(host: Host, namespace: Namespace) -> socket.socket:
    family, protocol = _KINDS[host.address.version]
    with namespace.entered():
        return socket.socket(family, socket.SOCK_RAW | socket.SOCK_NONBLOCK, protocol)


class _Pinger:
    def __init__(self, pairs: list[_Pair], sockets: Mapping[str, socket.socket]) -> None:
        self._pairs = pairs
        self._sockets = sockets
        self._identifier = int.from_bytes(os.urandom(2))
        self._unsent = deque((number, 1) for number in range(len(pairs)))
        self._travelling: dict[int, tuple[int, float]] = {}  # Attempt and deadline, oldest first.
        self._sent_at: dict[tuple[int, int], float] = {}  # By pair and attempt.
        self._answered: dict[int, float] = {}  # With the seconds that it took.

    def run(self) -> dict[int, float]:
        poll, owners = select.poll(), {each.fileno(): name for name, each in self._sockets.items()}
        for descriptor in owners:
            poll.register(descriptor, select.POLLIN)
        while self._unsent or self._travelling:
            while self._unsent and len(self._travelling) < _MAX_TRAVELLING:
                self._send(*self._unsent.popleft())
            for descriptor, _ in poll.poll(20):
                self._receive(owners[descriptor])
            self._give_up_waiting()
        return self._answered

    def _send(self, number: int, attempt: int) -> None:
        source, target = self._pairs[number]
        kind, rest = _REQUEST[source.address.version], (self._identifier, attempt, number)
        checksum = -int.from_bytes(_ECHO.pack(kind, 0, *rest)) % 0xFFFF  # Linux does IPv6's.
        if number not in self._answered and source.address.version == target.address.version:
            with suppress(OSError):  # There may be no route.
                echo = _ECHO.pack(kind, checksum, *rest)
                self._sent_at[number, attempt] = time.monotonic()
                self._sockets[source.name].sendto(echo, (str(target.address.ip), 0))
                self._travelling[number] = attempt, time.monotonic() + PATIENCE_SECONDS

    def _receive(self, name: str) -> None:
        with suppress(OSError):
            for _ in range(_MAX_TRAVELLING):
                data, (sender, *_) = self._sockets[name].recvfrom(256)
                if len(data) >= _ECHO.size:
                    self._consider(name, sender, data[-_ECHO.size :])

    def _consider(self, name: str, sender: str, echo: bytes) -> None:
        kind, _, identifier, attempt, number = _ECHO.unpack(echo)
        if identifier == self._identifier and (number, attempt) in self._sent_at:
            source, target = self._pairs[number]
            expected = _REPLY[source.address.version], source.name, str(target.address.ip)
            if (kind, name, sender) == expected:
                self._answered.setdefault(number, time.monotonic() - self._sent_at[number, attempt])
                self._travelling.pop(number, None)

    def _give_up_waiting(self) -> None:
        now = time.monotonic()
        for number, (attempt, deadline) in list(self._travelling.items()):
            if deadline < now:
                del self._travelling[number]
                if attempt < ATTEMPTS:
                    self._unsent.append((number, attempt + 1))
