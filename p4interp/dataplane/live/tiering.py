"""A live switch forwards in Python from its first moment, and turns to native code once it can."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from typing import TYPE_CHECKING

from p4interp.backends.tiers import TieredEngine
from p4interp.dataplane.live.batches import Batch
from p4interp.dataplane.live.console import Console
from p4interp.dataplane.live.ports import Port
from p4interp.semantics.architecture.pipeline import Engine
from p4interp.support.diagnostics import P4Error

if TYPE_CHECKING:
    from p4interp.backends.c.engine import NativeEngine
    from p4interp.dataplane.live.native import NativeLoop


class Tiering:
    """For one program. Its methods are called only by a thread that has the loop's turn."""

    def __init__(self, engine: Engine, batch: Batch, start_ns: int, console: Console) -> None:
        self._engine = engine if isinstance(engine, TieredEngine) else None
        self._batch, self._start_ns, self._console = batch, start_ns, console
        self._loop: NativeLoop | None = None
        self._exits: Mapping[int, Port] = {}
        if self._engine and not self.native_loop():
            self._engine.compile_python()
            threading.Thread(target=_start_build, args=(self._engine,), daemon=True).start()

    def native_loop(self) -> NativeLoop | None:
        if self._engine and not self._loop:
            if native := self._engine.native():
                self._engine = None  # The engine stays native, with or without its loop.
                self._start_loop(native)
            elif notices := self._engine.take_notices():
                self._console.report(notices)
        return self._loop

    def _start_loop(self, engine: NativeEngine) -> None:
        from p4interp.dataplane.live.native import NativeLoop

        try:
            self._loop = NativeLoop(engine, self._batch, self._start_ns)
        except P4Error as error:
            self._console.report(error.diagnostics)
        else:
            self._loop.set_exits(self._exits)

    def set_exits(self, ports: Mapping[int, Port]) -> None:
        """These are the ports whose frames need only be sent."""
        self._exits = ports
        if self._loop:
            self._loop.set_exits(ports)

    def stop(self) -> None:
        if self._engine:
            self._engine.stop_build()


def _start_build(engine: TieredEngine) -> None:
    from p4interp.dataplane.live.native import UNIT

    engine.start_build(UNIT)
