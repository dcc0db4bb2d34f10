"""The time and memory to load a million routes. `replay.py --entries` gives the rate with them."""

import argparse
import resource
import sys
import tempfile
import time
from pathlib import Path

from replays.suites import own_suite
from workloads import python


def load(program: Path, entries: Path) -> None:
    from p4interp import Switch

    wall, cpu = time.perf_counter(), time.process_time()
    switch = Switch.load(program, entries=entries)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6
    count = len(switch.tables["routes"])
    print(f"{count:,} routes load in {wall:.1f} s (CPU {cpu:.1f} s) and {megabytes:,.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--routes", type=int, default=1_000_000)
    parser.add_argument("--load", nargs=2, type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.load:
        load(*options.load)
        return
    with tempfile.TemporaryDirectory() as folder:
        router = own_suite(Path(folder), 0, options.routes).router
        print(python(__file__, "--load", router.program, router.entries), end="")


if __name__ == "__main__":
    main()
