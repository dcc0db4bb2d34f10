import json
import multiprocessing
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from helpers.corpus import ROOT
from helpers.jobs import die_once_at_five, finish_or_tidy_up, square

from p4interp.support.diagnostics import InputError
from p4interp.support.parallel import Failure, ordered_map


@pytest.mark.parametrize("jobs", [1, 2])
def test_results_keep_their_order_past_an_exception(jobs):
    results = list(ordered_map(square, [1, "raise", 2, 3], jobs))
    assert results == [1, Failure("ValueError: no good"), 4, 9]


def test_a_dead_worker_costs_only_its_item():
    results = list(ordered_map(square, ["die", 1, "die", "die", 2, "unpicklable", 3], 2))
    assert [each for each in results if not isinstance(each, Failure)] == [1, 4, 9]
    assert results[0] == Failure("its process died with status -9")
    assert isinstance(results[5], Failure)


def test_stopping_early_leaves_no_worker():
    before = set(multiprocessing.active_children())
    results = ordered_map(square, range(100), 2)
    assert next(results) == 0
    results.close()
    assert set(multiprocessing.active_children()) <= before


def test_a_busy_worker_is_interrupted_before_it_is_killed(tmp_path, monkeypatch):
    monkeypatch.setattr("p4interp.support.parallel._STOP_SECONDS", 60)
    results = ordered_map(finish_or_tidy_up, [(tmp_path, True), (tmp_path, False)], 2)
    next(results)
    results.close()
    assert (tmp_path / "tidied").exists()


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers, all on loopback. Gives the address and the workers."""
    from distributed import Client

    file = tmp_path / "scheduler.json"
    common = ["--host", "127.0.0.1", "--scheduler-file", file, "--no-dashboard"]
    common += ["--dashboard-address", "127.0.0.1:0"]
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tests")}
    worker = ["worker", "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path]
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *command, *common], env=environment)
        for command in (["scheduler", "--port", "0"], worker, worker)
    ]
    try:
        deadline = time.monotonic() + 180
        while not (file.exists() and file.read_text().endswith("}")):
            assert time.monotonic() < deadline
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        with Client(address, timeout=180) as client:
            client.wait_for_workers(2, timeout=180)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_finishes_when_a_worker_is_killed_half_way(cluster, tmp_path, monkeypatch):
    address, workers = cluster
    monkeypatch.chdir(tmp_path)
    results = list(ordered_map(die_once_at_five, [*range(10), None], scheduler=address))
    assert results[:10] == [number * number for number in range(10)]
    assert results[10].message.startswith("TypeError")
    assert (tmp_path / "died").exists()
    assert {worker.poll() for worker in workers} == {None, -9}

    Path("pass.p4").write_text((ROOT / "tests/frontend/extensions/unions.p4").read_text())
    Path("pass.stf").write_text("packet 0 00 07 00\nexpect 0 00 07 08 $\n")
    command = [sys.executable, "-m", "p4interp", "test", "--extension", "unions", "pass.stf"]
    run = subprocess.run(
        [*command, "--scheduler", address, "--format", "json"], capture_output=True
    )
    assert json.loads(run.stdout)["status"] == "pass"


def test_an_address_that_makes_no_sense_is_bad_input():
    with pytest.raises(InputError, match="scheduler-unreachable"):
        list(ordered_map(square, [1], scheduler="nonsense://127.0.0.1"))


@pytest.mark.parametrize("asked", ["", "1"])
def test_a_failure_shows_its_traceback_only_when_asked(monkeypatch, capsys, asked):
    monkeypatch.setenv("P4INTERP_TRACEBACK", asked)
    (result,) = ordered_map(int, ["x"])
    assert isinstance(result, Failure)
    assert ("Traceback" in capsys.readouterr().err) == bool(asked)
