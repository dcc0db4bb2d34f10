"""The outside test suites and workloads, which are read in place and never copied."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = Path(os.environ.get("P4INTERP_SHARED", ROOT.parent / "shared"))


def corpus_path(relative):
    """A path such as `corpus/p4c/p4_16_samples` or `bench`. Skips if it is not there."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(_remedy(Path(relative)), allow_module_level=True)
    return path


def generated_programs():
    """The program of each folder of p4testgen's tests."""
    table = corpus_path("corpus/generated") / "programs.tsv"
    rows = (line.split("\t") for line in table.read_text().splitlines()[1:])
    return {folder: corpus_path("corpus") / program for folder, program in rows}


def companion(folder, test):
    """Our Python for a test whose externs or architecture p4c does not ship in P4."""
    path = ROOT / "p4c-tests" / folder / f"{test.stem}.py"
    return str(path) if path.exists() else None


def _remedy(relative):
    for suite in "corpus/pi4", "corpus/generated", "bench":
        if relative.is_relative_to(suite):
            return f"{SHARED / suite} is missing, and cannot be fetched: see docs/conformance.md"
    return f"the outside suites are not all in {SHARED / 'corpus'}: `make suites` fetches them"
