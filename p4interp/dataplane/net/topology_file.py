"""Reads a topology: the P4 tutorials' `topology.json`, the same in YAML, or a `p4app.json`."""

import re
from dataclasses import replace
from pathlib import Path

from p4interp.control.errors import quoted
from p4interp.control.formats.document import Node, read_json, read_yaml
from p4interp.dataplane.net import fields, p4app
from p4interp.dataplane.net.topology import End, Host, Link, SwitchNode, Topology
from p4interp.support.diagnostics import InputError, P4Error
from p4interp.support.diagnostics.suggest import suggest
from p4interp.support.reading import read_source

MAX_FILE_BYTES = 4 * 2**20
FIRST_GRPC_PORT, FIRST_THRIFT_PORT = 50051, 9090


def read_topology(path: str) -> Topology:
    source = read_source(path, limit=MAX_FILE_BYTES)
    try:
        root = read_yaml(source) if path.lower().endswith((".yaml", ".yml")) else read_json(source)
        return (p4app.read if p4app.recognises(root) else _topology)(Path(path), root)
    except P4Error as error:
        diagnostics = [replace(each, code="bad-topology") for each in error.diagnostics]
        raise InputError(*diagnostics) from None


def _topology(path: Path, root: Node) -> Topology:
    given = root.fields("a topology", ["switches", "links"], ["hosts"])
    hosts, switches = fields.nodes(given.get("hosts"), given["switches"])
    topology = Topology(
        path,
        {name: _host(name, node) for name, node in hosts.items()},
        {name: _switch(name, node, at) for at, (name, node) in enumerate(switches.items())},
        [],
    )
    taken: set[tuple[str, str]] = set()
    topology.links = [_link(node, topology, taken) for node in fields.links(given["links"])]
    # As in the tutorials, a host without a link does not exist.
    topology.hosts = {n: host for n, host in topology.hosts.items() if (n, "eth0") in taken}
    return topology


def _host(name: str, node: Node) -> Host:
    given = node.fields(f"host `{name}`", ["ip"], ["mac", "commands"])
    address = fields.address(given["ip"], name)
    mac = fields.mac(given["mac"], name) if "mac" in given else None
    commands = given["commands"].sequence("`commands`") if "commands" in given else []
    return Host(name, address, mac, [fields.plain_text(each, "a command") for each in commands])


def _switch(name: str, node: Node, index: int) -> SwitchNode:
    files = ["cli_input", "runtime_json", "entries"]
    given = node.fields(f"switch `{name}`", (), ["program", *files, "cpu_port", "priority_queues"])
    texts = {key: fields.plain_text(value, f"`{key}`") for key, value in given.items()}
    cpu_port = given.get("cpu_port")
    return SwitchNode(
        name,
        texts.get("program"),
        [texts[key] for key in files if key in texts],
        node.span,
        device_id=index,
        thrift_port=FIRST_THRIFT_PORT + index,
        grpc_port=FIRST_GRPC_PORT + index,
        cpu_port=cpu_port and fields.number(cpu_port, f"the `cpu_port` of `{name}`"),
        priority_queues=fields.priority_queues(given.get("priority_queues")),
    )


def _link(node: Node, topology: Topology, taken: set[tuple[str, str]]) -> Link:
    parts = node.sequence("a link")
    if not 2 <= len(parts) <= 4:
        hint = 'as in ["h1", "s1-p1"], or ["s1-p2", "s2-p2", "5ms", 10] for 10 Mbit/s'
        raise node.error("a link is two ends, and perhaps a latency and a bandwidth", hint)
    ends = _end(parts[0], topology, taken), _end(parts[1], topology, taken)
    latency, bandwidth, *_ = *parts[2:], None, None
    shape = fields.shape(latency, bandwidth)
    if shape and all(end.port is None for end in ends):
        raise node.error("a link with a latency or a bandwidth needs a switch at one end")
    return Link(ends, shape)


def _end(node: Node, topology: Topology, taken: set[tuple[str, str]]) -> End:
    text = node.text("a link's end")
    if host := topology.hosts.get(text):
        index = next(n for n in range(len(taken) + 1) if (text, f"eth{n}") not in taken)
        taken.add((text, f"eth{index}"))
        end = End(text, None, f"eth{index}")
        return end if index else end._replace(mac=host.mac, address=host.address)
    name, _, rest = text.partition("-")
    if name not in topology.switches:
        hint = suggest(name, [*topology.hosts, *topology.switches], "hosts and switches")
        raise node.error(f"there is no host or switch {quoted(text)}", hint)
    if not (given := re.fullmatch(r"[pP]([0-9]{1,10})", rest)):
        raise node.error(f"{quoted(text)} does not name a port", f"write it as `{name}-p1`")
    port = int(given[1])
    interface = fields.interface_name(f"{name}-eth{port}", node)
    if (name, interface) in taken:
        raise node.error(f"`{text}` is an end of two links")
    if port == topology.switches[name].cpu_port:
        raise node.error(f"`{text}` is the switch's `cpu_port`")
    taken.add((name, interface))
    return End(name, port, interface)
