"""Running compiled C on a pipeline's state, and doing for it what only Python can."""

import ctypes
from collections.abc import Callable
from struct import Struct
from typing import Any

from p4interp.backends.c.ffi import Handle, HostFunction, Request, Status
from p4interp.backends.c.generation.source import GeneratedC
from p4interp.backends.c.resources import Argument, HostSite
from p4interp.backends.c.state.loans import Loans
from p4interp.backends.c.state.mirror import Mirror, pack_copies
from p4interp.backends.c.words import (
    GREATEST_WORD,
    WORD_BYTES,
    pack_number,
    unpack_number,
    words_for,
)
from p4interp.ir.target_nodes import BYTES
from p4interp.midend.flat.expressions import Static
from p4interp.midend.flat.leaves import from_leaves
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.semantics.runtime import limits
from p4interp.support.diagnostics import P4Error

_TWO_WORDS = Struct("<QQ")
_REPORT_HEADER = Struct("<Qq")  # The site, and the time.
_NO_SITE = GREATEST_WORD  # C only wants its reports taken.


class NativeEngine:
    """Once it exists, no engine that was started earlier on the pipeline may be used."""

    def __init__(
        self, pipeline: Pipeline, code: GeneratedC, library: ctypes.CDLL, program: ctypes.CDLL
    ) -> None:
        self._pipeline, self._runtime, self._code = pipeline, pipeline.runtime, code
        self.handle = Handle(library, program)
        self._shared = shared = self.handle.shared
        self._reports, self._dropped, self._outputs = shared.reports, shared.dropped, shared.outputs
        self._mirror = Mirror(pipeline.runtime, code.resources, self.handle)
        self._loans = Loans(self._runtime, self.handle, draws_random=code.resources.draws_random)
        self._host_function = shared.host = HostFunction(self._serve)
        self._host_error: BaseException | None = None
        self._is_running = False

    def process(self, data: bytes, port: int) -> list[tuple[int, bytes]]:
        with self.handle.lock:
            self.run(self.handle.request, Request.PROCESS, port & GREATEST_WORD, data)
            return unpack_outputs(self._outputs.take())

    def run(self, call: Callable[..., int], *arguments: object) -> None:
        """Makes a call in which C processes packets. Raises what stopped one, if anything did."""
        with self.handle.lock:
            if self._is_running:
                message = "an extern cannot send a packet into the switch that called it"
                raise P4Error.of("extern-failed", message, hint="recirculate the packet instead")
            self._hand_over()
            self._is_running = True
            try:
                status = call(*arguments)
                # Now, since any request that a report leads to would overwrite its arguments.
                failure = self._failure(status) if status != Status.FINISHED else None
            finally:
                self._is_running = False
                self._take_over()
            if failure:
                raise failure

    def _hand_over(self) -> None:
        self._mirror.flush()
        self._loans.lend()
        self._shared.has_queues = self._runtime.queues.can_delay

    def _take_over(self) -> None:
        runtime, shared = self._runtime, self._shared
        self._loans.take_back()
        if self._dropped.used:
            for cause in memoryview(self._dropped.take()).cast("Q"):
                runtime.drops[self._code.drop_causes[cause]] += shared.drops[cause]
                shared.drops[cause] = 0
        if self._reports.used:
            self._deliver(self._reports.take())

    def _deliver(self, reports: bytes) -> None:
        clock, start = self._runtime.clock, 0
        now = clock.now
        try:
            while start < len(reports):
                number, clock.now = _REPORT_HEADER.unpack_from(reports, start)
                site = self._code.resources.sites[number]
                arguments, start = _arguments(site, reports, start + _REPORT_HEADER.size)
                site.function(*arguments)
        finally:
            clock.now = now

    def _failure(self, status: int) -> BaseException:
        if status == Status.ENDLESS_PACKET:
            return P4Error(limits.endless_packet(self._pipeline.span))
        if status == Status.HOST_RAISED:
            # With no error, Ctrl-C came as C was entering Python, before `_serve` could catch it.
            error, self._host_error = self._host_error, None
            return error or KeyboardInterrupt()
        try:
            self._answer(self._shared.site, self._shared.message.take())
        except P4Error as explained:
            return explained
        raise AssertionError(f"site {self._shared.site} did not raise")

    def _serve(self) -> None:
        """C calls this. An exception must not reach it, so one is kept until C has returned."""
        try:
            number, message = self._shared.site, self._shared.message.take()
            self._take_over()
            try:
                answer = b"" if number == _NO_SITE else self._answer(number, message)
            finally:
                self._hand_over()
            self.handle.request(Request.SET_MESSAGE, 0, answer or bytes(WORD_BYTES))
            self._shared.host_succeeded = True
        except BaseException as error:
            self._host_error = error

    def _answer(self, number: int, message: bytes) -> bytes:
        site = self._code.resources.sites[number]
        result = site.function(*_arguments(site, message, 0)[0])
        if site.copies:
            return pack_copies(result, site.copies)
        return pack_number(site.result.encode(result), site.result.words) if site.result else b""


def unpack_outputs(held: bytes) -> list[tuple[int, bytes]]:
    """Each is a port, a length, and bytes up to a whole word."""
    outputs, end = [], 0
    while end < len(held):
        port, length = _TWO_WORDS.unpack_from(held, end)
        start = end + _TWO_WORDS.size
        outputs.append((port, held[start : start + length]))
        end = start + WORD_BYTES * words_for(8 * length)
    return outputs


def _arguments(site: HostSite, message: bytes, start: int) -> tuple[list[Any], int]:
    """Their values, and where their words end."""
    values = []
    for argument in site.arguments:
        end = start + WORD_BYTES * argument.packing.words
        values.append(_value(argument, argument.packing.split(unpack_number(message[start:end]))))
        start = end
    return values, start


def _value(argument: Argument, numbers: list[int]) -> Any:
    if argument.type is BYTES:
        return ctypes.string_at(*numbers)
    pairs = zip(argument.leaves, numbers, strict=True)
    leaves: list[Any] = [leaf.value if isinstance(leaf, Static) else n for leaf, n in pairs]
    return from_leaves(leaves, argument.type)
