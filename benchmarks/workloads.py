"""What the benchmarks share: where the outside files are, and running our command."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("P4INTERP_SHARED", ROOT.parent / "shared"))
BENCH, CORPUS = SHARED / "bench", SHARED / "corpus"
P4INTERP = [sys.executable, "-m", "p4interp"]


class Run(NamedTuple):
    wall: float
    cpu: float  # Of all its processes.
    peak_mib: float
    records: list[dict[str, Any]]

    def __str__(self) -> str:
        return f"{self.wall:6.2f} s (CPU {self.cpu:.2f} s)"


def measure(*arguments: object) -> Run:
    """One command from a cold start. A finding or a failed test is a result like any other."""
    command, started = [*P4INTERP, *map(str, arguments), "--format=json"], time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout
        lines = process.stdout.readlines()
        usage = os.wait4(process.pid, 0)[2]
    wall = time.perf_counter() - started
    if not lines:
        raise SystemExit(f"`p4interp {arguments[0]}` gave no result")
    peak = usage.ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)
    return Run(wall, usage.ru_utime + usage.ru_stime, peak, [*map(json.loads, lines)])


def python(*arguments: object) -> str:
    command = [sys.executable, "-B", *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def require(path: Path) -> Path:
    if not path.exists():
        raise SystemExit(f"{path} is missing: docs/conformance.md says how to get it")
    return path
