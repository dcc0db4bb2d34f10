"""Two hosts with `p4interp switch` between them, each in a namespace of the test's own."""

import random
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from helpers.captures import ROUTER, v1model
from helpers.namespaces import LiveSwitch, Place
from scapy.layers.l2 import Ether

CROSS = "std.egress_spec = 3 - std.ingress_port;"
ETHER = Ether(src="02:00:00:00:00:01", dst="02:00:00:00:00:02")
ROUTES = "".join(
    f"table_add routes forward 10.0.0.{n}/32 => 02:00:00:00:00:0{n} {n}\n" for n in (1, 2)
)


def frame(first=2, length=60):
    """Its first byte is the program's `hdr.h.a`."""
    return (bytes([first]) + bytes(ETHER)[1:] + bytes(length))[:length]


class TwoHosts(ExitStack):
    """Their interfaces end in the namespace `middle`, as port1 and port2."""

    def __init__(self, folder, engine="auto"):
        super().__init__()
        self.engine = engine
        self.folder, self.program = folder, folder / "program.p4"
        self.middle, *self.hosts = (self.enter_context(Place.new()) for _ in range(3))
        for number in 1, 2:
            self.plug(number)

    def plug(self, n):
        host = self.hosts[n - 1]
        self.middle.ip(f"link add port{n} up type veth peer name eth0 index 9{n} netns {host.path}")
        host.ip(f"link set eth0 address 02:00:00:00:00:0{n} up")

    def address_hosts(self):
        for n, host in enumerate(self.hosts, 1):
            for own, other in (
                (f"10.0.0.{n}/24", f"10.0.0.{3 - n}"),
                (f"fd00::{n}/64", f"fd00::{3 - n}"),
            ):
                host.ip(
                    f"address add {own} dev eth0",
                    f"neighbour add {other} lladdr 02:00:00:00:00:0{3 - n} dev eth0",
                )

    def start(self, *more, program=None, **parts):
        if not program:
            self.program.write_text(v1model(**{"ingress": CROSS} | parts))
        arguments = (
            program or self.program,
            "-i",
            "1@port1",
            "2@port2",
            f"--engine={self.engine}",
            *more,
        )
        switch = self.enter_context(LiveSwitch(self.middle, *arguments))
        switch.wait_for("ready: ")
        return switch

    def start_router(self, *more):
        (self.folder / "routes.txt").write_text(ROUTES)
        return self.start("--entries", self.folder / "routes.txt", *more, program=ROUTER)

    def taps(self):
        return [host.tap() for host in self.hosts]

    def transfer(self, address, size):
        family = socket.AF_INET6 if ":" in address else socket.AF_INET
        client, server = (host.socket(family) for host in self.hosts)
        server.bind((address, 5000))
        server.listen()
        client.connect((address, 5000))
        data = random.Random(1).randbytes(size)
        with server.accept()[0] as accepted, ThreadPoolExecutor(1) as pool:
            accepted.settimeout(60)
            pool.submit(client.sendall, data)
            assert accepted.makefile("rb").read(size) == data
