"""Explains the packets that match a filter, as many as a person could follow."""

import shutil
import time

from p4interp.dataplane.live.console import Console
from p4interp.dataplane.live.filters import read_filter
from p4interp.semantics.runtime.clock import SECOND
from p4interp.switch import OpenSwitch

MAX_TRACES_PER_SECOND = 20


class Tracer:
    """`time_limit` is for the traces of each second together, in nanoseconds."""

    def __init__(self, filter_text: str, console: Console, time_limit: int | None = None) -> None:
        from p4interp.explain.trace import record

        self._record = record
        self._matches = read_filter(filter_text)
        self._console = console
        self._time_limit = time_limit
        self._second = self._matched = self._time_spent = 0

    def process(self, switch: OpenSwitch, frame: bytes, port: int) -> list[tuple[int, bytes]]:
        now = switch.pipeline.runtime.clock.now
        if not (self._matches(frame, port) and self._has_room(now)):
            return switch.engine.process(frame, port)
        started = time.monotonic_ns()
        trace = self._record(switch.pipeline, frame, port)
        text = trace.render(self._console.uses_colour, shutil.get_terminal_size((100, 0)).columns)
        self._console.show(f"packet at {now / SECOND:.6f} s\n{text}\n")
        self._time_spent += time.monotonic_ns() - started
        if trace.error:
            raise trace.error
        return trace.outputs

    def _has_room(self, now: int) -> bool:
        if now // SECOND != self._second:
            self._second, self._matched, self._time_spent = now // SECOND, 0, 0
        if self._time_limit is not None and self._time_spent >= self._time_limit:
            return False
        self._matched += 1
        if self._matched == MAX_TRACES_PER_SECOND + 1:
            self._console.log(f"only {MAX_TRACES_PER_SECOND} packets a second are traced")
        return self._matched <= MAX_TRACES_PER_SECOND
