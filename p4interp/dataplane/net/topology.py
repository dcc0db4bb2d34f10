"""What a network is made of, whichever kind of file describes it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv4Interface, IPv6Interface
from pathlib import Path
from typing import NamedTuple

from p4interp.dataplane.live.wires import Shape
from p4interp.support.diagnostics import Diagnostic, InputError, Span
from p4interp.support.diagnostics.suggest import suggest

Address = IPv4Interface | IPv6Interface


class Host(NamedTuple):
    name: str
    address: Address  # These two are those of its first interface.
    mac: str | None
    commands: Sequence[str] = ()
    gateway: IPv4Address | None = None
    neighbours: Mapping[IPv4Address, str] = {}  # Static ARP entries.


class SwitchNode(NamedTuple):
    name: str
    program: str | None  # The paths are as the file has them.
    entries: list[str]
    span: Span
    device_id: int
    thrift_port: int
    grpc_port: int | None
    cpu_port: int | None = None  # For P4Runtime's packets.
    priority_queues: int | None = None


class End(NamedTuple):
    node: str
    port: int | None  # Only a switch has one.
    interface: str
    mac: str | None = None
    address: Address | None = None  # A switch's is only there for controllers to read.


class Link(NamedTuple):
    ends: tuple[End, End]
    shape: Shape | None = None
    mtu: int | None = None
    attributes: Mapping[str, object] = {}  # For controllers, such as `weight`.


class Script(NamedTuple):
    command: str
    runs_after_reboot: bool


@dataclass
class Topology:
    path: Path
    hosts: dict[str, Host]
    switches: dict[str, SwitchNode]  # s2 comes before s10, as in Mininet.
    links: list[Link]
    warnings: list[Diagnostic] = field(default_factory=list)
    is_p4app: bool = False
    scripts: Sequence[Script] = ()  # They run beside the switches, once all is ready.
    pcap: Path | None = None

    @property
    def folders(self) -> list[Path]:
        """Where its paths may start. The tutorials keep some topologies in a subfolder."""
        folder = self.path.parent
        above = folder / ".." if folder.name in ("", "..") else folder.parent
        return [*dict.fromkeys([folder, above, Path()])]

    def ends_at(self, node: str) -> Iterator[tuple[End, End]]:
        """Each of the node's own ends, with the one that it faces."""
        for link in self.links:
            one, other = link.ends
            yield from (pair for pair in ((one, other), (other, one)) if pair[0].node == node)


def require_node(name: str, known: Collection[str], noun: str, plural: str) -> str:
    if name not in known:
        hint = suggest(name, known, plural)
        raise InputError.of("no-such-node", f"there is no {noun} `{name}`", hint=hint)
    return name
