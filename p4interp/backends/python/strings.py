"""Strings of bits as Python expressions: slices of the input, around one `pack` of what changed."""

from collections.abc import Sequence
from itertools import groupby
from random import Random
from typing import NamedTuple

from p4interp.backends.python.inputs import STRUCT_CODES, Inputs
from p4interp.backends.python.names import Names
from p4interp.backends.python.numbers import Numbers
from p4interp.midend.cfg import nodes
from p4interp.midend.cfg.nodes import DATA, OUTPUT, Input
from p4interp.midend.cfg.pieces import whole_bytes
from p4interp.midend.flat.expressions import Const, Expr


class _Piece(NamedTuple):
    text: str
    code: str  # How `struct` packs it. Empty for bytes whose number varies.


class Strings:
    def __init__(self, names: Names, inputs: Inputs, is_aligned: bool, random: Random) -> None:
        self._names, self._inputs, self._is_aligned = names, inputs, is_aligned
        self.numbers = Numbers(names, inputs, is_aligned, random, self._length)

    def bytes(self, expression: Expr) -> str:
        """Of `DATA`, a `Padded`, a `Truncated`, or a number of whole bytes."""
        if expression is DATA:
            return self._inputs.data
        if isinstance(expression, nodes.Truncated):
            whole, max_bytes = expression.operands
            return f"({self.bytes(whole)})[:{self.numbers.exact(max_bytes).text}]"
        if isinstance(expression, nodes.Padded):
            text = self.bits(expression.operands[0])
            return text if self._is_aligned else f"bytes_of_digits({text})"
        if self._is_aligned:
            return self._join([expression])
        return f"({self.numbers.exact(expression).text}).to_bytes({expression.width // 8})"

    def bits(self, joined: Expr) -> str:
        """As `OUTPUT` holds them."""
        parts = nodes.join([joined]).operands
        if self._is_aligned:
            return self._join(parts)
        return f"''.join([{', '.join(map(self._digits, parts))}])"

    def _length(self, expression: Expr) -> str:
        return f"len({self.bytes(expression)})"

    def _digits(self, part: Expr) -> str:
        exact = self.numbers.exact
        match part:
            case nodes.Payload((_, position)):
                return f"digits_from({self._inputs.data}, {exact(position).text})"
            case nodes.LowBits((value, bits)):
                return f"digits({exact(value).text}, {exact(bits).text})"
        if part is OUTPUT:
            return self._names.variable(OUTPUT)
        return f"digits({exact(part).text}, {part.width})"

    def _join(self, parts: Sequence[Expr]) -> str:
        pieces = list(map(self._piece, whole_bytes(parts)))
        texts: list[str] = []
        for is_fixed, grouped in groupby(pieces, key=lambda piece: bool(piece.code)):
            group = list(grouped)
            if is_fixed and not all(piece.code.endswith("s") for piece in group):
                pack = self._names.struct("pack", "".join(piece.code for piece in group))
                texts.append(f"{pack}({', '.join(piece.text for piece in group)})")
            else:
                texts += [piece.text for piece in group]
        return f"join(({', '.join(texts)}))" if len(texts) > 3 else " + ".join(texts) or 'b""'

    def _piece(self, part: Expr) -> _Piece:
        exact, size, data = self.numbers.exact, part.width // 8, self._inputs.data
        match part:
            case nodes.Payload((_, position)):
                is_all = isinstance(position, Const) and position.value == 0
                return _Piece(data if is_all else f"{data}[{exact(position).text}:]", "")
            case nodes.LowBits((value, bits)):
                return _Piece(f"({exact(value).text}).to_bytes({exact(bits)} >> 3)", "")
            case Input(window, offset, _, _, start) if offset % 8 == 0 and size > 1:
                text = self._inputs.bytes(window, start, offset // 8, offset // 8 + size)
                return _Piece(text, f"{size}s")
            case _ if part is OUTPUT:
                return _Piece(self._names.variable(OUTPUT), "")
            case Const(value):
                return _Piece(repr(value.to_bytes(size)), f"{size}s")
        if size in STRUCT_CODES:
            return _Piece(exact(part).text, STRUCT_CODES[size])
        return _Piece(f"{exact(part)}.to_bytes({size})", f"{size}s")
