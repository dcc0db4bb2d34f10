"""Makes a topology's veth pairs and addresses. Interfaces are named as in the tutorials."""

import errno
import os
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
PERMANENT = 0x80  # The state of a static ARP entry.
_CARRIER_SECONDS = 5


@contextmanager
def netlink(namespace: Namespace) -> Iterator[IPRoute]:
    with namespace.entered(), IPRoute(groups=0) as route:
        yield route


def wire(topology: Topology, home: Namespace, hosts: Mapping[str, Namespace]) -> None:
    """Switches share the namespace `home`."""

    def describe(end: End, mtu: int | None) -> dict[str, object]:
        about = {"ifname": end.interface, "net_ns_fd": hosts.get(end.node, home).descriptor}
        settings = {"address": end.mac, "mtu": mtu}
        return about | {name: value for name, value in settings.items() if value}

    ends = [end for link in topology.links for end in link.ends]
    at_home = ["lo", *(end.interface for end in ends if end.node not in hosts)]

    for namespace in home, *hosts.values():
        _silence_ipv6(namespace)
    try:
        with netlink(home) as route:
            for link in topology.links:
                one, other = (describe(end, link.mtu) for end in link.ends)
                route.link("add", kind="veth", **one, peer=other)
            _raise_links(route, at_home)
        for name, namespace in hosts.items():
            with netlink(namespace) as route:
                own = [end for end in ends if end.node == name]
                _raise_links(route, ["lo", *(end.interface for end in own)])
                _configure(route, topology.hosts[name], own)
        _await_carrier(home, at_home)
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


def _raise_links(route: IPRoute, interfaces: list[str]) -> None:
    for index in map(socket.if_nametoindex, interfaces):
        route.link("set", index=index, state="up")


def _configure(route: IPRoute, host: Host, ends: list[End]) -> None:
    try:
        for end in ends:
            if end.address:
                what, index = f"the address {end.address.ip}", socket.if_nametoindex(end.interface)
                length = end.address.network.prefixlen
                route.addr("add", index=index, address=str(end.address.ip), prefixlen=length)
        first = socket.if_nametoindex(ends[0].interface)
        if host.gateway:
            what = f"the gateway {host.gateway}"
            route.route("add", dst="0.0.0.0/0", gateway=str(host.gateway))
        for address, mac in host.neighbours.items():
            what = f"the neighbour {address}"
            route.neigh("replace", ifindex=first, dst=str(address), lladdr=mac, state=PERMANENT)
    except NetlinkError as error:
        message = f"host `{host.name}` cannot have {what}: {os.strerror(error.code)}"
        raise InputError.of("link-failed", message) from None


def _await_carrier(namespace: Namespace, interfaces: list[str]) -> None:
    """The kernel may take a second to notice that both ends are up, and drops frames until then."""
    deadline = time.monotonic() + _CARRIER_SECONDS
    with netlink(namespace) as route:
        for index in map(socket.if_nametoindex, interfaces):
            while not route.link("get", index=index)[0]["flags"] & _RUNNING:
                if time.monotonic() > deadline:
                    return
                time.sleep(0.01)
