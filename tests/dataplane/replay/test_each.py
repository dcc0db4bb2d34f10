import json
from pathlib import Path

import pytest
from helpers.captures import command, outputs, pcap, v1model

COUNT = "r.read(hdr.h.b, 0); r.write(0, hdr.h.b + 1);"
EACH = ["replay", "count.p4", "--each", "--out", "out", "--format", "json", "-i"]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("count.p4").write_text(v1model(COUNT, declarations="register<bit<8>>(1) r;"))
    Path("in").mkdir()
    Path("in/notes.txt").touch()
    for name in "a.pcap", "a.pcapng", "b.pcap":
        Path("in", name).write_bytes(pcap([(0, b"x_")] * 2))


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_capture_has_state_of_its_own(jobs):
    done = command(*EACH, "in", "--state", "state.json", "--jobs", jobs)
    names = [json.loads(line)["capture"] for line in done.out.splitlines()]
    assert (done.status, names) == (0, ["in/a.pcap", "in/a.pcapng", "in/b.pcap"])
    for folder in "a", "a-2", "b":
        assert outputs(Path("out", folder)) == {"port0.pcap": [(0, b"x\0"), (0, b"x\1")]}
    states = json.loads(Path("state.json").read_text())
    assert [state["registers"]["I.r"][0]["value"] for state in states] == [2, 2, 2]


DIE_ONCE = """
import os, pathlib, signal

def die_once():
    if not pathlib.Path("died").exists():
        pathlib.Path("died").touch()
        os.kill(os.getpid(), signal.SIGKILL)
"""


def test_a_cluster_starts_a_run_afresh_when_its_worker_is_killed_half_way():
    from distributed import LocalCluster

    body, top = f"{COUNT} if (hdr.h.a == 0) {{ die_once(); }}", "extern void die_once();"
    Path("count.p4").write_text(v1model(body, declarations="register<bit<8>>(1) r;", top=top))
    Path("die.py").write_text(DIE_ONCE)
    Path("long.pcap").write_bytes(pcap([(0, b"x_")] * 1500 + [(0, b"\0_")]))
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        options = "--plugin", "die.py", "--scheduler", cluster.scheduler_address
        done = command(*EACH, "long.pcap", "in", *options)
    assert done.status == 0 and Path("died").exists()
    counts = [frame[1] for _, frame in outputs(Path("out/long"))["port0.pcap"]]
    assert counts == [number % 256 for number in range(1501)]
    assert outputs(Path("out/b")) == {"port0.pcap": [(0, b"x\0"), (0, b"x\1")]}


def test_a_bad_capture_stops_no_other_and_destroys_no_earlier_output():
    command(*EACH, "in")
    Path("in/a.pcap").write_text("not a capture")
    done = command(*EACH, "in", "--jobs", 2)
    assert done.status == 2 and "in/a.pcap is not a pcap" in done.err
    assert [json.loads(line)["packets_out"] for line in done.out.splitlines()] == [0, 2, 2]
    assert outputs(Path("out/a")) == {"port0.pcap": [(0, b"x\0"), (0, b"x\1")]}


def test_the_folders_of_other_captures_are_not_mixed_in():
    command(*EACH, "in")
    done = command(*EACH, "in/b.pcap")
    assert done.status == 2 and "out/a holds captures" in done.err
