"""BMv2 as a player. Its ports are files, and port 0 is a pipe that stays empty during loading."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

from p4interp.bmv2.install import MARK
from p4interp.dataplane.packets.pcap import FILE_HEADER_BYTES
from p4interp.dataplane.packets.reading import open_capture
from replays.suites import Workload
from replays.traffic import EGRESS_PORTS

IDLE_SECONDS = 2  # BMv2 does not say when it is done, so its files must have stopped growing.
START_SECONDS = 30


def is_installed() -> bool:
    """Our own stand-ins have the same names, and do not count."""
    paths = [shutil.which(name) for name in ("p4c-bm2-ss", "simple_switch", "simple_switch_CLI")]
    return all(path and MARK.encode() not in Path(path).read_bytes() for path in paths)


def play(workload: Workload, out: Path) -> float:
    with open_capture(workload.capture) as capture:
        packets = sum(1 for _ in capture)
    with tempfile.TemporaryDirectory() as name, workload.capture.open("rb") as capture:
        folder, header, thrift = Path(name), capture.read(FILE_HEADER_BYTES), _unused_port()
        subprocess.run(["p4c-bm2-ss", workload.program, "-o", folder / "p.json"], check=True)
        os.mkfifo(folder / "0_in.pcap")
        for port in EGRESS_PORTS:
            (folder / f"{port}_in.pcap").write_bytes(header)
        command = ["simple_switch", "p.json", "--use-files", "0", "--thrift-port", str(thrift)]
        for port in 0, *EGRESS_PORTS:
            command += ["-i", f"{port}@{port}"]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as switch:
            try:
                with (folder / "0_in.pcap").open("wb", buffering=0) as pipe:
                    pipe.write(header)
                    _load(workload.entries, thrift, packets)
                    started = time.time()
                    shutil.copyfileobj(capture, pipe)
                ended = _time_of_last_frame(folder)
            finally:
                switch.terminate()
        out.mkdir()
        for port in EGRESS_PORTS:
            shutil.move(folder / f"{port}_out.pcap", out / f"port{port}.pcap")
    return packets / (ended - started)


def _unused_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as server:
        return int(server.getsockname()[1])


def _load(entries: Path, thrift: int, queue_depth: int) -> None:
    """The queues can hold every packet, so that none is lost."""
    cli, deadline = ["simple_switch_CLI", "--thrift-port", str(thrift)], time.time() + START_SECONDS
    while subprocess.run(cli, input=b"", capture_output=True, check=False).returncode:
        if time.time() > deadline:
            raise SystemExit(f"simple_switch did not answer within {START_SECONDS} s")
    commands = b"set_queue_depth %d\n" % queue_depth + entries.read_bytes()
    subprocess.run(cli, input=commands, stdout=subprocess.DEVNULL, check=True)


def _time_of_last_frame(folder: Path) -> float:
    while True:
        time.sleep(IDLE_SECONDS)
        last = max((folder / f"{port}_out.pcap").stat().st_mtime for port in EGRESS_PORTS)
        if time.time() > last + IDLE_SECONDS:
            return last
