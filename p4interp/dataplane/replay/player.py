"""Sends traffic through a switch, and writes what comes out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

from p4interp.dataplane.packets.frames import (
    MAX_FRAME_BYTES,
    STAMP_BYTES,
    Arrival,
    make_record,
    record_lengths,
)
from p4interp.dataplane.packets.writing import CaptureWriter
from p4interp.dataplane.replay.folders import OutputFolder
from p4interp.dataplane.replay.traffic import Traffic
from p4interp.semantics.architecture.own_packets import run_own_packets
from p4interp.semantics.runtime.queues import Departure
from p4interp.support import interruption
from p4interp.support.diagnostics import Diagnostic, P4Error

if TYPE_CHECKING:
    from p4interp.backends.c.engine import NativeEngine
    from p4interp.dataplane.replay.tiering import Tiering
    from p4interp.explain.trace import Trace
    from p4interp.switch import OpenSwitch

_PACKETS_PER_WRITE = 1_000


class Player:
    def __init__(
        self,
        switch: OpenSwitch,
        traffic: Traffic,
        folder: OutputFolder,
        traced: Collection[int] = (),
    ) -> None:
        self._switch = switch
        self._queues = switch.pipeline.runtime.queues
        self._traffic = traffic
        self._folder = folder
        self._untraced = set(traced)
        self._records: defaultdict[int, list[bytes]] = defaultdict(list)  # Unwritten, by port.
        self.writers: dict[int, CaptureWriter] = {}
        self.packets_in = 0
        self.traces: dict[int, Trace] = {}

    def play(self, tiering: Tiering, on_progress: Callable[[int], None]) -> None:
        """Whatever stops the switch, what has left it is written."""
        arrivals, before = iter(self._traffic), -1
        is_timed = self._queues.are_in_use or self._switch.pipeline.target.makes_own_packets()
        send = self._send_in_time if is_timed else self._send
        while self.packets_in > before:
            before, native = self.packets_in, tiering.native(self.packets_in)
            if native and not (self._untraced or is_timed):
                self._play_natively(native, on_progress)
                return
            try:
                send(islice(arrivals, _PACKETS_PER_WRITE))
            finally:
                self._flush()
            on_progress(self.packets_in)
        self._record(self._queues.drain())
        self._flush()

    def _play_natively(self, engine: NativeEngine, on_progress: Callable[[int], None]) -> None:
        from p4interp.dataplane.replay.native import NativeLoop

        before, traffic = self.packets_in, self._traffic
        with closing(NativeLoop(engine, traffic.feeds(), traffic.tick_ns, self._writer)) as loop:
            while loop.read():
                with interruption.postponed():
                    try:
                        loop.play()
                    except P4Error as error:
                        self.packets_in = before + loop.packets
                        raise self._numbered(error) from None
                    finally:
                        self.packets_in = before + loop.packets
                    loop.write()
                on_progress(self.packets_in)

    def _send(self, arrivals: Iterator[Arrival]) -> None:
        clock, records = self._switch.pipeline.runtime.clock, self._records
        process = self._process_or_trace if self._untraced else self._switch.engine.process
        numbered = enumerate(arrivals, self.packets_in + 1)
        for self.packets_in, (clock.now, header, frame, port) in numbered:
            try:
                outputs = process(frame, port)
            except P4Error as error:
                raise self._numbered(error) from None
            for out_port, output in outputs:
                if len(output) == len(frame):
                    records[out_port].append(header + output)
                else:
                    resized = header[:STAMP_BYTES] + record_lengths(len(output))
                    records[out_port].append(resized + output[:MAX_FRAME_BYTES])

    def _send_in_time(self, arrivals: Iterator[Arrival]) -> None:
        """For a switch from which packets also leave between arrivals."""
        target, process = self._switch.pipeline.target, self._switch.engine.process
        clock = target.runtime.clock
        for clock.now, _, frame, port in arrivals:
            self.packets_in += 1
            try:
                self._record(run_own_packets(target, process))
                if self._queues.are_in_use:
                    self._queues.process(self._process_or_trace, frame, port)
                else:
                    outputs = self._process_or_trace(frame, port)
                    self._record([Departure(clock.now, *each, None) for each in outputs])
                self._record(self._queues.due() + run_own_packets(target, process))
            except P4Error as error:
                raise self._numbered(error) from None

    def _record(self, departures: list[Departure]) -> None:
        for time, port, data, _ in departures:
            self._records[port].append(make_record(time, self._traffic.tick_ns, data))

    def _process_or_trace(self, frame: bytes, port: int) -> list[tuple[int, bytes]]:
        number = self._traffic.number(self.packets_in)
        if number not in self._untraced:
            return self._switch.engine.process(frame, port)
        from p4interp.explain.trace import record

        self._untraced.remove(number)
        trace = self.traces[number] = record(self._switch.pipeline, frame, port)
        if trace.error:
            raise trace.error
        return trace.outputs

    def _numbered(self, error: P4Error) -> P4Error:
        return type(error)(*map(self._with_number, error.diagnostics))

    def _with_number(self, diagnostic: Diagnostic) -> Diagnostic:
        number = self._traffic.number(self.packets_in)
        advice = None if number in self.traces else f"`--trace {number}` explains this packet"
        hint = "; ".join(filter(None, [diagnostic.hint, advice])) or None
        return replace(diagnostic, message=f"packet {number}: {diagnostic.message}", hint=hint)

    def _flush(self) -> None:
        with interruption.postponed():
            for port, records in self._records.items():
                if records:
                    self._writer(port).drain(records)

    def _writer(self, port: int) -> CaptureWriter:
        if port not in self.writers:
            self.writers[port] = self._folder.new_capture(port, self._traffic.tick_ns)
        return self.writers[port]
