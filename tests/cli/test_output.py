import io
import json
import subprocess
import sys
from pathlib import Path

import pytest
from helpers.captures import ROUTER, ROUTER_PCAP, ROUTES, command

from p4interp.support.diagnostics.render import write

ROUTER_STF = ROUTER.with_suffix(".stf")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "arguments",
    [
        ["test", ROUTER_STF],
        ["run", ROUTER, "00"],
        ["replay", ROUTER, "-i", ROUTER_PCAP, "--out", "out"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_what_a_plugin_prints_stays_out_of_the_json(arguments):
    Path("noisy.py").write_text("print('hello')")
    done = command(*arguments, "--plugin", "noisy.py", "--format", "json")
    assert json.loads(done.out) and (done.status, done.err) == (0, "hello\n")


def test_run_says_that_it_has_no_use_for_an_engine():
    done = command("run", ROUTER, "00", "--engine", "compiled")
    assert done.status == 0 and "warning[engine-unused]" in done.err


def test_a_report_never_overwrites_an_input():
    Path("routes.yaml").write_text("tables:")
    done = command("test", ROUTER_STF, "--entries", "routes.yaml", "--junit", "./routes.yaml")
    assert done.status == 2 and Path("routes.yaml").read_text() == "tables:"


def test_a_report_that_cannot_be_written_is_named():
    Path("file").touch()
    done = command("test", ROUTER_STF, "--junit", "file/junit.xml")
    assert done.status == 2 and "cannot write file/junit.xml: Not a directory" in done.err


def test_an_empty_name_is_not_taken_for_a_folder():
    assert "name of a file is empty" in command("check", "").err


def test_the_state_is_saved_though_nobody_reads_the_summary():
    arguments = ["replay", ROUTER, "--entries", ROUTES, "-i", ROUTER_PCAP, "-o", "out"]
    line = [sys.executable, "-m", "p4interp", *arguments, "--state", "state.json"]
    with subprocess.Popen(line, stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert json.loads(Path("state.json").read_text())["digests"] == []


@pytest.mark.parametrize("closed", [">&-", "2>&-"])
def test_a_closed_stream_changes_no_status(closed):
    line = ["sh", "-c", f'"$@" {closed}', "sh", sys.executable, "-m", "p4interp", "check", ROUTER]
    assert subprocess.run(line, check=False).returncode == 0


@pytest.mark.parametrize(
    ("encoding", "written"),
    [("ascii", "a -> b*\\xe9"), ("latin-1", "a -> b·é"), ("utf-8", "a → b·é")],
)
def test_symbols_are_respelt_for_an_encoding_that_lacks_them(encoding, written):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    write("a → b·é", stream)
    assert stream.buffer.getvalue().decode(encoding) == written
