"""Makes a topology's veth pairs and addresses. Interfaces are named as in the tutorials."""

import errno
import os
import re
import socket
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from pyroute2 import IPRoute, NetlinkError

from p4interp.dataplane.net.sandbox import Namespace, no_privilege
from p4interp.dataplane.net.topology import End, Host, Topology
from p4interp.support.diagnostics import InputError

_RUNNING = 0x40
_CARRIER_SECONDS = 5


@contextmanager
def netlink(namespace: Namespace) -> Iterator[IPRoute]:
    with namespace.entered(), IPRoute(groups=0) as route:
        yield route


def wire(topology: Topology, home: Namespace, hosts: Mapping[str, Namespace]) -> None:
    """Switches share the namespace `home`."""

    def describe(end: End) -> dict[str, object]:
        about = {"ifname": end.interface, "net_ns_fd": hosts.get(end.node, home).descriptor}
        mac = topology.hosts[end.node].mac if end.interface == "eth0" else None
        return about | {"address": mac} if mac else about

    for namespace in home, *hosts.values():
        _silence_ipv6(namespace)
    try:
        with netlink(home) as route:
            for (one, other), _ in topology.links:
                route.link("add", kind="veth", **describe(one), peer=describe(other))
            _raise_links(route)
        for name, namespace in hosts.items():
            with netlink(namespace) as route:
                _raise_links(route)
                _give_address(route, topology.hosts[name])
        _await_carrier(home)
    except NetlinkError as error:
        cause = os.strerror(error.code)
        if error.code == errno.EPERM:
            raise no_privilege(cause) from None
        hint = "try `sudo modprobe veth`" if error.code == errno.EOPNOTSUPP else None
        raise InputError.of("link-failed", f"cannot make the links: {cause}", hint=hint) from None


def set_link(namespace: Namespace, interface: str, state: str) -> None:
    try:
        with netlink(namespace) as route:
            route.link("set", ifname=interface, state=state)
    except NetlinkError as error:
        message = f"cannot set {interface} {state}: {os.strerror(error.code)}"
        raise InputError.of("link-failed", message) from None


def _silence_ipv6(namespace: Namespace) -> None:
    """IPv6 works once a host is given an address. Until then it sends nothing."""
    with namespace.entered():
        for name, value in ("addr_gen_mode", 1), ("accept_dad", 0), ("router_solicitations", 0):
            with suppress(OSError):
                Path("/proc/sys/net/ipv6/conf/default", name).write_text(str(value))


def _interfaces() -> list[tuple[int, str]]:
    """Ours, without the idle tunnel devices that some kernels put in every namespace."""
    return [each for each in socket.if_nameindex() if re.fullmatch(r"lo|(\w+-)?eth\d+", each[1])]


def _raise_links(route: IPRoute) -> None:
    for index, _ in _interfaces():
        route.link("set", index=index, state="up")


def _give_address(route: IPRoute, host: Host) -> None:
    address, length = str(host.address.ip), host.address.network.prefixlen
    try:
        route.addr("add", index=socket.if_nametoindex("eth0"), address=address, prefixlen=length)
    except NetlinkError as error:
        message = f"host `{host.name}` cannot have the address {address}: {os.strerror(error.code)}"
        raise InputError.of("link-failed", message) from None


def _await_carrier(namespace: Namespace) -> None:
    """The kernel may take a second to notice that both ends are up, and drops frames until then."""
    deadline = time.monotonic() + _CARRIER_SECONDS
    with netlink(namespace) as route:
        for index, _ in _interfaces():
            while not route.link("get", index=index)[0]["flags"] & _RUNNING:
                if time.monotonic() > deadline:
                    return
                time.sleep(0.01)
