"""The router with a million routes: the time and memory to load them, and the rate that is left."""

import argparse
import resource
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from workloads import BENCH, make_workloads, python, replay_rate


def load(entries: Path) -> None:
    from p4interp import Switch

    wall, cpu = time.perf_counter(), time.process_time()
    switch = Switch.load(BENCH / "router.p4", entries=entries)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6
    count = len(switch.tables["routes"])
    print(f"{count:,} routes load in {wall:.1f} s (CPU {cpu:.1f} s) and {megabytes:,.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--routes", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--load", type=Path, metavar="ENTRIES", help="only load this file")
    options = parser.parse_args()
    if options.load:
        load(options.load)
        return
    with tempfile.TemporaryDirectory() as folder:
        usual = make_workloads(Path(folder, "usual"))
        large = make_workloads(Path(folder, "large"), "--routes", options.routes)
        print(python(__file__, "--load", large / "router.cli"), end="")
        rounds = [
            [
                replay_rate("router", work, Path(folder, f"out{n}{work.name}"))
                for work in (usual, large)
            ]
            for n in range(options.rounds)
        ]
    before, after = map(median, zip(*rounds, strict=True))
    print(f"{after:,.0f} packets/s, {after / before:.2f} of the {before:,.0f} with 10,000 routes")


if __name__ == "__main__":
    main()
