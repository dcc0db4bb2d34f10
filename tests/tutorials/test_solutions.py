"""The P4 tutorials' solutions, wired up by their own topologies with their own runtime files."""

import json
import struct
from itertools import permutations

import pytest
from helpers.corpus import corpus_path
from scapy.layers.inet import IP, TCP, UDP, IPOption
from scapy.layers.l2 import Ether

from p4interp import Switch

TUTORIALS = corpus_path("corpus/tutorials")
GATEWAY = "08:00:00:00:01:00"
# A replay has no queue, so this target stands for a switch whose queue is long.
CONGESTED = """
from p4interp.targets import v1model

class Congested(v1model.V1Model):
    def _match_action(self, control):
        yield self.standard.enq_qdepth.set(10)
        yield super()._match_action(control)
"""


class Network:
    def __init__(self, exercise, topology=".", **options):
        folder = TUTORIALS / exercise
        described = json.loads((folder / topology / "topology.json").read_text())
        solution = next(folder.glob("solution/*.p4"), None) or next(folder.glob("*.p4"))
        self.hosts, self.switches, self.peers = described["hosts"], {}, {}
        has_own_programs = any("program" in about for about in described["switches"].values())
        for name, about in described["switches"].items():
            is_plain = has_own_programs and "program" not in about
            program = TUTORIALS / "basic/solution/basic.p4" if is_plain else solution
            solved = folder / f"solution/{name}-runtime.json"
            entries = [folder / about["runtime_json"]] if "runtime_json" in about else []
            self.switches[name] = Switch.load(
                program, solved if solved.exists() else entries, **options
            )
        for one, other, *_ in described["links"]:
            self.peers |= {one: other, other: one}

    def packet(self, source, destination, **fields):
        src, dst = (self.hosts[host]["ip"].split("/")[0] for host in (source, destination))
        return Ether(src=self.hosts[source]["mac"], dst=GATEWAY) / IP(src=src, dst=dst, **fields)

    def send(self, sender, packet, time=None):
        """What reaches each host, or a switch's port that has no link."""
        received, travelling = {}, [(self.peers.get(sender, sender), bytes(packet))]
        while travelling:
            place, data = travelling.pop()
            name, port = place.split("-p")
            for output in self.switches[name].send(data, int(port), time=time).outputs:
                end = f"{name}-p{output.port}"
                if end in self.peers and self.peers[end] not in self.hosts:
                    travelling.append((self.peers[end], output.data))
                else:
                    assert self.peers.get(end, end) not in received
                    received[self.peers.get(end, end)] = output.packet
        return received


@pytest.fixture(params=["reference", "compiled"])
def network(request):
    return lambda *arguments, **options: Network(*arguments, engine=request.param, **options)


def has_right_checksum(packet):
    recomputed = packet[IP].copy()
    del recomputed.chksum
    return IP(bytes(recomputed)).chksum == packet[IP].chksum


def test_every_solution_has_a_test():
    exercises = {path.parent.name for path in TUTORIALS.glob("*/solution")}
    assert len(exercises) >= 12 and all(f"test_{name}" in globals() for name in exercises)


@pytest.mark.parametrize("topology", ["pod-topo", "triangle-topo"])
def test_basic(network, topology):
    net = network("basic", topology)
    for source, destination in permutations(net.hosts, 2):
        ((host, packet),) = net.send(source, net.packet(source, destination)).items()
        assert (host, packet.dst) == (destination, net.hosts[destination]["mac"])
        assert packet[IP].ttl < 64 and has_right_checksum(packet)


def test_basic_tunnel(network):
    net = network("basic_tunnel")
    plain = net.packet("h1", "h3")
    tunnelled = Ether(src=plain.src, dst=GATEWAY, type=0x1212) / b"\x08\0\0\2" / bytes(plain[IP])
    assert list(net.send("h1", plain)) == ["h3"]
    assert {host: bytes(p) for host, p in net.send("h1", tunnelled).items()} == {
        "h2": bytes(tunnelled)
    }


def test_calc(network):
    net = network("calc")

    def ask(operator):
        question = b"P4\1" + operator + struct.pack(">III", 12, 10, 0)
        return net.send("h1", Ether(src=GATEWAY, dst=GATEWAY, type=0x1234) / question)

    answers = [bytes(ask(bytes([operator]))["h1"])[-1] for operator in b"+-&|^"]
    assert (answers, ask(b"*")) == ([22, 2, 8, 14, 6], {})


def test_ecn(network, tmp_path):
    (tmp_path / "congested.py").write_text(CONGESTED)
    idle, congested = network("ecn"), network("ecn", target=tmp_path / "congested.py")
    for net, sent, received in (idle, 1, 1), (congested, 1, 3), (congested, 0, 0):
        packet = net.send("h1", net.packet("h1", "h2", tos=sent))["h2"]
        assert packet[IP].tos == received and has_right_checksum(packet)


def test_firewall(network):
    net = network("firewall", "pod-topo")
    answer = net.packet("h3", "h1") / TCP(sport=80, dport=4000, flags="SA")
    assert net.send("h3", answer) == {}
    assert list(net.send("h1", net.packet("h1", "h3") / TCP(sport=4000, dport=80))) == ["h3"]
    assert list(net.send("h3", answer)) == ["h1"]
    assert net.send("h3", net.packet("h3", "h1") / TCP(sport=80, dport=4001)) == {}


def test_flowcache(network):
    """It has no runtime files, so this plays its controller."""
    net = network("flowcache")
    switch, packet = net.switches["s1"], net.packet("h1", "h2") / UDP(sport=1, dport=1)
    switch.clone_sessions[57] = [510]
    assert switch.send(packet, 1).outputs == [(510, b"\0\1\1\0" + bytes(packet))]
    flow = {"protocol": 17, "srcAddr": "10.0.1.1", "dstAddr": "10.0.2.2"}
    switch.tables["flow_cache"].add(flow, "cached_action", [2, 1, 5, GATEWAY])
    assert switch.send(b"\1\0\0\0\0\2" + bytes(packet), 510).outputs == [(2, bytes(packet))]
    ((port, _),) = (cached,) = switch.send(packet, 1).outputs
    assert (port, cached.packet[IP].ttl, cached.packet[IP].tos >> 2) == (2, 63, 5)


def test_link_monitor(network):
    net = network("link_monitor", "pod-topo")
    route = [4, 1, 4, 1, 3, 2, 3, 2, 1]
    probe = Ether(src=GATEWAY, dst=GATEWAY, type=0x812) / bytes([0, *route])
    net.send("h1", probe, time=1)
    net.send("h2", traffic := net.packet("h2", "h1") / bytes(100))
    data = bytes(net.send("h1", probe, time=3)["h1"])[15:]
    hops = list(struct.iter_unpack(">BBI6s6s", data[: 18 * len(route)]))[::-1]
    assert [hop[0] & 0x7F for hop in hops] == [1, 4, 2, 3, 1, 3, 2, 4, 1]
    assert [hop[1] for hop in hops] == route
    assert hops[-1][2] - hops[0][2] == len(traffic) + 18 * (len(route) - 1)
    assert {(int.from_bytes(hop[3]), int.from_bytes(hop[4])) for hop in hops} == {
        (10**6, 3 * 10**6)
    }


def test_load_balance(network):
    net = network("load_balance")
    flows = Ether(src=GATEWAY, dst=GATEWAY) / IP(src="10.0.1.1", dst="10.0.0.1")
    first, again = (
        [host for port in range(16) for host in net.send("h1", flows / TCP(sport=port))]
        for _ in range(2)
    )
    assert first == again and len(first) == 16 and set(first) == {"h2", "h3"}


def test_mri(network):
    net = network("mri")
    option = IPOption(option=31, length=4, value=b"\0\0")
    data = bytes(net.send("h1", net.packet("h1", "h2", options=[option]))["h2"])
    assert struct.unpack(">BBHIIII", data[34:]) == (31, 20, 2, 2, 0, 1, 0)


def test_multicast(network):
    net = network("multicast", "sig-topo")
    assert set(net.send("h2", Ether(src=GATEWAY, dst="ff:ff:ff:ff:ff:ff"))) == {"h1", "h3", "h4"}
    assert set(net.send("h2", Ether(src=GATEWAY, dst=net.hosts["h4"]["mac"]))) == {"h4"}


def test_p4runtime(network):
    """It has no runtime files, so this plays its controller."""
    net = network("p4runtime")
    first, second, packet = net.switches["s1"], net.switches["s2"], net.packet("h1", "h2")
    first.tables["ipv4_lpm"].add({"dstAddr": "10.0.2.2/32"}, "myTunnel_ingress", dst_id=100)
    first.tables["myTunnel_exact"].add({"dst_id": 100}, "myTunnel_forward", port=2)
    second.tables["myTunnel_exact"].add({"dst_id": 100}, "myTunnel_egress", [GATEWAY, 1])
    assert bytes(net.send("h1", packet)["h2"]) == bytes(packet)
    assert first.counters["ingressTunnelCounter"][100] == (1, len(packet))
    assert second.counters["egressTunnelCounter"][100] == (1, len(packet) + 4)


def test_qos(network):
    net = network("qos")
    for layer, code_point in (UDP(sport=1, dport=1), 46), (TCP(), 44):
        packet = net.send("h1", net.packet("h1", "h2") / layer)["h2"]
        assert packet[IP].tos >> 2 == code_point and has_right_checksum(packet)


def test_source_routing(network):
    net = network("source_routing")
    route = struct.pack(">5H", 2, 3, 2, 2, 0x8000 | 1)  # Once round the triangle, and on to h2.
    inner = bytes(net.packet("h1", "h2")[IP])
    ((host, packet),) = net.send(
        "h1", Ether(src=GATEWAY, dst=GATEWAY, type=0x1234) / route / inner
    ).items()
    assert (host, packet[IP].ttl) == ("h2", 59)
