"""Sends traffic through a switch, and writes what comes out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import replace
from operator import length_hint
from pathlib import Path
from typing import TYPE_CHECKING

from p4interp.diagnostics import Diagnostic, P4Error
from p4interp.packets.writing import CaptureWriter
from p4interp.replay.folders import capture_path
from p4interp.replay.traffic import Burst, Traffic

if TYPE_CHECKING:
    from p4interp.switch import OpenSwitch
    from p4interp.trace import Trace

_Process = Callable[[bytes, int], list[tuple[int, bytes]]]


class Player:
    def __init__(
        self, switch: OpenSwitch, traffic: Traffic, folder: Path, traced: Collection[int] = ()
    ) -> None:
        self._switch = switch
        self._traffic = traffic
        self._folder = folder
        self._traced = sorted(set(traced))
        self._pending: defaultdict[int, list[bytes]] = defaultdict(list)  # See `drain`.
        self._number = 0  # Of the first packet in the burst that is being sent.
        self.writers: dict[int, CaptureWriter] = {}
        self.packets_in = 0
        self.traces: dict[int, Trace] = {}

    def play(self, on_progress: Callable[[int], None]) -> None:
        """Whatever stops the switch, what has left it is written."""
        for burst in self._traffic:
            try:
                self._send_and_trace(burst)
            finally:
                self._flush()
            on_progress(self.packets_in)

    def _send_and_trace(self, burst: Burst) -> None:
        for number in self._traced:
            if 0 <= (position := number - burst.first_number) < len(burst.frames):
                self._send(burst.part(0, position), self._switch.engine.process)
                self._send(burst.part(position, position + 1), self._trace)
                burst = burst.part(position + 1, None)
        self._send(burst, self._switch.engine.process)

    def _send(self, burst: Burst, process: _Process) -> None:
        clock, pending = self._switch.pipeline.runtime.clock, self._pending
        self._number, times, stamps, frames, ports = burst
        unsent = iter(frames)
        try:
            for clock.now, stamp, frame, port in zip(times, stamps, unsent, ports, strict=True):
                for out_port, output in process(frame, port):
                    pending[out_port] += stamp, output
        except P4Error as error:
            number = self._number + len(frames) - length_hint(unsent) - 1
            raise type(error)(*(_about(number, each) for each in error.diagnostics)) from None
        finally:
            self.packets_in += len(frames) - length_hint(unsent)

    def _trace(self, frame: bytes, port: int) -> list[tuple[int, bytes]]:
        from p4interp.trace import record

        trace = self.traces[self._number] = record(self._switch.pipeline, frame, port)
        if trace.error:
            raise trace.error
        return trace.outputs

    def _flush(self) -> None:
        try:
            self._write_pending()
        except KeyboardInterrupt:
            self._write_pending()
            raise

    def _write_pending(self) -> None:
        for port, pending in self._pending.items():
            if pending:
                if port not in self.writers:
                    path = capture_path(self._folder, port)
                    self.writers[port] = CaptureWriter(path, self._traffic.tick_ns)
                self.writers[port].drain(pending)


def _about(number: int, diagnostic: Diagnostic) -> Diagnostic:
    hint = "; ".join(filter(None, [diagnostic.hint, f"`--trace {number}` explains this packet"]))
    return replace(diagnostic, message=f"packet {number}: {diagnostic.message}", hint=hint)
