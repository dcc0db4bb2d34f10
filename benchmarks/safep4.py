"""Times `check --safep4` on switch.p4, and on generated programs of growing size.

With `--corpus`, it also checks every program of the corpus that type-checks.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
CORPUS = Path(os.environ.get("P4INTERP_SHARED", ROOT.parent / "shared")) / "corpus"
SWITCH = CORPUS / "p4c/p4_14_converted/switch.p4"


class Run(NamedTuple):
    wall: float
    cpu: float
    megabytes: int
    codes: list[Counter[str]]  # For each file.

    def __str__(self) -> str:
        return f"{self.wall:6.2f} s (CPU {self.cpu:.2f} s), {self.megabytes} MB"


def check(*arguments: str | Path) -> Run:
    command = [sys.executable, "-m", "p4interp", "check", "--format", "json", *map(str, arguments)]
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout
        records = [json.loads(line) for line in process.stdout]
        usage = os.wait4(process.pid, 0)[2]
    peak = usage.ru_maxrss >> (20 if sys.platform == "darwin" else 10)
    codes = [Counter(each["code"] for each in record["diagnostics"]) for record in records]
    return Run(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak, codes)


def findings(codes: Counter[str]) -> str:
    ours = sorted(code for code in codes if code.startswith(("safep4", "internal")))
    return ", ".join(f"{codes[code]} {code}" for code in ours) or "clean"


def generated(headers: int) -> str:
    """Each header is optional, so there are 2**headers sets. Each is copied, and has a table."""

    def each(template: str) -> str:
        return "\n".join(
            template.replace("$next", str(n + 1)).replace("$", str(n)) for n in range(headers)
        )

    states = """
        state try$ { transition select(p.lookahead<bit<8>>()) { 1: take$; _: try$next; } }
        state take$ { p.extract(h.outer$); transition try$next; }"""
    tables = """
        action set$() { h.inner$.f = h.outer$.f; }
        table table$ { key = { h.inner$.isValid(): exact; } actions = { set$; } }"""
    return f"""
        #include <v1model.p4>
        header h_t {{ bit<8> f; }}
        struct H {{ {each("h_t outer$;")} {each("h_t inner$;")} }}
        struct M {{}}
        parser P(packet_in p, out H h, inout M m, inout standard_metadata_t s) {{
            state start {{ transition try0; }}
            {each(states)}
            state try{headers} {{ transition accept; }}
        }}
        control I(inout H h, inout M m, inout standard_metadata_t s) {{
            {each(tables)}
            apply {{ {each("h.inner$ = h.outer$;")} {each("table$.apply();")} }}
        }}
        control E(inout H h, inout M m, inout standard_metadata_t s) {{ apply {{}} }}
        control C(inout H h, inout M m) {{ apply {{}} }}
        control D(packet_out p, in H h) {{ apply {{ p.emit(h); }} }}
        V1Switch(P(), C(), I(), E(), C(), D()) main;
    """


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--corpus", action="store_true")
    arguments = parser.parse_args()

    plain, checked = check(SWITCH), check("--safep4", SWITCH)
    print(f"switch.p4, check:          {plain}")
    print(f"switch.p4, check --safep4: {checked}, {checked.cpu / plain.cpu:.1f} times the CPU")
    print(f"  {findings(checked.codes[0])}")
    with tempfile.TemporaryDirectory() as folder:
        for headers in (50, 100, 200, 400):
            (path := Path(folder) / f"{headers}.p4").write_text(generated(headers))
            run = check("--safep4", path)
            print(f"{headers:3} optional headers:      {run}, {findings(run.codes[0])}")
    if arguments.corpus:
        paths = [path for path in sorted(CORPUS.rglob("*.p4")) if "p4_16_errors" not in path.parts]
        run = check("--safep4", *paths)
        programs = Counter(code for codes in run.codes for code in codes)
        print(f"{len(run.codes)} files of the corpus:  {run}")
        print(f"  programs with each code: {findings(programs)}")


if __name__ == "__main__":
    main()
