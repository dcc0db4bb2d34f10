"""`p4interp generate`: its files and its report."""

import json
import shutil

import pytest
from click.testing import CliRunner
from helpers.corpus import ROOT
from p4interp.stf import command

from p4interp.cli.generate import generate
from p4interp.support.diagnostics import InputError


@pytest.fixture
def project(tmp_path):
    (folder := tmp_path / "project").mkdir()
    for name in "router.p4", "routes.yaml":
        shutil.copy(ROOT / "examples/router" / name, folder)
    return folder


def run(folder, *options, out="tests"):
    arguments = [str(folder / "router.p4"), "--out", str(folder / out), "--format=json", *options]
    return json.loads(CliRunner().invoke(generate, arguments, catch_exceptions=False).stdout)


def passes(folder):
    return CliRunner().invoke(command.test, [str(folder)]).exit_code == 0


def test_the_tests_run_wherever_the_project_is_moved(project):
    figures = run(project)
    assert figures["covered"] == figures["statements"] > 0
    assert len(list(project.glob("tests/router-*.stf"))) == figures["tests"]
    assert passes(project.rename(project.with_name("moved")) / "tests")


def test_a_second_run_removes_only_its_own_files(project):
    run(project)
    edited, stale, *_ = sorted(project.glob("tests/*.stf"))
    edited.write_text(kept := edited.read_text().partition("\n")[2])
    stale = stale.rename(stale.with_name("router-old.stf"))
    figures = run(project)
    assert (edited.read_text(), stale.exists()) == (kept, False)
    assert len(list(project.glob("tests/*.stf"))) == figures["tests"] + 1


def test_another_program_of_the_same_name_is_not_overwritten(project):
    (project / "tests").mkdir()
    (project / "tests/router.p4").write_text("// Mine.")
    with pytest.raises(InputError, match="is another program"):
        run(project)


@pytest.mark.parametrize("out", ["tests", "."])
def test_the_entries_of_a_project_are_loaded_once(project, out):
    (project / "p4interp.toml").write_text('program = "router.p4"\nentries = ["routes.yaml"]')
    assert run(project, out=out)["tests"] > 1
    assert passes(project / out)
