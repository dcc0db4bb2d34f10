"""One packet on its way through the switch."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from bitarray import bitarray
from bitarray.util import ba2int, int2ba

from p4interp import ir
from p4interp.support.diagnostics import Span


@dataclass(eq=False)
class Packet:
    input: bitarray
    # P4 has no recursion, so one mapping holds the variables of all running calls as well.
    variables: dict[ir.Variable, ir.Value]
    cursor: int = 0
    emitted: bitarray = field(default_factory=bitarray)
    blame: Span | None = None  # The line that a drop would name.
    stages_run: int = 0

    def copy(self) -> Packet:
        return replace(self, variables=dict(self.variables), emitted=self.emitted.copy())

    @property
    def remaining(self) -> int:
        return len(self.input) - self.cursor

    def take(self, width: int) -> int:
        self.cursor += width
        return ba2int(self.input[self.cursor - width : self.cursor]) if width else 0

    def put(self, value: int, width: int) -> None:
        if width:
            self.emitted += int2ba(ir.unsigned(value, width), width)

    def payload(self) -> bytes:
        return self.input[self.cursor :].tobytes()

    def output(self) -> bytes:
        return (self.emitted + self.input[self.cursor :]).tobytes()

    def restart(self, data: bytes) -> None:
        self.input, self.cursor, self.emitted = bits_of(data), 0, bitarray()


def bits_of(data: bytes) -> bitarray:
    bits = bitarray()
    bits.frombytes(data)
    return bits
