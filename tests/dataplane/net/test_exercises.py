"""Each P4 tutorial's solution does, under `net`, what its exercise asks for."""

import select
import socket
import struct
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
from helpers.corpus import corpus_path
from helpers.namespaces import P4INTERP, Net, require_privilege
from helpers.waiting import PATIENCE, eventually
from scapy.layers.inet import IP, TCP, UDP, IPOption
from scapy.layers.l2 import Ether

require_privilege()

TUTORIALS = corpus_path("corpus/tutorials")
CONTROLLER = Path(__file__).with_name("controller.py")
ETHER = {"src": "08:00:00:00:01:11", "dst": "ff:ff:ff:ff:ff:ff"}
ALL_ANSWER = ": 0% dropped ({0}/{0} received)"
IMPORTS = """
from google.protobuf import text_format
from p4.config.v1 import p4info_pb2
from p4.tmp import p4config_pb2
from p4.v1 import p4runtime_pb2, p4runtime_pb2_grpc

p4info = text_format.Parse(open("build/flowcache.p4.p4info.txtpb").read(), p4info_pb2.P4Info())
config = p4config_pb2.P4DeviceConfig()
config.device_data = b"{}"
print(sorted(p4info.type_info.serializable_enums), config.SerializeToString())
"""


@pytest.fixture
def solved(tmp_path):
    def start(exercise, topology=".", *more):
        folder = TUTORIALS / exercise
        program = [f"--program={path}" for path in folder.glob("solution/*.p4")]
        net = Net(folder / topology / "topology.json", *program, *more, cwd=tmp_path)
        return stack.enter_context(net)

    with ExitStack() as stack:
        yield start


def taps(net, *hosts):
    return [net.place(host).tap() for host in hosts]


def to_h2(**fields):
    return Ether(**ETHER) / IP(src="10.0.1.1", dst="10.0.2.2", **fields)


def receive(tap, wanted):
    while not wanted(packet := Ether(tap.receive())):
        pass
    return packet


def test_every_solution_has_a_test():
    exercises = {path.parent.name for path in TUTORIALS.glob("*/solution")}
    assert len(exercises) >= 12 and all(f"test_{name}" in globals() for name in exercises)


@pytest.mark.parametrize(
    ("topology", "program", "status", "result"),
    [
        ("pod-topo", ["--program", "solution/basic.p4"], 0, ALL_ANSWER.format(12)),
        ("triangle-topo", ["--program", "solution/basic.p4"], 0, ALL_ANSWER.format(6)),
        ("pod-topo", [], 1, "100% dropped (0/12 received)"),
    ],
    ids=["pod", "triangle", "skeleton"],
)
def test_basic(topology, program, status, result):
    command = [*P4INTERP, "net", f"{topology}/topology.json", *program, "--", "pingall"]
    done = subprocess.run(
        command, cwd=TUTORIALS / "basic", capture_output=True, text=True, timeout=PATIENCE
    )
    assert (done.returncode, done.stderr) == (status, "") and result in done.stdout


def test_basic_tunnel(solved):
    net = solved("basic_tunnel")
    h1, h3 = taps(net, "h1", "h3")
    tunnelled = bytes(Ether(**ETHER, type=0x1212) / b"\x08\0\0\3" / bytes(to_h2()[IP]))
    h1.send(tunnelled)
    assert h3.receive() == tunnelled
    assert ALL_ANSWER.format(6) in net.run("pingall")


def test_calc(solved):
    (h1,) = taps(solved("calc"), "h1")
    for operator, answer in zip(b"+-&|^", [22, 2, 8, 14, 6], strict=True):
        h1.send(Ether(**ETHER, type=0x1234) / struct.pack(">3sBIII", b"P4\1", operator, 12, 10, 0))
        assert h1.receive()[-1] == answer


def congest(net, probe):
    """What h2 gets of a probe: first alone, and then behind a flow from h11 to h22."""
    h1, h2, h22 = taps(net, "h1", "h2", "h22")
    h1.send(probe)
    alone = receive(h2, lambda packet: UDP in packet)
    flow = net.place("h11").socket(socket.AF_INET, socket.SOCK_DGRAM)
    for _ in range(55):
        flow.sendto(bytes(1400), ("10.0.2.22", 9))
    for _ in range(3):
        h22.receive()
    h1.send(probe)
    return alone, receive(h2, lambda packet: UDP in packet)


def test_ecn(solved):
    alone, behind = congest(solved("ecn"), to_h2(tos=1) / UDP(sport=1, dport=1))
    assert (alone[IP].tos, behind[IP].tos) == (1, 3)


def test_mri(solved):
    probe = to_h2(options=[IPOption(option=31, length=4, value=b"\0\0")]) / UDP(sport=1, dport=1)
    alone, behind = (struct.unpack(">IIII", bytes(p)[38:54]) for p in congest(solved("mri"), probe))
    assert alone == (2, 0, 1, 0)
    assert behind[:3] == (2, 0, 1) and behind[3] > 5


def test_firewall(solved):
    net = solved("firewall", "pod-topo")
    inside, outside = net.place("h1"), net.place("h3")
    for place, address in (inside, "10.0.1.1"), (outside, "10.0.3.3"):
        server = place.socket()
        server.bind((address, 80))
        server.listen()
    inside.socket().connect(("10.0.3.3", 80))
    net.place("h2").socket().connect(("10.0.1.1", 80))
    intruder = outside.socket()
    intruder.settimeout(1)
    with pytest.raises(TimeoutError):
        intruder.connect(("10.0.1.1", 80))
    programs = [
        line.split(",")[0].rpartition("firewall/")[2] for line in net.run("nodes").split("\n")
    ]
    assert programs[4:8] == ["solution/firewall.p4", *["basic.p4"] * 3]


def control(net, exercise, stem):
    assert "100% packet loss" in net.run("h1 ping -c1 -W0.2 h2")
    net.run("build")
    net.run(f"sh python3 {CONTROLLER} {exercise} {stem} &")
    net.wait_for("the controller is ready")


def test_flowcache(solved):
    net = solved("flowcache")
    control(net, "flowcache", "flowcache")
    h2 = net.place("h2").tap()
    assert "ttl=64" in net.run("h1 ping -c1 -W30 h2")  # The controller carries the first one.
    assert "ttl=62" in net.run("h1 ping -c1 -W30 h2")
    assert [Ether(h2.receive())[IP].tos >> 2 for _ in range(2)] == [0, 5]
    eventually(lambda: ALL_ANSWER.format(6) in net.run("pingall"))  # The controller may be slow.
    net.wait_for("s1 forgot a flow")


def test_p4runtime(solved):
    net = solved("p4runtime")
    control(net, "p4runtime", "advanced_tunnel")
    core = net.place("sh").tap("s2-eth2")
    assert ALL_ANSWER.format(6) in net.run("pingall")
    assert Ether(core.receive()).type == 0x1212 and "BMv2 JSON" in net.said


def test_the_imports_and_files_of_their_controllers_are_there(solved, tmp_path):
    (tmp_path / "imports.py").write_text(IMPORTS)
    net = solved("flowcache")
    net.run("build")
    assert (
        net.run("sh python3 imports.py")
        == "['ControllerOpcode_t', 'PuntReason_t'] b'\\x1a\\x02{}'\n"
    )


def test_link_monitor(solved):
    net = solved("link_monitor", "pod-topo")
    (h1,) = taps(net, "h1")
    route = [4, 1, 4, 1, 3, 2, 3, 2, 1]

    def probe():
        h1.send(Ether(**ETHER, type=0x812) / bytes([0, *route]))
        data = bytes(receive(h1, lambda packet: packet.type == 0x812))[15:]
        return list(struct.iter_unpack(">BBI6s6s", data[: 18 * len(route)]))[::-1]

    probe()
    net.run("h1 ping -c1 -W30 -s1000 h2")
    hops = probe()
    assert [hop[0] & 0x7F for hop in hops] == [1, 4, 2, 3, 1, 3, 2, 4, 1]
    assert [hop[1] for hop in hops] == route
    assert [hop[2] > 1000 for hop in hops] == [False] * 8 + [True]
    assert all(bytes(6) < last < current for *_, last, current in hops)


def test_load_balance(solved):
    h1, *servers = taps(solved("load_balance"), "h1", "h2", "h3")
    reached = set()
    for port in range(16):
        h1.send(Ether(**ETHER) / IP(src="10.0.1.1", dst="10.0.0.1") / TCP(sport=port, flags="R"))
        (ready,), _, _ = select.select([each.socket for each in servers], [], [], PATIENCE)
        reached.add(Ether(ready.recv(2000)[10:])[IP].dst)
    assert reached == {"10.0.2.2", "10.0.3.3"}


def test_multicast(solved):
    entries = TUTORIALS / "multicast/solution/s1-runtime.json"
    net = solved("multicast", "sig-topo", f"--entries=s1={entries}")
    assert ALL_ANSWER.format(12) in net.run("pingall") and "warning" not in net.said


def test_qos(solved):
    h1, h2 = taps(solved("qos"), "h1", "h2")
    for layer, code_point in (UDP(sport=1, dport=1), 46), (TCP(), 44):
        h1.send(to_h2() / layer)
        assert Ether(h2.receive())[IP].tos >> 2 == code_point


def test_source_routing(solved):
    h1, h2 = taps(solved("source_routing"), "h1", "h2")
    route = struct.pack(">5H", 2, 3, 2, 2, 0x8000 | 1)  # Once round the triangle, and on to h2.
    h1.send(Ether(**ETHER, type=0x1234) / route / bytes(to_h2()[IP]))
    assert Ether(h2.receive())[IP].ttl == 59
