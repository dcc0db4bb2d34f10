"""p4-utils' assignment strategies. Below, host `hN` is on the switch whose device id is `S`.

l2      Every host is in one subnet:     10.0.0.N/16
mixed   Each switch has a subnet:        10.0.S.N/24, with the gateway 10.0.S.254
l3      Each host has a subnet:          10.S.N.2/24, with the gateway 10.S.N.1
"""

import re
from collections.abc import Callable, Collection
from ipaddress import IPv4Address, IPv4Interface
from itertools import count

from p4interp.control.formats.document import Node
from p4interp.dataplane.net.topology import End, Topology
from p4interp.support.diagnostics.suggest import valid_choices

_BASE = IPv4Address("10.0.0.0")
_MAX_NUMBER = {"l2": 65_534, "mixed": 253, "l3": 253}  # Of a host or a switch.

_Plan = tuple[IPv4Interface, IPv4Address | None]  # A host's address, and its gateway.


def _l2(_switch: int, host: int) -> _Plan:
    return IPv4Interface((_BASE + host, 16)), None


def _mixed(switch: int, host: int) -> _Plan:
    subnet = _BASE + (switch << 8)
    return IPv4Interface((subnet + host, 24)), subnet + 254


def _l3(switch: int, host: int) -> _Plan:
    subnet = _BASE + (switch << 16) + (host << 8)
    return IPv4Interface((subnet + 2, 24)), subnet + 1


_STRATEGIES: dict[str, Callable[[int, int], _Plan]] = {"l2": _l2, "mixed": _mixed, "l3": _l3}


def assign(
    topology: Topology, hosts: Collection[str], strategy: Node | None
) -> dict[str, IPv4Address]:
    """Gives every end at a host an address, and returns the hosts' gateways."""
    gateways = _follow(strategy, topology, hosts) if strategy else {}
    taken = {end.address.ip for link in topology.links for end in link.ends if end.address}
    free = (IPv4Interface((_BASE + n, 8)) for n in count(1) if _BASE + n not in taken)

    def complete(end: End) -> End:
        return end._replace(address=next(free)) if end.node in hosts and not end.address else end

    for at, link in enumerate(topology.links):
        topology.links[at] = link._replace(ends=(complete(link.ends[0]), complete(link.ends[1])))
    return gateways


def _follow(strategy: Node, topology: Topology, hosts: Collection[str]) -> dict[str, IPv4Address]:
    name = strategy.text("`assignment_strategy`").lower()
    if name == "manual":
        return {}
    if name not in _STRATEGIES:
        raise strategy.error(f"there is no strategy `{name}`", valid_choices([*_STRATEGIES]))
    ids = {node.name: node.device_id for node in topology.switches.values()}
    numbers = _host_numbers(topology, hosts, is_by_switch=name != "l2")
    for node, number in (ids | numbers).items():
        if number > _MAX_NUMBER[name]:
            raise strategy.error(
                f"`{name}` counts only to {_MAX_NUMBER[name]}, and `{node}` is {number}"
            )
    gateways: dict[str, IPv4Address] = {}
    for at, link in enumerate(topology.links):
        one, other = link.ends
        if one.node in hosts or other.node in hosts:
            host, switch = (one, other) if one.node in hosts else (other, one)
            if switch.node not in ids or len([*topology.ends_at(host.node)]) > 1:
                raise strategy.error(
                    f"with `{name}`, `{host.node}` must have one link, to a switch"
                )
            address, gateway = _STRATEGIES[name](ids[switch.node], numbers[host.node])
            host = host._replace(address=address, mac=_mac(0, address.ip))
            switch = switch._replace(mac=_mac(1, address.ip))
            if gateway:
                gateways[host.node] = gateway
                switch = switch._replace(address=IPv4Interface((gateway, 24)))
            one, other = (host, switch) if one.node in hosts else (switch, host)
        elif name != "l2" and other.node in ids:
            subnet = f"20.{ids[one.node]}.{ids[other.node]}"
            one = one._replace(address=IPv4Interface(f"{subnet}.1/24"))
            other = other._replace(address=IPv4Interface(f"{subnet}.2/24"))
        topology.links[at] = link._replace(ends=(one, other))
    return gateways


def _host_numbers(
    topology: Topology, hosts: Collection[str], *, is_by_switch: bool
) -> dict[str, int]:
    """A host that is not called `hN` gets the lowest number that is free."""
    numbers = {name: int(name[1:]) for name in hosts if re.fullmatch(r"h[0-9]+", name)}
    pools = {
        name: far.node if is_by_switch else ""
        for name in hosts
        for _, far in topology.ends_at(name)
    }
    for name in pools:
        if name not in numbers:
            taken = {number for other, number in numbers.items() if pools.get(other) == pools[name]}
            numbers[name] = next(number for number in count(1) if number not in taken)
    return numbers


def _mac(side: int, host: IPv4Address) -> str:
    return (bytes([0, side]) + host.packed).hex(":")
