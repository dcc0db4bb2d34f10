"""What the server answers, and what it refuses."""

import base64
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from helpers.playground import ask, codes, request, serving
from helpers.stf_cases import run_stf

from p4interp.loading import ProgramOptions, load_program
from p4interp.servers.playground import limits
from p4interp.servers.playground.menu import Menu
from p4interp.support.diagnostics import Source

ROOT = Path(__file__).parents[3]
ITEMS = {item["id"]: item for item in Menu(None, None, ProgramOptions()).as_json()}


def run_of(item, **changes):
    packets = [{"port": 1, "text": item["packet"]}]
    return item | {"havoc": "target", "packets": packets} | changes


def written(answer, folder):
    for name, text in answer["downloads"].items():
        (folder / name).write_text(text)
    return [folder / name for name in answer["downloads"]]


@pytest.mark.parametrize("name", ITEMS)
def test_every_example_runs_and_its_saved_test_passes(url, name, tmp_path):
    answer = ask(url, "run", **run_of(ITEMS[name]))
    assert codes(answer) == []
    assert answer["steps"][-1]["kind"] in ("out", "drop")
    [test] = written(ask(url, "save", **run_of(ITEMS[name])), tmp_path)
    assert run_stf(test, "reference", program=Path(ITEMS[name]["file"])).status == "pass"


def test_a_saved_test_holds_every_kind_of_key(url, tmp_path):
    text = 'Ether()/IP(src="198.51.100.9", dst="10.0.1.7")/UDP(dport=5003)'
    run = run_of(ITEMS["firewall"], packets=[{"port": 2, "text": text}])
    [test] = written(ask(url, "save", **run), tmp_path)
    assert "expect 1 " in test.read_text()
    assert run_stf(test, "reference", program=Path(run["file"])).status == "pass"


def test_entries_that_stf_cannot_hold_are_saved_beside_it(url, tmp_path):
    program = ITEMS["router"]["program"].replace(
        "std.egress_spec = port;", "clone(CloneType.I2E, 5); std.egress_spec = port;"
    )
    entries = ITEMS["router"]["entries"] + "clone_sessions: {5: [7, 8]}\n"
    run = run_of(ITEMS["router"], program=program, entries=entries)
    test, _ = written(ask(url, "save", **run), tmp_path)
    (tmp_path / "router.p4").write_text(program)
    assert "expect 8 " in test.read_text()
    command = test.read_text().splitlines()[0].split()[1:]
    subprocess.run([sys.executable, "-m", *command], cwd=tmp_path, check=True)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.com"},
        {"Host": "127.0.0.1.example.com"},
        {"Origin": "http://example.com"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(url, headers):
    assert request(url, "/api/menu", **headers).status == 403
    assert request(url, "/api/types", ITEMS["router"], **headers).status == 403


def test_the_page_is_served_with_its_policy(url):
    response = request(url, "/", Host="localhost:9000", Origin="http://localhost:9000")
    assert response.status == 200
    assert "default-src 'none'; script-src 'self';" in response.headers["Content-Security-Policy"]


@pytest.mark.parametrize("path", ["/../server.py", "/vs/../rocher.py", "/styles", "/api/types"])
def test_only_the_pages_files_are_served(url, path):
    assert request(url, path).status == 404


@pytest.mark.parametrize(
    ("body", "headers", "status"),
    [
        (b"{", {}, 400),
        (b"[" * 100_000, {}, 400),
        (b"[]", {}, 400),
        (run_of(ITEMS["router"], id="../router"), {}, 400),
        (run_of(ITEMS["router"], havoc="plugin.py"), {}, 400),
        (run_of(ITEMS["router"], packets=[]), {}, 400),
        (run_of(ITEMS["router"], packets=[{"port": "1", "text": "00"}]), {}, 400),
        (run_of(ITEMS["router"], program=" " * (limits.MAX_TEXT_CHARACTERS + 1)), {}, 400),
        (run_of(ITEMS["router"]), {"Content-Type": "text/plain"}, 415),
        (b"", {"Content-Length": "-1"}, 411),
        (b"", {"Content-Length": str(10**12)}, 413),
    ],
    ids=range(11),
)
def test_bad_requests(url, body, headers, status):
    response = request(url, "/api/run", body, **headers)
    assert response.status == status
    assert b'"severity": "error"' in response.body


def test_half_an_emoji_in_a_comment_changes_nothing(url):
    example = ask(url, "menu")["items"][0]
    run = example | {"havoc": "target", "packets": [{"port": 1, "text": example["packet"]}]}
    halved = run | {"entries": example["entries"] + "# \ud83d\n"}
    assert ask(url, "run", **halved)["steps"] == ask(url, "run", **run)["steps"]


def test_a_damaged_capture_gives_the_frames_before_the_damage(url):
    data = (ROOT / "pcaps/router.pcap").read_bytes()
    answer = ask(url, "capture", name="cut.pcap", base64=base64.b64encode(data[:-5]).decode())
    assert (len(answer["frames"]), answer["is_whole"]) == (8, False)
    assert "cut.pcap" in answer["findings"][0]["message"]


def test_a_program_includes_only_its_folder_and_those_given(tmp_path):
    for folder in "own", "given", "other":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / f"{folder}.p4").write_text(f"const bit<8> {folder} = ONE;\n")
    program, outside = tmp_path / "own/own.p4", tmp_path / "other/other.p4"
    (tmp_path / "own/link.p4").symlink_to(outside)
    (tmp_path / "plugin.py").write_text(f"open({str(tmp_path / 'loaded')!r}, 'w')\n")
    with serving(program, "-I", tmp_path / "given", "-D", "ONE") as url:
        item = ask(url, "menu")["items"][0]
        assert item["program"] == program.read_text()

        def including(name):
            return codes(ask(url, "types", id=item["id"], program=f'#include "{name}"\n'))

        (tmp_path / "own/beside.p4").write_text("const bit<8> beside = 1;\n")
        for name in "beside.p4", "given.p4", "v1model.p4":
            assert including(name) == []
        for name in outside, "../other/other.p4", "link.p4":
            assert including(name) == ["include-not-found"]
        plugin = str(tmp_path / "plugin.py")
        assert ask(url, "run", **run_of(ITEMS["router"], plugins=[plugin], target=plugin))["steps"]
    assert not (tmp_path / "loaded").exists()


def test_wrong_usage_is_refused_before_serving(url, tmp_path):
    for arguments, message in [
        ([tmp_path / "missing.p4"], "no such file"),
        (["--port", urlsplit(url).port], "choose one with --port"),
        (["--entries", "routes.yaml"], "--entries needs PROG"),
    ]:
        command = [sys.executable, "-m", "p4interp", "playground", *map(str, arguments)]
        result = subprocess.run(command, capture_output=True, text=True, timeout=60)
        assert result.returncode == 2
        assert message in result.stderr


def test_a_downloaded_program_needs_no_other_file(tmp_path):
    files = {
        "main.p4": '#include <core.p4>\n#include "a.p4"\n#include "b.p4"\nconst int c = a + b;\n',
        "a.p4": '#ifndef A\n#define A\n#include "b.p4"\nconst bit<8> a = b;\n#endif\n',
        "b.p4": '#pragma once\n#include "a.p4"\nconst bit<8> b = 1;\n',
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    edited = {str(tmp_path / "b.p4"): files["b.p4"].replace("1", "TWO")}
    with serving(tmp_path / "main.p4", "-D", "TWO=2") as url:
        item = ask(url, "menu")["items"][0] | {"included": edited}
        on_disk = {str(tmp_path / name): files[name] for name in ("a.p4", "b.p4")}
        assert ask(url, "included", **item)["included"] == on_disk
        text = ask(url, "bundle", **item)["downloads"]["main.p4"]
    assert load_program(Source("alone.p4", text), ProgramOptions()).constants["c"].value == 4


def test_the_page_stands_in_only_for_the_programs_own_files(url, tmp_path):
    outside = {"included": {str(tmp_path / "other.p4"): ""}}
    assert codes(ask(url, "types", **ITEMS["router"], **outside)) == ["bad-request"]


@pytest.mark.parametrize(("line", "column"), [(0, 1), (10**6, 1), (1, 10**6), (1, 0)])
def test_a_cursor_outside_its_file_is_refused(url, line, column):
    answer = ask(url, "hover", **ITEMS["router"], line=line, column=column)
    assert codes(answer) == ["bad-request"]
