"""`check --baseline`, for both checkers."""

import json

import pytest
from click.testing import CliRunner
from helpers.proofs import program

from p4interp.cli.check import check
from p4interp.support.diagnostics import InputError

OLD = "hdr.ipv4.g = 1;"


def run(folder, ingress, *options, name="p.p4"):
    (folder / name).write_text(program(ingress).text)
    arguments = [str(folder / name), "--baseline", str(folder / "accepted.json"), *options]
    return CliRunner().invoke(check, arguments, catch_exceptions=False)


@pytest.mark.parametrize("checker", ["--safep4", "--pi4"])
def test_only_new_findings_fail(tmp_path, checker):
    first = tmp_path / "first"
    first.mkdir()
    assert run(first, OLD, checker, "--update-baseline").exit_code == 0
    moved = first.rename(tmp_path / "second")
    assert run(moved, f"meta.x = 1;\n\n  {OLD} // Moved.", checker).exit_code == 0
    assert run(moved, f"{OLD}\n{OLD}", checker).exit_code == 1
    result = run(moved, f"hdr.ipv6.g = 1;\n{OLD}", checker)
    assert (result.exit_code, "`hdr.ipv6`" in result.output) == (1, True)
    assert "`hdr.ipv4`" not in result.output


def test_an_update_keeps_what_was_not_checked(tmp_path):
    def update(ingress, name):
        run(tmp_path, ingress, "--safep4", "--update-baseline", name=name)
        document = json.loads((tmp_path / "accepted.json").read_text())
        assert document["version"] == 1
        return [(each["program"], each["within"], each["text"]) for each in document["findings"]]

    update(OLD, "a.p4")
    assert update(OLD, "b.p4") == [("a.p4", "I", "hdr.ipv4.g"), ("b.p4", "I", "hdr.ipv4.g")]
    assert update("", "a.p4") == [("b.p4", "I", "hdr.ipv4.g")]


@pytest.mark.parametrize("text", ["", "[]", '{"version": 2}', '{"version": 1, "findings": [{}]}'])
def test_another_file_is_refused_and_left_alone(tmp_path, text):
    (tmp_path / "accepted.json").write_text(text)
    with pytest.raises(InputError, match="bad-baseline"):
        run(tmp_path, OLD, "--safep4", "--update-baseline")
    assert (tmp_path / "accepted.json").read_text() == text
