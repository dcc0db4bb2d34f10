"""Running one STF file's commands on a switch, and keeping what comes out."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, assert_never

from p4interp.control import ControlPlane
from p4interp.control.doubts import gathering_doubts, place_doubts
from p4interp.control.errors import located
from p4interp.control.formats.stf import model
from p4interp.control.values import read_bounded
from p4interp.semantics.architecture.own_packets import run_own_packets
from p4interp.semantics.architecture.pipeline import Engine
from p4interp.semantics.runtime.clock import SECOND
from p4interp.semantics.runtime.queues import Departure
from p4interp.support.diagnostics import Diagnostic, Label, P4Error, Span

from . import checks
from .checks import FailedCheck

if TYPE_CHECKING:
    from p4interp.control.formats.stf.setup import Setup


class Output(NamedTuple):
    port: int
    data: bytes
    cause: Span  # The `packet` command, or the `wait` in which the switch made a packet.


class Drop(NamedTuple):
    reason: str
    line: Span | None  # In the program.
    cause: Span


class Run:
    def __init__(self, control: ControlPlane, engine: Engine) -> None:
        self._control, self._engine = control, engine
        self.warnings: list[Diagnostic] = []
        self.failed_checks: list[FailedCheck] = []
        self.expected: defaultdict[int, list[model.Expectation]] = defaultdict(list)  # By port.
        self.received: defaultdict[int, list[Output]] = defaultdict(list)
        self.drops: list[Drop] = []

    @cached_property
    def _setup(self) -> "Setup":
        """Many tests have no use for it, and start sooner without."""
        from p4interp.control.formats.stf.setup import Setup

        return Setup(self._control)

    def execute(self, commands: Sequence[model.Command]) -> None:
        """Raises `P4Error` for a bad command, or for a packet that stops the program."""
        with gathering_doubts(self.warnings):
            for command in commands:
                self._execute(command)
        self._receive(self._control.runtime.queues.drain())
        if not (self.received or any(isinstance(command, model.Send) for command in commands)):
            message = "this test sends no packet"
            self.warnings.insert(0, Diagnostic("stf-no-input", message, severity="warning"))

    def _execute(self, command: model.Command) -> None:
        if isinstance(command, model.SetupCommand):
            self._setup.run(command)
        elif isinstance(command, model.Send):
            self._send(command)
        elif isinstance(command, model.Expectation):
            self.expected[command.port].append(command)
        elif isinstance(command, model.Check):
            self._check(command)
        elif isinstance(command, model.Wait):
            self._run_own_packets(command.span)
            self._control.runtime.clock.now += round(command.seconds * SECOND)
            self._run_own_packets(command.span)
            self._receive(self._control.runtime.queues.due())
        elif not isinstance(command, model.Comment):
            assert_never(command)

    def _send(self, command: model.Send) -> None:
        runtime = self._control.runtime
        try:
            read_bounded(command.port, "port", 1 << self._control.port_width)
        except P4Error as error:
            raise located(error, command.span) from None
        runtime.clock.now += model.PACKET_INTERVAL
        self._run_own_packets(command.span)
        drops_before = Counter(runtime.drops)
        try:
            is_sent_on = self._process(command)
        except P4Error as error:
            raise _during(error, command.span) from None
        if not is_sent_on:
            causes = runtime.drops - drops_before
            self.drops += [Drop(*cause, command.span) for cause in causes]
        self._run_own_packets(command.span)

    def _run_own_packets(self, cause: Span) -> None:
        try:
            self._receive(run_own_packets(self._control.target, self._engine.process, cause))
        except P4Error as error:
            raise _during(error, cause) from None

    def _process(self, command: model.Send) -> bool:
        """Whether anything has left the switch, or waits in a queue to leave it."""
        queues, process = self._control.runtime.queues, self._engine.process
        if queues.are_in_use:
            count = queues.process(process, command.data, command.port, command.span)
            self._receive(queues.due())
            return count > 0
        outputs = process(command.data, command.port)
        for port, data in outputs:
            self.received[port].append(Output(port, data, command.span))
        return bool(outputs)

    def _receive(self, departures: list[Departure]) -> None:
        for _, port, data, cause in departures:
            self.received[port].append(Output(port, data, cause))

    def _check(self, check: model.Check) -> None:
        try:
            if failure := self._failure_of(check):
                self.failed_checks.append(failure)
        except P4Error as error:
            raise located(error, check.span) from None
        place_doubts(check.span)

    def _failure_of(self, check: model.Check) -> FailedCheck | None:
        match check:
            case model.NoPacket():
                return self._check_no_packet(check)
            case model.CheckCounter(name, cell):
                index = self._setup.counter_index(self._control.counters[name].name, cell)
                return checks.check_counter(self._control, check, index)
            case model.CheckRegister():
                return checks.check_register(self._control, check)
            case model.CheckDigest():
                return checks.check_digest(self._control, check)
            case model.NoDigest():
                return checks.check_no_digest(self._control, check)
            case _:
                assert_never(check)

    def _check_no_packet(self, check: model.NoPacket) -> FailedCheck | None:
        for port, outputs in self.received.items():
            if len(outputs) > len(self.expected[port]):
                message = f"no packet was expected, but one left on port {port}"
                labels = (Label(outputs[-1].cause, "it came from this packet"),)
                diagnostic = Diagnostic("stf-no-packet", message, check.span, labels=labels)
                return FailedCheck(check, diagnostic)
        return None


def _during(error: P4Error, packet: Span) -> P4Error:
    label = Label(packet, "while this packet was in the switch")
    return P4Error(*(replace(each, labels=(*each.labels, label)) for each in error.diagnostics))
