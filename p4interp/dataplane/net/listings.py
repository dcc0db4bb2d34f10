"""What the prompt shows of a network. Where Mininet has the command, the lines are Mininet's."""

from collections.abc import Iterator

from p4interp.dataplane.net.network import Network
from p4interp.dataplane.net.topology import End


def nodes(network: Network) -> Iterator[str]:
    for host in network.topology.hosts.values():
        yield f"{host.name:<6}{host.address!s:<20}{host.mac or ''}".rstrip()
    for name, switch in network.switches.items():
        settings, parts = switch.settings, [f"{name:<6}{switch.settings.program}"]
        if settings.grpc:
            parts.append(f"P4Runtime at {settings.grpc} as device {settings.device_id}")
        if settings.more_servers:
            parts.append(f"Thrift on port {network.topology.switches[name].thrift_port}")
        yield ", ".join(parts)


def links(network: Network) -> Iterator[str]:
    def shown(end: End) -> str:
        is_telling = end.node not in network.hosts or end.interface.startswith(f"{end.node}-")
        return end.interface if is_telling else f"{end.node}:{end.interface}"

    return (" ".join(map(shown, link.ends)) for link in network.topology.links)


def net(network: Network) -> Iterator[str]:
    for node in network.nodes:
        pairs = network.topology.ends_at(node)
        yield " ".join([node, *(f"{near.interface}:{far.interface}" for near, far in pairs)])


def intfs(network: Network) -> Iterator[str]:
    for node in network.nodes:
        yield f"{node}: {','.join(end.interface for end in _ends(network, node))}"


def ports(network: Network) -> Iterator[str]:
    for node in network.switches:
        yield " ".join([node, *(f"{end.interface}:{end.port}" for end in _ends(network, node))])


def dump(network: Network) -> Iterator[str]:
    for node in network.nodes:
        is_host = node in network.hosts
        addresses = (
            f"{end.interface}:{end.address.ip if is_host and end.address else None}"
            for end in _ends(network, node)
        )
        yield f"<{'Host' if is_host else 'P4Switch'} {node}: {','.join(addresses)}>"


def _ends(network: Network, node: str) -> list[End]:
    return sorted((near for near, _ in network.topology.ends_at(node)), key=lambda e: e.port or 0)
