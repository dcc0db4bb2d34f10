"""The host commands that topologies are full of, done without `route`, `arp` or `ip`.

A modern machine may have none of the three. Any other command is left to the shell.
"""

import errno
import re
import socket
from contextlib import suppress
from ipaddress import IPv4Network

from pyroute2 import NetlinkError

from p4interp.dataplane.net.sandbox import Namespace
from p4interp.dataplane.net.wiring import PERMANENT, netlink

_ADDRESS = r"[0-9]+(?:\.[0-9]+){3}"
_TARGET = rf"(?P<target>default|{_ADDRESS}(?:/[0-9]+)?)"
_ROUTES = (
    rf"route add (?:-net |-host )?{_TARGET}(?: netmask (?P<mask>{_ADDRESS}))?"
    rf"(?: gw (?P<gateway>{_ADDRESS}))?(?: (?:dev )?(?P<device>eth[0-9]+))?",
    rf"ip route add {_TARGET}(?: via (?P<gateway>{_ADDRESS}))?(?: dev (?P<device>eth[0-9]+))?",
)
_NEIGHBOUR = (
    rf"arp(?: -i (?P<device>eth[0-9]+))? -s (?P<address>{_ADDRESS})"
    r" (?P<mac>[0-9a-fA-F]{2}(?::[0-9a-fA-F]{2}){5})"
)


def apply_directly(namespace: Namespace, command: str) -> bool:
    """Whether the command is done. If the kernel refuses, the real tool can say why."""
    command = " ".join(command.split())
    with suppress(NetlinkError, OSError, ValueError):
        if given := re.fullmatch(_NEIGHBOUR, command):
            with netlink(namespace) as route:
                index = socket.if_nametoindex(given["device"] or "eth0")
                entry = {"dst": given["address"], "lladdr": given["mac"], "state": PERMANENT}
                route.neigh("replace", ifindex=index, **entry)
            return True
        for pattern in _ROUTES:
            if given := re.fullmatch(pattern, command):
                _add_route(namespace, **given.groupdict())
                return True
    return False


def _add_route(
    namespace: Namespace,
    target: str,
    gateway: str | None,
    device: str | None,
    mask: str | None = None,
) -> None:
    network = IPv4Network(target.replace("default", "0.0.0.0/0") + (f"/{mask}" if mask else ""))
    with netlink(namespace) as route:
        way: dict[str, object] = {"gateway": gateway} if gateway else {"scope": "link"}
        if device:
            way["oif"] = socket.if_nametoindex(device)
        try:
            route.route("add", dst=str(network), **way)
        except NetlinkError as error:
            # The tutorials add again the route that comes with the host's address.
            if error.code != errno.EEXIST or gateway:
                raise
