"""Times `check --pi4`, as a whole process, on the Π4 authors' programs and on our examples."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
CORPUS = Path(os.environ.get("P4INTERP_SHARED", ROOT.parent / "shared")) / "corpus" / "pi4"
LARGE = "evaluation/fabric/fabric.p4", "evaluation/ngsdn.p4", "large/fabric.pi4", "large/ngsdn.pi4"
REPEATS = 3


class Run(NamedTuple):
    wall: float
    cpu: float
    verdict: str

    def __str__(self) -> str:
        return f"{self.wall:5.2f} s (CPU {self.cpu:.2f} s)  {self.verdict:7}"


def check(path: Path, mtu: int = 1500) -> Run:
    command = [sys.executable, "-m", "p4interp", "check", "--pi4", "--format=json", f"--mtu={mtu}"]
    started = time.perf_counter()
    with subprocess.Popen([*command, path], stdout=subprocess.PIPE) as process:
        assert process.stdout
        record = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    is_unknown = any(each["code"] == "pi4-unknown" for each in record["diagnostics"])
    verdict = "safe" if record["ok"] else "unknown" if is_unknown else "unsafe"
    return Run(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, verdict)


def main() -> None:
    rows = [line.split("\t") for line in (CORPUS / "verdicts.tsv").read_text().splitlines()[1:]]
    labels = {CORPUS / name: verdict for name, verdict, _ in rows if name not in LARGE}
    examples = sorted((ROOT / "examples" / "pi4").glob("*safe.p4"))
    labels |= {path: path.stem.rpartition("_")[2] for path in examples}
    small = {}
    for path, label in labels.items():
        small[path] = run = check(path)
        print(
            f"{run} {path.parent.name}/{path.name}", f"(labelled {label})" * (run.verdict != label)
        )
    slowest = max(small, key=lambda path: small[path].cpu)
    print(f"\nslowest of {len(small)} small programs: {small[slowest]} {slowest.name}\n")

    for name in (*LARGE, "core/roundtripping_safe.pi4"):
        pairs = [(check(CORPUS / name), check(CORPUS / name, mtu=9000)) for _ in range(REPEATS)]
        usual, jumbo = (min(runs, key=lambda run: run.cpu) for runs in zip(*pairs, strict=True))
        print(f"{usual} {name}; --mtu 9000 takes {jumbo.cpu / usual.cpu:.2f} times the CPU")


if __name__ == "__main__":
    main()
