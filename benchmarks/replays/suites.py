"""A suite is two workloads, and its router written by hand in C."""

import sys
from pathlib import Path
from random import Random
from typing import NamedTuple

from workloads import BENCH, ROOT, python, require

from replays import traffic

HERE = Path(__file__).parent


class Workload(NamedTuple):
    name: str
    program: Path
    entries: Path
    capture: Path


class Suite(NamedTuple):
    router: Workload
    larger: Workload
    baseline: Path


def own_suite(folder: Path, packets: int, entries: int) -> Suite:
    folder.mkdir(parents=True, exist_ok=True)
    router = folder / "router.p4"
    example = (ROOT / "examples/router/router.p4").read_text()
    router.write_text(example.replace("size = 65536;", f"size = {entries};"))
    workloads = [_workload(program, folder) for program in (router, HERE / "gateway.p4")]
    for workload, make in zip(workloads, (traffic.router, traffic.gateway), strict=True):
        random = Random(0)
        commands, next_flow = make(random, entries)
        workload.entries.write_text("".join(f"{command}\n" for command in commands))
        with workload.capture.open("wb") as file:
            file.writelines(traffic.capture(random, next_flow, packets))
    return Suite(*workloads, HERE / "baseline.c")


def outside_suite(folder: Path, packets: int, entries: int) -> Suite:
    python(require(BENCH / "make_workload.py"), folder, "--packets", packets, "--routes", entries)
    router, edge = (_workload(BENCH / name, folder) for name in ("router.p4", "edge.p4"))
    return Suite(router, edge, BENCH / "baseline_router.c")


SUITES = {"own": own_suite, "outside": outside_suite}


def suites_at_hand() -> list[str]:
    if BENCH.exists():
        return list(SUITES)
    print("The outside workloads are missing: see docs/conformance.md", file=sys.stderr)
    return ["own"]


def _workload(program: Path, folder: Path) -> Workload:
    name = program.stem
    return Workload(name, program, folder / f"{name}.cli", folder / f"{name}.pcap")
