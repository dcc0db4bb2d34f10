"""Running one STF file's commands on a switch, and judging what comes out."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import zip_longest
from typing import TYPE_CHECKING

from p4interp.control import ControlPlane
from p4interp.control.errors import located
from p4interp.control.values import read_bounded
from p4interp.semantics.architecture.pipeline import Engine
from p4interp.semantics.runtime.clock import SECOND
from p4interp.support.diagnostics import Diagnostic, Label, P4Error, Span

from . import mismatch, parser
from .layout import Layout
from .mismatch import Output

if TYPE_CHECKING:
    from p4interp.control.formats.stf import ControlCommands

PACKET_INTERVAL = 1_000  # Nanoseconds on the switch's clock.
_FRAME_CHECK_BYTES = 4


class Run:
    def __init__(self, control: ControlPlane, engine: Engine) -> None:
        self._control, self._engine = control, engine
        self.warnings: list[Diagnostic] = []
        self._failed_checks: list[Diagnostic] = []
        self._expected: defaultdict[int, list[parser.Expect]] = defaultdict(list)
        self._received: defaultdict[int, list[Output]] = defaultdict(list)
        self._drops: list[mismatch.Drop] = []
        self._watches_ports = True

    @cached_property
    def _commands(self) -> "ControlCommands":
        """Many tests have no use for them, and start sooner without."""
        from p4interp.control.formats.stf import ControlCommands

        return ControlCommands(self._control, self.warnings)

    def execute(self, commands: Sequence[parser.Command]) -> None:
        """Raises `P4Error` for a bad command, or for a packet that stops the program."""
        kinds = set(map(type, commands))
        # A test that speaks of counters alone says nothing of where its packets go.
        speaks_of_ports = parser.Expect in kinds or parser.NoPacket in kinds
        self._watches_ports = speaks_of_ports or parser.CheckCounter not in kinds
        if parser.Send not in kinds:
            message = "this test sends no packet"
            self.warnings.append(Diagnostic("stf-no-input", message, severity="warning"))
        for command in commands:
            match command:
                case parser.Control(line, span):
                    self._commands.run(line, span)
                case parser.Send():
                    self._send(command)
                case parser.Expect(port):
                    self._expected[port].append(command)
                case parser.NoPacket(span):
                    self._check_quiet(span)
                case parser.Wait(seconds):
                    self._control.runtime.clock.now += round(seconds * SECOND)
                case parser.CheckCounter():
                    self._check_counter(command)

    def failures(self, layout_of: Callable[[bytes], Layout]) -> list[Diagnostic]:
        """The first on each port, since those after it are often its consequences."""
        ports = sorted({*self._expected, *self._received}) if self._watches_ports else []
        first = [next(self._port_failures(port, layout_of), None) for port in ports]
        failures = [*self._failed_checks, *filter(None, first)]
        return sorted(failures, key=lambda failure: failure.span.start if failure.span else 0)

    def _port_failures(
        self, port: int, layout_of: Callable[[bytes], Layout]
    ) -> Iterator[Diagnostic]:
        expected, received = self._expected[port], self._received[port]
        counts = len(expected), len(received)
        for number, (expect, output) in enumerate(zip_longest(expected, received), 1):
            if output is None:
                yield mismatch.missing(expect, counts, self._drops)
            elif expect is None:
                yield mismatch.unexpected(output, counts)
            elif (digit := mismatch.first_difference(expect, output.data)) is not None:
                layout = layout_of(output.data)
                yield mismatch.different(expect, output, number, counts, digit, layout)

    def _send(self, command: parser.Send) -> None:
        runtime = self._control.runtime
        try:
            read_bounded(command.port, "port", 1 << self._control.port_width)
        except P4Error as error:
            raise located(error, command.span) from None
        runtime.clock.now += PACKET_INTERVAL
        drops_before = Counter(runtime.drops)
        try:
            outputs = self._engine.process(command.data, command.port)
        except P4Error as error:
            raise _during(error, command.span) from None
        for port, data in outputs:
            self._received[port].append(Output(port, data, command.span))
        if not outputs:
            causes = runtime.drops - drops_before
            self._drops += [mismatch.Drop(*cause, command.span) for cause in causes]

    def _check_quiet(self, span: Span) -> None:
        for port, outputs in self._received.items():
            if len(outputs) > len(self._expected[port]):
                message = f"no packet was expected, but one left on port {port}"
                cause = Label(outputs[-1].cause, "it came from this packet")
                self._failed_checks.append(
                    Diagnostic("stf-no-packet", message, span, None, (cause,))
                )
                return

    def _check_counter(self, check: parser.CheckCounter) -> None:
        try:
            counter = self._control.counters[check.name]
            packets, bytes_ = counter[self._commands.counter_index(counter.name, check.indexed_by)]
        except P4Error as error:
            raise located(error, check.span) from None
        count = packets if check.unit == "packets" else bytes_
        if check.unit is None or parser.COMPARISONS[check.comparison](count, check.amount):
            return
        found = f"`{check.name}({check.indexed_by})` has counted {count} {check.unit}"
        on_the_wire = "bytes", "==", bytes_ + packets * _FRAME_CHECK_BYTES
        if (check.unit, check.comparison, check.amount) == on_the_wire:
            # Tests written for hardware count them. p4c's runner skips `check_counter` altogether.
            message = f"{found}, which is {check.amount} only with each frame's 4-byte checksum"
            self.warnings.append(Diagnostic("stf-counter", message, check.span, severity="warning"))
        else:
            message = f"{found}, but the test expects {check.comparison} {check.amount}"
            self._failed_checks.append(Diagnostic("stf-counter", message, check.span))


def _during(error: P4Error, packet: Span) -> P4Error:
    label = Label(packet, "while this packet was in the switch")
    return P4Error(*(replace(each, labels=(*each.labels, label)) for each in error.diagnostics))
