"""Writing strings of bits in C: a packet that leaves, what is emitted, and the input of a hash."""

from collections.abc import Sequence

from p4interp.backends.c.generation.numbers import Numbers
from p4interp.backends.c.generation.text import offset
from p4interp.backends.c.words import WORD_BITS, WORD_BYTES
from p4interp.midend.cfg import nodes
from p4interp.midend.cfg.nodes import DATA, OUTPUT
from p4interp.midend.cfg.pieces import whole_bytes
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import Expr

_EMITTED = "engine->emitted.bytes"
MAX_WORDS_IN_A_ROW = 4  # Of a number that is stored word by word, and not by a loop.


class Strings:
    def __init__(self, numbers: Numbers) -> None:
        self._numbers, self._variables = numbers, numbers.variables

    def settled(self, string: Expr) -> Expr:
        """The same string, with lengths that are worked out once. Measure and write only this."""
        if isinstance(string, nodes.Padded):
            return nodes.Padded((self.settled(string.operands[0]),))
        if not isinstance(string, nodes.BitString):
            return string
        return nodes.BitString(
            tuple(
                nodes.LowBits((part.operands[0], self._numbers.hold(part.operands[1])))
                if isinstance(part, nodes.LowBits)
                else part
                for part in string.operands
            )
        )

    def write(self, string: Expr, out: str) -> None:
        """Of `DATA`, `OUTPUT`, a `BitString` or a `Padded`. There must be room for it at `out`."""
        if string is DATA:
            self._add(f"memcpy({out}, {self._variables.data}, {self._variables.data_length});")
            return
        parts = nodes.join(string.operands if isinstance(string, nodes.Padded) else [string])
        if self._numbers.is_aligned:
            self.write_bytes(parts.operands, out)
        else:
            self._write_bits(parts.operands, self.bit_writer(out))

    def keep(self, string: Expr) -> tuple[str, str]:
        """Its address and its length in bytes, which hold until the packet is done."""
        if string is DATA:
            return self._variables.data, self._variables.data_length
        if isinstance(string, nodes.Truncated):
            whole, max_bytes = string.operands
            kept, length = self.keep(whole)
            return kept, f"smaller({length}, {self._numbers.saturated(max_bytes).text})"
        string = self.settled(string)
        length = self._numbers.declare("size_t", "length", self._numbers.byte_count(string))
        kept = self._numbers.declare("u8 *", "kept", f"p4i_keep(engine, {length})")
        self.write(string, kept)
        return kept, length

    def emit(self, string: Expr) -> None:
        """Assigns `OUTPUT`. If the string begins with it, those bits stay where they are."""
        numbers, emitted = self._numbers, self._variables.name(OUTPUT)
        parts = nodes.join([self.settled(string)]).operands
        if parts and parts[0] is OUTPUT:
            parts = parts[1:]
        else:
            self._add(f"{emitted} = 0;")
        if not parts:
            return
        added = numbers.declare("u64", "added", numbers.unit_count(parts))
        if numbers.is_aligned:
            room = f"reserve_emitted(engine, {emitted} + {added}) + {emitted}"
            self.write_bytes(parts, numbers.declare("u8 *", "out", room))
        else:
            room = f"reserve_emitted(engine, bytes_for({emitted} + {added}))"
            self._write_bits(parts, self.bit_writer(room, emitted))
        self._add(f"{emitted} += {added};")

    def write_bytes(self, parts: Sequence[Expr], out: str) -> None:
        """The parts must begin and end on whole bytes wherever their length varies."""
        numbers, written = self._numbers, 0
        pieces = whole_bytes(parts) if numbers.is_aligned else [build.concat(parts)]
        for position, piece in enumerate(pieces, 1):
            at = offset(out, written)
            if not nodes.varies_in_length(piece):
                self._write_number(piece, out, written)
                written += piece.width // 8
                continue
            count = numbers.varying_count(piece)
            if isinstance(piece, nodes.LowBits):
                writer = f"&(struct bit_writer){{{at}, 0}}"
                value = numbers.words(piece.operands[0])
                self._add(f"p4i_write_wide({writer}, {value}, 8 * ({count}));")
            elif isinstance(piece, nodes.Payload):
                start = f"{self._variables.data} + {numbers.narrow(piece.operands[1])}"
                self._add(f"memcpy({at}, {start}, {count});")
            else:
                self._add(f"memcpy({at}, {_EMITTED}, {count});")
            if position < len(pieces):
                out, written = numbers.declare("u8 *", "out", f"{at} + {count}"), 0

    def _write_number(self, number: Expr, out: str, written: int) -> None:
        numbers, size, at = self._numbers, number.width // 8, offset(out, written)
        if isinstance(number, nodes.Input) and numbers.is_aligned and number.offset % 8 == 0:
            self._add(f"memcpy({at}, {numbers.byte_at(number, number.offset // 8)}, {size});")
        elif size > MAX_WORDS_IN_A_ROW * WORD_BYTES:
            writer = f"&(struct bit_writer){{{at}, 0}}"
            self._add(f"p4i_write_wide({writer}, {numbers.words(number)}, {number.width});")
        elif size > WORD_BYTES:
            held, rest = numbers.hold(number), number.width - WORD_BITS
            self._write_number(build.slice_(held, rest, WORD_BITS), out, written)
            self._write_number(build.slice_(held, 0, rest), out, written + WORD_BYTES)
        elif size:
            self._add(f"store{number.width}({at}, {numbers.narrow(number).text});")

    def bit_writer(self, out: str, position: str = "0") -> str:
        """A pointer to a new `struct bit_writer`."""
        name = self._numbers.declare("struct bit_writer", "writer", f"{{{out}, {position}}}")
        return f"&{name}"

    def write_statement(self, writer: str, value: Expr, count: str) -> str:
        """Writes the value's lowest bits."""
        if value.width <= WORD_BITS:
            return f"p4i_write_bits({writer}, {self._numbers.narrow(value).text}, {count});"
        return f"p4i_write_wide({writer}, {self._numbers.words(value)}, {count});"

    def _write_bits(self, parts: Sequence[Expr], writer: str) -> None:
        numbers, data = self._numbers, self._variables.data
        for part in parts:
            count = numbers.varying_count(part) if nodes.varies_in_length(part) else str(part.width)
            if isinstance(part, nodes.Input):
                self._add(
                    f"p4i_copy_bits({writer}, {data}, {numbers.bit_position(part)}, {count});"
                )
            elif isinstance(part, nodes.Payload):
                position = numbers.narrow(part.operands[1]).text
                self._add(f"p4i_copy_bits({writer}, {data}, {position}, {count});")
            elif part is OUTPUT:
                self._add(f"p4i_copy_bits({writer}, {_EMITTED}, 0, {count});")
            else:
                value = part.operands[0] if isinstance(part, nodes.LowBits) else part
                self._add(self.write_statement(writer, value, count))

    def _add(self, line: str) -> None:
        self._numbers.lines.append(line)
