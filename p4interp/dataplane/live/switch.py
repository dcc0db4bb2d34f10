"""A live switch as its servers see it: its program, its ports and its counts."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from p4interp import ir
from p4interp.control.formats import load_what_fits
from p4interp.dataplane.live.console import Console
from p4interp.dataplane.live.counts import Counts
from p4interp.dataplane.live.forwarder import Forwarder
from p4interp.dataplane.live.loop import Loop
from p4interp.dataplane.live.ports import Port
from p4interp.dataplane.live.recording import Recorder
from p4interp.dataplane.live.settings import Settings
from p4interp.dataplane.live.tracing import Tracer
from p4interp.loading import ProgramOptions
from p4interp.servers.protocols import PortStatus, Server
from p4interp.support.diagnostics import InputError, Source
from p4interp.switch import OpenSwitch, open_switch

T = TypeVar("T")

MAX_PORTS = 1_024


class LiveSwitch:
    """The `RunningSwitch` on Linux interfaces. Any thread may call its methods."""

    def __init__(self, settings: Settings, console: Console) -> None:
        self.settings, self.options = settings, settings.options
        self.loop = Loop()
        self.forwarder = Forwarder(self.loop, console)
        self.recorder = Recorder(settings.pcap, settings.names_captures_by_interface, console)
        self.servers: list[Server] = []
        self._console = console
        self._ports: dict[int, Port] = {}
        self._controller_ports: set[int] = set()
        self._periodic_tasks: list[Callable[[], None]] = []
        self.trace(settings.trace)

    def forward_until_stopped(self) -> None:
        self.loop.run(lambda: self.exclusively(self._do_periodic_tasks))

    def periodically(self, task: Callable[[], None]) -> None:
        self._periodic_tasks.append(task)

    def _do_periodic_tasks(self) -> None:
        self.bring_up_to_date()
        for task in self._periodic_tasks:
            task()

    def exclusively(self, function: Callable[[], T]) -> T:
        def at_present() -> T:
            if self.current:
                self.current.pipeline.runtime.clock.now = self.loop.now()
            return function()

        return self.loop.in_turn(at_present)

    def trace(self, filter_text: str | None) -> None:
        self.forwarder.tracer = None
        if filter_text is not None:
            time_limit = self.settings.trace_time_limit
            self.forwarder.tracer = Tracer(filter_text, self._console, time_limit)

    def log(self, text: str) -> None:
        self._console.log(text)

    # The program.

    @property
    def current(self) -> OpenSwitch | None:
        return self.forwarder.current

    @property
    def folders(self) -> list[Path]:
        """That of the first program, those of `-I`, and the current one."""
        own = [Path(self.settings.program).parent] if self.settings.program else []
        return [*own, *map(Path, self.options.include_dirs), Path()]

    def prepare(
        self,
        program: str | Path | Source | ir.Program,
        options: ProgramOptions,
        *,
        with_entries: bool = False,
    ) -> OpenSwitch:
        settings = self.settings
        entries = settings.entries if with_entries else ()
        if settings.skips_refused_commands:
            opened = open_switch(program, options, settings.run)
            for path in entries:
                self._console.report(load_what_fits(opened.control, path))
        else:
            opened = open_switch(program, options, settings.run, entries)
        for port in [*self._ports, *self._controller_ports]:
            opened.require_port(port)
        if settings.cpu_port is not None:
            opened.require_port(settings.cpu_port)
        if settings.priority_queues is not None:
            opened.pipeline.runtime.queues.limit_priorities(settings.priority_queues)
        return opened

    def replace(self, opened: OpenSwitch, *, keeps_queue_settings: bool = True) -> None:
        def swap() -> None:
            runtime = opened.pipeline.runtime
            runtime.log, runtime.clock.now = self.log, self.loop.now()
            if earlier := self.current:
                self.forwarder.drops.update(_drops_of(earlier))
                queues = earlier.pipeline.runtime.queues
                runtime.queues.take_over(queues, with_settings=keeps_queue_settings)
            self.forwarder.adopt(opened)
            self._console.report(opened.warnings)
            for server in self.servers:
                server.program_replaced()

        self.exclusively(swap)

    # The ports.

    def ports(self) -> list[PortStatus]:
        def status(port: Port) -> PortStatus:
            counts = port.counts.packets_in, port.counts.packets_out
            return PortStatus(port.number, port.interface, port.is_up, *counts)

        return self.exclusively(lambda: [status(port) for _, port in sorted(self._ports.items())])

    def add_port(self, number: int, interface: str, *, capture: Path | None = None) -> None:
        def add() -> None:
            self._require_free(number)
            if any(port.interface == interface for port in self._ports.values()):
                raise InputError.of("bad-port", f"the interface `{interface}` is bound already")
            port = Port(number, interface, self.forwarder.drops)
            if self.settings.hears_others_sending:
                port.hear_others_sending()
            try:
                recordings = self.recorder.open(number, interface, capture)
            except InputError:
                port.close()
                raise
            self._ports[number] = port
            shapes = self.settings.leaving.get(number), self.settings.arriving.get(number)
            self.forwarder.connect(port, recordings, *shapes)
            if not port.is_up:
                self._announce_link(port)
            self._announce_ports()

        self.exclusively(add)

    def remove_port(self, number: int) -> None:
        def remove() -> None:
            if (port := self._ports.pop(number, None)) is None:
                raise InputError.of("bad-port", f"port {number} has no interface")
            self.forwarder.disconnect(port)
            self.recorder.close(number)
            port.count_overflow()
            port.close()
            self._announce_ports()

        self.exclusively(remove)

    def connect_controller(self, port: int, take: Callable[[bytes], bool]) -> None:
        def connect() -> None:
            self._require_free(port)
            self._controller_ports.add(port)
            self.forwarder.connect_controller(port, take, self.recorder.open(port, None))

        self.exclusively(connect)

    def inject(self, data: bytes, port: int) -> None:
        self.forwarder.inject(data, port)

    def forward(self, data: bytes, port: int) -> None:
        self.loop.in_turn(self.forwarder.forward_one, data, port)

    def check_links(self) -> None:
        """Within a turn."""
        changed = [port for port in self._ports.values() if port.check_link()]
        self.forwarder.review_ports()
        for port in changed:
            self._announce_link(port)
        if changed:
            self._announce_ports()

    def _require_free(self, number: int) -> None:
        if number in self._ports or number in self._controller_ports:
            raise InputError.of("bad-port", f"port {number} is bound already")
        if len(self._ports) >= MAX_PORTS:
            raise InputError.of("bad-port", f"a switch has at most {MAX_PORTS:,} ports")
        if self.current:
            self.current.require_port(number)
        elif number < 0:
            raise InputError.of("bad-port", f"there is no port {number}")

    def _announce_link(self, port: Port) -> None:
        self.log(f"port {port.number} ({port.interface}) is {'up' if port.is_up else 'down'}")

    def _announce_ports(self) -> None:
        for server in self.servers:
            server.ports_changed()

    # The counts.

    def count_drop(self, reason: str) -> None:
        self.forwarder.drops[reason] += 1

    def bring_up_to_date(self) -> None:
        """Writes the captures, and takes the kernel's counts. Within a turn."""
        self.recorder.flush()
        for port in self._ports.values():
            port.count_overflow()

    def counts(self) -> Counts:
        def gather() -> Counts:
            self.bring_up_to_date()
            ports = {n: replace(counts) for n, counts in self.forwarder.port_counts.items()}
            by_program = _drops_of(self.current) if self.current else Counter()
            return Counts(ports, self.forwarder.drops.copy() + by_program)

        return self.exclusively(gather)


def _drops_of(opened: OpenSwitch) -> Counter[str]:
    drops: Counter[str] = Counter()
    for (reason, span), count in opened.pipeline.runtime.drops.items():
        drops[f"{reason} at {span}" if span else reason] += count
    return drops
