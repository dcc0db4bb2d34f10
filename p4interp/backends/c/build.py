"""Compiling C files side by side, in the background, and loading the results."""

import ctypes
import os
import shutil
import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from p4interp.backends.c.cache import Cache, digest
from p4interp.backends.c.compiler import (
    HOW_TO_GET_ONE,
    Compiler,
    CompilerStoppedError,
    find_compiler,
    is_supported,
)
from p4interp.support.diagnostics import InputError, P4Error

LIBRARY = Path(__file__).with_name("library")
MAX_COMPILE_SECONDS = 1_800
MAX_QUOTED_LINES = 12  # Of what a compiler that failed has printed.

_NICENESS = 5
_REQUESTS_TO_END = signal.SIGINT, signal.SIGTERM
_OTHER_ENGINE = "`--engine compiled` needs no compiler"


class Unit(NamedTuple):
    """One shared object. It may use what those loaded before it export."""

    source: str
    optimisation: str = "-O2"
    is_library: bool = True


def library_unit(*names: str) -> Unit:
    return Unit("".join(f'#include "{name}.c"\n' for name in names))


class Build:
    """It starts at once, on those units that are not in the cache."""

    def __init__(self, units: Sequence[Unit]) -> None:
        self._compiler, self._cache = _require_compiler(), Cache()
        self._units = {self._key(unit): unit for unit in units}
        self._paths = {key: self._cache.find(key) for key in self._units}
        self._running: dict[str, subprocess.Popen[bytes]] = {}
        self._workspace: Path | None = None
        try:
            for key, path in self._paths.items():
                if path is None:
                    self._start(key)
        except OSError as error:
            self.cancel()
            raise self._failure(f"it cannot be run: {error}") from None

    def _key(self, unit: Unit) -> str:
        arguments = repr(self._compiler.arguments(unit.optimisation)).encode()
        return digest(self._compiler.identity(), arguments, _library_text(), unit.source.encode())

    def _start(self, key: str) -> None:
        workspace = self._workspace = self._workspace or self._cache.workspace()
        unit, environment = self._units[key], os.environ | {"TMPDIR": str(workspace)}
        (workspace / f"{key}.c").write_text(unit.source, "ascii")
        if self._compiler.is_zig:
            environment["ZIG_GLOBAL_CACHE_DIR"] = str(self._cache.folder / "zig")
            environment["ZIG_LOCAL_CACHE_DIR"] = str(workspace)
        environment.pop("LD_PRELOAD", None)
        command = self._compiler.arguments(unit.optimisation)
        with (workspace / f"{key}.log").open("wb") as log:
            self._running[key] = subprocess.Popen(
                [*command, f"-I{LIBRARY}", f"{key}.c", "-o", f"{key}.out"],
                cwd=workspace,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                process_group=0,
            )
        with suppress(OSError):  # Packets that run meanwhile come first.
            os.setpriority(os.PRIO_PGRP, self._running[key].pid, _NICENESS)

    @property
    def is_done(self) -> bool:
        return all(process.poll() is not None for process in self._running.values())

    def load(self) -> list[ctypes.CDLL]:
        """Waits for the compilers. Gives the units in their order."""
        try:
            for key in list(self._running):
                self._finish(key)
            return [_load(self._paths[key], unit) for key, unit in self._units.items()]
        except subprocess.TimeoutExpired:
            raise self._failure(f"it did not finish in {MAX_COMPILE_SECONDS:,} s") from None
        except OSError as error:
            raise self._failure(f"what it made cannot be loaded: {error}") from None
        finally:
            self.cancel()

    def _finish(self, key: str) -> None:
        assert self._workspace
        if status := self._running[key].wait(MAX_COMPILE_SECONDS):
            said = (self._workspace / f"{key}.log").read_text(errors="replace").splitlines()
            lines = [f"it ended with status {status}", *said[:MAX_QUOTED_LINES]]
            kind = CompilerStoppedError if -status in _REQUESTS_TO_END else InputError
            raise self._failure("\n".join(lines), kind)
        del self._running[key]
        self._paths[key] = self._cache.add(key, self._workspace / f"{key}.out")

    def cancel(self) -> None:
        """Keeps the units that are done for the next run, and leaves nothing else behind."""
        for key, process in list(self._running.items()):
            with suppress(OSError):
                if process.poll() is None:
                    os.killpg(process.pid, signal.SIGKILL)
                if process.wait() == 0:
                    self._finish(key)
        self._running = {}
        if self._workspace:
            shutil.rmtree(self._workspace, ignore_errors=True)

    def _failure(self, cause: str, kind: type[InputError] = InputError) -> P4Error:
        message = f"the C compiler {self._compiler.command[0]} failed: {cause}"
        return kind.of("c-compiler-failed", message, hint=_OTHER_ENGINE)


def _require_compiler() -> Compiler:
    if not is_supported():
        message = "the native engine needs a 64-bit, little-endian Linux or macOS"
        raise InputError.of("no-c-compiler", message, hint=_OTHER_ENGINE)
    if compiler := find_compiler():
        return compiler
    raise InputError.of(
        "no-c-compiler", "the native engine needs a C compiler", hint=HOW_TO_GET_ONE
    )


@cache
def _library_text() -> bytes:
    return b"".join(path.read_bytes() for path in sorted(LIBRARY.glob("*.[ch]")))


def _load(path: Path | None, unit: Unit) -> ctypes.CDLL:
    return ctypes.CDLL(str(path), ctypes.RTLD_GLOBAL if unit.is_library else ctypes.RTLD_LOCAL)
