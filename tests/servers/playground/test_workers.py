"""A job that goes too far is stopped, and the next one runs."""

import json
import multiprocessing
import os
import socket
import sys
import time
from functools import partial

import pytest

from p4interp import P4Error
from p4interp.servers.playground.workers import Workers


@pytest.fixture
def ends():
    near, far = socket.socketpair()
    with near, far:
        yield near, far


def codes_of(workers, job, client):
    try:
        return [each["code"] for each in json.loads(workers.answer(job, client))["findings"]]
    except P4Error as error:
        return [each.code for each in error.diagnostics]


def assert_all_end(processes):
    for process in processes:
        process.join(60)
        assert not process.is_alive()


def test_the_time_limit_kills_the_job(ends):
    before = set(multiprocessing.active_children())
    assert codes_of(Workers(seconds=0.2), partial(time.sleep, 600), ends[0]) == ["time-limit"]
    assert_all_end(set(multiprocessing.active_children()) - before)


@pytest.mark.parametrize(
    ("job", "code"),
    [
        pytest.param(
            partial(bytearray, 2**31),
            "memory-limit",
            marks=pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits memory"),
        ),
        (partial(os._exit, 1), "worker-died"),
        (partial(int, "one"), "internal"),
    ],
)
def test_a_failed_job_harms_no_other(ends, job, code):
    workers = Workers(memory=2**30)
    assert codes_of(workers, job, ends[0]) == [code]
    assert codes_of(workers, partial(dict, findings=[]), ends[0]) == []


def test_hanging_up_ends_the_job(ends):
    before = set(multiprocessing.active_children())
    ends[1].close()
    with pytest.raises(ConnectionAbortedError):
        Workers(seconds=600).answer(partial(time.sleep, 600), ends[0])
    assert_all_end(set(multiprocessing.active_children()) - before)
