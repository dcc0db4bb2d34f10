"""A live switch's packet loop in C. backends/c/library/live.c is the other side."""

import ctypes
import weakref
from collections.abc import Mapping
from ctypes import c_int, c_uint64, c_void_p

from p4interp.backends.c.build import Build, library_unit
from p4interp.backends.c.engine import NativeEngine, unpack_outputs
from p4interp.backends.c.ffi import Buffer, c_function
from p4interp.dataplane.live.batches import Batch
from p4interp.dataplane.live.ports import Port

UNIT = library_unit("tcp", "live")


class _Turn(ctypes.Structure):
    _fields_ = (
        ("messages", c_void_p),
        *((name, c_uint64) for name in ("count", "next", "port", "start_ns")),
        ("exits", ctypes.POINTER(c_uint64)),
        *((name, c_uint64) for name in ("exit_count", "frames_in", "runts", "jumbos")),
        ("sent", Buffer),
        ("unsent", Buffer),
    )


class NativeLoop:
    def __init__(self, engine: NativeEngine, batch: Batch, start_ns: int) -> None:
        """`start_ns` is the time on `time.monotonic_ns` at which the switch's clock was zero."""
        (library,) = Build([UNIT]).load()
        self._engine, self._batch = engine, batch
        self._forward = c_function(library, "p4i_forward", c_int, c_void_p, c_void_p)
        self._address = c_function(library, "p4i_forwarder_create", c_void_p)()
        if not self._address:
            raise MemoryError
        destroy = c_function(library, "p4i_forwarder_destroy", None, c_void_p)
        weakref.finalize(self, destroy, self._address).atexit = False
        self._turn = turn = _Turn.from_address(self._address)
        turn.messages, turn.start_ns = batch.address, start_ns
        self._sent, self._unsent = turn.sent, turn.unsent
        self.is_stuck = False  # The latest `forward` took no frame, so its error would repeat.
        self._exits: dict[int, Port] = {}

    def set_exits(self, ports: Mapping[int, Port]) -> None:
        """C sends to those of these ports that are up. It leaves other frames to Python."""
        self._exits = {number: port for number, port in sorted(ports.items()) if port.is_up}
        words = [w for n, port in self._exits.items() for w in (n, port.socket.fileno(), port.mtu)]
        self._exit_words = (c_uint64 * len(words))(*words)
        self._turn.exits, self._turn.exit_count = self._exit_words, len(self._exits)

    def begin(self, port: Port, count: int) -> None:
        """The batch holds so many packets from the port."""
        self._port = port
        self._turn.port, self._turn.next, self._turn.count = port.number, 0, count

    def forward(self) -> int | None:
        """Goes on to the end of the batch, or gives the position of a packet for Python.

        Raises what stops the program on a frame. The next call then goes on after that frame.
        """
        turn, counts = self._turn, self._port.counts
        try:
            self._engine.run(self._engine.handle.call, self._forward, self._address)
        finally:
            self.is_stuck = not turn.frames_in
            counts.packets_in += turn.frames_in
            counts.runts += turn.runts
            counts.jumbos += turn.jumbos
            turn.frames_in = turn.runts = turn.jumbos = 0
            pairs = memoryview(self._sent.take()).cast("Q")
            for number, frames in zip(pairs[::2], pairs[1::2], strict=True):
                self._exits[number].counts.packets_out += frames
        if turn.next == turn.count:
            return None
        turn.next += 1
        return int(turn.next) - 1

    def take_unsent(self) -> list[tuple[int, bytes]]:
        return unpack_outputs(self._unsent.take())
