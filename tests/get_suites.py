"""Fetches the outside test suites that have a public source. `make suites` runs this.

It needs git, and only copies files: nothing that it fetches is run or built.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

SHARED = Path(os.environ.get("P4INTERP_SHARED", Path(__file__).resolve().parents[2] / "shared"))
P4_FILES = (".p4", ".stf", ".h")


class Repository(NamedTuple):
    name: str
    commit: str


P4C = Repository("p4lang/p4c", "34b86e9bacb932c799aaf1b83495ce1e386ea047")
TUTORIALS = Repository("p4lang/tutorials", "dc1b049be49c210eb38e2c815d245704826fd9f6")
STUDIO = Repository("p4lang/open-p4studio", "1f97778f9ad5c8165bfce552fffe27c69887756b")
NETCACHE = Repository("netx-repo/netcache-p4", "d01d92a216758bf0ce158167e34068da121f4e77")


def copy(clone, path, target, suffixes=P4_FILES):
    """A symbolic link becomes the file that it leads to, if that is in the clone."""
    source = clone / path
    for file in source.rglob("*"):
        is_inside = file.resolve().is_relative_to(clone.resolve())
        if file.name.endswith(suffixes) and file.is_file() and is_inside:
            (target / file.relative_to(source)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target / file.relative_to(source))


def p4c(clone, target):
    data = clone / "testdata"
    for name in (
        "p4_16_samples",
        "p4_16_errors",
        "p4_14_samples",
        "p4_14_errors",
        "p4tc_samples_stf",
    ):
        copy(clone, f"testdata/{name}", target / name)
    copy(clone, "testdata/p4_16_samples_outputs", target / "p4info", (".p4.p4info.txtpb",))
    converted, outputs = target / "p4_14_converted", data / "p4_14_samples_outputs"
    converted.mkdir()
    shutil.copyfile(outputs / "switch_20160512/switch.p4", converted / "switch.p4")
    for test in (data / "p4_14_samples").glob("*.stf"):
        if (program := outputs / f"{test.stem}.p4").exists():
            shutil.copyfile(test, converted / test.name)
            shutil.copyfile(program, converted / program.name)
    programs = sorted(program.name for program in (target / "p4_16_errors").glob("*.p4"))
    rows = [blame(name, data / "p4_16_errors_outputs") for name in programs]
    (target / "p4_16_errors.tsv").write_text("\n".join(["file\tlines\tp4c_says", *rows, ""]))


def blame(name, outputs):
    """The lines of a program that p4c's errors name, and the first of its messages."""
    text = "".join(file.read_text(errors="replace") for file in sorted(outputs.glob(f"{name}-*")))
    lines, says, is_error = set(), "", False
    for line in text.splitlines():
        if kind := re.search(r"\b(error|warning)(?::| ?,) *(.*)|syntax error", line):
            is_error = kind[1] != "warning"
            says = says or (kind[2] or line if is_error else "")
        if is_error and (place := re.match(rf"{re.escape(name)}\((\d+)\)", line)):
            lines.add(int(place[1]))
    return "\t".join([name, ",".join(map(str, sorted(lines))), " ".join(says.split())])


def folder(path, suffixes=P4_FILES):
    """The patterns and the arrangement of a suite that is simply one folder."""
    patterns = [f"/{path}/**/*{suffix}" for suffix in suffixes]
    return patterns, lambda clone, target: copy(clone, path, target, suffixes)


P4C_FILES = [
    *("/testdata/p4_1[46]_samples/", "/testdata/p4_1[46]_errors/", "/testdata/p4tc_samples_stf/"),
    *("/testdata/p4_16_errors_outputs/*-*err*", "/testdata/p4_16_samples_outputs/*.p4info.txtpb"),
    "/backends/ubpf/tests/testdata/*.p4",  # Five samples are links to these.
    "/testdata/p4_14_samples_outputs/**/*.p4",
    *(
        f"!/testdata/p4_14_samples_outputs/**/*-{step}.p4"
        for step in ("first", "frontend", "midend")
    ),
]
# For each folder of the corpus: its repository, the files to check out, and what arranges them.
SUITES = {
    "p4c": (P4C, P4C_FILES, p4c),
    "tutorials": (TUTORIALS, *folder("exercises", (".p4", ".json", ".txt"))),
    "netcache": (NETCACHE, *folder("p4src")),
    "tofino/examples": (STUDIO, *folder("pkgsrc/p4-examples/p4_16_programs")),
    "tofino/switch": (STUDIO, *folder("pkgsrc/switch-p4-16/p4src")),
    "tofino/testgen": (
        P4C,
        *folder("backends/p4tools/modules/testgen/targets/tofino/test/p4-programs"),
    ),
}


def check_out(repository, patterns, clone):
    def git(*arguments):
        subprocess.run(["git", "-C", clone, *arguments], check=True, stdin=subprocess.DEVNULL)

    clone.mkdir()
    git("init", "--quiet")
    git("remote", "add", "origin", f"https://github.com/{repository.name}")
    git("fetch", "--quiet", "--depth=1", "--filter=blob:none", "origin", repository.commit)
    git("sparse-checkout", "set", "--no-cone", *patterns)
    git("checkout", "--quiet", "--detach", repository.commit)


def get(name, corpus):
    """A suite appears whole or not at all, and one that is there is left alone."""
    repository, patterns, arrange = SUITES[name]
    target = corpus / name
    if target.exists():
        print(f"{target} is there already")
        return
    print(f"{target} comes from {repository.name} at {repository.commit[:10]}", flush=True)
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=corpus.parent) as scratch:
        check_out(repository, patterns, Path(scratch, "clone"))
        arrange(Path(scratch, "clone"), Path(scratch, "suite"))
        Path(scratch, "suite").rename(target)


def main():
    failed = []
    for name in SUITES:
        try:
            get(name, SHARED / "corpus")
        except (OSError, subprocess.CalledProcessError) as error:
            print(f"cannot get {name}: {error}", file=sys.stderr)
            failed.append(name)
    print("Tests of corpus/pi4, corpus/generated and bench still skip: see docs/conformance.md.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
