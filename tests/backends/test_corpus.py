"""All engines on the corpus. `P4INTERP_DIFFERENTIAL=all` takes every program and policy."""

import os

import pytest
from helpers.corpus import corpus_path
from helpers.differential import POLICIES, compare_engines

from p4interp.loading import ProgramOptions, RunOptions, link, load_program
from p4interp.support.diagnostics import P4Error

IS_WHOLE = os.environ.get("P4INTERP_DIFFERENTIAL") == "all"
CORPUS, BENCH = corpus_path("corpus"), corpus_path("bench")
PROGRAMS = sorted(path for path in CORPUS.rglob("*.p4") if "p4_16_errors" not in path.parts)
SHARES = 16 if IS_WHOLE else 4


def runnable(paths):
    for path in paths:
        try:
            program = load_program(path, ProgramOptions())
            link(program, ProgramOptions(), RunOptions())
        except P4Error:
            continue
        yield path, program


@pytest.mark.parametrize("share", range(SHARES))
def test_the_engines_agree_on_the_corpus(share):
    paths = (PROGRAMS if IS_WHOLE else PROGRAMS[::12])[share::SHARES]
    compared, differences = 0, []
    for compared, (path, program) in enumerate(runnable(paths), 1):
        for policy in POLICIES if IS_WHOLE else [POLICIES[compared % len(POLICIES)]]:
            try:
                compare_engines(program, policy, count=12 if IS_WHOLE else 6)
            except Exception as error:
                differences.append(f"{path}: {policy}: {error!r:.600}")
    print(f"{compared} programs compared")
    assert compared > 10
    assert not differences, "\n".join(differences)


@pytest.mark.parametrize(
    "path",
    [
        BENCH / "router.p4",
        BENCH / "edge.p4",
        CORPUS / "p4c/p4_16_samples/fabric_20190420/fabric.p4",
    ],
    ids=lambda path: path.stem,
)
def test_the_engines_agree_on_large_programs_and_some_packets_get_through(path):
    program = load_program(path, ProgramOptions())
    assert any(compare_engines(program, "target", count=150))


def test_the_engines_agree_on_the_largest_program():
    program = load_program(CORPUS / "p4c/p4_14_converted/switch.p4", ProgramOptions())
    assert len(compare_engines(program, "target", count=20)) == 20
