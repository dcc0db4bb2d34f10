"""`p4interp net`: its commands, its hosts, and what it leaves behind."""

import json
import os
import pty
import re
import signal
import socket
import subprocess
import time
import uuid
from contextlib import suppress
from pathlib import Path

import pytest
from helpers.captures import ROUTER, read_with_scapy, tool, v1model
from helpers.namespaces import P4INTERP, Net, Running, require_privilege
from helpers.waiting import PATIENCE, eventually

require_privilege()

EXAMPLE = ROUTER.parent / "network/topology.json"
CHILD = ["setsid", "sh", "-c", "'trap \"\" TERM; echo started; exec sleep 600'", "&"]


def pair(folder, link=(), addresses=("10.0.0.1/24", "10.0.0.2/24"), **first_host):
    """Two hosts on a switch that is a mere wire."""
    (folder / "wire.p4").write_text(v1model("std.egress_spec = 3 - std.ingress_port;"))
    hosts = {"h1": {"ip": addresses[0], **first_host}, "h2": {"ip": addresses[1]}}
    links = [["h1", "s1-p1", *link], ["h2", "s1-p2"]]
    path = folder / "topology.json"
    path.write_text(json.dumps({"hosts": hosts, "switches": {"s1": {}}, "links": links}))
    return path


def run(*arguments, wrapper=(), **more):
    command = [*wrapper, *P4INTERP, "net", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, **more)


class Marked:
    """Finds the processes of one run by a variable that they inherit."""

    def __init__(self):
        self._mark = uuid.uuid4().hex
        self.environment = os.environ | {"TEST_MARK": self._mark}

    def processes(self):
        found = []
        for path in Path("/proc").glob("[0-9]*/environ"):
            with suppress(OSError):
                found += [path.parent.name] * (self._mark.encode() in path.read_bytes())
        return found


def test_the_prompt(tmp_path):
    interfaces = socket.if_nameindex()
    with Net(EXAMPLE, "--pcap", tmp_path) as net:
        assert "h1 -> h2 h3\n" in net.run("pingall")
        assert socket.if_nameindex() == interfaces
        assert "eth0" in net.run("h1 ls /sys/class/net") and "s2-eth2" in net.run("sh ip link")
        assert "h1:eth0 s1-eth1\n" in net.run("links")
        net.run("trace s2 icmp and dst 10.0.3.1")
        assert "ttl=62" in net.run("h1 ping -c1 -W30 h3")
        net.wait_for("s2: packet at")
        net.run("trace s2 off")
        net.run("link s1 s2 down")
        assert "h1 -> h2 X\n" in net.run("pingall")
        assert "port 3: the link is down" in net.run("counts s1")
        net.run("link s1 s2 up")
        assert "(6/6 received)" in net.run("pingall")
        for line, complaint in [
            ("pingal", "did you mean `pingall`"),
            ("trace s9", "there is no switch `s9`"),
            ("trace s1 tpc", "bad-filter"),
            ("link h1 h2 down", "have no link"),
            ("link s1", "does not take"),
        ]:
            assert complaint in net.run(line)
        assert net.finish() == 2 and net.said.count("packet at") == 1
    assert len(read_with_scapy(tmp_path / "s2/port1.pcap")) >= 9


def test_a_command_keeps_its_words_and_gives_its_status(tmp_path):
    script = 'echo "$@"; getent hosts h1; cat; exit 7'
    done = run(pair(tmp_path), "--", "h1", "sh", "-c", script, "-", "h2", "$x h2 'a'", input="in")
    assert done.returncode == 7 and "10.0.0.1 h1" not in Path("/etc/hosts").read_text()
    assert done.stdout.split() == ["10.0.0.2", "$x", "h2", "'a'", "10.0.0.1", "h1", "in"]


def test_closed_input_is_an_empty_script(tmp_path):
    done = run(pair(tmp_path), wrapper=["sh", "-c", 'exec "$@" <&-', "sh"])
    assert (done.returncode, done.stderr) == (0, "")


def test_a_missing_xterm_is_an_error(tmp_path):
    done = run(pair(tmp_path), "--", "xterm", "h1", env=os.environ | {"PATH": str(tmp_path)})
    assert done.returncode == 2 and "`h1 bash`" in done.stderr


def test_ipv6_hosts(tmp_path):
    done = run(pair(tmp_path, addresses=["fd00::1/64", "fd00::2/64"]), "--", "pingall")
    assert done.returncode == 0 and "(2/2 received)" in done.stdout


def test_host_commands(tmp_path):
    commands = [
        "route add default gw 10.0.0.9 dev eth0",
        "route add -net 10.1.0.0 netmask 255.255.0.0 gw 10.0.0.8",
        "ip route add 10.2.0.0/16 dev eth0",
        "arp -i eth0 -s 10.0.0.9 02:00:00:00:00:09",
        "ip link set eth0\xa0mtu 1400",
        "echo sorry; false",
    ]
    for name in "route", "arp":  # As on a machine that lacks them.
        (tmp_path / name).symlink_to("/bin/false")
    environment = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    line = "h1 ip route; ip neighbour; ip link"
    done = run(pair(tmp_path, commands=commands), "--", line, env=environment)
    for expected in [
        "default via 10.0.0.9 dev eth0",
        "10.1.0.0/16 via 10.0.0.8",
        "10.2.0.0/16 dev eth0",
        "10.0.0.9 dev eth0 lladdr 02:00:00:00:00:09 PERMANENT",
        "mtu 1400",
    ]:
        assert expected in done.stdout
    assert done.stderr.count("warning") == 1 and "sorry" in done.stderr and done.returncode == 0


def test_a_link_is_no_faster_than_its_latency_and_bandwidth(tmp_path):
    done = run(pair(tmp_path, ["30ms", 0.2]), "--", "h1 ping -c2 -i0.5 -W30 -s958 h2")
    times = [float(each) for each in re.findall(r"time=([\d.]+)", done.stdout)]
    assert len(times) == 2 and min(times) >= 2 * (30 + 40) - 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_nothing_outlives_a_signal(tmp_path, number):
    marked = Marked()
    with Net(pair(tmp_path), env=marked.environment) as net:
        net.run(f"h1 {' '.join(CHILD)}")
        net.wait_for("started")
        assert len(marked.processes()) >= 4
        assert net.stop(number) == (-number if number == signal.SIGKILL else 128 + number)
        if number == signal.SIGKILL:
            assert run(pair(tmp_path), "--", "pingall").returncode == 0
            eventually(lambda: not marked.processes())
        assert marked.processes() == []


def test_under_nohup_it_outlives_a_hang_up(tmp_path):
    with Net(pair(tmp_path), wrapper=["nohup"]) as net:
        net.run("nodes")
        net.process.send_signal(signal.SIGHUP)
        assert "(2/2 received)" in net.run("pingall") and net.finish() == 0


def test_nothing_outlives_a_failed_start(tmp_path):
    (tmp_path / "wrong.txt").write_text("table_add rutes forward 10.0.0.0/8 => 1 1\n")
    marked = Marked()
    done = run(
        EXAMPLE, f"--entries=s2={tmp_path}/wrong.txt", "--", "pingall", env=marked.environment
    )
    assert done.returncode == 1 and "wrong.txt:1" in done.stderr and marked.processes() == []


def test_a_user_namespace_stands_in_for_root(tmp_path):
    done = run(pair(tmp_path), "--", "pingall", wrapper=["setpriv", "--bounding-set=-sys_admin"])
    assert done.returncode == 0, done.stderr


def test_without_any_privilege_it_names_the_remedy(tmp_path):
    unmapped = [tool("unshare"), "--user"]  # Such a user may make no namespace at all.
    done = run(pair(tmp_path), "--", "pingall", wrapper=unmapped)
    assert done.returncode == 2 and "no-privilege" in done.stderr and "sudo" in done.stderr


def test_at_a_terminal_ctrl_c_stops_the_command_and_then_the_network(tmp_path):
    ours, theirs = pty.openpty()
    command = [tool("setsid"), "--ctty", *P4INTERP, "net", pair(tmp_path)]
    with Running(command, stdin=theirs) as net:
        for times, (line, keys) in enumerate(
            [(b"h1 echo waiting; exec sleep 600\n", b"\3"), (b"h1 bash --norc -i\n", b"exit\n")], 1
        ):
            net.wait_for("p4interp> ", times)
            os.write(ours, line)
            net.wait_for("waiting" if times == 1 else "bash-")
            os.write(ours, keys)
        net.wait_for("p4interp> ", 3)
        os.write(ours, b"pingall\n")
        net.wait_for("p4interp> ", 4)
        while net.process.poll() is None:
            os.write(ours, b"\3")
            time.sleep(0.5)
        assert net.process.returncode == 130 and "(2/2 received)" in net.said
    for descriptor in ours, theirs:
        os.close(descriptor)
