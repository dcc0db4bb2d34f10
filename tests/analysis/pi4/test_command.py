"""`--pi4` on the command line."""

import json
import subprocess
import sys
from pathlib import Path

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
