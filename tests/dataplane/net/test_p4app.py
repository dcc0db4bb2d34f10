"""Reading p4-utils' `p4app.json`. The expected numbers and addresses are those of `p4run`."""

import json
from pathlib import Path

import pytest

from p4interp.dataplane.live.wires import Shape
from p4interp.dataplane.net.build_products import Products
from p4interp.dataplane.net.graph_file import write_graph
from p4interp.dataplane.net.topology_file import read_topology
from p4interp.support.diagnostics import InputError

LAB = {
    "hosts": {"h1": {}, "h2": {}, "server": {}},
    "switches": {"s1": {"cpu_port": True}, "s2": {"p4_src": "other.p4", "cli_input": "s2.txt"}},
    "links": [["s2", "s1", {"weight": 5}], ["server", "s2"], ["h2", "s1"], ["h1", "s1"]],
}
P4RUNTIME = {"switch_node": {"object_name": "P4RuntimeSwitch"}}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(top=None, **changes):
    lab = {"p4_src": "main.p4", **(top or {}), "topology": LAB | changes}
    Path("p4app.json").write_text(json.dumps(lab, indent=1))
    return read_topology("p4app.json")


def test_ports_are_numbered_in_the_order_of_the_links_names():
    topology = read(P4RUNTIME)
    faced = {far.node: (near.port, near.interface) for near, far in topology.ends_at("s1")}
    assert faced == {
        "h1": (1, "s1-eth1"),
        "h2": (2, "s1-eth2"),
        "sw-cpu": (3, "s1-cpu-eth0"),
        "s2": (4, "s1-eth4"),
    }
    described = [
        (s.program, s.device_id, s.thrift_port, s.grpc_port) for s in topology.switches.values()
    ]
    assert described == [("main.p4", 1, 9090, 9559), ("other.p4", 2, 9091, 9560)]


@pytest.mark.parametrize(
    ("strategy", "h2", "server", "gateway", "neighbours"),
    [
        ("l2", "10.0.0.2/16", "10.0.0.3/16", "None", ["10.0.0.1", "10.0.0.3"]),
        ("mixed", "10.0.1.2/24", "10.0.2.1/24", "10.0.1.254", ["10.0.1.1", "10.0.1.254"]),
        ("l3", "10.1.2.2/24", "10.2.1.2/24", "10.1.2.1", ["10.1.2.1"]),
        (None, "10.0.0.2/8", "10.0.0.3/8", "None", ["10.0.0.1", "10.0.0.3"]),
    ],
)
def test_the_strategies(strategy, h2, server, gateway, neighbours):
    hosts = read(assignment_strategy=strategy).hosts
    assert [str(hosts[name].address) for name in ("h2", "server")] == [h2, server]
    assert str(hosts["h2"].gateway) == gateway
    assert sorted(map(str, hosts["h2"].neighbours)) == neighbours


def test_options_of_links_and_their_defaults():
    own = {"delay": "2ms", "port2": 7, "params1": {"ip": "1.0.0.9/24"}, "loss": 1}
    default = {"bw": 10, "auto_arp_tables": False}
    topology = read(default=default, links=[["h1", "s2", own], ["h2", "s2"]])
    first, second, _ = topology.links
    assert (first.shape, second.shape) == (Shape(2_000_000, 10**7), Shape(0, 10**7))
    assert (first.ends[1].port, second.ends[1].port) == (7, 1)
    assert (str(topology.hosts["h1"].address), topology.hosts["h1"].neighbours) == (
        "1.0.0.9/24",
        {},
    )
    assert [each.message for each in topology.warnings] == ["`net` ignores `loss`"]


def test_the_graph_for_controllers_replaces_only_a_graph():
    topology = read(assignment_strategy="mixed")
    products = dict.fromkeys(topology.switches, Products(Path("a.txt"), Path("a.json")))
    for _ in range(2):
        write_graph(topology, products)
    graph = json.loads(Path("topology.json").read_text())
    s1 = next(node for node in graph["nodes"] if node["id"] == "s1")
    assert (s1["cpu_port_num"], s1["cpu_ctl_intf"], s1["thrift_port"]) == (3, "s1-cpu-eth1", 9090)
    access, _, core, _ = graph["links"]
    assert (access["addr1"], access["addr2"]) == ("00:00:0a:00:01:01", "00:01:0a:00:01:01")
    assert (core["port2"], core["ip1"], core["weight"]) == (4, "20.2.1.1/24", 5)
    Path("topology.json").write_text('{"hosts": {}}')
    with pytest.raises(InputError, match="is another file"):
        write_graph(topology, products)


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"assignment_strategy": "l4"}, "no strategy `l4`"),
        ({"assignment_strategy": "l2", "links": [["h1", "h2"]]}, "one link, to a switch"),
        ({"assignment_strategy": "l3", "hosts": {"h300": {}}, "links": []}, "only to 253"),
        ({"routers": {"r1": {}}}, "no routers"),
        ({"links": [["h1", "s9"]]}, "no host or switch `s9`"),
        ({"links": [["h1"]]}, "two nodes"),
        ({"links": [["h1", "s1", {"port2": 1}], ["h2", "s1", {"port2": 1}]]}, "two links"),
        ({"links": [["h1", "s1", {"intfName2": "a/b"}]]}, "name of an interface"),
        ({"links": [["h1", "s1", {"bw": "fast"}]]}, "Mbit/s"),
        ({"switches": {"s1": {"device_id": 1}, "s2": {"device_id": 1}}}, "two switches"),
        ({"switches": {"s1": {}, "s2": {"switch_node": {"object_name": "Tofino"}}}}, "kind"),
    ],
)
def test_a_bad_lab_is_refused_at_its_line(changes, complaint):
    with pytest.raises(InputError, match=complaint) as refused:
        read(**changes)
    assert refused.value.diagnostics[0].span.line > 1
