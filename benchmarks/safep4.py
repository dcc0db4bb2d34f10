"""Times `check --safep4` on switch.p4, and on generated programs of growing size.

With `--corpus`, it also checks every program of the corpus that type-checks.
"""

import argparse
import tempfile
from collections import Counter
from pathlib import Path

from workloads import CORPUS, Run, measure, require

SWITCH = CORPUS / "p4c/p4_14_converted/switch.p4"


def cost(run: Run) -> str:
    return f"{run}, {run.peak_mib:.0f} MiB"


def codes_by_file(run: Run) -> list[Counter[str]]:
    return [Counter(each["code"] for each in record["diagnostics"]) for record in run.records]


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

    plain, checked = measure("check", require(SWITCH)), measure("check", "--safep4", SWITCH)
    print(f"switch.p4, check:          {cost(plain)}")
    print(f"switch.p4, check --safep4: {cost(checked)}")
    print(f"  {checked.cpu / plain.cpu:.1f} times the CPU; {findings(codes_by_file(checked)[0])}")
    with tempfile.TemporaryDirectory() as folder:
        for headers in (50, 100, 200, 400):
            (path := Path(folder) / f"{headers}.p4").write_text(generated(headers))
            run = measure("check", "--safep4", path)
            found = findings(codes_by_file(run)[0])
            print(f"{headers:3} optional headers:      {cost(run)}, {found}")
    if arguments.corpus:
        paths = [path for path in sorted(CORPUS.rglob("*.p4")) if "p4_16_errors" not in path.parts]
        run = measure("check", "--safep4", *paths)
        programs = Counter(code for codes in codes_by_file(run) for code in codes)
        print(f"{len(run.records)} files of the corpus:  {cost(run)}")
        print(f"  programs with each code: {findings(programs)}")


if __name__ == "__main__":
    main()
