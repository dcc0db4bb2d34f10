"""Measures TCP between two hosts, as Mininet's `iperf` does. It needs no `iperf`."""

import os
import select
import socket
import struct
import time
from collections.abc import Mapping
from contextlib import ExitStack, suppress

from p4interp.dataplane.net.sandbox import Namespace
from p4interp.dataplane.net.topology import Host

DEFAULT_SECONDS = 5
MAX_SECONDS = 3_600
_PORT = 5001  # iperf's, on which a program may match.
_CONNECT_SECONDS = 5
_CHUNK = bytes(256 * 1024)


def measure(client: Host, server: Host, seconds: float, namespaces: Mapping[str, Namespace]) -> int:
    """Prints what Mininet prints, and returns the exit status."""
    print(f"*** Iperf: testing TCP bandwidth between {client.name} and {server.name}", flush=True)
    family = socket.AF_INET if server.address.version == 4 else socket.AF_INET6
    with ExitStack() as stack:

        def socket_at(host: Host) -> socket.socket:
            with namespaces[host.name].entered():
                return stack.enter_context(socket.socket(family))

        listener, sender = socket_at(server), socket_at(client)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        with suppress(OSError):  # If the port is taken, the kernel chooses another.
            listener.bind(("", _PORT))
        listener.listen()
        try:
            for each in listener, sender:
                each.settimeout(_CONNECT_SECONDS)
            sender.connect((str(server.address.ip), listener.getsockname()[1]))
            receiver = stack.enter_context(listener.accept()[0])
            received, sent = _transfer(sender, receiver, seconds)
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno else "there was no answer"
            print(f"*** Could not connect to {server.name}: {cause}")
            return 1
    print(f"*** Results: {[_rate(count / seconds) for count in (received, sent)]}")
    return 0 if received else 1


def _transfer(sender: socket.socket, receiver: socket.socket, seconds: float) -> tuple[int, int]:
    """The bytes that arrived in that time, and those that were sent."""
    poll, buffer, received, sent = select.poll(), bytearray(len(_CHUNK)), 0, 0
    for each, event in (sender, select.POLLOUT), (receiver, select.POLLIN):
        each.setblocking(False)
        poll.register(each, event)
    deadline = time.monotonic() + seconds
    while (left := deadline - time.monotonic()) > 0:
        for descriptor, _ in poll.poll(left * 1000):
            with suppress(BlockingIOError):
                if descriptor == sender.fileno():
                    sent += sender.send(_CHUNK)
                else:
                    received += receiver.recv_into(buffer)
    # Closing then resets the connection, so that what is unsent does not go on to fill the queues.
    sender.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    return received, sent


def _rate(bytes_per_second: float) -> str:
    bits = bytes_per_second * 8
    unit, size = next(
        (u, s) for u, s in (("G", 1e9), ("M", 1e6), ("K", 1e3)) if bits >= s or u == "K"
    )
    return f"{bits / size:.3g} {unit}bits/sec"
