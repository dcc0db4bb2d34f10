"""The hash intrinsics in C."""

from collections.abc import Sequence
from typing import NamedTuple, assert_never

from p4interp.backends.c.generation.numbers import Numbers
from p4interp.backends.c.generation.strings import Strings
from p4interp.backends.c.resources import Resources
from p4interp.ir.hashes import ConfigurableCrc, Crc, HashAlgorithm
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import Const, Expr, Value

MAX_STACK_BYTES = 256  # Of an input that is put together on the stack.


class Piece(NamedTuple):
    is_present: Expr
    bits: Expr
    length: Expr | None = None  # Of a varbit.


def pieces_of(arguments: Sequence[Value]) -> list[Piece]:
    """Of the arguments of `intrinsics.Hash`, without a payload."""
    pairs = zip(arguments[::2], arguments[1::2], strict=True)
    return [Piece(*is_present.leaves, *piece.leaves) for is_present, piece in pairs]


class Hashes:
    def __init__(self, numbers: Numbers, strings: Strings, resources: Resources) -> None:
        self._numbers, self._strings, self._resources = numbers, strings, resources

    def of_pieces(
        self, algorithm: HashAlgorithm, pieces: Sequence[Piece], payload: Sequence[Expr] = ()
    ) -> str:
        """`payload` is empty, or the bytes and how many of them at most."""
        numbers = self._numbers
        pieces = [piece for piece in pieces if piece.is_present != build.FALSE]
        most = -(-sum(piece.bits.width for piece in pieces) // 8)
        is_fixed = all(each.is_present == build.TRUE and each.length is None for each in pieces)
        if is_fixed and not payload and most <= MAX_STACK_BYTES:
            parts = [piece.bits for piece in pieces]
            padding = Const(0, 8 * most - sum(part.width for part in parts))
            numbers.declares = True
            numbers.lines.append(f"u8 hashed[{most or 1}] = {{0}};")
            self._strings.write_bytes([*parts, padding], "hashed")
            return self.of_bytes(algorithm, "hashed", str(most))
        room = str(most)
        if payload:
            string = self._strings.settled(payload[0])
            length = numbers.declare("size_t", "length", numbers.byte_count(string))
            room += f" + {length}"
        start = numbers.declare("u8 *", "hashed", f"reserve(&engine->scratch, {room})")
        writer = self._strings.bit_writer(start)
        self._write(pieces, writer)
        size = f"bytes_for(({writer})->position)"
        if payload:
            self._strings.write(string, numbers.declare("u8 *", "out", f"{start} + {size}"))
            size += f" + smaller({length}, {numbers.saturated(payload[1]).text})"
        return self.of_bytes(algorithm, start, size)

    def append(self, buffer: int, pieces: Sequence[Piece]) -> None:
        held, most = f"engine->hash_buffers[{buffer}]", sum(piece.bits.width for piece in pieces)
        room = f"reserve(&{held}.bytes, bytes_for({held}.bits + {most}))"
        writer = self._strings.bit_writer(room, f"{held}.bits")
        self._write(pieces, writer)
        self._numbers.lines.append(f"{held}.bits = ({writer})->position;")

    def _write(self, pieces: Sequence[Piece], writer: str) -> None:
        numbers = self._numbers
        for is_present, bits, length in pieces:
            count = str(bits.width)
            if length is not None:
                count = f"smaller({numbers.narrow(length).text}, {count})"
            statement = self._strings.write_statement(writer, bits, count)
            if is_present != build.TRUE:
                statement = f"if ({numbers.narrow(is_present).text}) {statement}"
            numbers.lines.append(statement)

    def of_bytes(self, algorithm: HashAlgorithm, start: str, size: str) -> str:
        match algorithm:
            case Crc() | ConfigurableCrc():
                return f"p4i_crc(&engine->crcs[{self._resources.crcs[algorithm]}], {start}, {size})"
            case "csum16" | "xor16" | "identity" | "lookup3":
                return f"p4i_{algorithm}({start}, {size})"
            case "random":
                self._resources.draws_random = True
                return "random_word(&engine->shared.twister)"
            case _:
                assert_never(algorithm)
