"""A packet that refutes a type, and the STF test that sends it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from p4interp.control.formats.stf import model
from p4interp.control.formats.stf.printer import print_command, print_test
from p4interp.support.diagnostics import Diagnostic, Span

MAX_BYTES_SHOWN = 128
MAX_COMMANDS_SHOWN = 12


class Counterexample(NamedTuple):
    port: int
    data: bytes
    setup: Sequence[model.SetupCommand]
    outputs: list[tuple[int, bytes]] | None  # What the evaluator sends, unless it is stopped.
    is_confirmed: bool  # The evaluator has run it, and it showed the fault.
    trap: Span | None  # Where `--havoc trap` stops it.

    @property
    def entries(self) -> str:
        return print_test(self.setup)

    def describe(self) -> Iterator[str]:
        shown = self.data[:MAX_BYTES_SHOWN].hex() + ("..." if self.data[MAX_BYTES_SHOWN:] else "")
        yield f"for example, send {len(self.data)} bytes to port {self.port}: {shown}"
        yield from (f"after `{print_command(each)}`" for each in self.setup[:MAX_COMMANDS_SHOWN])
        if others := self.setup[MAX_COMMANDS_SHOWN:]:
            yield f"and {len(others)} more commands, which --counterexample writes"
        if not self.is_confirmed:
            yield (
                "not confirmed: this also takes certain undefined values or results of externs,"
                " and may not show the fault"
            )

    def stf(self, finding: Diagnostic) -> str:
        commands: list[model.Command] = [
            model.Comment(f"{finding.span}: {finding.message}"),
            model.Comment(self._advice(finding)),
            *self.setup,
        ]
        if self.outputs is None:
            return print_test([*commands, model.Send(self.port, self.data)])
        return print_test([*commands, *model.exchange(self.port, self.data, self.outputs)])

    def _advice(self, finding: Diagnostic) -> str:
        if not self.is_confirmed:
            return "The evaluator could not confirm this test, so it may not show the fault."
        if finding.code == "pi4-assertion":
            return "This test fails at that assertion."
        if finding.code != "pi4-invalid-header":
            return "This test passes for as long as the program behaves so."
        if self.trap == finding.span:
            return "With `--havoc trap`, this test stops at that access."
        return f"This test makes that access. `--havoc trap` stops it sooner, at {self.trap}."


class Finding(NamedTuple):
    diagnostic: Diagnostic
    counterexample: Counterexample | None = None
