"""Getting one C file into the cache, in the background."""

import os
import shutil
import signal
import subprocess
import threading
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from p4interp.backends.c.cache import Cache
from p4interp.backends.c.compiler import Compiler, CompilerStoppedError
from p4interp.support.diagnostics import InputError

LIBRARY = Path(__file__).with_name("library")
MAX_COMPILE_SECONDS = 1_800
MAX_QUOTED_LINES = 12  # Of what a compiler that failed has printed.

_NICENESS = 5
_REQUESTS_TO_END = signal.SIGINT, signal.SIGTERM


class Unit(NamedTuple):
    """One shared object. It may use what those loaded before it export."""

    source: str
    optimisation: str = "-O2"
    is_library: bool = True


class Compilation:
    """It starts at once, unless the cache has the unit."""

    def __init__(self, unit: Unit, key: str, compiler: Compiler, cache: Cache) -> None:
        self.unit, self._key, self._compiler, self._cache = unit, key, compiler, cache
        self._path = cache.find(key)
        self._error: Exception | None = None
        self._process: subprocess.Popen[bytes] | None = None
        self._cancelled, self._done = threading.Event(), threading.Event()
        if self._path:
            self._done.set()
        else:
            threading.Thread(target=self._work, daemon=True).start()

    @property
    def is_done(self) -> bool:
        return self._done.is_set()

    def result(self) -> Path:
        """Waits for it."""
        self._done.wait()
        if self._error:
            raise self._error
        assert self._path, "it was cancelled"
        return self._path

    def cancel(self) -> None:
        """Leaves nothing behind, but for a unit that is done."""
        self._cancelled.set()
        self._kill()
        self._done.wait()

    def _work(self) -> None:
        try:
            with self._cache.turn_to_make(self._key, self._cancelled):
                self._path = self._cache.find(self._key)  # Another run may have made it meanwhile.
                if not (self._path or self._cancelled.is_set()):
                    self._path = self._make()
        except OSError as error:
            self._error = self._compiler.failure(f"it cannot be run: {error}")
        except Exception as error:
            self._error = error
        finally:
            self._done.set()

    def _make(self) -> Path:
        workspace = self._cache.workspace()
        try:
            (workspace / "unit.c").write_text(self.unit.source, "ascii")
            if status := self._run_compiler(workspace):
                said = (workspace / "log").read_text(errors="replace").splitlines()
                lines = [f"it ended with status {status}", *said[:MAX_QUOTED_LINES]]
                kind = CompilerStoppedError if -status in _REQUESTS_TO_END else InputError
                raise self._compiler.failure("\n".join(lines), kind)
            if not (workspace / "unit.so").exists():
                raise self._compiler.failure("it made nothing")
            return self._cache.add(self._key, workspace / "unit.so")
        finally:
            shutil.rmtree(workspace, ignore_errors=True)

    def _run_compiler(self, workspace: Path) -> int:
        environment = os.environ | {"TMPDIR": str(workspace)}
        if self._compiler.is_zig:
            environment["ZIG_GLOBAL_CACHE_DIR"] = str(self._cache.folder / "zig")
            environment["ZIG_LOCAL_CACHE_DIR"] = str(workspace)
        environment.pop("LD_PRELOAD", None)
        command = self._compiler.arguments(self.unit.optimisation)
        with (workspace / "log").open("wb") as log:
            self._process = process = subprocess.Popen(
                [*command, f"-I{LIBRARY}", "unit.c", "-o", "unit.so"],
                cwd=workspace,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                process_group=0,
            )
        with suppress(OSError):  # Packets that run meanwhile come first.
            os.setpriority(os.PRIO_PGRP, process.pid, _NICENESS)
        if self._cancelled.is_set():  # That came too early to find the process.
            self._kill()
        try:
            return process.wait(MAX_COMPILE_SECONDS)
        except subprocess.TimeoutExpired:
            self._kill()
            process.wait()
            cause = f"it did not finish in {MAX_COMPILE_SECONDS:,} s"
            raise self._compiler.failure(cause) from None

    def _kill(self) -> None:
        if self._process and self._process.poll() is None:
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
