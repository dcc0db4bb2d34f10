"""Changing parts of a user's text file, and nothing else: not its encoding, nor its line ends."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from p4interp.support.diagnostics import Span
from p4interp.support.reading import encoding_of

_LINE_END = re.compile(r"\r\n|\r|\n")


class Edit(NamedTuple):
    span: Span  # An empty one inserts.
    text: str


def apply_edits(data: bytes, edits: Iterable[Edit]) -> bytes:
    """`data` is the file that the spans' source was decoded from. No two spans may overlap."""
    encoding = encoding_of(data)
    whole = len(data) - len(data) % len(" ".encode(encoding))  # DOS may have added a last byte.
    raw = data[:whole].decode(encoding, "surrogateescape")
    line_ends = list(_LINE_END.finditer(raw))
    line_starts = [len(raw) - len(raw.lstrip("\ufeff")), *(each.end() for each in line_ends)]
    newline = line_ends[0][0] if line_ends else "\n"

    def raw_offset(span: Span, offset: int) -> int:
        line, column = span.source.position(offset)
        return line_starts[line - 1] + column - 1

    pieces, position = [], 0
    for span, text in sorted(edits, key=lambda edit: (edit.span.start, edit.span.end)):
        pieces += [raw[position : raw_offset(span, span.start)], text.replace("\n", newline)]
        position = max(position, raw_offset(span, span.end))
    return "".join([*pieces, raw[position:]]).encode(encoding, "surrogateescape") + data[whole:]
