"""Reads p4-utils' `p4app.json`. Numbers and names are given out as `p4run` gives them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from ipaddress import IPv4Address
from itertools import count
from pathlib import Path
from typing import NamedTuple

from p4interp.control.errors import quoted
from p4interp.control.formats.document import Node
from p4interp.dataplane.net import addressing, fields
from p4interp.dataplane.net.topology import End, Host, Link, Script, SwitchNode, Topology
from p4interp.support.diagnostics import Diagnostic
from p4interp.support.diagnostics.suggest import suggest, valid_choices

CPU_NODE = "sw-cpu"  # The far end of every CPU port. It is beside the switches, and is no host.
_FIRST_DEVICE_ID, _FIRST_THRIFT_PORT, _FIRST_GRPC_PORT = 1, 9090, 9559
_HOST_MTU, _CORE_MTU = 9_500, 9_520  # A switch can add a header to the largest packet.
_P4_SWITCH, _P4RUNTIME_SWITCH = "P4Switch", "P4RuntimeSwitch"
_NOT_DONE = ("tasks_file", "dhcp", "loss", "jitter", "max_queue_size")

_Options = Mapping[str, Node]


class _Written(NamedTuple):
    """A link as the file has it."""

    nodes: tuple[str, str]
    options: _Options
    place: Node


def recognises(root: Node) -> bool:
    return isinstance(root.value, dict) and "topology" in root.value


def read(path: Path, root: Node) -> Topology:
    top = _options(root, "a p4app.json")
    place = top.get("topology", root.absent())
    parts = _options(place, "`topology`")
    if "routers" in parts and parts["routers"].value:
        raise parts["routers"].error("`net` has no routers", "run this lab with `p4run`")
    defaults = _options(parts.get("default", place.absent()), "`default`")
    hosts, switches = fields.nodes(parts.get("hosts"), parts.get("switches", place.absent()))
    host_options = {name: _options(node, f"host `{name}`") for name, node in hosts.items()}
    written = [
        _written_link(node, defaults, [*hosts, *switches])
        for node in fields.links(parts.get("links", place.absent()))
    ]
    topology = Topology(path, {}, _switches(switches, top), [], is_p4app=True)
    topology.links = _links([*_cpu_links(switches), *written], topology)
    topology.hosts = _hosts(host_options, topology, parts.get("assignment_strategy"), defaults)
    topology.scripts = list(_scripts(top.get("exec_scripts", root.absent())))
    topology.pcap = path.parent / "pcap" if _is_on(top, "pcap_dump") else None
    every = top, *host_options.values(), *(link.options for link in written)
    not_done = {name: each[name] for each in every for name in _NOT_DONE if _is_on(each, name)}
    for name, node in not_done.items():
        message, hint = f"`net` ignores `{name}`", "`p4run` takes it, with our stand-ins for BMv2"
        topology.warnings.append(Diagnostic("p4app", message, node.span, hint, (), "warning"))
    return topology


def _options(node: Node, what: str) -> _Options:
    """p4-utils takes any field, and so do we."""
    return {name: each for name, each in node.mapping(what).items() if each.value is not None}


def _is_on(options: _Options, name: str, *, default: bool = False) -> bool:
    if name not in options:
        return default
    return options[name].text(f"`{name}`").lower() not in ("false", "0", "")


def _unused(taken: set[int], first: int) -> Iterator[int]:
    return (number for number in count(first) if number not in taken)


def _switches(nodes: Mapping[str, Node], top: _Options) -> dict[str, SwitchNode]:
    options = {name: {**top, **_options(node, f"switch `{name}`")} for name, node in nodes.items()}

    def numbered(field: str, first: int, names: list[str]) -> dict[str, int]:
        stated: dict[str, int] = {}
        for name in (name for name in names if field in options[name]):
            if (number := fields.number(options[name][field], f"`{field}`")) in stated.values():
                raise options[name][field].error(f"two switches have the `{field}` {number}")
            stated[name] = number
        free = _unused(set(stated.values()), first)
        return {name: stated[name] if name in stated else next(free) for name in names}

    device_ids = numbered("device_id", _FIRST_DEVICE_ID, [*nodes])
    thrift_ports = numbered("thrift_port", _FIRST_THRIFT_PORT, [*nodes])
    with_grpc = [name for name in nodes if _serves_p4runtime(options[name])]
    grpc_ports = numbered("grpc_port", _FIRST_GRPC_PORT, with_grpc)

    def switch(name: str, given: _Options) -> SwitchNode:
        files = {key: given[key] for key in ("p4_src", "cli_input") if key in given}
        paths = {key: fields.plain_text(node, f"`{key}`") for key, node in files.items()}
        return SwitchNode(
            name,
            paths.get("p4_src"),
            [paths["cli_input"]] if "cli_input" in paths else [],
            nodes[name].span,
            device_ids[name],
            thrift_ports[name],
            grpc_ports.get(name),
            priority_queues=fields.priority_queues(given.get("priority_queues_num")),
        )

    return {name: switch(name, given) for name, given in options.items()}


def _serves_p4runtime(options: _Options) -> bool:
    if "switch_node" not in options:
        return False
    node = options["switch_node"]
    kind = _options(node, "`switch_node`").get("object_name", node.absent()).text("`object_name`")
    if kind not in (_P4_SWITCH, _P4RUNTIME_SWITCH):
        hint = valid_choices([_P4_SWITCH, _P4RUNTIME_SWITCH])
        raise node.error(f"`net` has no switch of the kind {quoted(kind)}", hint)
    return kind == _P4RUNTIME_SWITCH


def _written_link(node: Node, defaults: _Options, known: list[str]) -> _Written:
    parts = node.sequence("a link")
    if not 2 <= len(parts) <= 3:
        hint = 'as in ["h1", "s1"], or ["s1", "s2", {"bw": 10, "delay": "5ms"}]'
        raise node.error("a link is two nodes, and perhaps its options", hint)
    one, other = (part.text("a link's end") for part in parts[:2])
    for name, part in zip((one, other), parts, strict=False):
        if name not in known:
            hint = suggest(name, known, "hosts and switches")
            raise part.error(f"there is no host or switch {quoted(name)}", hint)
    own = _options(parts[2], "a link's options") if len(parts) == 3 else {}
    return _Written((one, other), {**defaults, **own}, node)


def _cpu_links(switches: Mapping[str, Node]) -> Iterator[_Written]:
    for name, node in switches.items():
        if _is_on(_options(node, name), "cpu_port"):
            names = {f"intfName{n + 1}": Node(f"{name}-cpu-eth{n}", node.span) for n in (0, 1)}
            yield _Written((name, CPU_NODE), names, node)


def _links(written: list[_Written], topology: Topology) -> list[Link]:
    """Ports are numbered in the order of the links' names, and not in that of the file."""
    written = sorted(written, key=lambda link: [*map(fields.naturally, link.nodes)])
    taken: defaultdict[str, set[int]] = defaultdict(set)
    for link in written:
        for side, name in enumerate(link.nodes, 1):
            if node := link.options.get(f"port{side}"):
                if (port := fields.number(node, "a port")) in taken[name]:
                    raise node.error(f"port {port} of `{name}` is an end of two links")
                taken[name].add(port)
    interfaces: set[tuple[str | None, str]] = set()  # By host, as the switches share a namespace.
    macs = (f"02:00:00:00:{number >> 8:02x}:{number & 0xFF:02x}" for number in count(1))

    def end(link: _Written, side: int) -> End:
        name, options = link.nodes[side - 1], link.options
        is_switch = name in topology.switches
        if f"port{side}" in options:
            port = fields.number(options[f"port{side}"], "a port")
        else:
            port = next(_unused(taken[name], 1 if is_switch else 0))
            taken[name].add(port)
        named = options.get(f"intfName{side}", Node(f"{name}-eth{port}", link.place.span))
        interface = fields.interface_name(named.text("an interface's name"), named)
        if (key := (None if is_switch or name == CPU_NODE else name, interface)) in interfaces:
            raise named.error(f"two interfaces have the name `{interface}`")
        interfaces.add(key)
        mac = options.get(f"addr{side}")
        settings = _options(options.get(f"params{side}", named.absent()), f"`params{side}`")
        ip = options.get(f"sw_ip{side}") if is_switch else settings.get("ip")
        return End(
            name,
            port if is_switch else None,
            interface,
            fields.mac(mac, name) if mac else next(macs),
            ip and fields.address(ip, name),
        )

    return [_link(link, (end(link, 1), end(link, 2))) for link in written]


def _link(written: _Written, ends: tuple[End, End]) -> Link:
    options = written.options
    shape = fields.shape(options.get("delay"), options.get("bw"))
    if shape and all(end.port is None for end in ends):
        raise written.place.error("a link with a delay or a bandwidth needs a switch at one end")
    has_host = any(end.port is None and end.node != CPU_NODE for end in ends)
    shown = {name: _scalar(options[name]) for name in ("weight", "bw", "delay") if name in options}
    return Link(ends, shape, _HOST_MTU if has_host else _CORE_MTU, {"weight": 1, **shown})


def _scalar(node: Node) -> object:
    text = node.text("a link's option")
    for kind in int, float:
        with suppress(ValueError):
            return kind(text)
    return text


def _hosts(
    options: Mapping[str, _Options], topology: Topology, strategy: Node | None, defaults: _Options
) -> dict[str, Host]:
    """This also gives the links their addresses."""
    gateways = addressing.assign(topology, [*options], strategy)
    firsts = {name: next(topology.ends_at(name), (None, None))[0] for name in options}
    ends = [end for link in topology.links for end in link.ends if end.address and end.mac]
    macs = {end.address.ip: end.mac for end in ends if end.address and end.mac}
    host_addresses = [end.address for end in ends if end.address and end.port is None]

    def host(name: str, first: End) -> Host:
        assert first.address
        gateway = gateways.get(name) or _default_route(options[name].get("defaultRoute"))
        known = [gateway] if _is_on(defaults, "auto_gw_arp", default=True) else []
        if _is_on(defaults, "auto_arp_tables", default=True):
            peers = (each for each in host_addresses if each.network == first.address.network)
            known += [each.ip for each in peers if each != first.address and each.version == 4]
        neighbours = {ip: macs[ip] for ip in known if ip and ip in macs}
        return Host(name, first.address, first.mac, (), gateway, neighbours)

    return {name: host(name, first) for name, first in firsts.items() if first}


def _default_route(node: Node | None) -> IPv4Address | None:
    try:
        return node and IPv4Address(node.text("`defaultRoute`").rpartition(" ")[2])
    except ValueError:
        assert node
        raise node.error('a `defaultRoute` is text such as "via 10.0.1.1"') from None


def _scripts(node: Node) -> Iterator[Script]:
    for each in node.sequence("`exec_scripts`"):
        given = _options(each, "a script")
        command = fields.plain_text(given.get("cmd", each.absent()), "a script's `cmd`")
        yield Script(command, _is_on(given, "reboot_run"))
