"""Times the compiler, from the typed program to a function that takes packets, in CPU seconds."""

import time
from statistics import median

from workloads import BENCH, SHARED, require

from p4interp.backends.python import compile_pipeline
from p4interp.loading import ProgramOptions, RunOptions, link, load_program

PROGRAMS = [
    BENCH / "router.p4",
    BENCH / "edge.p4",
    SHARED / "corpus/p4c/p4_16_samples/fabric_20190420/fabric.p4",
    SHARED / "corpus/p4c/p4_14_converted/switch.p4",
]


def main() -> None:
    for path in map(require, PROGRAMS):
        checking, compiling = [], []
        for _ in range(3):
            start = time.process_time()
            program = load_program(path, ProgramOptions())
            checked = time.process_time()
            engine = compile_pipeline(link(program, ProgramOptions(), RunOptions()))
            checking.append(checked - start)
            compiling.append(time.process_time() - checked)
        print(
            f"{path.name:10} compiles in {median(compiling):.3f} s"
            f" to {len(engine.source.splitlines()):6,} lines,"
            f" after {median(checking):.3f} s to parse and check"
        )


if __name__ == "__main__":
    main()
