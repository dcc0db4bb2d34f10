"""The `topology.json` from which p4-utils' controllers learn the network: a networkx graph."""

import json
from collections.abc import Mapping
from pathlib import Path

from p4interp.dataplane.net.build_products import Products
from p4interp.dataplane.net.p4app import CPU_NODE
from p4interp.dataplane.net.topology import Host, Link, SwitchNode, Topology
from p4interp.support.diagnostics import InputError
from p4interp.support.reading import read_source
from p4interp.support.writing import write_file

_Json = dict[str, object]


def write_graph(topology: Topology, products: Mapping[str, Products]) -> None:
    """`products` are by switch."""
    path = topology.path.with_name("topology.json")
    if path.exists() and not _is_graph(path):
        message = f"{path} is where the lab's controllers look for the network, and is another file"
        raise InputError.of("would-overwrite", message, hint="rename it")
    nodes = [_host(host) for host in topology.hosts.values()]
    nodes += [_switch(node, topology, products[name]) for name, node in topology.switches.items()]
    edges = [_edge(link) for link in topology.links if link.ends[1].node != CPU_NODE]
    pairs = {frozenset((edge["source"], edge["target"])) for edge in edges}
    graph = {"directed": False, "multigraph": len(pairs) < len(edges), "graph": {}, "nodes": nodes}
    # networkx reads `links` up to 3.5, and `edges` from then on.
    write_file(path, json.dumps({**graph, "links": edges, "edges": edges}, indent=1) + "\n")


def _is_graph(path: Path) -> bool:
    try:
        return {"directed", "nodes"}.issubset(json.loads(read_source(path).text))
    except (ValueError, TypeError, RecursionError):
        return False


def _host(host: Host) -> _Json:
    route = {"defaultRoute": f"via {host.gateway}"} if host.gateway else {}
    return {"id": host.name, "isHost": True, "ip": str(host.address), "mac": host.mac, **route}


def _switch(node: SwitchNode, topology: Topology, products: Products) -> _Json:
    described: _Json = {
        "id": node.name,
        "isSwitch": True,
        "isP4Switch": True,
        "device_id": node.device_id,
        "thrift_port": node.thrift_port,
        "p4_src": node.program,
        "json_path": str(products.json),
    }
    if node.grpc_port is not None:
        described |= {"isP4RuntimeSwitch": True, "grpc_port": node.grpc_port}
        described["p4rt_path"] = str(products.p4info)
    for near, far in topology.ends_at(node.name):
        if far.node == CPU_NODE:
            described |= {"cpu_port": True, "cpu_port_num": near.port}
            described |= {"cpu_intf": near.interface, "cpu_ctl_intf": far.interface}
    return described


def _edge(link: Link) -> _Json:
    edge: _Json = {"source": link.ends[0].node, "target": link.ends[1].node, **link.attributes}
    for side, end in enumerate(link.ends, 1):
        host_port = end.interface.rpartition("eth")[2]
        port = end.port if end.port is not None else int(host_port) if host_port.isdigit() else 0
        about = {"node": end.node, "port": port, "intfName": end.interface, "addr": end.mac}
        if end.address:
            about["ip"] = str(end.address)
        edge |= {f"{name}{side}": value for name, value in about.items()}
    return edge
