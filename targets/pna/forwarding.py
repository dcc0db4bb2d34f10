"""Which side of the card a port is on, and the functions that say where a packet goes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from p4interp.plugin import (
    BOOL,
    BitsType,
    RegisterArray,
    Site,
    Steps,
    Target,
    Term,
    choose,
    give,
    inline,
    width_of,
)

if TYPE_CHECKING:
    from .nic import Pna


class Route:
    """Where a packet goes when this pass ends. If the program never says, that is port 0."""

    def __init__(self, target: Target) -> None:
        self.port = target.variable("output_port", target.port.type)
        self.is_dropped = target.variable("marked_to_drop", BOOL)
        self.is_recirculated = target.variable("marked_to_recirculate", BOOL)


class Ports:
    """Every port leads to the network, until the control plane says that it leads to the host."""

    def __init__(self, target: Target) -> None:
        count = 1 << width_of(target.port)
        self._is_host = RegisterArray(target, count, BitsType(1), name="pna.host_ports")

    def is_host(self, port: Term) -> Term:
        return self._is_host.read(port) == 1


@inline()
def drop_packet(site: Site[Pna]) -> Steps:
    return site.target.route.is_dropped.set(True)


@inline()
def send_to_port(site: Site[Pna], port: Term) -> Steps:
    """Of this and `drop_packet`, the one that is called last wins."""
    route = site.target.route
    return route.port.set(port), route.is_dropped.set(False)


@inline()
def recirculate(site: Site[Pna]) -> Steps:
    return site.target.route.is_recirculated.set(True)


@inline()
def is_host_port(site: Site[Pna], port: Term) -> Steps:
    return give(site.target.ports.is_host(port))


@inline()
def is_net_port(site: Site[Pna], port: Term) -> Steps:
    return give(~site.target.ports.is_host(port))


@inline()
def SelectByDirection(_: Site[Pna], origin: Term, from_network: Term, from_host: Term) -> Steps:
    """`origin` is a direction or, since version 0.7, whether the packet is from the network."""
    is_from_network = origin if origin.type is BOOL else origin == "NET_TO_HOST"
    return give(choose(is_from_network, from_network, from_host))
