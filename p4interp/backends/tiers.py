"""The engines `auto` and `native`, whose packet loops can run in C.

`auto` begins as compiled Python. Whoever drives the packets knows whether native code will pay,
starts the build if so, and hands over when it is done.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from p4interp.backends.c.compiler import (
    HOW_TO_GET_ONE,
    CompilerStoppedError,
    find_compiler,
    is_supported,
)
from p4interp.ir import intrinsics
from p4interp.midend.cfg import build_program
from p4interp.midend.cfg.graph import Program
from p4interp.midend.cfg.nodes import ListCopies, Perform
from p4interp.semantics.architecture.pipeline import Engine, Pipeline
from p4interp.support.diagnostics import Diagnostic, P4Error

if TYPE_CHECKING:
    from p4interp.backends.c.build import Unit
    from p4interp.backends.c.engine import NativeEngine
    from p4interp.backends.c.starting import NativeBuild

# What C leaves to Python, and every packet may well need. One such call takes as long as Python
# does over a packet in a program of so many instructions.
_USUAL_CALLS = intrinsics.HostCall | intrinsics.DeleteExpired | intrinsics.RestartTimer
MIN_INSTRUCTIONS_WITH_CALLS = 1_000


class TieredEngine:
    def __init__(self, pipeline: Pipeline, *, must_be_native: bool) -> None:
        started = time.perf_counter()
        self._pipeline, self._program = pipeline, build_program(pipeline)
        self.lowering_seconds = time.perf_counter() - started  # Writing the C takes about as long.
        self._engine: Engine | None = None
        self._native: NativeEngine | None = None
        self._build: NativeBuild | None = None
        self._lock = threading.Lock()  # A live switch starts the build in a thread of its own.
        self._notices: list[Diagnostic] = []
        self._may_build = False
        if must_be_native:
            from p4interp.backends.c.starting import NativeBuild

            self._engine = self._native = NativeBuild(pipeline, self._program).engine()
        elif is_supported() and _may_turn_native(pipeline, self._program):
            self._may_build = find_compiler() is not None
            if not self._may_build:
                message = "there is no C compiler, so packets run as Python, which is far slower"
                self._notices.append(_warning("no-c-compiler", message, HOW_TO_GET_ONE))

    @property
    def process(self) -> Callable[[bytes, int], list[tuple[int, bytes]]]:
        """That of the present tier. Ask for it again once `native` has given an engine."""
        return (self._engine or self.compile_python()).process

    def compile_python(self) -> Engine:
        """It is left until it is needed, since a long run is native from its first packet."""
        from p4interp.backends.python import compile_pipeline

        self._engine = compile_pipeline(self._pipeline, self._program)
        return self._engine

    def start_build(self, *more: Unit) -> None:
        """The compiler then works in the background. Only the first call does anything."""
        with self._lock:
            if self._may_build:
                from p4interp.backends.c.starting import NativeBuild

                self._may_build = False
                try:
                    self._build = NativeBuild(self._pipeline, self._program, *more)
                except P4Error as error:
                    self._do_without(error)

    def native(self, *, waits: bool = False) -> NativeEngine | None:
        """Hands over to native code, if its build is done."""
        if (build := self._build) and (waits or build.is_done):
            self._build = None
            try:
                self._engine = self._native = build.engine()
            except P4Error as error:
                self._do_without(error)
        return self._native

    def stop_build(self) -> None:
        with self._lock:
            if self._build:
                self._build.cancel()
            self._build, self._may_build = None, False

    def take_notices(self) -> list[Diagnostic]:
        """What the user should hear of why there is no native code. Each is given once."""
        notices, self._notices = self._notices, []
        return notices

    def _do_without(self, error: P4Error) -> None:
        if isinstance(error, CompilerStoppedError):
            return
        cause = error.diagnostics[0]
        message = f"packets run as Python, which is far slower: {cause.message}"
        self._notices.append(_warning(cause.code, message, cause.hint))


def _may_turn_native(pipeline: Pipeline, program: Program) -> bool:
    if "random" in pipeline.havoc.choices.values():
        return False  # The engines draw undefined values differently, and a run must repeat.
    operations = [each.operation for part in program.procedures for each in part.instructions()]
    calls_python = any(
        isinstance(each, Perform | ListCopies) and isinstance(each.operation, _USUAL_CALLS)
        for each in operations
    )
    return not calls_python or len(operations) >= MIN_INSTRUCTIONS_WITH_CALLS


def _warning(code: str, message: str, hint: str | None) -> Diagnostic:
    return Diagnostic(code, message, hint=hint, severity="warning")


def notices_of(engine: Engine) -> list[Diagnostic]:
    return engine.take_notices() if isinstance(engine, TieredEngine) else []
