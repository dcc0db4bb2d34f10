"""A live switch: TCP against a Linux bridge, a soak with table writes, and twenty switches.

All traffic stays in network namespaces that `p4interp net` makes. Needs iperf3 and iproute2.
"""

import argparse
import ctypes
import fcntl
import json
import logging
import socket
import struct
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from statistics import median

from workloads import P4INTERP, ROOT

ROUTER = ROOT / "examples/router/router.p4"
THIS = [sys.executable, __file__]
GRPC = "127.0.0.1:50051"
TCP_SECONDS = 3
ROUTES_PER_WRITE = 10
ROUTES_KEPT = 1_000


def set_offloads(interface: str, is_on: bool) -> None:
    """`ethtool -K INTERFACE tx on|off`, which takes segmentation with it."""
    request = ctypes.create_string_buffer(struct.pack("II", 0x17, is_on))
    with socket.socket() as any_socket:
        fcntl.ioctl(
            any_socket,
            0x8946,
            struct.pack("16sP16x", interface.encode(), ctypes.addressof(request)),
        )


def route(prefix: str, host: int, port: int) -> str:
    return f"table_add routes forward {prefix} => 02:00:00:00:00:{host:02x} {port}\n"


class Bench:
    """Two hosts, whose interfaces end here as port1 and port2."""

    def __init__(self, folder: Path) -> None:
        if [name for _, name in socket.if_nameindex() if "eth" in name or name.startswith("en")]:
            sys.exit("this part runs only inside the namespace that the benchmark makes")
        self.entries = folder / "routes.txt"
        self.entries.write_text(route("10.0.0.1/32", 1, 1) + route("10.0.0.2/32", 2, 2))
        self.hosts = {number: self._host(number) for number in (1, 2)}

    @staticmethod
    def _host(number: int) -> list[str]:
        shell = ["unshare", "--net", "sh", "-c", "echo; exec sleep infinity"]
        holder = subprocess.Popen(shell, stdout=subprocess.PIPE)
        assert holder.stdout and holder.stdout.readline()
        inside, peer = ["nsenter", "--net", f"--target={holder.pid}"], 3 - number
        for place, command in [
            ([], f"link add port{number} up type veth peer name eth0 netns {holder.pid}"),
            (inside, f"link set eth0 address 02:00:00:00:00:0{number} up"),
            (inside, f"address add 10.0.0.{number}/24 dev eth0"),
            (inside, f"neighbour add 10.0.0.{peer} lladdr 02:00:00:00:00:0{peer} dev eth0"),
        ]:
            subprocess.run([*place, "ip", *command.split()], check=True)
        return inside

    def offloads(self, state: str) -> None:
        for inside in self.hosts.values():
            subprocess.run([*inside, *THIS, "--part", f"offloads-{state}"], check=True)

    def switch(self, *more: str) -> list[str]:
        ports = ["-i", "1@port1", "-i", "2@port2"]
        return [*P4INTERP, "switch", str(ROUTER), "--entries", str(self.entries), *ports, *more]

    @contextmanager
    def tcp(self, seconds: int) -> Iterator[subprocess.Popen[bytes]]:
        with started([*self.hosts[2], "iperf3", "-s", "-1", "--forceflush"], b"listening"):
            client = ["iperf3", "-c", "10.0.0.2", "-J", "-i", "0", "-t", str(seconds)]
            with subprocess.Popen([*self.hosts[1], *client], stdout=subprocess.PIPE) as process:
                yield process

    @contextmanager
    def bridge(self) -> Iterator[None]:
        for command in "add br0 up type bridge", *(f"set port{n} master br0" for n in (1, 2)):
            subprocess.run(["ip", "link", *command.split()], check=True)
        try:
            yield
        finally:
            subprocess.run(["ip", "link", "delete", "br0"], check=True)

    def megabits(self, forwarding: AbstractContextManager[object]) -> float:
        with forwarding, self.tcp(TCP_SECONDS) as client:
            return rate_of(client)


def rate_of(client: subprocess.Popen[bytes]) -> float:
    return (
        float(json.loads(client.communicate()[0])["end"]["sum_received"]["bits_per_second"]) / 1e6
    )


@contextmanager
def started(command: list[str], sign: bytes) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        try:
            assert process.stdout and any(sign in line for line in process.stdout), command
            yield process
        finally:
            process.terminate()
            process.communicate()


def compare(bench: Bench, rounds: int) -> None:
    bridged: list[float] = []
    routed = defaultdict(list)
    for _ in range(rounds):
        for offloads in "off", "on":
            bench.offloads(offloads)
            if offloads == "off":
                bridged.append(bench.megabits(bench.bridge()))
            for engine in "native", "compiled":
                switch = started(bench.switch("--engine", engine), b"ready")
                routed[engine, offloads].append(bench.megabits(switch))
    print(f"TCP through a Linux bridge, offloads off: {median(bridged):,.0f} Mbit/s")
    for (engine, offloads), rates in sorted(routed.items()):
        share = median(rate / bridge for rate, bridge in zip(rates, bridged, strict=True))
        print(f"{engine}, offloads {offloads}: {median(rates):,.0f} Mbit/s, {share:.2f} of that")


def resident_megabytes(process: subprocess.Popen[bytes]) -> float:
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition("VmRSS:")[2].split()[0]) / 1000


def soak(bench: Bench, seconds: int) -> None:
    """Each write adds new routes and deletes the oldest. Both fail if an earlier one was lost."""
    import asyncio

    import finsy

    logging.disable(logging.WARNING)  # That there is no gNMI.

    def entry(number: int) -> finsy.P4TableEntry:
        return finsy.P4TableEntry(
            "routes",
            match=finsy.P4TableMatch(dst=f"{socket.inet_ntoa((11 << 24 | number).to_bytes(4))}/32"),
            action=finsy.P4TableAction("forward", mac=number, port=1),
        )

    async def write(switch: subprocess.Popen[bytes], client: subprocess.Popen[bytes]) -> None:
        count, sizes, start = 0, [], time.monotonic()
        async with finsy.Switch("router", GRPC) as controller:
            while client.poll() is None:
                new = range(count, count := count + ROUTES_PER_WRITE)
                old = [-entry(n - ROUTES_KEPT) for n in new if n >= ROUTES_KEPT]
                await controller.write([[+entry(number) for number in new], old])
                if time.monotonic() - start > len(sizes):
                    sizes.append(resident_megabytes(switch))
            entries = [each async for each in controller.read(finsy.P4TableEntry("routes"))]
        held = {
            each.match["dst"][0] ^ 11 << 24 for each in entries if each.match["dst"][0] >> 24 == 11
        }
        lost = held ^ set(range(max(count - ROUTES_KEPT, 0), count))
        print(f"{seconds} s of TCP at {rate_of(client):,.0f} Mbit/s:", end=" ")
        print(f"{2 * count - len(held):,} table writes, {len(lost)} lost")
        quarters = ", ".join(f"{sizes[(len(sizes) - 1) * n // 4]:.1f}" for n in range(1, 5))
        print(f"the switch's memory after each quarter: {quarters} MB")

    command = bench.switch("--grpc", GRPC, "--device-id", "1")
    with started(command, b"ready") as switch, bench.tcp(seconds) as client:
        asyncio.run(write(switch, client))


def start_line(folder: Path, count: int) -> None:
    """A line of routers with a host at each end, timed up to the end of `pingall`."""
    hosts = {
        f"h{n}": {
            "ip": f"10.0.0.{n}/24",
            "mac": f"02:00:00:00:00:0{n}",
            "commands": [f"arp -s 10.0.0.{3 - n} 02:00:00:00:00:fe"],
        }
        for n in (1, 2)
    }
    (folder / "line.txt").write_text(route("10.0.0.1/32", 1, 1) + route("10.0.0.2/32", 2, 2))
    switches = {f"s{n}": {"cli_input": "line.txt"} for n in range(1, count + 1)}
    ends = ["h1", *(f"{name}-p{port}" for name in switches for port in (1, 2)), "h2"]
    links = list(zip(ends[::2], ends[1::2], strict=True))
    topology = folder / "line.json"
    topology.write_text(json.dumps({"hosts": hosts, "switches": switches, "links": links}))
    start = time.perf_counter()
    command = [*P4INTERP, "net", str(topology), "--program", str(ROUTER), "--", "pingall"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    print(f"{count} switches start, answer pingall and stop in {time.perf_counter() - start:.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=120, help="of the soak")
    parser.add_argument("--rounds", type=int, default=3, help="of the comparison")
    parser.add_argument("--part", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.part in ("offloads-on", "offloads-off"):
        set_offloads("eth0", options.part == "offloads-on")
    elif options.part:
        bench = Bench(Path(options.part))
        compare(bench, options.rounds)
        soak(bench, options.seconds)
    else:
        with tempfile.TemporaryDirectory() as folder:
            start_line(Path(folder), 20)
            empty = Path(folder, "empty.json")
            empty.write_text('{"switches": {}, "links": []}')
            inside = [*THIS, *sys.argv[1:], "--part", folder]
            sys.exit(subprocess.call([*P4INTERP, "net", str(empty), "--", "sh", *inside]))


if __name__ == "__main__":
    main()
