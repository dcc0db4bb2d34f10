"""Tofino: p4testgen's tests, and Intel's examples and switches.

The engines that compile get a seeded share of them, or all with `P4INTERP_DIFFERENTIAL=all`.
"""

import os
import re
from pathlib import Path
from random import Random

import pytest
from helpers.corpus import corpus_path, generated_programs
from helpers.differential import compare_engines
from helpers.stf_cases import ENGINES
from p4interp.stf import discovery, tester

from p4interp import Switch
from p4interp.loading import ProgramOptions, RunOptions, load_program

HERE = Path(__file__).parent
TOFINO, GENERATED = corpus_path("corpus/tofino"), corpus_path("corpus/generated")
INCLUDE_DIRS = [TOFINO / "examples", TOFINO / "switch/shared"]
SHARE = 2
UDP = bytes.fromhex("020000000002 020000000001 0800 4500001c 00000000 401166cf 0a000001 0a000002")
UDP += bytes.fromhex("0007 0007 0008 0000")


def rows(path):
    return [line.split("\t") for line in path.read_text().splitlines()[1:]]


def share_of(items, unless=lambda _: False):
    if os.environ.get("P4INTERP_DIFFERENTIAL") == "all":
        return list(items)
    return Random(0).sample([each for each in items if not unless(each)], SHARE)


PROGRAMS = {folder: path for folder, path in generated_programs().items() if TOFINO in path.parents}
DIFFERENCES = {test: {code} for test, code, _ in rows(HERE / "tofino-differences.tsv")}
# Ours, after the PTF tests of the examples of the same names.
AFTER_PTF = sorted(stf.name for stf in (HERE / "tofino").glob("*.stf"))
MAINS = sorted(
    path
    for folder in ("examples", "switch")
    for path in (TOFINO / folder).rglob("*.p4")
    if re.search(r"\)\s*main\s*;", path.read_text(errors="replace"))
)


def runner(program, engine, is_tofino_2=False):
    """A function that runs one test of the program."""
    options = ProgramOptions(INCLUDE_DIRS, target="t2na" if is_tofino_2 else None)
    testing = tester.Tester(options, RunOptions(engine))
    return lambda stf: testing.test(discovery.Case(str(stf), str(stf), str(program)))


def example(name):
    return TOFINO / "examples" / name / f"{name}.p4"


def on_engines(items):
    return [
        (item, engine)
        for engine in ENGINES
        for item in (items if engine == "reference" else share_of(items))
    ]


def test_no_test_is_missing():
    tests = [stf for folder in PROGRAMS for stf in (GENERATED / folder).glob("*.stf")]
    assert (len(tests), len(MAINS)) == (350, 46)


@pytest.mark.parametrize(("folder", "engine"), on_engines(PROGRAMS))
def test_generated_passes_or_differs_as_listed(folder, engine):
    run = runner(PROGRAMS[folder], engine, folder.startswith("t2na"))
    for stf in sorted((GENERATED / folder).glob("*.stf")):
        result = run(stf)
        codes = {each["code"] for each in result.diagnostics if each["severity"] == "error"}
        assert codes == DIFFERENCES.get(f"{folder}/{stf.name}", set()), result.report


@pytest.mark.parametrize(
    ("folder", "amend"),
    [
        ("tna/example_register", lambda text: f"register_write bool_register_table 1 0\n{text}"),
        ("tna/multipipe_simple", lambda text: text.replace("Ingress_0.", "pipe1.Ingress.")),
    ],
)
def test_a_difference_has_the_reason_that_is_listed(folder, amend, tmp_path):
    run = runner(PROGRAMS[folder], "reference")
    for stf in (GENERATED / folder).glob("*.stf"):
        (copy := tmp_path / stf.name).write_text(amend(stf.read_text()))
        result = run(copy)
        assert result.status == "pass", result.report


@pytest.mark.parametrize(("name", "engine"), on_engines(AFTER_PTF))
def test_an_example_does_what_its_ptf_test_expects(name, engine):
    run = runner(example(name.partition(".")[0]), engine, ".t2na." in name)
    result = run(HERE / "tofino" / name)
    assert result.status == "pass", result.report


def test_a_selector_spreads_flows_evenly_and_keeps_each_on_its_port():
    switch = Switch.load(example("tna_action_selector"), include_dirs=INCLUDE_DIRS)
    profile = switch.profiles["example_action_selector_ap"]
    for port in 2, 3, 4:
        profile.set_member(port, "hit", port=port)
    switch.tables["forward"].add([1], profile.set_group(1, [2, 3, 4]))
    flows = [UDP[:26] + Random(flow).randbytes(8) + UDP[34:] for flow in range(300)]

    def ports():
        return [switch.send(flow, port=1).outputs[0].port for flow in flows]

    first = ports()
    assert all(80 < first.count(port) < 120 for port in (2, 3, 4))
    assert ports() == first
    profile.set_group(1, [2, 4])
    assert set(ports()) == {2, 4}


@pytest.mark.parametrize("path", MAINS, ids=lambda path: path.stem)
def test_a_program_takes_a_packet(path):
    Switch.load(path, include_dirs=INCLUDE_DIRS).send(UDP, port=1)


@pytest.mark.parametrize(
    "path", share_of(MAINS, unless=lambda path: "switch" in path.stem), ids=lambda path: path.stem
)
def test_the_engines_agree_on_a_program(path):
    results = compare_engines(load_program(path, ProgramOptions(INCLUDE_DIRS)), "target", count=20)
    assert not [each for result in results for each in result if hasattr(each, "code")]
