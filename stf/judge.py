"""Holding the packets that left against those that a test expects."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import zip_longest
from typing import TYPE_CHECKING

from p4interp import ir
from p4interp.control.errors import located
from p4interp.control.formats.stf import model
from p4interp.support.diagnostics import Diagnostic, P4Error

from . import mismatch
from .runner import Run

if TYPE_CHECKING:
    from .fields import Difference, PacketFields
    from .layout import Layout


class Judge:
    def __init__(
        self, program: ir.Program, find_layouts: Callable[[], dict[bytes, Layout]]
    ) -> None:
        """`find_layouts` runs the test again, so it is called only if a field's name is needed."""
        self._program, self._find_layouts = program, find_layouts

    def failures(self, run: Run) -> list[Diagnostic]:
        """The first on each port, since those after it are often its consequences."""
        ports = sorted({*run.expected, *run.received})
        first = [next(self._port_failures(run, port), None) for port in ports]
        failures = [check.diagnostic for check in run.failed_checks]
        # A `no_packet` that has failed names the packet already.
        named = {each.labels[0].span for each in failures if each.code == "stf-no-packet"}
        failures += [each for each in first if each and each.span not in named]
        return sorted(failures, key=lambda failure: failure.span.start if failure.span else 0)

    def accepts(self, expect: model.Expectation, data: bytes) -> bool:
        if isinstance(expect, model.ExpectFields):
            return not self.differences(expect, data)
        return mismatch.first_difference(expect, data) is None

    def differences(self, expect: model.ExpectFields, data: bytes) -> list[Difference]:
        try:
            return self._fields.differences(expect.fields, self._layouts.get(data, ()))
        except P4Error as error:
            raise located(error, expect.span) from None

    def _port_failures(self, run: Run, port: int) -> Iterator[Diagnostic]:
        expected, received = run.expected[port], run.received[port]
        counts = len(expected), len(received)
        for number, (expect, output) in enumerate(zip_longest(expected, received), 1):
            if output is None:
                yield mismatch.missing(expect, counts, run.drops)
            elif expect is None:
                yield mismatch.unexpected(output, counts)
            elif isinstance(expect, model.ExpectFields):
                if wrong := self.differences(expect, output.data):
                    how = f"differs in {'; in '.join(map(str, wrong))}"
                    yield mismatch.wrong_packet(expect, output, number, counts, how)
            elif (digit := mismatch.first_difference(expect, output.data)) is not None:
                layout = self._layouts.get(output.data, ())
                how = mismatch.describe_difference(expect, output.data, digit, layout)
                yield mismatch.wrong_packet(expect, output, number, counts, how)

    @cached_property
    def _layouts(self) -> dict[bytes, Layout]:
        return self._find_layouts()

    @cached_property
    def _fields(self) -> PacketFields:
        from .fields import PacketFields

        return PacketFields(self._program)
