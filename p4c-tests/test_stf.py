"""p4c's STF tests, on all engines."""

from pathlib import Path

import pytest
from helpers.corpus import companion, corpus_path
from helpers.stf_cases import ENGINES, run_stf

HERE = Path(__file__).parent
CORPUS = corpus_path("corpus/p4c")
SUITES = {"p4_16_samples": 266, "p4_14_converted": 46, "p4_14_samples": 46}
FILES = [stf for suite in SUITES for stf in sorted((CORPUS / suite).rglob("*.stf"))]
# p4c gives the `empty.stf` of a P4_14 folder to each program that has no test of its own.
TESTS = [stf for stf in FILES if stf.name != "empty.stf" or stf.with_suffix(".p4").exists()]
ROWS = [line.split("\t") for line in (HERE / "stf-differences.tsv").read_text().splitlines()[1:]]
DIFFERENCES = {test: set(codes.split()) for test, codes, _ in ROWS}


def test_no_test_is_missing():
    assert {
        suite: sum(stf.is_relative_to(CORPUS / suite) for stf in TESTS) for suite in SUITES
    } == SUITES


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("stf", TESTS, ids=lambda stf: str(stf.relative_to(CORPUS).with_suffix("")))
def test_passes_or_differs_as_listed(stf, engine):
    plugin = companion("plugins", stf)
    target = companion("architectures", stf)
    result = run_stf(stf, engine, target=target, plugins=[plugin] if plugin else [])
    codes = {each["code"] for each in result.diagnostics if each["severity"] == "error"}
    known = DIFFERENCES.get(str(stf.relative_to(CORPUS)), set())
    assert (result.status, codes) == ("fail" if known else "pass", known), result.report
