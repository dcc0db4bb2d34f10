"""Finding a compiler, and the cache of what it has made."""

import json
import os
import subprocess
import sys

import pytest
from helpers.captures import ROUTER, ROUTER_PCAP, ROUTES, command, v1model
from helpers.waiting import eventually

from p4interp.backends.c import cache, compiler
from p4interp.backends.c.build import Build, Unit
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.support.diagnostics import P4Error, Source
from p4interp.switch import open_switch

REPLAY = ["replay", ROUTER, "--entries", ROUTES, "-i", f"1@{ROUTER_PCAP}", "--format", "json"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return cache.Cache().folder


def answer(number=42):
    (library,) = Build([Unit(f"int answer(void) {{ return {number}; }}", is_library=False)]).load()
    return library.answer()


def fake_compiler(tmp_path, monkeypatch, script):
    (tmp_path / "fake-cc").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "fake-cc").chmod(0o755)
    monkeypatch.setenv("CC", str(tmp_path / "fake-cc"))


def test_a_second_build_runs_no_compiler(folder, tmp_path, monkeypatch):
    fake_compiler(tmp_path, monkeypatch, f'echo >> {tmp_path}/runs; exec cc "$@"')
    assert [answer(), answer(), answer(7)] == [42, 42, 7]
    assert (tmp_path / "runs").read_text() == "\n\n"
    assert [path.suffix for path in folder.iterdir()] == [".so", ".so"]
    assert folder.stat().st_mode & 0o777 == 0o700


@pytest.mark.parametrize("damage", [lambda data: data[:2000], lambda data: bytes(len(data))])
def test_a_damaged_file_is_made_again(folder, damage):
    Build([Unit("int answer(void) { return 42; }", is_library=False)]).load()
    (path,) = folder.iterdir()
    damaged = damage(path.read_bytes())
    path.unlink()  # The loaded one stays as it is.
    path.write_bytes(damaged)
    assert answer() == 42
    assert [each.read_bytes() != damaged for each in folder.iterdir()] == [True]


def test_a_stray_quote_in_the_compilers_name_is_no_crash(folder, monkeypatch):
    monkeypatch.setenv("CC", "/home/o'neill/cc")
    assert answer() == 42


@pytest.mark.parametrize("open_one", [".", ".."])
def test_a_folder_that_others_can_write_is_not_used(folder, open_one):
    (folder / open_one).chmod(0o777)
    assert answer() == 42
    assert list(folder.iterdir()) == []


def test_a_cache_that_cannot_be_made_is_done_without(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    assert answer() == 42


def test_the_cache_is_bounded(folder, monkeypatch):
    monkeypatch.setattr(cache, "MAX_CACHE_BYTES", 1)
    assert [answer(number) for number in range(6)] == list(range(6))
    assert len(list(folder.iterdir())) == cache.MAX_FILES_OF_A_BUILD


@pytest.mark.parametrize(("patience", "runs"), [(600, {1}), (0, {1, 2})])
def test_two_builds_at_once_share_a_compiler(folder, tmp_path, monkeypatch, patience, runs):
    fake_compiler(tmp_path, monkeypatch, f'echo >> {tmp_path}/runs; sleep 0.2; exec cc "$@"')
    monkeypatch.setattr(cache, "MAX_WAIT_SECONDS", patience)
    unit = Unit("int answer(void) { return 42; }", is_library=False)
    builds = [Build([unit]) for _ in range(2)]
    assert [build.load()[0].answer() for build in reversed(builds)] == [42, 42]
    assert {path.suffix for path in folder.iterdir()} == {".so"}
    assert (tmp_path / "runs").read_text().count("\n") in runs


def test_a_build_that_is_cancelled_gives_its_turn_to_another(folder, tmp_path, monkeypatch):
    once = f"mkdir {tmp_path}/first && exec sleep 600"
    fake_compiler(tmp_path, monkeypatch, f'{once}; exec cc "$@"')
    unit = Unit("int answer(void) { return 42; }", is_library=False)
    first = Build([unit])
    eventually((tmp_path / "first").exists)
    second = Build([unit])
    first.cancel()
    assert second.load()[0].answer() == 42
    assert [path.suffix for path in folder.iterdir()] == [".so"]


@pytest.mark.parametrize(
    ("script", "cause"),
    [("echo no cc1 here; exit 3", "status 3\nno cc1 here"), ("exit 0", "it made nothing")],
)
def test_a_compiler_that_fails_is_quoted(folder, tmp_path, monkeypatch, script, cause):
    fake_compiler(tmp_path, monkeypatch, script)
    with pytest.raises(P4Error, match=cause):
        answer()
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize(("script", "said"), [("exit 3", ["c-compiler-failed"]), ("kill $$", [])])
def test_auto_goes_on_in_python_if_the_compiler_fails_or_is_stopped(
    folder, tmp_path, monkeypatch, script, said
):
    fake_compiler(tmp_path, monkeypatch, script)
    monkeypatch.setattr("p4interp.dataplane.replay.tiering.BUILD_AT_PACKETS", -(10**6))
    monkeypatch.setattr("p4interp.dataplane.replay.tiering.WAIT_AT_PACKETS", -(10**6))
    done = command(*REPLAY, "--out", tmp_path / "out")
    summary = json.loads(done.out)
    assert (done.status, summary["packets_out"]) == (0, 4)
    assert [each["code"] for each in summary["diagnostics"]] == said


def test_a_small_job_runs_no_compiler(folder, tmp_path, monkeypatch):
    fake_compiler(tmp_path, monkeypatch, f"touch {tmp_path}/ran")
    monkeypatch.setattr("p4interp.dataplane.replay.tiering.BUILD_AT_SECONDS", 600)
    assert command(*REPLAY, "--out", tmp_path / "out").status == 0
    assert not (tmp_path / "ran").exists()


def test_auto_leaves_in_python_a_small_program_that_calls_a_plug_in(tmp_path):
    (tmp_path / "twice.py").write_text("def twice(n):\n    return 2 * n % 256\n")
    text = v1model("hdr.h.b = twice(hdr.h.a);", top="extern bit<8> twice(in bit<8> n);")
    run = RunOptions("auto", plugins=[str(tmp_path / "twice.py")])
    engine = open_switch(Source("p.p4", text), ProgramOptions(), run).engine
    engine.start_build()
    assert engine.native(waits=True) is None
    assert engine.process(b"\3\0", 0) == [(0, b"\3\6")]


def test_without_a_compiler_auto_says_once_how_to_get_one(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(compiler, "find_spec", lambda _: None)
    done = command(*REPLAY[:-2], "--out", tmp_path / "out")
    assert (done.status, done.err.count("pip install 'p4interp[native]'")) == (0, 1)
    done = command(*REPLAY[:-2], "--out", tmp_path / "out", "--engine", "native")
    assert (done.status, done.err.count("error[no-c-compiler]")) == (2, 1)


def test_the_ziglang_wheel_is_compiler_enough(tmp_path):
    environment = {"PATH": str(tmp_path), "XDG_CACHE_HOME": os.environ["XDG_CACHE_HOME"]}
    environment["P4INTERP_CFLAGS"] = "-Wall -Wextra -Werror"
    arguments = [*REPLAY, "--out", tmp_path / "out", "--engine", "native"]
    shown = subprocess.check_output([sys.executable, "-m", "p4interp", *arguments], env=environment)
    assert json.loads(shown)["packets_out"] == 4
