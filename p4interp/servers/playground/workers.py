"""Each job has a process of its own, which can be killed and leaves nothing behind."""

import json
import multiprocessing
import resource
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection, wait
from socket import socket

from p4interp.servers.playground.answers import Files
from p4interp.servers.playground.limits import JOB_BYTES, JOB_SECONDS, MAX_WORKERS
from p4interp.servers.playground.requests import Json
from p4interp.support.diagnostics import P4Error
from p4interp.support.diagnostics.diagnostic import our_bug
from p4interp.support.gc_tuning import collect_rarely
from p4interp.support.recursion import deep_recursion

Job = Callable[[], Json]

_NO_LIMIT_ELSEWHERE = "the command line has no such limit"


class Workers:
    def __init__(self, seconds: float = JOB_SECONDS, memory: int = JOB_BYTES) -> None:
        self._seconds, self._memory = seconds, memory
        self._places = threading.BoundedSemaphore(MAX_WORKERS)
        self._context = multiprocessing.get_context("forkserver")
        self._context.set_forkserver_preload(["p4interp.servers.playground.warm"])

    def warm_up(self) -> None:
        process = self._context.Process(daemon=True)
        process.start()
        process.join()

    def answer(self, job: Job, client: socket) -> bytes:
        """The result as JSON. A client that hangs up, as the page does on an edit, ends the job."""
        if not self._places.acquire(timeout=self._seconds):
            raise P4Error.of("server-busy", f"{MAX_WORKERS} other requests are still running")
        try:
            return self._in_process(job, client)
        finally:
            self._places.release()

    def _in_process(self, job: Job, client: socket) -> bytes:
        results, far_end = self._context.Pipe(duplex=False)
        work = partial(_work, job, far_end, self._seconds, self._memory)
        process = self._context.Process(target=work, daemon=True)
        with results:
            with far_end:
                process.start()
            try:
                ready = wait([results, client], self._seconds)
                if results in ready:
                    return results.recv_bytes()
            except EOFError:
                message = f"the work ended early, as it does past {_in_gib(self._memory)} of memory"
                raise P4Error.of("worker-died", message, hint=_NO_LIMIT_ELSEWHERE) from None
            finally:
                process.kill()
        if ready:
            raise ConnectionAbortedError
        message = f"the work was stopped at the limit of {self._seconds:g} seconds"
        raise P4Error.of("time-limit", message, hint=_NO_LIMIT_ELSEWHERE)


def _work(job: Job, results: Connection, seconds: float, memory: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The server hears Ctrl-C, and stops us.
    signal.alarm(2 * round(seconds) + 1)  # In case the server is killed first.
    with suppress(ValueError, OSError):  # macOS has no such limit.
        resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
    collect_rarely()
    try:
        answer = _guarded(job, memory)
    except P4Error as error:
        answer = Files().answer(error.diagnostics)
    results.send_bytes(json.dumps(answer).encode())


@deep_recursion
def _guarded(job: Job, memory: int) -> Json:
    try:
        return job()
    except P4Error:
        raise
    except MemoryError:
        message = f"the work was stopped at the limit of {_in_gib(memory)} of memory"
        raise P4Error.of("memory-limit", message, hint=_NO_LIMIT_ELSEWHERE) from None
    except Exception as error:
        raise P4Error(our_bug(error)) from None


def _in_gib(size: int) -> str:
    return f"{size / 2**30:g} GiB"
