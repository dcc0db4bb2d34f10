"""The replay benchmark runs from a lone clone. It stops if two players send different frames."""

import subprocess
import sys
from pathlib import Path

BENCHMARKS = Path(__file__).parents[1] / "benchmarks"


def test_the_engines_agree_with_the_router_written_by_hand():
    sizes = ["--packets", "3000", "--entries", "500", "--rounds", "1", "--no-reference"]
    command = [sys.executable, BENCHMARKS / "replay.py", "--suite", "own", *sizes]
    report = subprocess.run(command, capture_output=True, text=True, check=False)
    assert report.returncode == 0, report.stderr
    rows = [line[:20].split() for line in report.stdout.splitlines() if "packets/s" in line]
    assert rows[:5] == [
        ["C", "baseline", "router"],
        ["native", "router"],
        ["native", "gateway"],
        ["compiled", "router"],
        ["compiled", "gateway"],
    ]


def test_the_baseline_compiles_without_warnings():
    flags = ["-std=c11", "-Wall", "-Wextra", "-Werror", "-fsyntax-only"]
    command = ["cc", *flags, BENCHMARKS / "replays/baseline.c"]
    assert subprocess.run(command, capture_output=True, text=True, check=False).stderr == ""
