"""What the benchmarks of the compiled engine share: the workloads, and running `replay` on them."""

import json
import os
import subprocess
import sys
from pathlib import Path

SHARED = Path(os.environ.get("P4INTERP_SHARED", Path(__file__).resolve().parents[2] / "shared"))
BENCH = SHARED / "bench"


def python(*arguments: object) -> str:
    command = [sys.executable, "-B", *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def require(path: Path) -> Path:
    if not path.exists():
        raise SystemExit(f"{path} is missing: docs/conformance.md says how to get it")
    return path


def make_workloads(folder: Path, *options: object) -> Path:
    python(require(BENCH / "make_workload.py"), folder, *options)
    return folder


def replay_rate(name: str, work: Path, out: Path, engine: str = "compiled") -> float:
    """Packets per second from file to file, without start-up and loading."""
    inputs = ["--entries", work / f"{name}.cli", "-i", f"0@{work / name}.pcap"]
    options = ["--out", out, "--engine", engine, "--format", "json"]
    summary = json.loads(
        python("-m", "p4interp", "replay", BENCH / f"{name}.p4", *inputs, *options)
    )
    return float(summary["packets_in"] / summary["seconds"])
