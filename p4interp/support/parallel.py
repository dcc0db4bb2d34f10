"""Runs one function over many items, on several processes or on a Dask cluster."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import chdir, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from p4interp.support.diagnostics import InputError, bugs
from p4interp.support.recursion import deep_recursion

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60
_STOP_SECONDS = 1  # For an interrupted worker to finish writing, before it is killed.
_FOLDER_LOCK = threading.Lock()  # The threads of a Dask worker share one current folder.


class Failure(NamedTuple):
    """Stands for the result of an item that raised an exception or killed its worker."""

    message: str


def ordered_map(
    function: Callable[[_Item], _Result],
    items: Iterable[_Item],
    jobs: int = 1,
    scheduler: str | None = None,
) -> Iterator[_Result | Failure]:
    """Results in the order of the items, each as soon as it is known.

    No item stops the others. `jobs=0` means one for each core. With more than one job, or the
    address of a scheduler, the function and its results must be fit to pickle.
    """
    work = list(items)
    if scheduler is not None:
        return _on_cluster(function, work, scheduler)
    jobs = min(jobs or os.cpu_count() or 1, len(work))
    if jobs <= 1:
        return (_guarded(function, item) for item in work)
    return _on_processes(function, work, jobs)


@deep_recursion
def _guarded(function: Callable[[_Item], _Result], item: _Item) -> _Result | Failure:
    try:
        return function(item)
    except (Exception, SystemExit) as error:
        bugs.show_traceback()
        return _failure(error)


def _failure(error: BaseException) -> Failure:
    return Failure(f"{type(error).__name__}: {error}")


def _on_processes(
    function: Callable[[_Item], _Result], items: list[_Item], jobs: int
) -> Iterator[_Result | Failure]:
    """A worker holds one item at a time, so we know which one killed it. A pool would not."""
    from multiprocessing.connection import wait

    unassigned = iter(range(len(items)))
    workers: dict[object, _Worker] = {}
    results: dict[int, _Result | Failure] = {}

    def assign(worker: _Worker | None) -> None:
        index = next(unassigned, None)
        if index is not None:
            worker = worker or _Worker(partial(_serve, function, items))
            workers[worker.connection] = worker
            worker.begin(index)
        elif worker:
            workers.pop(worker.connection).stop()

    try:
        for _ in range(jobs):
            assign(None)
        for wanted in range(len(items)):
            while wanted not in results:
                for ready in wait([worker.connection for worker in workers.values()]):
                    worker = workers[ready]
                    try:
                        results[worker.index] = worker.connection.recv()
                    except (EOFError, OSError):
                        status = workers.pop(ready).stop()
                        results[worker.index] = Failure(f"its process died with status {status}")
                        assign(None)
                    else:
                        assign(worker)
            yield results.pop(wanted)
    finally:
        for worker in workers.values():
            worker.interrupt()
        for worker in workers.values():
            worker.stop(patience=_STOP_SECONDS)


class _Worker:
    def __init__(self, serve: Callable[[Connection, Connection], None]) -> None:
        from multiprocessing import Pipe, Process

        self.index = -1
        self.connection, far_end = Pipe()
        self._process = Process(target=serve, args=(far_end, self.connection), daemon=True)
        self._process.start()
        far_end.close()

    def begin(self, index: int) -> None:
        self.index = index
        with suppress(OSError):  # If it has died, waiting for the result will show that.
            self.connection.send(index)

    def interrupt(self) -> None:
        self._process.terminate()

    def stop(self, patience: float = 0) -> int | None:
        self._process.join(patience)
        self._process.kill()
        self._process.join()
        self.connection.close()
        return self._process.exitcode


def _serve(
    function: Callable[[_Item], object], items: list[_Item], parent: Connection, unused: Connection
) -> None:
    unused.close()  # Held open here, it would hide the parent's death.
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent hears Ctrl-C, and stops us.

    def interrupt(*_: object) -> None:
        # The whole process group may have had the signal that the parent passes on.
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        raise KeyboardInterrupt

    with suppress(EOFError, OSError, KeyboardInterrupt):
        signal.signal(signal.SIGTERM, interrupt)
        # The function may have dealt with the interruption itself, and returned.
        while signal.getsignal(signal.SIGTERM) is interrupt:
            result = _guarded(function, items[parent.recv()])
            sys.stdout.flush()
            if unsent := _guarded(parent.send, result):
                parent.send(unsent)


def _on_cluster(
    function: Callable[[_Item], _Result], items: list[_Item], address: str
) -> Iterator[_Result | Failure]:
    try:
        from distributed import Client
    except ImportError:
        hint = "install it with `pip install 'p4interp[dask]'`"
        raise InputError.of("missing-extra", "`--scheduler` needs Dask", hint=hint) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        message = f"cannot reach the Dask scheduler at {address}: {error}"
        raise InputError.of("scheduler-unreachable", message) from None
    with client:
        # Bound into the task, an item cannot be mistaken for one of Dask's keys or graphs.
        tasks = [partial(_in_folder, Path.cwd(), function, item) for item in items]
        futures = [client.submit(task, key=f"p4interp-{os.urandom(16).hex()}") for task in tasks]
        for future in futures:
            while True:
                try:
                    result = future.result(timeout=_WORKER_SECONDS)
                except TimeoutError:
                    if client.nthreads():
                        continue
                    message = f"the Dask scheduler at {address} has no workers"
                    raise InputError.of("scheduler-unreachable", message) from None
                except Exception as error:
                    result = _failure(error)
                break
            yield result


def _in_folder(
    folder: Path, function: Callable[[_Item], _Result], item: _Item
) -> _Result | Failure:
    """Workers share our files, so a relative path must mean to them what it means to us."""
    with _FOLDER_LOCK, chdir(folder):
        return _guarded(function, item)
