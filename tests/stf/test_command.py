import json
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner
from helpers.lab import LAB
from p4interp.stf import command
from p4interp.stf import tester as testing

from p4interp import P4Error

FAILING = "packet 0 00 00000000 0000 00\nexpect 0 ff\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("t").mkdir()
    shutil.copy(LAB, "t/lab.p4")
    shutil.copy(LAB.with_suffix(".stf"), "t/lab.stf")


def invoke(*words):
    return CliRunner().invoke(command.test, words, catch_exceptions=False)


def statuses(*words):
    done = invoke("--format", "json", *words)
    records = map(json.loads, done.stdout.splitlines())
    return done.exit_code, {record["test"]: record["status"] for record in records}


@pytest.mark.parametrize(
    ("path", "name"),
    [("./t/lab.stf", "./t/lab.stf"), ("t/lab.p4", "t/lab.p4"), ("t/", "t/lab.stf")],
)
def test_a_path_is_a_test_a_program_or_a_folder(path, name):
    assert statuses(path) == (0, {name: "pass"})


def test_a_test_finds_its_program():
    Path("t/other.p4").write_text("nonsense")
    Path("t/lab.stf").rename("t/lab_1.stf")
    shutil.copy("t/lab_1.stf", "t/stray.stf")
    assert statuses("t") == (2, {"t/lab_1.stf": "pass", "t/stray.stf": "error"})
    assert statuses("t/lab.p4") == (0, {"t/lab_1.stf": "pass"})
    assert statuses("t/stray.stf", "--program", "t/lab.p4") == (0, {"t/stray.stf": "pass"})
    assert statuses("t/lab_1.stf", "--program", "t/other.p4") == (1, {"t/lab_1.stf": "error"})


@pytest.mark.parametrize("path", ["missing.stf", "missing.p4", "empty", "binary.stf"])
def test_an_unreadable_input_has_status_two_and_stops_nothing(path):
    Path("empty").mkdir()
    Path("binary.stf").write_bytes(bytes(range(256)))
    assert statuses(path, "t") == (2, {path: "error", "t/lab.stf": "pass"})


def test_a_bug_of_ours_has_status_seventy_and_stops_nothing(monkeypatch):
    monkeypatch.setattr(testing.Tester, "test", lambda *_: 1 / 0)
    assert statuses("t/lab.p4", "t") == (70, {"t/lab.p4": "error", "t/lab.stf": "error"})


def test_progress_totals_and_junit_with_two_jobs():
    Path("t/a<&\x1b.stf").write_text(FAILING)
    done = invoke("t", "--jobs", "2", "--junit", "out/junit.xml")
    assert done.exit_code == 1 and "\x1b" not in done.stdout
    assert done.stdout.endswith("[2/2] PASS  t/lab.stf\n1 passed, 1 failed\n")
    suite = ElementTree.parse("out/junit.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")
    assert "hdr.probe.test" in suite[0].find("failure").get("message")
    assert (suite[1].get("name"), len(suite[1])) == ("t/lab.stf", 0)


def test_a_report_never_overwrites_a_test():
    assert invoke("--junit", "t/lab.stf", "t").exit_code == 2
    assert Path("t/lab.stf").read_text() == LAB.with_suffix(".stf").read_text()


def test_entries_are_loaded_before_each_test():
    Path("t/lab.stf").write_text("packet 0 01 0b000000 0000 00\nexpect 9")
    assert statuses("t")[0] == 1
    assert statuses("t", "--entries", str(LAB.with_suffix(".yaml")), "--havoc", "all")[0] == 0


def line_of(text):
    return next(n for n, line in enumerate(LAB.read_text().splitlines(), 1) if text in line)


def test_coverage_adds_up_over_tests():
    unreached = f"t/lab.p4:{line_of('action drop')}: action not reached: drop\n"
    alone = invoke("t", "--coverage").stdout
    assert unreached in alone and "1/3 transitions, 2/5 actions" in alone
    assert f"t/lab.p4:{line_of('tagged: tag')}: transition not reached: start -> tag\n" in alone
    assert f"t/lab.p4:{line_of('kinds.apply')}: statement not reached: kinds.apply()" in alone

    Path("t/drops.stf").write_text("packet 0 01 00000000 0000 00")
    both = invoke("t", "--coverage", "--lcov", "lcov.info", "--format", "json")
    assert unreached not in both.stderr and "3/5 actions" in both.stderr
    assert len([json.loads(line) for line in both.stdout.splitlines()]) == 2
    lcov = Path("lcov.info").read_text().splitlines()
    assert {"SF:t/lab.p4", "FNDA:1,drop", "FNDA:0,police", "FNH:3", "BRF:3"} < set(lcov)
    assert {f"DA:{line_of('extract(hdr.probe')},3", f"DA:{line_of('kinds.apply')},0"} < set(lcov)


def run_pytest(*words):
    arguments = [sys.executable, "-m", "pytest", "-q", "-p", "no:hypothesispytest", *words]
    return subprocess.run(arguments, capture_output=True, text=True, timeout=120).stdout


def test_pytest_collects_the_tests_that_have_a_program():
    Path("t/wrong.stf").write_text(FAILING)
    Path("unrelated.stf").write_text("Some other tool's format.")
    output = run_pytest()
    assert "1 failed, 1 passed, 1 warning" in output and "hdr.probe.test" in output
    assert "unrelated.stf:1: PytestCollectionWarning: this test is not run" in output
    assert "1 failed, 1 passed in" in run_pytest("t")


@pytest.mark.parametrize("workers", [[], ["-n", "1"]])
def test_pytest_gives_the_coverage_that_the_command_gives(workers):
    totals = invoke("t", "--coverage", "--lcov", "command.info").stdout.splitlines()[-2]
    assert totals in run_pytest("--stf-options=--coverage --lcov pytest.info", *workers)
    assert Path("pytest.info").read_text() == Path("command.info").read_text()


def test_a_failing_test_explains_the_packets_that_its_errors_are_about():
    sends = "packet 0 00 00000000 0000 00\nexpect 0\n\npacket 0 01 00000000 0000 00\n"
    Path("t/lab.stf").write_text(f"{sends}expect 3\n")
    text = invoke("t", "--trace", "--engine", "compiled").stdout
    assert text.count("the packet at") == 1 and "the packet at t/lab.stf:4\n" in text
    assert "table routes" in text and "dropped: marked to drop" in text
    [trace] = json.loads(invoke("t", "--trace", "--format", "json").stdout)["traces"]
    assert (trace["line"], trace["steps"][-1]["kind"]) == (4, "drop")
    Path("t/lab.stf").write_text(sends)
    assert "the packet at" not in invoke("t", "--trace").stdout


def test_a_report_does_not_overwrite_an_included_file():
    Path("t/lab.p4").rename("t/lab.inc")
    Path("t/lab.p4").write_text('#include "lab.inc"\n')
    with pytest.raises(P4Error, match=r"lab\.inc is an input"):
        invoke("t", "--junit", "t/lab.inc")


def test_pytest_takes_the_options_of_the_command():
    Path("t/lab.stf").rename("moved.stf")
    Path("pytest.ini").write_text("[pytest]\nstf_options = --program t/lab.p4\n")
    assert "1 passed" in run_pytest()
    assert "no tests ran" in run_pytest("-o", "stf_collect=false")
