"""A packet that refutes a type, and the STF test that sends it."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from p4interp.support.diagnostics import Diagnostic, InputError
from p4interp.support.diagnostics.render import printable


class Counterexample(NamedTuple):
    port: int
    data: bytes
    entries: str  # STF commands, one to a line.
    outputs: Sequence[tuple[int, bytes]] | None  # What the evaluator sends, if it can run this.
    is_certain: bool  # Otherwise it needs values from externs that a test cannot choose.

    def stf(self, finding: Diagnostic) -> str:
        return "".join(f"{line}\n" for line in self._lines(finding))

    def _lines(self, finding: Diagnostic) -> Iterator[str]:
        yield printable(f"# {finding.span}: {finding.message}")
        if finding.code == "pi4-invalid-header":
            yield "# With `--havoc trap`, this test stops at that access."
        else:
            yield "# This test passes for as long as the program behaves so."
        yield from self.entries.splitlines()
        yield f"packet {self.port} {self.data.hex(' ', -4)}"
        for port, data in self.outputs or ():
            yield f"expect {port} {data.hex(' ', -4)} $"
        if self.outputs is not None and not self.outputs:
            yield "no_packet"


class Finding(NamedTuple):
    diagnostic: Diagnostic
    counterexample: Counterexample | None = None


def write_tests(folder: Path, program: Path, tests: Sequence[str]) -> list[Path]:
    """`NAME-pi4-N.stf`, and `NAME-pi4.p4`, which includes the program so that `test` finds it."""
    stem = f"{program.stem}-pi4"
    paths = [folder / f"{stem}-{number}.stf" for number in range(1, len(tests) + 1)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if tests and not re.search(r'["\n]', included := str(program.resolve())):
            (folder / f"{stem}.p4").write_text(f'#include "{included}"\n', "utf-8")
        for path, test in zip(paths, tests, strict=True):
            path.write_text(test, "utf-8")
    except OSError as error:
        message = f"{error.filename}: cannot be written: {error.strerror}"
        raise InputError.of("unwritable-file", message) from None
    return paths
