"""Any packet, on any port, as it enters a pipeline."""

from p4interp.analysis.symbolic.bits import Bits, Segment, Unknown
from p4interp.analysis.symbolic.executor import Executor
from p4interp.analysis.symbolic.loops import in_flow_order, run_graph
from p4interp.analysis.symbolic.state import Packets, State
from p4interp.analysis.symbolic.terms import OFFSET_WIDTH, ZERO, at_most
from p4interp.analysis.symbolic.values import Reader
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.build import concat, const, resize
from p4interp.midend.flat.expressions import Const, Expr, Var

MAX_PACKET_BYTES = 1_000_000


class Arrival:
    def __init__(self, program: flat.Program) -> None:
        self._program = program
        self.port = Var("port", program.port.width)
        self.contents = Unknown()
        self.size = Var("size", MAX_PACKET_BYTES.bit_length())  # In bytes.

    def enter(self, executor: Executor) -> None:
        """Takes the packet through all the stages."""
        length = resize(concat([self.size, Const(0, 3)]), OFFSET_WIDTH)
        bits = Bits([Segment(self.contents, ZERO, length)])
        state = State(Packets(bits, bits, Bits()), values={self._program.port: self.port})
        if unfinished := run_graph(executor, in_flow_order(self._program.stages), state):
            executor.record.dropped.append(unfinished.path_condition)

    def fits(self, size: int) -> Expr:
        return at_most(self.size, const(min(size, (1 << self.size.width) - 1), self.size.width))

    def data(self, read: Reader, filler: bytes = b"") -> bytes:
        """The packet in a model. A byte that nothing has read comes from `filler`, or is zero."""
        size = read(self.size)
        data = bytearray(filler[:size].ljust(size, b"\0"))
        for index, byte in list(self.contents.bytes.items()):
            if (position := read(index)) < size:
                data[position] = read(byte)
        return bytes(data)
