import os
from pathlib import Path

import pytest

from p4interp import P4Error
from p4interp.support.project import Project, find_project

FULL = """\
version = 1
program = "src/main.p4"
include_dirs = ["../common"]
target = "mine.py"
entries = "routes.yaml"
plugins = ["externs.py"]
[defines]
PORTS = 4
DEBUG = true
"""


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    (tmp_path / "top/src").mkdir(parents=True)
    monkeypatch.chdir(tmp_path)


def project(text, encoding="utf-8"):
    Path("top/p4interp.toml").write_text(text, encoding)
    return find_project("top/src/main.p4")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_it_is_found_upwards_and_its_paths_start_from_its_folder(encoding):
    assert project(FULL.replace("\n", "\r\n"), encoding) == Project(
        "top/p4interp.toml",
        "top/src/main.p4",
        ("common",),
        {"PORTS": "4", "DEBUG": "1"},
        "top/mine.py",
        ("top/routes.yaml",),
        ("top/externs.py",),
    )
    assert find_project("elsewhere.p4") == Project()


def test_an_editor_gets_no_python():
    safe = project(FULL).without_code()
    assert (safe.target, safe.plugins, safe.program) == (None, (), "top/src/main.p4")
    assert project('target = "psa"').without_code().target == "psa"


def test_defines_may_be_written_as_flags_are():
    assert project('defines = ["A", "B=2"]').defines == {"A": "1", "B": "2"}


def test_another_users_python_is_not_run(monkeypatch):
    project(FULL)
    if not os.getuid():
        os.chown("top/p4interp.toml", 12345, -1)
    monkeypatch.setattr(os, "getuid", lambda: 54321)
    with pytest.raises(P4Error, match="belongs to another user"):
        find_project("top/src/missing.p4")


@pytest.mark.parametrize(
    ("text", "line", "phrase"),
    [
        ('# includes\nprogram = "a"\nincludes = ["x"]', 3, "`include_dirs`"),
        ('program = "a"\n\n[tool.x]\ny = 1', 3, "no setting `tool`"),
        ('\nprogram = main.p4\ntarget = "a"', 2, "not valid TOML"),
        ('\nentries = ["a",\n', 2, "not valid TOML"),
        ('\nprogram = ["a", "b"]', 2, "one name"),
        ("\nplugins = [1]", 2, "a list of names"),
        ("[defines]\nA = 1\nB = [2]", 3, "the macro `B`"),
        ('[defines]\nA = 1\nprogram = "a.p4"', 3, "move it above"),
        ("\nversion = 2\nnew = 1", 2, "only version 1"),
        pytest.param("program = " + "[" * 60_000, 1, "not valid TOML", id="deep"),
    ],
)
def test_a_mistake_names_its_line(text, line, phrase):
    with pytest.raises(P4Error, match=phrase) as caught:
        project(text)
    assert (caught.value.exit_status, caught.value.diagnostics[0].span.line) == (2, line)
