"""`examples/architecture`, as a file and as an installed package."""

import os
import shutil
import subprocess
import sys

import pytest
from helpers.corpus import ROOT
from helpers.stf_cases import ENGINES, run_stf

EXAMPLE = ROOT / "examples" / "architecture"
TARGET = EXAMPLE / "three_stage" / "target.py"


def test_it_is_short():
    assert len(TARGET.read_text().splitlines()) < 80


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("name", "plugins"), [("source_routing", []), ("census", [EXAMPLE / "census.py"])]
)
def test_as_a_file(name, plugins, engine):
    result = run_stf(EXAMPLE / f"{name}.stf", engine, target=str(TARGET), plugins=plugins)
    assert result.status == "pass", result.report


def test_as_an_installed_package(tmp_path):
    source, site = shutil.copytree(EXAMPLE, tmp_path / "source"), tmp_path / "site"
    offline = "--no-deps", "--no-index", "--no-build-isolation", "--disable-pip-version-check"
    install = [sys.executable, "-m", "pip", "install", "-q", *offline, "--target", site, source]
    subprocess.run(install, check=True)

    def test(**environment):
        command = [sys.executable, "-m", "p4interp", "test", EXAMPLE / "source_routing.stf"]
        return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)

    assert "three_stage.p4" in (without := test()).stdout + without.stderr
    assert without.returncode == 1
    installed = test(PYTHONPATH=str(site))
    assert installed.returncode == 0, installed.stdout + installed.stderr


@pytest.mark.parametrize("path", [TARGET, EXAMPLE / "census.py"], ids=lambda path: path.name)
def test_the_docs_show_it_as_it_is(path):
    _docstring, code = path.read_text().split("\n\n", 1)
    assert code in (ROOT / "docs" / "extending.md").read_text()
