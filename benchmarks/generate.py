"""Times `generate`, as a whole process, on the tutorials and on large programs.

With names as arguments, only the programs whose paths contain one are run.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CORPUS = Path(os.environ.get("P4INTERP_SHARED", ROOT.parent / "shared")) / "corpus"
LARGE = (
    "p4_16_samples/fabric_20190420/fabric.p4",
    "p4_16_samples/pins/pins_middleblock.p4",
    "p4_16_samples/omec/up4.p4",
    "p4_14_converted/switch.p4",
)
FIGURES = ("tests", "statements", "covered", "unreachable", "untestable", "unknown")


def generate(path: Path) -> str:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "p4interp", "generate", "--format=json", "--out", folder]
        with subprocess.Popen([*command, path], stdout=subprocess.PIPE) as process:
            assert process.stdout
            record = json.load(process.stdout)
            usage = os.wait4(process.pid, 0)[2]
    figures = ", ".join(f"{record[name]} {name}" for name in FIGURES)
    return f"CPU {usage.ru_utime + usage.ru_stime:6.1f} s {usage.ru_maxrss >> 10:5} MB  {figures}"


def main() -> None:
    paths = sorted(CORPUS.glob("tutorials/*/solution/*.p4")) + [CORPUS / "p4c" / n for n in LARGE]
    for path in paths:
        if not sys.argv[1:] or any(name in str(path) for name in sys.argv[1:]):
            print(f"{path.name:22} {generate(path)}", flush=True)


if __name__ == "__main__":
    main()
