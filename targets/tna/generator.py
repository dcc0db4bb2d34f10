"""The packet generator (TNA, 9). It runs between packets, which only report their triggers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from heapq import heapify, heappop, heappush
from itertools import count
from operator import or_
from typing import TYPE_CHECKING, Any, NamedTuple

from p4interp.plugin import (
    BitsType,
    DigestStream,
    RegisterArray,
    Steps,
    Struct,
    Term,
    Varbit,
    VarbitType,
    attempt,
    constant,
    enum_type,
    local,
    lookahead,
    struct_type,
    when,
)

from .pipes import PIPES, PORTS_PER_PIPE, pipe_of
from .ports import PORT_NUMBERS
from .restrictions import refusal

if TYPE_CHECKING:
    from .switch import Tna

MAX_PACKETS = 1_000_000  # That are due at once.
MAX_TRIGGERS = 10_000  # That generated packets cause before the clock moves on.
BUFFER_BYTES = 16_384
CONTEXT = BitsType(128)

_TRIGGERS = ("OFF", "ONE_SHOT", "PERIODIC", "PORT_DOWN", "RECIRCULATION", "DEPARSER")
_OFF, _ONE_SHOT, _PERIODIC, _PORT_DOWN, _RECIRCULATION, _DEPARSER = range(len(_TRIGGERS))
_TRIGGER = enum_type("pktgen_trigger_t", *_TRIGGERS)
_LINE_BYTES = 16


class _App(NamedTuple):
    """An application's settings, as the register `tna.pktgen_app` holds them."""

    pipes: int  # One bit for each. Zero stands for pipe 0.
    timer_ns: int
    batches: int  # Zero stands for one, here and in the next.
    packets_per_batch: int
    batch_gap_ns: int
    packet_gap_ns: int
    offset: int
    length: int  # Zero stands for all that the buffer holds at that offset.
    pattern_value: int
    pattern_mask: int

    @property
    def pipe_numbers(self) -> list[int]:
        return [pipe for pipe in PIPES if ((self.pipes or 1) >> pipe) & 1]

    @property
    def packets(self) -> int:
        return max(self.batches, 1) * max(self.packets_per_batch, 1)


class _Event(NamedTuple):
    """A trigger that has fired. `context` is a port that went down, or bits from a packet."""

    trigger: int
    pipe: int
    context: int = 0
    offset: int = 0  # This and the next come from the deparser.
    length: int = 0


@dataclass
class _Burst:
    """The packets of one trigger, or of a periodic timer's next."""

    app_id: int
    app: _App
    event: _Event
    start: int
    sent: int = 0

    @property
    def numbers(self) -> tuple[int, int]:
        """Of the next packet's batch, and of it within that."""
        return divmod(self.sent, max(self.app.packets_per_batch, 1))

    @property
    def next_time(self) -> int:
        (batch, packet), app = self.numbers, self.app
        batch_time = max(app.batch_gap_ns, max(app.packets_per_batch - 1, 0) * app.packet_gap_ns)
        return self.start + batch * batch_time + packet * app.packet_gap_ns


def _record_type(name: str, widths: dict[str, int]) -> Any:
    return struct_type(name, **{field: BitsType(width) for field, width in widths.items()})


class PacketGenerator:
    def __init__(self, switch: Tna) -> None:
        self._switch = switch
        self._app_ids = range(16 if switch.is_tofino_2 else 8)
        self._pattern = CONTEXT if switch.is_tofino_2 else BitsType(32)
        pattern, apps = self._pattern.width, len(self._app_ids)
        widths = zip(_App._fields, (4, 64, 17, 17, 32, 32, 14, 15, pattern, pattern), strict=True)
        app_type, content = _record_type("pktgen_app_t", dict(widths)), VarbitType(8 * BUFFER_BYTES)
        self._triggers = RegisterArray(switch, apps, _TRIGGER, name="tna.pktgen_trigger")
        self._apps = RegisterArray(switch, apps, app_type, name="tna.pktgen_app")
        self._buffer = RegisterArray(switch, BUFFER_BYTES, content, name="tna.pktgen_buffer")
        self._is_down = RegisterArray(switch, PORT_NUMBERS, BitsType(1), name="tna.port_down")

        widths = zip(_Event._fields, (8, 2, CONTEXT.width, 32, 16), strict=True)
        self._event_type = _record_type("pktgen_event_t", dict(widths))
        self._events = DigestStream(switch, self._event_type, receiver=self._receive)

        self._running: dict[int, tuple[int, _App]] = {}  # Each with its trigger.
        self._ports_down: set[int] = set()
        self._bursts: list[tuple[int, int, _Burst]] = []  # A heap, by time and then by age.
        self._ages = count()
        self._triggers_now = 0

    # What packets do.

    def watch_recirculation(self) -> Steps:
        indices = [constant(app_id, BitsType(4)) for app_id in self._app_ids]
        is_wanted = reduce(or_, [self._triggers.read(at) == _RECIRCULATION for at in indices])
        pipe = pipe_of(self._switch.port)
        return when(
            is_wanted, attempt(self._report(_RECIRCULATION, pipe, lookahead(self._pattern)))
        )

    def trigger_from_deparser(self, context: Term) -> Steps:
        metadata = self._switch.metadata.for_ingress_deparser
        offset = metadata.pktgen_address.cast(BitsType(32)) * _LINE_BYTES
        return self._report(_DEPARSER, self._switch.pipe, context, offset, metadata.pktgen_length)

    def _report(self, *values: Term | int) -> Steps:
        declare, event = local("event", constant(0, self._event_type))
        fields = [field.set(value) for field, value in zip(event.parts(), values, strict=False)]
        return declare, fields, self._events.send(event)

    # What happens between packets.

    def is_active(self) -> bool:
        return bool(self._running) or any(map(self._triggers.stored, self._app_ids))

    def packets(self, now: int) -> Iterator[tuple[int, int, bytes]]:
        self._triggers_now = 0
        self._follow_settings(now)
        self._watch_ports(now)
        if sum(self._due_by(now, burst) for _, _, burst in self._bursts) > MAX_PACKETS:
            hint = "give it a longer timer, or let less time pass at once"
            self._fail(f"has more than {MAX_PACKETS:,} packets to make at once", hint)
        while self._bursts and self._bursts[0][0] <= now:
            if self._triggers_now > MAX_TRIGGERS:
                hint = "its packets match the pattern that triggers it"
                self._fail(f"triggered itself more than {MAX_TRIGGERS:,} times", hint)
            time, _, burst = heappop(self._bursts)
            port = burst.event.pipe * PORTS_PER_PIPE + self._switch.ports.recirculating[0]
            data = self._header(burst) + self._content(burst)
            self._move_on(burst, time)
            yield time, port, data

    def _fail(self, problem: str, hint: str) -> None:
        self._running.clear()  # The applications start again from the next moment.
        self._bursts.clear()
        raise refusal(f"the packet generator {problem}", self._switch, hint, "limit-generator")

    def _follow_settings(self, now: int) -> None:
        """An application starts again, with its timer, whenever its settings are found changed."""
        for app_id in self._app_ids:
            trigger = self._triggers.stored(app_id)
            assert isinstance(trigger, int)
            wanted = (trigger, _App(*_fields(self._apps.stored(app_id)))) if trigger else None
            if wanted == self._running.get(app_id):
                continue
            self._running.pop(app_id, None)
            self._bursts = [each for each in self._bursts if each[2].app_id != app_id]
            heapify(self._bursts)
            if wanted:
                self._running[app_id] = wanted
                app = wanted[1]
                for pipe in app.pipe_numbers if trigger in (_ONE_SHOT, _PERIODIC) else ():
                    self._schedule(_Burst(app_id, app, _Event(trigger, pipe), now + app.timer_ns))

    def _watch_ports(self, now: int) -> None:
        if any(trigger == _PORT_DOWN for trigger, _ in self._running.values()):
            down = {port for port in range(PORT_NUMBERS) if self._is_down.stored(port)}
            for port in sorted(down - self._ports_down):
                self._fire(_Event(_PORT_DOWN, port // PORTS_PER_PIPE, port), now)
            self._ports_down = down

    def _receive(self, event: object, time: int) -> None:
        self._triggers_now += 1
        self._fire(_Event(*_fields(event)), time)

    def _fire(self, event: _Event, time: int) -> None:
        for app_id, (trigger, app) in self._running.items():
            differs = (event.context ^ app.pattern_value) & app.pattern_mask
            is_match = trigger == _PORT_DOWN or not differs
            if trigger == event.trigger and event.pipe in app.pipe_numbers and is_match:
                self._schedule(_Burst(app_id, app, event, time))

    def _schedule(self, burst: _Burst) -> None:
        heappush(self._bursts, (burst.next_time, next(self._ages), burst))

    def _move_on(self, burst: _Burst, time: int) -> None:
        """A period that ends during a burst starts the next burst right after it."""
        burst.sent += 1
        if burst.sent < burst.app.packets:
            self._schedule(burst)
        elif burst.event.trigger == _PERIODIC:
            burst.start, burst.sent = max(burst.start + max(burst.app.timer_ns, 1), time), 0
            self._schedule(burst)

    def _due_by(self, now: int, burst: _Burst) -> int:
        """Roughly, and only so as to refuse too many before the first is run."""
        app, elapsed = burst.app, now - burst.next_time
        if elapsed < 0:
            return 0
        last = _Burst(burst.app_id, app, burst.event, 0, app.packets - 1).next_time
        if burst.event.trigger == _PERIODIC:
            return app.packets * elapsed // max(app.timer_ns, last, 1)
        return app.packets if elapsed >= last else app.packets * elapsed // last

    def _header(self, burst: _Burst) -> bytes:
        (batch, packet), event, context = burst.numbers, burst.event, b""
        middle = batch
        if event.trigger == _PORT_DOWN:
            middle = event.context
        elif event.trigger in (_RECIRCULATION, _DEPARSER) and self._switch.is_tofino_2:
            context = event.context.to_bytes(CONTEXT.width // 8)
        elif event.trigger == _RECIRCULATION:
            middle = (event.context & 0xFF_0000) | ((event.context + batch) & 0xFFFF)
        first = event.pipe * len(self._app_ids) + burst.app_id
        return bytes([first]) + middle.to_bytes(3) + (packet & 0xFFFF).to_bytes(2) + context

    def _content(self, burst: _Burst) -> bytes:
        source = burst.event if burst.event.trigger == _DEPARSER else burst.app
        stored = self._buffer.stored(source.offset)
        assert isinstance(stored, Varbit)
        data = stored.bits.to_bytes((stored.width + 7) // 8)
        return data[: source.length].ljust(source.length, b"\0") if source.length else data


def _fields(value: object) -> list[Any]:
    assert isinstance(value, Struct)
    return list(value.fields.values())
