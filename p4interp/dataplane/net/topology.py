"""Reads the P4 tutorials' `topology.json`, or the same in YAML."""

import ipaddress
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from p4interp.control.errors import quoted
from p4interp.control.formats.document import Node, read_json, read_yaml
from p4interp.dataplane.live.wires import Shape
from p4interp.semantics.runtime.queues import MAX_PRIORITIES
from p4interp.support.diagnostics import InputError, P4Error, Span
from p4interp.support.diagnostics.suggest import suggest
from p4interp.support.reading import read_source

MAX_HOSTS = 500
MAX_SWITCHES = 200
MAX_LINKS = 2_000
MAX_LATENCY_NS = 60 * 10**9
_MAX_FILE_BYTES = 4 * 2**20
_MAX_INTERFACE_NAME = 15  # Linux's limit.

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_MAC = re.compile(r"[0-9a-f][02468ace](:[0-9a-f]{2}){5}")
_NUMBER = r"([0-9]{1,12}(?:\.[0-9]*)?(?:e-?[0-9]{1,2})?|\.[0-9]+)"
_TIME_UNITS = {"s": 10**9, "ms": 10**6, "": 10**6, "us": 10**3}


class Host(NamedTuple):
    name: str
    address: ipaddress.IPv4Interface | ipaddress.IPv6Interface
    mac: str | None
    commands: list[str]


class SwitchNode(NamedTuple):
    name: str
    program: str | None  # The paths are as the file has them.
    entries: list[str]
    cpu_port: int | None
    priority_queues: int | None
    span: Span


class End(NamedTuple):
    node: str
    port: int | None  # A host has none.
    interface: str


class Link(NamedTuple):
    ends: tuple[End, End]
    shape: Shape | None


@dataclass
class Topology:
    path: Path
    hosts: dict[str, Host]
    switches: dict[str, SwitchNode]  # s2 comes before s10, as in Mininet.
    links: list[Link]

    @property
    def folders(self) -> list[Path]:
        """Where its paths may start. The tutorials keep some topologies in a subfolder."""
        folder = self.path.parent
        above = folder / ".." if folder.name in ("", "..") else folder.parent
        return [*dict.fromkeys([folder, above, Path()])]


def require_node(name: str, known: Collection[str], noun: str, plural: str) -> str:
    if name not in known:
        hint = suggest(name, known, plural)
        raise InputError.of("no-such-node", f"there is no {noun} `{name}`", hint=hint)
    return name


def read_topology(path: str) -> Topology:
    source = read_source(path, limit=_MAX_FILE_BYTES)
    try:
        root = read_yaml(source) if path.lower().endswith((".yaml", ".yml")) else read_json(source)
        return _topology(Path(path), root)
    except P4Error as error:
        diagnostics = [replace(each, code="bad-topology") for each in error.diagnostics]
        raise InputError(*diagnostics) from None


def _topology(path: Path, root: Node) -> Topology:
    fields = root.fields("a topology", ["switches", "links"], ["hosts"])
    hosts = _nodes(fields["hosts"], "hosts", MAX_HOSTS) if "hosts" in fields else {}
    switches = _nodes(fields["switches"], "switches", MAX_SWITCHES)
    for name in hosts:
        if name in switches:
            raise switches[name].error(f"`{name}` is both a host and a switch")
    topology = Topology(
        path,
        {name: _host(name, node) for name, node in hosts.items()},
        {name: _switch(name, node) for name, node in switches.items()},
        [],
    )
    links = fields["links"].sequence("`links`")
    if len(links) > MAX_LINKS:
        raise fields["links"].error(f"a topology has at most {MAX_LINKS:,} links")
    taken: set[tuple[str, str]] = set()
    topology.links = [_link(node, topology, taken) for node in links]
    # As in the tutorials, a host without a link does not exist.
    topology.hosts = {n: host for n, host in topology.hosts.items() if (n, "eth0") in taken}
    return topology


def _nodes(node: Node, what: str, limit: int) -> dict[str, Node]:
    nodes = node.mapping(f"`{what}`")
    if len(nodes) > limit:
        raise node.error(f"a topology has at most {limit} {what}")
    for name, each in nodes.items():
        if not _NAME.fullmatch(name) or len(name) > 64:
            hint = "a name is a letter, followed by letters, digits and underscores"
            raise each.error(f"{quoted(name)} cannot be a name", hint)
    return dict(sorted(nodes.items(), key=lambda item: _naturally(item[0])))


def _naturally(name: str) -> list[str | int]:
    return [int(part) if part.isdigit() else part for part in re.split(r"([0-9]+)", name)]


def _host(name: str, node: Node) -> Host:
    fields = node.fields(f"host `{name}`", ["ip"], ["mac", "commands"])
    text = fields["ip"].text("`ip`")
    try:  # Without a prefix, Mininet takes /8.
        address = ipaddress.ip_interface(text if "/" in text else text + "/8" * ("." in text))
    except ValueError:
        message = f"the `ip` of `{name}` is {quoted(text)}, not an address such as 10.0.1.1/24"
        raise fields["ip"].error(message) from None
    mac = fields["mac"].text("`mac`").lower().replace("-", ":") if "mac" in fields else None
    if mac is not None and (not _MAC.fullmatch(mac) or mac == "00:00:00:00:00:00"):
        message = f"the `mac` of `{name}` is not a unicast address such as 08:00:00:00:01:11"
        raise fields["mac"].error(message)
    commands = fields["commands"].sequence("`commands`") if "commands" in fields else []
    return Host(name, address, mac, [_plain_text(each, "a command") for each in commands])


def _switch(name: str, node: Node) -> SwitchNode:
    files = ["cli_input", "runtime_json", "entries"]
    fields = node.fields(f"switch `{name}`", (), ["program", *files, "cpu_port", "priority_queues"])
    texts = {key: _plain_text(value, f"`{key}`") for key, value in fields.items()}
    if "cpu_port" in texts and not re.fullmatch(r"[0-9]{1,10}", texts["cpu_port"]):
        raise fields["cpu_port"].error(f"the `cpu_port` of `{name}` must be a number")
    cpu_port = int(texts["cpu_port"]) if "cpu_port" in texts else None
    entries = [texts[key] for key in files if key in texts]
    queues = texts.get("priority_queues")
    if queues is not None and queues not in map(str, range(1, MAX_PRIORITIES + 1)):
        raise fields["priority_queues"].error(f"a port has from 1 to {MAX_PRIORITIES} queues")
    priorities = None if queues is None else int(queues)
    return SwitchNode(name, texts.get("program"), entries, cpu_port, priorities, node.span)


def _plain_text(node: Node, what: str) -> str:
    if re.search(r"[\0\ud800-\udfff]", text := node.text(what)):
        raise node.error(f"{what} holds a character that Linux does not allow")
    return text.replace("\xa0", " ")  # Pasted from a page.


def _link(node: Node, topology: Topology, taken: set[tuple[str, str]]) -> Link:
    parts = node.sequence("a link")
    if not 2 <= len(parts) <= 4:
        hint = 'as in ["h1", "s1-p1"], or ["s1-p2", "s2-p2", "5ms", 10] for 10 Mbit/s'
        raise node.error("a link is two ends, and perhaps a latency and a bandwidth", hint)
    ends = _end(parts[0], topology, taken), _end(parts[1], topology, taken)
    latency = _latency(parts[2]) if len(parts) > 2 and parts[2].value is not None else 0
    bandwidth = _bandwidth(parts[3]) if len(parts) > 3 and parts[3].value is not None else None
    shape = Shape(latency, bandwidth) if latency or bandwidth else None
    if shape and all(end.port is None for end in ends):
        raise node.error("a link with a latency or a bandwidth needs a switch at one end")
    return Link(ends, shape)


def _end(node: Node, topology: Topology, taken: set[tuple[str, str]]) -> End:
    text = node.text("a link's end")
    if text in topology.hosts:
        index = next(n for n in range(len(taken) + 1) if (text, f"eth{n}") not in taken)
        taken.add((text, f"eth{index}"))
        return End(text, None, f"eth{index}")
    name, _, rest = text.partition("-")
    if name not in topology.switches:
        hint = suggest(name, [*topology.hosts, *topology.switches], "hosts and switches")
        raise node.error(f"there is no host or switch {quoted(text)}", hint)
    if not (given := re.fullmatch(r"[pP]([0-9]{1,10})", rest)):
        raise node.error(f"{quoted(text)} does not name a port", f"write it as `{name}-p1`")
    port = int(given[1])
    interface = f"{name}-eth{port}"
    if len(interface) > _MAX_INTERFACE_NAME:
        message = f"the interface `{interface}` has more than {_MAX_INTERFACE_NAME} characters"
        raise node.error(message, "give the switch a shorter name")
    if (name, interface) in taken:
        raise node.error(f"`{text}` is an end of two links")
    if port == topology.switches[name].cpu_port:
        raise node.error(f"`{text}` is the switch's `cpu_port`")
    taken.add((name, interface))
    return End(name, port, interface)


def _latency(node: Node) -> int:
    given = re.fullmatch(_NUMBER + r" *(s|ms|us|)", node.text("a latency").lower())
    if not given or float(given[1]) * _TIME_UNITS[given[2]] > MAX_LATENCY_NS:
        raise node.error('a latency is at most 60 s: milliseconds, or text such as "500us"')
    return round(float(given[1]) * _TIME_UNITS[given[2]])


def _bandwidth(node: Node) -> float | None:
    given = re.fullmatch(_NUMBER, node.text("a bandwidth"))
    if not given or 0 < float(given[1]) < 0.001:
        raise node.error("a bandwidth is a number of Mbit/s, from 0.001")
    return float(given[1]) * 10**6 or None
