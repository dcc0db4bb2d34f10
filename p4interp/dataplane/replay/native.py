"""A replay's packet loop in C, fed by our readers. backends/c/library/replay.c is the other side.

While C fills one bank of records, a second thread writes the other.
"""

import ctypes
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from ctypes import c_char_p, c_int, c_int64, c_uint64, c_void_p
from itertools import islice
from struct import Struct

from p4interp.backends.c.engine import NativeEngine
from p4interp.backends.c.ffi import Buffer, c_function
from p4interp.backends.c.words import GREATEST_WORD
from p4interp.dataplane.packets.frames import STAMP_BYTES, Arrival
from p4interp.dataplane.packets.records import PlainRecords, Reader
from p4interp.dataplane.packets.writing import CaptureWriter
from p4interp.dataplane.replay.traffic import Feed
from p4interp.support import interruption
from p4interp.support.diagnostics import P4Error

# Records are written when so many bytes are held for each port, within these bounds for them all.
HELD_BYTES_PER_PORT, MIN_HELD_BYTES, MAX_HELD_BYTES = 1 << 16, 1 << 22, 1 << 25
MAX_ARRIVALS = 256  # That Python reads in a row, where C cannot.
MIN_RUN = 64  # Of plain records, for which it was worth turning to C.

_WINDOW_BYTES = 1 << 17
_FORMATS = {"ended": 0, "pcap": 1, "pcapng": 2, "arrivals": 3}
_ARRIVAL_HEADER = Struct(f"<Q{STAMP_BYTES}sI")


def _words(*names: str) -> list[tuple[str, type]]:
    return [(name, c_uint64) for name in names]


class _Input(ctypes.Structure):
    _fields_ = (
        *_words("format", "port", "tick_ns", "interfaces"),
        ("bytes", c_char_p),
        *_words("size", "next"),
        ("descriptor", c_int64),
        *_words("start", "taken", "records", "shortened", "latest_time"),
    )


class _Output(ctypes.Structure):
    _fields_ = (*_words("port", "frames"), ("banks", Buffer * 2))


class _Replay(ctypes.Structure):
    _fields_ = (
        ("inputs", ctypes.POINTER(_Input)),
        *_words("input_count", "tick_ns", "bank", "max_held_bytes", "held_bytes"),
        *_words("packets", "wanting"),
        ("outputs", Buffer),
    )


class _Feeder:
    """Gives C the capture's own bytes where it can read them, and else what Python has read."""

    def __init__(self, feed: Feed, shared: _Input) -> None:
        self._reader: Reader = feed.reader
        self._arrivals: Iterator[Arrival] = feed.arrivals
        self._shared, shared.port = shared, feed.port
        self._damage: P4Error | None = None  # It is raised after the packets before it.
        self._is_direct = self._is_last = False
        self._in_a_row = 1
        self._window = ctypes.create_string_buffer(_WINDOW_BYTES)
        self._read_in_python()  # A reader may have read ahead.

    @property
    def has_ended(self) -> bool:
        return bool(self._shared.format == _FORMATS["ended"])

    def refill(self) -> None:
        if self._damage:
            raise self._damage
        was_direct, has_advanced = self._is_direct, self._shared.records >= MIN_RUN
        self.settle()
        plain = None if was_direct or self._is_last else self._reader.plain_records()
        if not (plain and self._show_directly(plain)):
            # Usually that is just the record that the end of the buffer has cut.
            is_brief = was_direct and has_advanced
            self._in_a_row = 1 if is_brief else min(2 * self._in_a_row, MAX_ARRIVALS)
            self._read_in_python()

    def _show_directly(self, plain: PlainRecords) -> bool:
        shared = self._shared
        if place := self._reader.stream.place_in_file():
            self._show(plain.format, b"")
            shared.bytes, (shared.descriptor, shared.start) = ctypes.addressof(self._window), place
        elif ahead := self._reader.stream.peek():
            self._show(plain.format, ahead)
        else:
            return False
        shared.tick_ns, shared.interfaces, self._is_direct = plain.tick_ns, plain.interfaces, True
        return True

    def settle(self) -> None:
        """Tells the reader what C has taken."""
        shared = self._shared
        if self._is_direct and shared.records:
            self._reader.pass_over(
                shared.taken, shared.records, shared.shortened, shared.latest_time
            )
        self._is_direct = False

    def _read_in_python(self) -> None:
        parts: list[bytes] = []
        try:
            for time_ns, header, frame, _ in islice(self._arrivals, self._in_a_row):
                parts += _ARRIVAL_HEADER.pack(time_ns & GREATEST_WORD, header, len(frame)), frame
        except P4Error as error:
            self._damage = error
        self._is_last = len(parts) < 2 * self._in_a_row
        self._show("arrivals" if parts or self._damage else "ended", b"".join(parts))

    def _show(self, format_name: str, data: bytes) -> None:
        shared, self._data = self._shared, data
        shared.format, shared.bytes, shared.size = _FORMATS[format_name], data, len(data)
        shared.descriptor = -1
        shared.next = shared.taken = shared.records = shared.shortened = 0


class NativeLoop:
    """Use it once, and then close it. That also writes what is left."""

    def __init__(
        self,
        engine: NativeEngine,
        feeds: list[Feed],
        tick_ns: int,
        writer_for: Callable[[int], CaptureWriter],
    ) -> None:
        self._engine, self._writer_for = engine, writer_for
        library = engine.handle.library
        self._inputs = (_Input * len(feeds))()
        self._feeders = list(map(_Feeder, feeds, self._inputs))
        self._play = c_function(library, "p4i_replay", c_int, c_void_p, c_void_p)
        self._destroy = c_function(library, "p4i_replay_destroy", None, c_void_p)
        self._address = c_function(library, "p4i_replay_create", c_void_p)()
        if not self._address:
            raise MemoryError
        self._replay = replay = _Replay.from_address(self._address)
        replay.inputs, replay.input_count, replay.tick_ns = self._inputs, len(feeds), tick_ns
        replay.max_held_bytes, replay.wanting = MIN_HELD_BYTES, len(feeds)
        self._writing_thread = ThreadPoolExecutor(1)
        self._writing: Future[None] | None = None

    @property
    def packets(self) -> int:
        """Those that have gone into the program, with any that it stopped at."""
        return int(self._replay.packets)

    def read(self) -> bool:
        """Gets the captures ready for `play`. False at the end of them all."""
        if self._replay.wanting < len(self._feeders):
            self._feeders[self._replay.wanting].refill()
        return not all(feeder.has_ended for feeder in self._feeders)

    def play(self) -> None:
        """Runs packets for a moment."""
        self._engine.run(self._engine.handle.call, self._play, self._address)

    def write(self, *, at_once: bool = False) -> None:
        """Has the records written, if enough are held."""
        replay = self._replay
        if replay.held_bytes < (1 if at_once else replay.max_held_bytes):
            return
        self._wait_for_writer()
        outputs = [each for each in self._outputs() if each.frames]
        banks = [output.banks[replay.bank] for output in outputs]
        jobs = [
            (self._writer_for(output.port), bank.view(), output.frames)
            for output, bank in zip(outputs, banks, strict=True)
        ]
        for output, bank in zip(outputs, banks, strict=True):
            output.frames = bank.used = 0
        replay.bank, replay.held_bytes = 1 - replay.bank, 0
        self._writing = self._writing_thread.submit(_write, jobs)
        for_all_ports = len(self._outputs()) * HELD_BYTES_PER_PORT
        replay.max_held_bytes = min(max(for_all_ports, MIN_HELD_BYTES), MAX_HELD_BYTES)

    def _outputs(self) -> list[_Output]:
        """One for each port that has had a packet."""
        listed = self._replay.outputs
        count = listed.used // ctypes.sizeof(_Output)
        return list((_Output * count).from_address(listed.bytes)) if count else []

    def _wait_for_writer(self) -> None:
        if self._writing:
            self._writing.result()

    def close(self) -> None:
        with interruption.postponed():
            try:
                for feeder in self._feeders:
                    feeder.settle()
                self.write(at_once=True)
                self._wait_for_writer()
            finally:
                self._writing_thread.shutdown()
                self._destroy(self._address)


def _write(jobs: list[tuple[CaptureWriter, memoryview, int]]) -> None:
    for writer, records, count in jobs:
        writer.append(records, count)
