"""Runs the `sh`, `console` and `python` blocks of each page, in order, in a scratch folder.

A block that is marked `file=NAME` is saved there, as the reader would save it.
"""

import os
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers.corpus import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|console|python|\w+ file=\S+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
STATUS = re.compile(r"\s+# exit (\d+)$")
# These set up the environment that this very test runs in. test_install.py covers them.
SET_UP = re.compile(r"^(make|pip install|git clone) ")


def shell(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "NO_COLOR": "1", "COLUMNS": "100"}
    return subprocess.run(
        ["bash", "-e", "-c", command],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=180,
    )


def sessions(block):
    """Each `$ command`, continuation lines included, with the lines shown after it."""
    for session in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, *shown = re.split(r"(?<!\\)\n", session)
        yield command, [line for line in shown if line.strip() not in ("", "...")]


def check_console(block, folder):
    for command, shown in sessions(block):
        stated = STATUS.search(command)
        done = shell(command, folder)
        assert done.returncode == (int(stated[1]) if stated else 0), f"{command}\n{done.stdout}"
        printed = iter(done.stdout.splitlines())
        for line in shown:
            pattern = ".*".join(map(re.escape, line.strip().split("...")))
            found = any(re.fullmatch(pattern, actual.strip()) for actual in printed)
            assert found, f"`{command}` does not print {line!r}:\n{done.stdout}"


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text())], ids=lambda p: p.name
)
def test_examples_run(page, tmp_path):
    blocks, python = BLOCK.findall(page.read_text()), []
    for name in ("examples", "pcaps"):
        if any(name in block for _, block in blocks):
            shutil.copytree(ROOT / name, tmp_path / name)
    for language, block in blocks:
        if language == "console":
            check_console(block, tmp_path)
        elif language == "sh":
            done = shell("\n".join(n for n in block.splitlines() if not SET_UP.match(n)), tmp_path)
            assert done.returncode == 0, f"{block}\n{done.stdout}"
        elif "file=" in language:
            (tmp_path / language.partition("=")[2]).write_text(block)
        else:
            python.append(block)
    (tmp_path / "page.py").write_text("\n".join(python))
    done = shell("python page.py", tmp_path)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


@pytest.mark.parametrize(
    ("page", "package"),
    [
        ("architecture", "p4interp"),
        ("safep4", "p4interp.analysis.safep4"),
        ("pi4", "p4interp.analysis"),
    ],
)
def test_the_maps_of_the_code_name_what_exists(page, package):
    text = (ROOT / "docs" / f"{page}.md").read_text()
    maps = text[text.index("## One packet" if page == "architecture" else "## From the paper") :]
    names = [n for n in re.findall(r"`(\w+(?:\.\w+)+)`", maps) if not n.endswith(".py")]
    assert len(names) > 10
    for name in names:
        assert pkgutil.resolve_name(f"{package}.{name}"), name
