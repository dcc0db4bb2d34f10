"""With a `p4interp.toml`, the commands need no flags."""

import re
from pathlib import Path

import pytest
from helpers.captures import ROUTER, command, outputs, pcap, v1model
from helpers.lab import LAB

from p4interp import Switch

TABLE = """action to(bit<9> port) { std.egress_spec = port; }
    table t { actions = { to; } }"""
PROJECT = """\
program = "src/main.p4"
include_dirs = ["lib"]
entries = ["entries.cli"]
plugins = ["externs.py"]
defines = { STEP = 2 }
"""


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    files = {
        "p4interp.toml": PROJECT,
        "src/main.p4": v1model(
            "t.apply(); hdr.h.b = twice(STEP);", "", TABLE, top="\n#include <x.p4>\n"
        ),
        "lib/x.p4": "extern bit<8> twice(in bit<8> x);",
        "externs.py": "def twice(x):\n    return 2 * x\n",
        "entries.cli": "table_set_default t to 3",
        "other.cli": "table_set_default t to 5",
        "tests/deep/one.stf": "packet 0 0100\nexpect 3 0104",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path / "tests")


@pytest.mark.parametrize(
    ("words", "printed"),
    [
        ("check", "../src/main.p4: ok"),
        ("parse", "twice(2)"),
        ("info", "table I.t"),
        ("run 0100", "port 3: 0104"),
        ("run ../src/main.p4 0100", "port 3: 0104"),
        ("run 0100 -D STEP=4 --entries ../other.cli", "port 5: 0108"),
        ("test", "1 passed"),
        ("test deep/one.stf", "1 passed"),
        ("test ../src/main.p4", "1 passed"),
    ],
)
def test_the_project_fills_in_what_flags_leave_out(words, printed):
    done = command(*words.split())
    assert done.status == 0 and printed in done.out, done


def test_a_second_capture_is_not_taken_for_the_program():
    for name in "a.pcap", "b.pcap":
        Path(name).write_bytes(pcap([(0, b"x_")]))
    assert command("replay", "-i", "a.pcap", "b.pcap", "--out", "out").status == 0
    assert outputs(Path("out")) == {"port3.pcap": [(0, b"x\4")] * 2}


def test_it_is_found_from_the_file_and_not_from_the_current_folder(tmp_path, monkeypatch):
    monkeypatch.chdir("/")
    assert command("check", tmp_path / "src/main.p4", ROUTER).status == 0
    assert command("test", tmp_path / "tests").status == 0
    assert "set `program` in p4interp.toml" in command("info").err


def test_another_program_does_not_get_the_projects_entries():
    Path("other.p4").write_text(v1model("hdr.h.b = STEP;"))
    assert "port 0: 0102" in command("run", "other.p4", "0100").out


@pytest.mark.parametrize("words", ["check ../src/main.p4", "test deep", "run 00"])
def test_a_bad_file_stops_each_command_at_its_line(words):
    Path("../p4interp.toml").write_text(f"{PROJECT}entrys = []\n")
    done = command(*words.split())
    assert done.status == 2 and "p4interp.toml:6:1" in done.out + done.err


@pytest.mark.parametrize("program", [LAB, ROUTER])
def test_the_template_of_entries_loads_as_it_is_and_with_every_example(program):
    template = command("info", program, "--entries-template").out
    for text, has_entries in (template, False), (re.sub(r"(?m)^( *)# ", r"\1", template), True):
        Path("filled.yaml").write_text(text)
        switch = Switch.load(program, "filled.yaml")
        assert bool(len(switch.tables["routes"])) == has_entries
        assert [each for each in switch.warnings if each.span.file == "filled.yaml"] == []
