"""A p4-utils lab under `net`, and the commands that come from Mininet and BMv2."""

import json
import re

import pytest
from helpers.captures import v1model
from helpers.namespaces import Net, require_privilege
from helpers.waiting import eventually

require_privilege()

WIRES = """
action to(bit<9> port) { std.egress_spec = port; }
table wires { key = { std.ingress_port: exact; } actions = { to; } }
"""
CONTROLLER = """
import json, subprocess
[port] = [n["thrift_port"] for n in json.load(open("topology.json"))["nodes"] if "p4_src" in n]
subprocess.run(["simple_switch_CLI", f"--thrift-port={port}"], input=b"table_add wires to 2 => 1")
"""


@pytest.fixture(scope="module")
def net(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    topology = {
        "assignment_strategy": "l2",
        "hosts": {"h1": {}, "h2": {}},
        "switches": {"s1": {"cli_input": "s1.txt", "cpu_port": True}},
        "links": [["h1", "s1"], ["h2", "s1", {"bw": 2}]],
    }
    scripts = [
        {"cmd": "sudo python3 controller.py", "reboot_run": True},
        {"cmd": "echo sorry; exit 3 &"},
    ]
    lab = {"p4_src": "wires.p4", "exec_scripts": scripts, "topology": topology}
    (folder / "p4app.json").write_text(json.dumps(lab))
    (folder / "wires.p4").write_text(v1model("wires.apply();", declarations=WIRES))
    (folder / "s1.txt").write_text("table_add missing to 1 => 2\ntable_add wires to 1 => 2\n")
    (folder / "controller.py").write_text(CONTROLLER)
    with Net(folder / "p4app.json") as running:
        yield running


def await_controller(net):
    """`net` waits only so long for a script, and the machine may be slow."""
    eventually(lambda: net.run("table_num_entries wires") == "2\n", lambda: net.said)


def test_commands_and_scripts_fill_the_tables(net):
    await_controller(net)
    assert "s1.txt:1" in net.said and "is skipped" in net.said
    assert "(2/2 received)" in net.run("pingpair")
    assert "00:00:0a:00:00:02 PERMANENT" in net.run("h1 ip neighbour")
    assert "s1-cpu-eth1" in net.run("sh ip link")


def test_a_reboot_undoes_what_the_prompt_has_changed(net):
    await_controller(net)
    assert "handle 2" in net.run("s1 table_add wires to 3 => 1")
    assert "DUPLICATE_ENTRY" in net.run("s1 table_add wires to 3 '=>' 1")
    net.run("p4switch_reboot s1")
    await_controller(net)


def test_the_listings_of_mininet(net):
    net.run("nodes")
    assert net.run("net").splitlines()[0] == "h1 h1-eth0:s1-eth1"
    assert net.run("intfs").splitlines()[2] == "s1: s1-eth1,s1-eth2,s1-cpu-eth0"
    assert net.run("ports") == "s1 s1-eth1:1 s1-eth2:2 s1-cpu-eth0:3\n"
    assert net.run("dump").splitlines()[1] == "<Host h2: h2-eth0:10.0.0.2>"


def test_times_and_bandwidth_are_measured(net):
    await_controller(net)
    assert re.search(r" h2->h1: 1/1, rtt min/avg/max/mdev \d", net.run("pingallfull"))
    received, unit = re.search(r"Results: \['(\S+) (\w)bits", net.run("iperf h1 h2 1")).groups()
    assert 0 < float(received) * {"K": 0.001, "M": 1}[unit] < 3  # The link has 2 Mbit/s.
    assert "needs two hosts" in net.run("iperf h1")


def test_a_script_that_fails_later_is_reported(net):
    eventually(lambda: net.run("ports") and "ended with status 3" in net.said, lambda: net.said)
    assert "hint: sorry" in net.said
