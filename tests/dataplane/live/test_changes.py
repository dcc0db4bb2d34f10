"""A switch whose ports, program and queues change while it runs."""

import sys

import pytest
from helpers.captures import read_with_scapy, v1model
from helpers.hosts import CROSS, TwoHosts, frame
from helpers.namespaces import Running, require_privilege

require_privilege()

# A server that takes Python statements from standard input.
DRIVEN = """
import sys, threading
from pathlib import Path
from p4interp import P4Error
from p4interp.dataplane.live.running import run_until_signalled
from p4interp.dataplane.live.settings import Settings
from p4interp.loading import ProgramOptions, RunOptions

class Driver:
    description = "a driver"
    def __init__(self, switch):
        self.switch = switch
        threading.Thread(target=self.obey, daemon=True).start()
    def obey(self):
        for line in open(0, closefd=False):
            try:
                exec(line, {"switch": self.switch, "Path": Path})
            except P4Error as error:
                print(error, flush=True)
            print("done", flush=True)
    def program_replaced(self):
        print("replaced", flush=True)
    def ports_changed(self):
        print("ports", [port.number for port in self.switch.ports()], flush=True)
    def stop(self):
        pass

run = RunOptions("compiled")
print(run_until_signalled(Settings(None, ProgramOptions(), run, (), {}, more_servers=[Driver])))
"""


class Driven(Running):
    def do(self, line):
        before = self.said.count("done")
        self.process.stdin.write(f"{line}\n".encode())
        self.process.stdin.flush()
        self.wait_for("done", before + 1)


@pytest.fixture
def hosts(tmp_path):
    with TwoHosts(tmp_path) as made:
        yield made


@pytest.fixture
def driven(hosts):
    hosts.program.write_text(v1model(CROSS))
    with Driven([*hosts.middle.prefix, sys.executable, "-c", DRIVEN]) as switch:
        switch.wait_for("ready: no program yet")
        switch.load = f"switch.replace(switch.prepare({str(hosts.program)!r}, switch.options))"
        yield switch


def test_ports_come_and_go(hosts, driven, tmp_path):
    one, two = hosts.taps()
    driven.do(driven.load)
    driven.do("switch.add_port(1, 'port1')")
    driven.do(f"switch.add_port(2, 'port2', capture=Path({str(tmp_path / 'two.pcap')!r}))")
    one.send(frame(2))
    assert two.receive() == frame(2)
    two.send(frame(4))
    assert one.receive() == frame(4)
    driven.do("switch.remove_port(2)")
    assert [data for _, data in read_with_scapy(tmp_path / "two.pcap")] == [frame(2), frame(4)]
    for line in "add_port(1, 'port2')", "add_port(3, 'port1')", "add_port(512, 'port2')":
        driven.do(f"switch.{line}")
    driven.do("switch.remove_port(2)")
    driven.do("switch.add_port(2, 'port2')")
    one.send(frame(6))
    assert two.receive() == frame(6)
    for news in ("replaced", "ports [1, 2]", "port 1 is bound", "`port1` is bound", "no port 512"):
        assert news in driven.said
    assert "port 2 has no interface" in driven.said


def test_a_new_program_keeps_the_queues_and_what_waits_in_them(hosts, driven):
    one, two = hosts.taps()
    driven.do("switch.add_port(1, 'port1'); switch.add_port(2, 'port2')")
    driven.do(f"{driven.load}; switch.current.control.queues.set_rate(4)")
    for first in 2, 4, 6:
        one.send(frame(first))
    assert two.receive() == frame(2)
    driven.do(f"{driven.load}; print(dict(switch.current.control.runtime.queues.rates))")
    assert [two.receive(), two.receive()] == [frame(4), frame(6)]
    assert "{(): 4}" in driven.said
