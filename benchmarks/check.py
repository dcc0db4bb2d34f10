"""Times `check` and `test` from a cold start, and how `check` grows with the program.

Each figure is wall time, with the CPU time of all processes beside it. The package is
byte-compiled first, as `pip install` does.
"""

import argparse
import compileall
import tempfile
from pathlib import Path

from workloads import CORPUS, ROOT, Run, measure, require

from p4interp.loading import ProgramOptions, load_program

SAMPLES = CORPUS / "p4c/p4_16_samples"
PLUGINS = sorted((ROOT / "p4c-tests/plugins").glob("*.py"))


def show(what: str, run: Run) -> None:
    passed = sum(bool(each.get("ok")) or each.get("status") == "pass" for each in run.records)
    print(f"{what:32}{run}, {passed} of {len(run.records)} pass")


def median(repeats: int, *arguments: str | Path) -> Run:
    runs = (measure(*arguments) for _ in range(repeats))
    return sorted(runs, key=lambda run: run.wall)[repeats // 2]


def generated(units: int) -> str:
    """A program whose headers, states, actions, tables and statements all grow with `units`."""

    def each(template: str) -> str:
        return "\n".join(
            template.replace("$next", str(n + 1)).replace("$", str(n)) for n in range(units)
        )

    return f"""#include <v1model.p4>
{each("#define KIND$ $")}
{each("header h$_t { bit<16> kind; bit<32> address; }")}
struct H {{ {each("h$_t h$;")} }}
struct M {{ bit<32> sum; }}
parser P(packet_in p, out H h, inout M m, inout standard_metadata_t s) {{
    state start {{ transition s0; }}
    {each("state s$ { p.extract(h.h$); transition select(h.h$.kind) { KIND$: s$next; } }")}
    state s{units} {{ transition accept; }}
}}
control I(inout H h, inout M m, inout standard_metadata_t s) {{
    {each("bit<32> v$ = 0; action a$(bit<9> port) { s.egress_spec = port; v$ = m.sum + 1; }")}
    {each("table t$ { key = { h.h$.address: lpm; } actions = { a$; } }")}
    apply {{ {each("if (h.h$.isValid()) { t$.apply(); m.sum = m.sum + v$; }")} }}
}}
control E(inout H h, inout M m, inout standard_metadata_t s) {{ apply {{}} }}
control C(inout H h, inout M m) {{ apply {{}} }}
control D(packet_out p, in H h) {{ apply {{ {each("p.emit(h.h$);")} }} }}
V1Switch(P(), C(), I(), E(), C(), D()) main;
"""


def growth(repeats: int) -> None:
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for units in (0, 400, 4000):
            path = Path(folder, "generated.p4")
            path.write_text(generated(units))
            runs.append(median(repeats, "check", path))
            show(f"check, {units:4} tables and headers", runs[-1])
    empty, small, large = (each.cpu for each in runs)
    net = (large - empty) / (small - empty)
    print(f"ten times the size takes {large / small:.1f} times the CPU ({net:.1f} less start-up)")


def v1model_and_ebpf_tests() -> list[Path]:
    tests = sorted(SAMPLES.rglob("*.stf"))
    mains = {test: load_program(test.with_suffix(".p4"), ProgramOptions()).main for test in tests}
    packages = ("V1Switch", "ebpfFilter")
    return [test for test, main in mains.items() if main and main.type_name in packages]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="for the short runs")
    repeats = parser.parse_args().repeats
    for package in ("p4interp", "targets", "stf"):
        compileall.compile_dir(ROOT / package, quiet=1)
    growth(repeats)
    samples = sorted(require(SAMPLES).glob("*.p4"))
    plugins = [f"--plugin={plugin}" for plugin in PLUGINS]
    show("check switch.p4", median(repeats, "check", CORPUS / "p4c/p4_14_converted/switch.p4"))
    original = CORPUS / "p4c/p4_14_samples/switch_20160512/switch.p4"
    show("check switch.p4 in P4_14", median(repeats, "check", original))
    show("check all samples, --jobs 2", measure("check", "-j2", *samples))
    show("one small test", median(repeats, "test", SAMPLES / "arith-bmv2.stf"))
    show("V1Model and eBPF, --jobs 2", measure("test", "-j2", *plugins, *v1model_and_ebpf_tests()))


if __name__ == "__main__":
    main()
