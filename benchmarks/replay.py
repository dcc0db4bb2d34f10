"""Replays both workloads on both engines, beside the hand-written router and BMv2.

The runs take turns, and each figure is the median of its rounds. All output is checked against
BMv2's digests. The reference engine gets the first 2,000 packets only, unless `--whole` is given.
"""

import argparse
import json
import shutil
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from workloads import BENCH, make_workloads, python, replay_rate

NAMES = ("router", "edge")
SHORT = 2_000


def script_rate(script: str, *arguments: Path) -> float:
    return float(python(BENCH / script, *arguments).split()[0])


def measure(run: Callable[[Path], float], name: str, out: Path) -> float:
    shutil.rmtree(out, ignore_errors=True)
    rate = run(out)
    expected = json.loads((BENCH / f"expected/{name}.json").read_text())
    if json.loads(python(BENCH / "digest.py", out)) != expected:
        raise SystemExit(f"the output on the {name} workload is not BMv2's")
    return rate


def contenders(work: Path) -> dict[tuple[str, str], Callable[[Path], float]]:
    def files(name: str) -> tuple[Path, Path]:
        return work / f"{name}.cli", work / f"{name}.pcap"

    runs: dict[tuple[str, str], Callable[[Path], float]] = {
        ("baseline", "router"): partial(script_rate, "baseline_router.py", *files("router"))
    }
    for name in NAMES:
        runs["compiled", name] = partial(replay_rate, name, work)
        if shutil.which("simple_switch"):
            program = BENCH / f"{name}.json"
            runs["BMv2", name] = partial(script_rate, "run_bmv2.py", program, *files(name))
    return runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--whole", action="store_true", help="takes several minutes")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        work, out = make_workloads(Path(folder, "work")), Path(folder, "out")
        runs = contenders(work)
        rounds = [
            {key: measure(run, key[1], out) for key, run in runs.items()}
            for _ in range(options.rounds)
        ]
        rates = {key: median(each[key] for each in rounds) for key in runs}
        few = work if options.whole else make_workloads(Path(folder, "few"), "--packets", SHORT)
        for name in NAMES:
            run = partial(replay_rate, name, few, engine="reference")
            rates["reference", name] = measure(run, name, out) if options.whole else run(out)
    for (who, name), rate in rates.items():
        share = rate / rates["baseline", "router"]
        print(f"{who:10} {name:7} {rate:9,.0f} packets/s  {share:.3f} of the baseline")
    if not shutil.which("simple_switch"):
        print("BMv2's simple_switch is not on the PATH")


if __name__ == "__main__":
    main()
