"""`--pi4` on the command line."""

import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from helpers.proofs import program

from p4interp.analysis.symbolic.deadline import Deadline, OutOfTime
from p4interp.analysis.symbolic.solver import Solver
from p4interp.cli.check import check
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import Var

EXAMPLES = Path(__file__).parents[3] / "examples" / "pi4"
UNSAFE = EXAMPLES / "validity_unsafe.p4"


def p4interp(*arguments):
    command = [sys.executable, "-m", "p4interp", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_a_counterexample_is_a_test_that_shows_the_access(tmp_path):
    checked = p4interp("check", "--pi4", "--format=json", "--counterexample", tmp_path, UNSAFE)
    [diagnostic] = json.loads(checked.stdout)["diagnostics"]
    assert (checked.returncode, diagnostic["code"]) == (1, "pi4-invalid-header")
    assert p4interp("test", tmp_path).returncode == 0
    trapped = p4interp("test", "--havoc", "trap", tmp_path)
    assert trapped.returncode == 1
    assert f"{UNSAFE.name}:{diagnostic['line']}" in trapped.stdout + trapped.stderr


def test_run_stops_on_a_finding():
    stopped = p4interp("run", "--pi4", UNSAFE, "00" * 64)
    assert (stopped.returncode, stopped.stdout) == (1, "")
    assert "pi4-invalid-header" in stopped.stderr


def test_a_timeout_is_unknown():
    result = p4interp("check", "--pi4", "--timeout", "0", EXAMPLES / "untag.pi4")
    assert result.returncode == 1
    assert "unknown" in result.stderr


def test_the_type_is_read_from_beside_the_program(tmp_path):
    for name, encoding in ("untag.pi4", "utf-8-sig"), ("untag.pi4_type", "utf-16"):
        assert p4interp("check", "--pi4", tmp_path / "untag.pi4").returncode == 2
        text = (EXAMPLES / name).read_text("utf-8")
        (tmp_path / name).write_text(text, encoding, newline="\r\n")
    assert p4interp("check", "--pi4", tmp_path / "untag.pi4").returncode == 0


def test_an_unwritable_folder_is_named(tmp_path):
    (blocked := tmp_path / "file").write_text("")
    result = p4interp("check", "--pi4", "--counterexample", blocked, UNSAFE)
    assert result.returncode == 2
    assert f"cannot write {blocked}" in result.stderr
    assert "pi4-invalid-header" in result.stderr


def test_namesakes_keep_their_tests_and_the_folder_can_move(tmp_path):
    for name in "ab":
        shutil.copytree(EXAMPLES, tmp_path / "old" / name)
    programs = [tmp_path / "old" / name / UNSAFE.name for name in "ab"]
    p4interp("check", "--pi4", "--counterexample", tmp_path / "old/found", *programs)
    moved = (tmp_path / "old").rename(tmp_path / "new")
    assert "2 passed" in p4interp("test", moved / "found").stdout


def test_the_timeout_ends_code_that_never_looks_at_it():
    with pytest.raises(OutOfTime), Deadline(0).enforced():
        signal.pause()


def test_a_signal_is_heard_while_the_solver_works():
    left, right = (build.resize(Var(name, 64), 128) for name in "xy")
    product = build.equals(build.binary("mul", left, right), (2**61 - 1) * (2**64 - 59))
    solver = Solver([product], Deadline(600), is_lazy=False)
    with pytest.raises(OutOfTime), Deadline(0).enforced():
        solver.solve()


def test_entries_are_checked_and_narrow_the_proof(tmp_path):
    declare = """action use() { hdr.ipv4.g = 1; }
        table t { key = { hdr.eth.f: exact; } actions = { use; } }"""
    (tmp_path / "p.p4").write_text(program("t.apply();", declare=declare).text)

    def run(entry, *options):
        (tmp_path / "entries.txt").write_text(entry)
        arguments = [str(tmp_path / "p.p4"), "--entries", str(tmp_path / "entries.txt"), *options]
        return CliRunner().invoke(check, arguments, catch_exceptions=False)

    assert [run(f"table_add t {action} 5 =>").exit_code for action in ("use", "lose")] == [0, 1]
    assert run("table_add t use 5 =>", "--pi4").exit_code == 1
    proved = run("table_add t use 4 =>", "--pi4", "--mtu=300")
    assert proved.exit_code == 0
    assert "up to 300 bytes, with the given entries alone" in proved.stderr
