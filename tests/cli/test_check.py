import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from p4interp.cli.check import check
from p4interp.cli.parse import parse


@pytest.fixture(autouse=True)
def programs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("good.p4").write_text("#include <core.p4>\nvoid f() { bit<8> spare; }\n")
    Path("bad one.p4").write_text("\nconst bool b = missing;\n")
    Path("binary.p4").write_bytes(bytes(range(256)))


def run(command, *arguments):
    return CliRunner().invoke(command, arguments)


def records(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_a_warning_does_not_fail_the_check():
    result = run(check, "good.p4")
    assert (result.exit_code, result.stdout) == (0, "good.p4: ok\n")
    assert "warning[unused]" in result.stderr


def test_an_error_does():
    result = run(check, "bad one.p4", "good.p4")
    assert (result.exit_code, result.stdout) == (1, "bad one.p4: failed\ngood.p4: ok\n")
    assert "--> bad one.p4:2:16" in result.stderr


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_one_bad_file_never_stops_the_others(jobs):
    paths = ["absent.p4", "binary.p4", "bad one.p4", "./good.p4"]
    result = run(check, "--format", "json", "--jobs", jobs, *paths)
    absent, binary, bad, good = found = records(result)
    assert result.exit_code == 2
    assert [each["file"] for each in found] == paths
    assert [each["ok"] for each in found] == [False, False, False, True]
    assert absent["diagnostics"][0]["code"] == "file-not-found"
    assert binary["diagnostics"][0]["code"] == "binary-file"
    assert (bad["diagnostics"][0]["line"], bad["diagnostics"][0]["column"]) == (2, 16)
    assert good["diagnostics"][0]["file"] == "./good.p4"


def test_a_bug_of_ours_is_internal(monkeypatch):
    monkeypatch.setattr("p4interp.frontend.lint.lint", lambda *_: 1 / 0)
    result = run(check, "--format", "json", "good.p4", "bad one.p4")
    crashed, bad = records(result)
    assert result.exit_code == 70
    assert crashed["diagnostics"][0]["code"] == "internal"
    assert bad["diagnostics"][0]["line"] == 2


def test_sarif():
    log = json.loads(run(check, "--format", "sarif", "bad one.p4", "good.p4").stdout)
    error, warning = log["runs"][0]["results"]
    assert (log["version"], error["level"], warning["ruleId"]) == ("2.1.0", "error", "unused")
    assert error["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "bad%20one.p4"},
        "region": {"startLine": 2, "startColumn": 16, "endLine": 2, "endColumn": 23},
    }


def test_parse_prints_the_program_with_its_macros_expanded():
    result = run(parse, "-D", "spare=other", "good.p4")
    assert result.stdout == "#include <core.p4>\n\nvoid f() {\n    bit<8> other;\n}\n"
