"""Our own STF tests of each target's externs and packet paths."""

from pathlib import Path

import pytest
from helpers.corpus import corpus_path
from helpers.stf_cases import ENGINES, run_stf

HERE = Path(__file__).parent
CASES = sorted(stf for stf in HERE.glob("*/*.stf") if stf.parent.name != "large")
LARGE_PROGRAMS = ["fabric_20190420/fabric.p4", "pins/pins_middleblock.p4", "omec/up4.p4"]

pytestmark = pytest.mark.parametrize("engine", ENGINES)


@pytest.mark.parametrize("stf", CASES, ids=lambda stf: f"{stf.parent.name}/{stf.stem}")
def test_case(stf, engine):
    result = run_stf(stf, engine)
    assert result.status == "pass", result.report


@pytest.mark.parametrize("name", LARGE_PROGRAMS)
def test_large_program_forwards(name, engine):
    program = corpus_path(f"corpus/p4c/p4_16_samples/{name}")
    result = run_stf(HERE / "large" / f"{program.stem}.stf", engine, program=program)
    assert result.status == "pass", result.report
