"""The path of each frame: from a port, through the program and its queues, and out again."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from p4interp.dataplane.live.batches import MAX_PACKETS, Batch
from p4interp.dataplane.live.console import Console
from p4interp.dataplane.live.counts import PortCounts
from p4interp.dataplane.live.loop import Loop
from p4interp.dataplane.live.ports import FRAMES_PER_TURN, Burst, Port
from p4interp.dataplane.live.recording import NOT_RECORDED, Recording, Recordings
from p4interp.dataplane.live.shaping import KernelQueue, is_shaped
from p4interp.dataplane.live.tiering import Tiering
from p4interp.dataplane.live.tracing import Tracer
from p4interp.dataplane.live.wires import Shape, Wire
from p4interp.semantics.architecture.target import Target
from p4interp.semantics.runtime.queues import Backlog, no_backlog
from p4interp.support.diagnostics import P4Error
from p4interp.support.diagnostics.diagnostic import our_bug
from p4interp.switch import OpenSwitch

if TYPE_CHECKING:
    from p4interp.dataplane.live.native import NativeLoop

MAX_WAITING_PACKET_OUTS = 4_096
_MAX_NAMED_PORT = 1_023  # A port may have 32 bits, and the reasons for drops must stay few.
_GENERATOR_TICK_NANOSECONDS = 1_000_000

Send = Callable[[bytes], object]


class Forwarder:
    """But for `inject`, its methods are called only by a thread that has the loop's turn."""

    def __init__(self, loop: Loop, console: Console) -> None:
        self.current: OpenSwitch | None = None
        self.tracer: Tracer | None = None
        self.drops: Counter[str] = Counter()  # The current program counts its own.
        self.port_counts: dict[int, PortCounts] = {}
        self._loop, self._console = loop, console
        self._batch = Batch()
        self._tiering: Tiering | None = None
        self._reported: set[str] = set()
        self._injected: deque[tuple[bytes, int]] = deque()
        self._next_tick: int | None = None  # While the switch makes packets of its own.
        # These are all by port.
        self._senders: dict[int, Send] = {}
        self._recordings: dict[int, Recording] = {}  # Of what arrives.
        self._wires_out: dict[int, Wire] = {}
        self._wires_in: dict[int, Wire] = {}
        self._kernel_queues: dict[int, KernelQueue] = {}
        self._take_whole: dict[int, Port] = {}  # A capture and a wire need each frame by itself.
        loop.on_wake = self._forward_injected
        loop.timers.append(self)

    def adopt(self, opened: OpenSwitch) -> None:
        self.current = opened
        self._reported.clear()
        self.stop_building()
        self._tiering = Tiering(opened.engine, self._batch, self._loop.start_ns, self._console)
        self.review_ports()

    def stop_building(self) -> None:
        if self._tiering:
            self._tiering.stop()

    def review_ports(self) -> None:
        """Call after a port has come or gone, or its link has changed."""
        if self.current and self._tiering:
            queues = self.current.pipeline.runtime.queues
            has_slow_links = self._wires_out or self._kernel_queues
            queues.link_backlog = self._link_backlog if has_slow_links else no_backlog
            self._tiering.set_exits(self._take_whole)

    def connect(
        self, port: Port, recordings: Recordings, leaving: Shape | None, arriving: Shape | None
    ) -> None:
        number = port.number
        send = self._attach(number, port.counts, port.send, recordings)
        if leaving:
            wire = self._wires_out[number] = Wire(leaving, send)
            self._senders[number] = partial(self._put_on, wire, number)
            self._loop.timers.append(wire)
        elif is_shaped(port.interface):
            queue = self._kernel_queues[number] = KernelQueue(port.socket, send)
            self._senders[number] = partial(self._put_in_kernel, queue, number)
        elif recordings is NOT_RECORDED:
            self._take_whole[number] = port
        if arriving:
            wire = Wire(arriving, lambda frame: self._forward([frame], number))
            self._wires_in[number] = wire
            self._loop.timers.append(wire)
        self._loop.when_readable(port.socket.fileno(), partial(self._read, port))
        self.review_ports()

    def disconnect(self, port: Port) -> None:
        """Its counts stay until its number is used again."""
        self._loop.forget(port.socket.fileno())
        for by_port in self._senders, self._recordings, self._take_whole, self._kernel_queues:
            by_port.pop(port.number, None)
        for wires in self._wires_out, self._wires_in:
            if wire := wires.pop(port.number, None):
                self._loop.timers.remove(wire)
        self.review_ports()

    def connect_controller(
        self, number: int, take: Callable[[bytes], bool], recordings: Recordings
    ) -> None:
        counts = PortCounts("(controller)")

        def send(frame: bytes) -> bool:
            is_taken = take(frame)
            if is_taken:
                counts.packets_out += 1
            return is_taken

        self._attach(number, counts, send, recordings)

    def _attach(
        self, number: int, counts: PortCounts, send: Callable[[bytes], bool], recordings: Recordings
    ) -> Send:
        def send_and_record(frame: bytes) -> None:
            if send(frame) and recordings.leaving:
                recordings.leaving.add(frame)

        self.port_counts[number] = counts
        self._senders[number] = send_and_record if recordings.leaving else send
        if recordings.arriving:
            self._recordings[number] = recordings.arriving
        return self._senders[number]

    def inject(self, data: bytes, port: int) -> None:
        if len(self._injected) >= MAX_WAITING_PACKET_OUTS:
            self.drops[f"port {port}: overload"] += 1
        else:
            self._injected.append((data, port))
            self._loop.wake()

    # Frames come in.

    def _read(self, port: Port) -> None:
        number, wire = port.number, self._wires_in.get(port.number)
        native = self._tiering and self._tiering.native_loop()
        if native and not (wire or self._needs_each_frame(number)):
            self._read_natively(native, port)
            return
        for burst in port.receive(self._batch):
            if wire:
                for frame in burst.frames:
                    self._put_on(wire, number, frame)
            else:
                self._forward_burst(burst, number)

    def _needs_each_frame(self, number: int) -> bool:
        has_queues = self.current and self.current.pipeline.runtime.queues.are_in_use
        return bool(self.tracer or has_queues or number in self._recordings)

    def _read_natively(self, native: NativeLoop, port: Port) -> None:
        native.begin(port, port.fill(self._batch, MAX_PACKETS))
        while True:
            try:
                position = native.forward()
            except Exception as error:  # One packet must not end the switch.
                self._count_failure(error)
                if native.is_stuck:
                    return
                continue
            self._send(native.take_unsent())
            if position is None:
                return
            for burst in port.unpack(self._batch, range(position, position + 1), is_behind=True):
                self._forward_burst(burst, port.number)

    def _forward_burst(self, burst: Burst, number: int) -> None:
        if burst.whole and self._take_whole:
            self._forward_whole(burst, number)
        else:
            self._forward(burst.frames, number)

    def _forward_injected(self) -> None:
        for _ in range(min(len(self._injected), FRAMES_PER_TURN)):
            self.forward_one(*self._injected.popleft())
        if self._injected:
            self._loop.wake()

    def forward_one(self, frame: bytes, number: int) -> None:
        """Of a port that has no interface."""
        self.port_counts[number].packets_in += 1
        self._forward([frame], number)
        if self.next_due is not None:  # The loop may be asleep, and know of no such time.
            self._loop.wake()

    # The program works on them.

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
        if recording := self._recordings.get(number):
            for frame in frames:
                recording.add(frame)
        if (switch := self.current) is None:
            self.drops["the switch has no program"] += len(frames)
            return
        runtime, now = switch.pipeline.runtime, self._loop.now
        clock, queues = runtime.clock, runtime.queues
        process = partial(self.tracer.process, switch) if self.tracer else switch.engine.process
        for frame in frames:
            clock.now = now()
            try:
                if queues.are_in_use:
                    queues.process(process, frame, number)
                    yield from ((each.port, each.data) for each in queues.due())
                else:
                    yield from process(frame, number)
            except Exception as error:  # One packet must not end the switch.
                self._count_failure(error)

    def _count_failure(self, error: Exception) -> None:
        """Shown in full only once. The message is left out of the reason, as it may hold values."""
        diagnostic = error.diagnostics[0] if isinstance(error, P4Error) else our_bug(error)
        place = f" at {diagnostic.span}" if diagnostic.span else ""
        reason = f"stopped by {diagnostic.code}{place}"
        self.drops[reason] += 1
        if reason not in self._reported:
            self._reported.add(reason)
            self._console.report([diagnostic])
            self._console.log("such packets are dropped and counted")

    # They wait in the program's queues, for which the forwarder is the loop's timer.

    @property
    def next_due(self) -> int | None:
        departure = self.current.pipeline.runtime.queues.next_departure if self.current else None
        return min((due for due in (departure, self._next_tick) if due is not None), default=None)

    def advance(self, now: int) -> None:
        self._next_tick = None
        if self.current and self.current.pipeline.target.makes_own_packets():
            self._generate(self.current.pipeline.target, now)
        if self.current and (runtime := self.current.pipeline.runtime).queues.are_in_use:
            runtime.clock.now = now
            self._send((each.port, each.data) for each in runtime.queues.due())

    def _generate(self, target: Target, now: int) -> None:
        """A generator that is too fast for us falls behind, and leaves the ports their turns."""
        count = 0
        try:
            for _, port, frame in islice(target.own_packets(now), FRAMES_PER_TURN):
                count += 1
                self._forward([frame], port)
        except P4Error as error:
            self._count_failure(error)
        self._next_tick = now if count == FRAMES_PER_TURN else now + _GENERATOR_TICK_NANOSECONDS

    # They go out.

    def _send(self, outputs: Iterable[tuple[int, bytes]]) -> None:
        senders = self._senders
        for port, frame in outputs:
            if send := senders.get(port):
                send(frame)
            else:
                which = f"port {port}" if port <= _MAX_NAMED_PORT else "a port above 1023"
                self.drops[f"sent to {which}, which has no interface"] += 1

    def _put_on(self, wire: Wire, number: int, frame: bytes) -> None:
        if not wire.accept(frame, self._loop.now()):
            self.drops[f"port {number}: the link's queue is full"] += 1

    def _put_in_kernel(self, queue: KernelQueue, number: int, frame: bytes) -> None:
        assert self.current
        depth = self.current.pipeline.runtime.queues.depth(number)
        if not queue.accept(frame, self._loop.now(), depth):
            self.drops[f"port {number}: the link's queue is full"] += 1

    def _link_backlog(self, number: int) -> Backlog:
        link = self._wires_out.get(number) or self._kernel_queues.get(number)
        return link.backlog(self._loop.now()) if link else Backlog()
