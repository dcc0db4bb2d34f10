"""PNA: p4testgen's tests, those of p4c's P4TC back end, and p4c's samples."""

import os
from pathlib import Path

import pytest
from helpers.corpus import corpus_path, generated_programs
from helpers.differential import compare_engines
from helpers.stf_cases import ENGINES, run_stf

from p4interp.loading import ProgramOptions, load_program

IS_WHOLE = os.environ.get("P4INTERP_DIFFERENTIAL") == "all"
CORPUS = corpus_path("corpus")
GENERATED = {folder: path for folder, path in generated_programs().items() if folder[:4] == "pna/"}
P4TC = sorted((CORPUS / "p4c/p4tc_samples_stf").glob("*.stf"))
SAMPLES = sorted(
    path
    for path in (CORPUS / "p4c/p4_16_samples").rglob("*.p4")
    if b"PNA_NIC(" in path.read_bytes()
)
# p4testgen picks a packet's direction freely, and leaves it out of the test. These two need it.
FROM_HOST = {"pna/pna-direction-main-parser-err/4.stf", "pna/pna-too-big-label-name-dpdk/2.stf"}


def test_no_test_is_missing():
    tests = [stf for folder in GENERATED for stf in (CORPUS / "generated" / folder).glob("*.stf")]
    assert (len(tests), len(P4TC), len(SAMPLES)) == (125, 10, 71)


def amended(stf, folder, change):
    (copy := Path(folder, stf.name)).write_text(change(stf.read_text()))
    return copy


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("folder", GENERATED)
def test_generated(folder, engine, tmp_path):
    for stf in sorted((CORPUS / "generated" / folder).glob("*.stf")):
        if f"{folder}/{stf.name}" in FROM_HOST:
            stf = amended(stf, tmp_path, lambda text: f"register_write pna.host_ports 0 1\n{text}")
        result = run_stf(stf, engine, program=GENERATED[folder])
        assert result.status == "pass", result.report


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("stf", P4TC, ids=lambda stf: stf.stem)
def test_p4tc(stf, engine, tmp_path):
    program = stf.with_suffix(".p4")
    if not program.exists():
        program = stf.with_name(f"{stf.stem.rpartition('_')[0]}.p4")
    if stf.stem == "ipip_decap":  # Its expected packet is written as a second `packet`.
        stf = amended(stf, tmp_path, lambda text: text.replace("packet 0", "expect 0"))
    result = run_stf(stf, engine, program=program)
    assert result.status == "pass", result.report


@pytest.mark.parametrize("path", SAMPLES if IS_WHOLE else SAMPLES[::8], ids=lambda path: path.stem)
def test_the_engines_agree_on_a_sample(path):
    results = compare_engines(load_program(path, ProgramOptions()), "target", count=6)
    errors = {each.code for result in results for each in result if hasattr(each, "code")}
    # One of them recirculates every packet for ever.
    assert errors == ({"limit-packet"} if path.stem == "pna-example-pass-3" else set())
