"""When a replay turns from Python to native code."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING

from p4interp.backends.tiers import TieredEngine

if TYPE_CHECKING:
    from p4interp.backends.c.engine import NativeEngine
    from p4interp.semantics.architecture.pipeline import Engine
    from p4interp.support.diagnostics import Diagnostic

# The bytes of captures for which the compiler starts at once, and for which the replay waits.
BUILD_AT_BYTES, WAIT_AT_BYTES = 32 * 2**20, 128 * 2**20
# Otherwise it starts after so long, or after so many times what the program took to lower.
BUILD_AT_SECONDS, BUILD_AT_LOWERINGS = 0.25, 4
# Entries must be copied into C, so each adds to those times and sizes.
SECONDS_PER_ENTRY, BYTES_PER_ENTRY = 4e-6, 50


class Tiering:
    """Making one does all that must come before the first packet."""

    def __init__(self, engine: Engine, known_bytes: int, entries: int) -> None:
        known_bytes -= entries * BYTES_PER_ENTRY
        self._engine = engine if isinstance(engine, TieredEngine) else None
        if self._engine:
            self._engine.take_notices()  # They were shown when the program was first opened.
            if known_bytes >= BUILD_AT_BYTES:
                self._engine.start_build()
            if not self._engine.native(waits=known_bytes >= WAIT_AT_BYTES):
                self._engine.compile_python()
            patience = max(BUILD_AT_SECONDS, BUILD_AT_LOWERINGS * self._engine.lowering_seconds)
            self._build_at = time.perf_counter() + patience + entries * SECONDS_PER_ENTRY

    def native(self) -> NativeEngine | None:
        """Ask between batches of packets."""
        if self._engine is None:
            return None
        if time.perf_counter() > self._build_at:
            self._engine.start_build()
        return self._engine.native()

    def finish(self) -> list[Diagnostic]:
        """Stops a build that came too late. Returns what went wrong with one."""
        if self._engine is None:
            return []
        self._engine.stop_build()
        return self._engine.take_notices()
