"""When a replay turns from Python to native code.

A larger program takes longer both to compile and to run. So the number of packets that pays for
the compiler is much the same for all programs.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from p4interp.backends.tiers import TieredEngine

if TYPE_CHECKING:
    from p4interp.backends.c.engine import NativeEngine
    from p4interp.semantics.architecture.pipeline import Engine
    from p4interp.support.diagnostics import Diagnostic

# The packets for which the compiler starts at once, and for which the replay waits.
BUILD_AT_PACKETS, WAIT_AT_PACKETS = 150_000, 500_000
# Otherwise it starts after so long, or after so many times what the program took to lower.
BUILD_AT_SECONDS, BUILD_AT_LOWERINGS = 0.25, 4
# Entries must be copied into C, so each adds to those times and numbers.
SECONDS_PER_ENTRY, PACKETS_PER_ENTRY = 4e-6, 0.25


class Tiering:
    """Making one does all that must come before the first packet."""

    def __init__(self, engine: Engine, estimate_packets: Callable[[], int], entries: int) -> None:
        self._engine = engine if isinstance(engine, TieredEngine) else None
        if self._engine:
            self._engine.take_notices()  # They were shown when the program was first opened.
            self._expected_packets = estimate_packets()
            paying = self._expected_packets - entries * PACKETS_PER_ENTRY
            if paying >= BUILD_AT_PACKETS:
                self._engine.start_build()
            if not self._engine.native(waits=paying >= WAIT_AT_PACKETS):
                self._engine.compile_python()
            self._patience = max(
                BUILD_AT_SECONDS, BUILD_AT_LOWERINGS * self._engine.lowering_seconds
            )
            self._patience += entries * SECONDS_PER_ENTRY
            self._started = time.perf_counter()

    def native(self, packets_done: int) -> NativeEngine | None:
        """Ask between batches of packets."""
        if self._engine is None:
            return None
        if self._is_time_to_build(packets_done):
            self._engine.start_build()
        return self._engine.native()

    def _is_time_to_build(self, packets_done: int) -> bool:
        """The replay has lasted for a while, and is not known to end within as long again."""
        elapsed, left = time.perf_counter() - self._started, self._expected_packets - packets_done
        ends_soon = left >= 0 and elapsed * left < self._patience * packets_done
        return elapsed > self._patience and not ends_soon

    def finish(self) -> list[Diagnostic]:
        """Stops a build that came too late. Returns what went wrong with one."""
        if self._engine is None:
            return []
        self._engine.stop_build()
        return self._engine.take_notices()
