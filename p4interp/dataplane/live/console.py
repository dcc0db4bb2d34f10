"""Messages from a switch, which never waits for whoever reads them."""

import os
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from queue import SimpleQueue

from p4interp.support.diagnostics import Diagnostic
from p4interp.support.diagnostics.render import printable, render, uses_colour

MAX_WAITING_MESSAGES = 1_000
_PATIENCE_SECONDS = 2


class Console:
    """Writes to a file descriptor from a thread of its own. `prefix` tells switches apart."""

    def __init__(self, prefix: str = "", descriptor: int = 2) -> None:
        self.uses_colour = descriptor == 2 and uses_colour(sys.stderr)
        self._prefix, self._descriptor = prefix, descriptor
        self._waiting: SimpleQueue[str | None] = SimpleQueue()
        self._lost = 0
        self._writer = threading.Thread(target=self._write_all, daemon=True)
        self._writer.start()

    def log(self, text: str) -> None:
        self.show(printable(text))

    def report(self, diagnostics: Iterable[Diagnostic]) -> None:
        for diagnostic in diagnostics:
            self.show(render(diagnostic, self.uses_colour))

    def show(self, rendered: str) -> None:
        if self._waiting.qsize() >= MAX_WAITING_MESSAGES:
            self._lost += 1
        else:
            self._admit_loss()
            self._waiting.put(rendered)

    def close(self) -> None:
        self._admit_loss()
        self._waiting.put(None)
        self._writer.join(_PATIENCE_SECONDS)

    def _admit_loss(self) -> None:
        if lost := self._lost:
            self._lost = 0
            self._waiting.put(f"{lost:,} messages came too fast to be shown")

    def _write_all(self) -> None:
        # Not through `sys.stderr`: Python would wait for its lock on the way out.
        while (text := self._waiting.get()) is not None:
            data = f"{self._prefix}{text}\n".encode(sys.stderr.encoding, "backslashreplace")
            with suppress(OSError):
                while data:
                    data = data[os.write(self._descriptor, data) :]
