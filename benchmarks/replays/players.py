"""Each player replays a workload into a folder of `portN.pcap`, and gives packets per second.

The rate is from file to file. It leaves out start-up, compiling and the loading of entries.
"""

import hashlib
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

from workloads import measure

from p4interp.dataplane.packets.reading import open_capture
from replays.suites import Workload

Player = Callable[[Workload, Path], float]


def replay_arguments(workload: Workload, out: Path) -> list[object]:
    inputs = ["--entries", workload.entries, "-i", f"0@{workload.capture}"]
    return ["replay", workload.program, *inputs, "--out", out]


def engine(name: str) -> Player:
    def play(workload: Workload, out: Path) -> float:
        summary = measure(*replay_arguments(workload, out), "--engine", name).records[-1]
        return float(summary["packets_in"] / summary["seconds"])

    return play


def baseline(source: Path, folder: Path) -> Player | None:
    if not shutil.which("cc"):
        return None
    binary = folder / "baseline"
    subprocess.run(["cc", "-O2", "-o", binary, source], check=True)

    def play(workload: Workload, out: Path) -> float:
        out.mkdir()
        command = [binary, workload.entries, workload.capture, out]
        return float(subprocess.check_output(command).split()[0])

    return play


def digest(out: Path) -> str:
    """Of the frames that each port sent, in order and without their times."""
    whole = hashlib.sha256()
    for path in sorted(out.glob("port*.pcap")):
        with open_capture(path) as capture:
            for _, frame in capture:
                whole.update(b"%b %d %b" % (path.name.encode(), len(frame), frame))
    return whole.hexdigest()
