"""What BMv2 tells subscribers unasked. Each notice has a header of 32 bytes, as C lays it out."""

import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count

from p4interp import ir
from p4interp.control.by_handle.tables import MILLISECOND, NumberedTable
from p4interp.control.by_handle.values import value_bytes
from p4interp.semantics.runtime.clock import SECOND
from p4interp.semantics.runtime.digest import DigestMessage
from p4interp.servers.protocols import PortStatus, RunningSwitch
from p4interp.servers.thrift.nanomsg import Publisher

MAX_UNACKNOWLEDGED_SAMPLES = 100_000  # Of one list.
NEW_CONFIG_LOADED, SWAP_REQUESTED, SWAP_COMPLETED = range(3)

_HEADER_BYTES = 32
_CONTEXT = 0


class Notices:
    def __init__(self, publisher: Publisher, device_id: int) -> None:
        self.publisher, self._device_id = publisher, device_id

    def learned(self, list_id: int, buffer_id: int, samples: Sequence[bytes]) -> bool:
        details = struct.pack("=iiQI", _CONTEXT, list_id, buffer_id, len(samples))
        return self._send(b"LEA|", details, samples)

    def aged(self, buffer_id: int, table_id: int, handles: Sequence[int]) -> None:
        details = struct.pack("=iQiI", _CONTEXT, buffer_id, table_id, len(handles))
        self._send(b"AGE|", details, (struct.pack("=I", handle) for handle in handles))

    def links_changed(self, ports: Sequence[PortStatus]) -> None:
        statuses = (struct.pack("=Ii", port.number, port.is_up) for port in ports)
        self._send(b"PRT|", struct.pack("=I", len(ports)), statuses)

    def swapping(self, step: int) -> None:
        self._send(b"SWP|", struct.pack("=ii", _CONTEXT, step), ())

    def _send(self, topic: bytes, details: bytes, items: Iterable[bytes]) -> bool:
        header = topic + struct.pack("=Q", self._device_id) + details
        return self.publisher.publish(header.ljust(_HEADER_BYTES, b"\0") + b"".join(items))


class LearnList:
    """The digests of one type. A sample is not sent again until a controller acknowledges it."""

    def __init__(self, id_: int, notices: Notices, switch: RunningSwitch) -> None:
        self._id, self._notices, self._switch = id_, notices, switch
        self.buffer_size, self.timeout = 1, 1_000 * MILLISECOND  # A timeout of zero is never.
        self.reset()

    def reset(self) -> None:
        self._buffer: list[bytes] = []
        self._buffer_started = 0
        self._buffer_ids = count()
        self._unacknowledged: set[bytes] = set()
        self._sent: dict[int, dict[int, bytes]] = {}  # By buffer, and by position in it.

    def add(self, message: DigestMessage) -> None:
        if not self._notices.publisher.has_subscribers:
            return
        sample = b"".join(_fields(message.value, message.digest.type))
        if sample in self._unacknowledged:
            return
        if len(self._unacknowledged) >= MAX_UNACKNOWLEDGED_SAMPLES:
            self._switch.count_drop("too many digests wait to be acknowledged")
            return
        if not self._buffer:
            self._buffer_started = message.time
        self._unacknowledged.add(sample)
        self._buffer.append(sample)
        if len(self._buffer) >= self.buffer_size:
            self._send()

    def send_if_due(self, now: int) -> None:
        if self._buffer and self.timeout and now >= self._buffer_started + self.timeout:
            self._send()

    def _send(self) -> None:
        buffer_id, samples, self._buffer = next(self._buffer_ids), self._buffer, []
        self._sent[buffer_id] = dict(enumerate(samples))
        if not self._notices.learned(self._id, buffer_id, samples):
            self.acknowledge(buffer_id)  # Nobody else ever would.

    def acknowledge(self, buffer_id: int, positions: Iterable[int] | None = None) -> None:
        samples = self._sent.get(buffer_id, {})
        for position in list(samples if positions is None else positions):
            if position in samples:
                self._unacknowledged.remove(samples.pop(position))
        if not samples:
            self._sent.pop(buffer_id, None)


def _fields(value: ir.Value, type_: ir.Type) -> Iterator[bytes]:
    """Each takes whole bytes."""
    if isinstance(type_, ir.ScalarType):
        yield value_bytes(value, type_)
    for part, part_type in zip(ir.components(value), ir.component_types(type_), strict=False):
        yield from _fields(part, part_type)


class Ageing:
    """Once a second it reports the idle entries, but for those that it reported the last time."""

    def __init__(self, tables: Mapping[int, NumberedTable], notices: Notices) -> None:
        self._tables, self._notices = tables, notices  # The tables are by id.
        self._reported: dict[int, set[int]] = {}
        self._buffer_ids = count()
        self._next_sweep = 0

    def sweep_if_due(self, now: int) -> None:
        if now < self._next_sweep or not self._notices.publisher.has_subscribers:
            return
        self._next_sweep = now + SECOND
        for id_, table in self._tables.items():
            idle = {table.handle_of(entry) for entry in table.state.idle_entries()}
            news = self._reported[id_] = idle - self._reported.get(id_, set())
            if news:
                self._notices.aged(next(self._buffer_ids), id_, sorted(news))
