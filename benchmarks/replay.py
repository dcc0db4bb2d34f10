"""Replays two workloads on each engine, beside a router written by hand in C, and BMv2.

The players take turns, and each share is the median of its rounds. All must send the same frames.
The reference engine gets only a short capture.
"""

import argparse
import shutil
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median

from replays import bmv2, players
from replays.players import Player
from replays.suites import SUITES, Suite, Workload, suites_at_hand

SHORT_PACKETS = 2_000

Turn = tuple[str, Player, Workload]


def run_rounds(turns: list[Turn], rounds: int, out: Path) -> dict[tuple[str, str], list[float]]:
    rates = defaultdict(list)
    digests: dict[Workload, tuple[str, str]] = {}
    for round_ in range(rounds):
        for who, play, workload in turns:
            shutil.rmtree(out, ignore_errors=True)
            rates[who, workload.name].append(play(workload, out))
            if round_ == 0:
                digest = players.digest(out)
                first, expected = digests.setdefault(workload, (who, digest))
                if digest != expected:
                    raise SystemExit(f"{who} and {first} differ on {workload.name}")
    return rates


def turns_of(suite: Suite, contenders: dict[str, Player]) -> list[Turn]:
    workloads = suite.router, suite.larger
    return [(who, play, each) for who, play in contenders.items() for each in workloads]


def compare(name: str, options: argparse.Namespace, folder: Path) -> None:
    suite = SUITES[name](folder / "whole", options.packets, options.entries)
    contenders = {engine: players.engine(engine) for engine in options.engines}
    if bmv2.is_installed():
        contenders["BMv2"] = bmv2.play
    turns = turns_of(suite, contenders)
    if baseline := players.baseline(suite.baseline, folder):
        turns.insert(0, ("C baseline", baseline, suite.router))
    rates = run_rounds(turns, options.rounds, folder / "out")
    if not options.no_reference:
        short = SUITES[name](folder / "short", SHORT_PACKETS, options.entries)
        pair = {engine: players.engine(engine) for engine in ("reference", options.engines[0])}
        for key, [rate] in run_rounds(turns_of(short, pair), 1, folder / "out").items():
            rates.setdefault(key, [rate] * options.rounds)
    (yardstick, _), first = next(iter(rates.items()))
    print(f"The {name} suite: {options.packets:,} packets, {options.entries:,} entries")
    for (who, workload), each in rates.items():
        share = median(rate / best for rate, best in zip(each, first, strict=True))
        print(f"{who:11} {workload:8} {median(each):11,.0f} packets/s  {share:.3g} of {yardstick}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", choices=SUITES, help="the default is all that are at hand")
    parser.add_argument("--packets", type=int, default=1_000_000)
    parser.add_argument("--entries", type=int, default=10_000, help="in the largest table")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--engines", nargs="+", default=["native", "compiled"])
    parser.add_argument("--no-reference", action="store_true")
    options = parser.parse_args()
    for name in [options.suite] if options.suite else suites_at_hand():
        with tempfile.TemporaryDirectory() as folder:
            compare(name, options, Path(folder))
    if not bmv2.is_installed():
        print("BMv2 did not run: it needs p4c-bm2-ss, simple_switch and its CLI on the PATH")


if __name__ == "__main__":
    main()
