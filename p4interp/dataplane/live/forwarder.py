"""Takes frames from ports through the program and out again. It is P4Runtime's `RunningSwitch`."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeVar

from p4interp.dataplane.live.batches import Batch
from p4interp.dataplane.live.console import Console
from p4interp.dataplane.live.counts import Counts, PortCounts
from p4interp.dataplane.live.loop import Loop
from p4interp.dataplane.live.ports import FRAMES_PER_TURN, Burst, Port
from p4interp.dataplane.live.recording import Recordings
from p4interp.dataplane.live.settings import Settings
from p4interp.dataplane.live.tracing import Tracer
from p4interp.dataplane.live.wires import Wire
from p4interp.servers.p4runtime.protocols import Server
from p4interp.support.diagnostics import Diagnostic, P4Error
from p4interp.support.diagnostics.diagnostic import our_bug
from p4interp.switch import OpenSwitch

T = TypeVar("T")

MAX_WAITING_PACKET_OUTS = 4_096


class Forwarder:
    def __init__(
        self,
        opened: OpenSwitch,
        ports: list[Port],
        drops: Counter[str],
        settings: Settings,
        console: Console,
    ) -> None:
        self.options, self.run, self.ports = settings.options, settings.run, settings.ports
        self.loop = Loop()
        self.server: Server | None = None
        self.tracer = Tracer(settings.trace, console) if settings.trace is not None else None
        self._console = console
        self._interfaces = ports
        self._drops = drops  # All but those of the current program, which counts its own.
        self._reported: set[str] = set()
        self._injected: deque[tuple[bytes, int]] = deque()
        self._port_counts = {port.number: port.counts for port in ports}
        self._senders: dict[int, Callable[[bytes], object]] = {}
        self._queues: dict[int, Wire] = {}
        self.recordings = Recordings(settings.pcap, settings.ports, console)
        for port in ports:
            self._connect(port, settings)
        if settings.cpu_port is not None:
            self._connect_controller(settings.cpu_port)
        self._batch = Batch()
        # A capture and a queue need each frame by itself.
        is_plain = not settings.pcap and not settings.leaving
        self._take_whole = {port.number: port for port in ports if is_plain}
        self._adopt(opened)

    def _connect(self, port: Port, settings: Settings) -> None:
        number, send = port.number, self._recorded(port.number, port.send)
        self._senders[number] = send
        if shape := settings.leaving.get(number):
            self._queues[number] = leaving = Wire(shape, send)
            self._senders[number] = partial(self._queue, leaving, number)
            self.loop.wires.append(leaving)
        if shape := settings.arriving.get(number):
            arriving = Wire(shape, lambda frame: self._forward([frame], number))
            self.loop.wires.append(arriving)

        def read() -> None:
            for burst in port.receive(self._batch):
                if shape:
                    for frame in burst.frames:
                        self._queue(arriving, number, frame)
                elif burst.whole and self._take_whole:
                    self._forward_whole(burst, number)
                else:
                    self._forward(burst.frames, number)

        self.loop.when_readable(port.socket.fileno(), read)

    def _connect_controller(self, number: int) -> None:
        counts = self._port_counts[number] = PortCounts("(controller)")

        def send(frame: bytes) -> bool:
            assert self.server
            is_taken = self.server.packet_in(frame)
            counts.packets_out += is_taken
            return is_taken

        self._senders[number] = self._recorded(number, send)
        self.loop.on_wake = self._forward_injected

    def _recorded(self, number: int, send: Callable[[bytes], bool]) -> Callable[[bytes], object]:
        if (recording := self.recordings.leaving.get(number)) is None:
            return send

        def send_and_record(frame: bytes) -> None:
            if send(frame):
                recording.add(frame)

        return send_and_record

    def _queue(self, wire: Wire, number: int, frame: bytes) -> None:
        if not wire.accept(frame, self.loop.now()):
            self._drops[f"port {number}: the link's queue is full"] += 1

    def _backlog(self, number: int) -> tuple[int, int]:
        queue = self._queues.get(number)
        return queue.backlog(self.loop.now()) if queue else (0, 0)

    def _forward(self, frames: list[bytes], number: int) -> None:
        self._send(self._process(frames, number))

    def _forward_whole(self, burst: Burst, number: int) -> None:
        """The program still sees each segment. The kernel is spared most of its work."""
        outputs = list(self._process(burst.frames, number))
        if len(outputs) == len(burst.frames) and len({port for port, _ in outputs}) == 1:
            port = self._take_whole.get(outputs[0][0])
            if port and port.send_whole(burst, [frame for _, frame in outputs]):
                return
        self._send(outputs)

    def _process(self, frames: list[bytes], number: int) -> Iterator[tuple[int, bytes]]:
        switch, now = self.current, self.loop.now
        clock, recording = switch.pipeline.runtime.clock, self.recordings.arriving.get(number)
        process = partial(self.tracer.process, switch) if self.tracer else switch.engine.process
        for frame in frames:
            if recording:
                recording.add(frame)
            clock.now = now()
            try:
                yield from process(frame, number)
            except P4Error as error:
                self._count_failure(error.diagnostics[0])
            except Exception as error:  # One packet must not end the switch.
                self._count_failure(our_bug(error))

    def _send(self, outputs: Iterable[tuple[int, bytes]]) -> None:
        senders = self._senders
        for port, frame in outputs:
            if send := senders.get(port):
                send(frame)
            else:
                self._count_stray(port)

    def _count_failure(self, diagnostic: Diagnostic) -> None:
        """Shown in full only once. The message is left out of the reason, as it may hold values."""
        reason = f"stopped by {diagnostic.code}" + f" at {diagnostic.span}" * bool(diagnostic.span)
        self._drops[reason] += 1
        if reason not in self._reported:
            self._reported.add(reason)
            self._console.report([diagnostic])
            self.log("such packets are dropped and counted")

    def _count_stray(self, port: int) -> None:
        """A port may have 32 bits, and the reasons must stay few."""
        which = f"port {port}" if port < 1024 else "a port above 1023"
        self._drops[f"sent to {which}, which has no interface"] += 1

    def _forward_injected(self) -> None:
        for _ in range(min(len(self._injected), FRAMES_PER_TURN)):
            frame, number = self._injected.popleft()
            self._port_counts[number].packets_in += 1
            self._forward([frame], number)
        if self._injected:
            self.loop.wake()

    def _adopt(self, opened: OpenSwitch) -> None:
        self.current = opened
        opened.pipeline.runtime.log = self.log
        opened.pipeline.runtime.backlog = self._backlog
        self._reported.clear()
        self._console.report(opened.warnings)

    def _program_drops(self) -> Counter[str]:
        drops: Counter[str] = Counter()
        for (reason, span), count in self.current.pipeline.runtime.drops.items():
            drops[f"{reason} at {span}" if span else reason] += count
        return drops

    def do_chores(self) -> None:
        self.recordings.flush()
        for port in self._interfaces:
            port.count_overflow()

    def counts(self) -> Counts:
        self.do_chores()
        ports = {number: replace(counts) for number, counts in self._port_counts.items()}
        return Counts(ports, self._drops.copy() + self._program_drops())

    # The rest is for other threads.

    def exclusively(self, function: Callable[[], T]) -> T:
        def at_present() -> T:
            self.current.pipeline.runtime.clock.now = self.loop.now()
            return function()

        return self.loop.in_turn(at_present)

    def replace(self, opened: OpenSwitch) -> None:
        self._drops.update(self._program_drops())
        self._adopt(opened)

    def inject(self, data: bytes, port: int) -> None:
        if len(self._injected) >= MAX_WAITING_PACKET_OUTS:
            self.count_drop(f"port {port}: overload")
        else:
            self._injected.append((data, port))
            self.loop.wake()

    def count_drop(self, reason: str) -> None:
        self._drops[reason] += 1

    def log(self, text: str) -> None:
        self._console.log(text)
