"""Times `generate`, as a whole process, on the tutorials and on large programs.

With names as arguments, only the programs whose paths contain one are run.
"""

import sys
import tempfile
from pathlib import Path

from workloads import CORPUS, measure

LARGE = (
    "p4_16_samples/fabric_20190420/fabric.p4",
    "p4_16_samples/pins/pins_middleblock.p4",
    "p4_16_samples/omec/up4.p4",
    "p4_14_converted/switch.p4",
)
FIGURES = ("tests", "statements", "covered", "unreachable", "untestable", "unknown")


def generate(path: Path) -> str:
    with tempfile.TemporaryDirectory() as folder:
        run = measure("generate", path, "--out", folder)
    figures = ", ".join(f"{run.records[0][name]} {name}" for name in FIGURES)
    return f"CPU {run.cpu:6.1f} s {int(run.peak_mib):5} MB  {figures}"


def main() -> None:
    paths = sorted(CORPUS.glob("tutorials/*/solution/*.p4")) + [CORPUS / "p4c" / n for n in LARGE]
    for path in paths:
        if not sys.argv[1:] or any(name in str(path) for name in sys.argv[1:]):
            print(f"{path.name:22} {generate(path)}", flush=True)


if __name__ == "__main__":
    main()
