"""Times both compilers from the typed program on, and a replay's start with the C in the cache."""

import os
import tempfile
import time
from pathlib import Path
from statistics import median

from workloads import BENCH, CORPUS, ROOT, measure

from p4interp.loading import (
    EngineName,
    ProgramOptions,
    RunOptions,
    link,
    load_program,
    start_engine,
)

ROUTER = ROOT / "examples/router/router.p4"
PROGRAMS = [
    ROUTER,
    ROOT / "benchmarks/replays/gateway.p4",
    BENCH / "router.p4",
    BENCH / "edge.p4",
    CORPUS / "p4c/p4_16_samples/fabric_20190420/fabric.p4",
    CORPUS / "p4c/p4_14_converted/switch.p4",
]
ROUNDS = 3
START_ROUNDS = 15


def seconds_to_compile(path: Path, engine: EngineName) -> float:
    """With an empty cache, so the run-time library is compiled too."""
    options = ProgramOptions()
    pipeline = link(load_program(path, options), options, RunOptions())
    with tempfile.TemporaryDirectory() as os.environ["XDG_CACHE_HOME"]:
        started = time.perf_counter()
        start_engine(pipeline, engine)
        return time.perf_counter() - started


def compare_starts(folder: Path) -> None:
    os.environ["XDG_CACHE_HOME"] = str(folder)
    inputs = "--entries", ROUTER.with_name("routes.yaml"), "-i", ROOT / "pcaps/router.pcap"
    replay = "replay", ROUTER, *inputs, "--out", folder / "out", "--engine"
    engines = "compiled", "native", "auto"
    measure(*replay, "native")
    rounds = [[measure(*replay, engine).wall for engine in engines] for _ in range(START_ROUNDS)]
    for engine, times in zip(engines, zip(*rounds, strict=True), strict=True):
        print(f"a replay of nine packets takes {median(times):.3f} s on {engine}")


def main() -> None:
    for path in filter(Path.exists, PROGRAMS):
        python, c = (
            median(seconds_to_compile(path, engine) for _ in range(ROUNDS))
            for engine in ("compiled", "native")
        )
        print(f"{path.parent.name + '/' + path.name:27} to Python {python:5.2f} s, to C {c:5.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        compare_starts(Path(folder))


if __name__ == "__main__":
    main()
