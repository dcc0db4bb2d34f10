"""Strings of bits as Python expressions: slices of the input, around one `pack` of what changed."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from random import Random
from typing import NamedTuple

from p4interp.backends.python.inputs import STRUCT_CODES, Inputs, runs, stretch
from p4interp.backends.python.names import Names
from p4interp.backends.python.numbers import Numbers
from p4interp.midend.cfg import nodes
from p4interp.midend.cfg.nodes import DATA, OUTPUT, Input
from p4interp.midend.flat import build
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
        pieces = list(map(self._piece, _with_slices_joined(list(_whole_bytes(runs(parts))))))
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


def _whole_bytes(parts: list[Expr]) -> Iterator[Expr]:
    """Groups the parts so that each group ends on a byte, and as much input as can stays alone."""
    group: list[Expr] = []
    filled = 0
    for whole in parts:
        for part in _cut_at_bytes(whole) if isinstance(whole, Input) else (whole,):
            group.append(part)
            filled += part.width
            if filled % 8 == 0:
                yield build.concat(runs(group)) if len(group) > 1 else part
                group = []


def _cut_at_bytes(field: Input) -> list[Expr]:
    head = min(-field.offset % 8, field.width)
    body = (field.width - head) // 8 * 8
    cuts = (0, head), (head, body), (head + body, field.width - head - body)
    return [stretch(field, skipped, width) for skipped, width in cuts if width]


def _with_slices_joined(parts: list[Expr]) -> list[Expr]:
    """Joins constants, and input bytes that are known to be adjacent, across headers."""
    joined: list[Expr] = []
    for part in parts:
        last, start = joined[-1] if joined else None, _known_start(part)
        if isinstance(last, Const) and isinstance(part, Const):
            joined[-1] = build.concat([last, part])
        elif last and (before := _known_start(last)) is not None and isinstance(last, Input):
            if start != before + last.width // 8:
                joined.append(part)
            elif isinstance(part, Input):
                joined[-1] = stretch(last, 0, last.width + part.width)
            else:
                joined[-1] = nodes.Payload((DATA, Const(before, nodes.Position.WIDTH)))
        else:
            joined.append(part)
    return joined


def _known_start(part: Expr) -> int | None:
    match part:
        case Input(_, offset, _, _, int(start)) if offset % 8 == 0:
            return start + offset // 8
        case nodes.Payload((_, Const(start))):
            return start
    return None
