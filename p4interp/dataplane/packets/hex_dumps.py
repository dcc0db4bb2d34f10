"""Dumps whose rows start with offsets, as tcpdump, Wireshark, xxd, hexdump and od print them."""

import re
from itertools import pairwise
from typing import NamedTuple

from p4interp.dataplane.packets.hex_text import refusal
from p4interp.support.diagnostics import P4Error, Span

_OFFSET = r"(?:0[xX])?(?P<offset>[0-9a-fA-F]{4,8})"
# With no colon, an offset must stand out from what follows it, since `0000` is also plain hex.
_BYTE = r"[0-9a-fA-F]{2}(?!\S)"
_FIRST_ROW = re.compile(
    rf"""
      (?<!\S) (?:0x)? 0{{4,8}} :[ \t]                        # tcpdump and xxd
    | ^[ \t]*+ {_OFFSET} :[ \t]                              # The same, with rows missing
    | ^[ \t]*+ 0{{4,8}} (?:[ \t]{{2,}}+|\t) {_BYTE}          # Wireshark and `hexdump -C`
    | ^[ \t]*+ 0{{4,8}} (?:[ ]{_BYTE}){{16}} .{{0,30}}? \s0+10(?!\S)  # Spaces that have shrunk
    | ^0{{6,7}} (?:[ ]{_BYTE})++ .* (?:\n\*)? \n0[0-9a-f]{{5,6}}(?!\S)  # od
    | ^0{{7}} (?:[ ][0-9a-f]{{4,6}})++ [ ]*+ (?:\n\*)? \n0[0-9a-f]{{6}}(?!\S)  # Words
    """,
    re.MULTILINE | re.VERBOSE | re.IGNORECASE,
)
_ROW = re.compile(rf"\s*{_OFFSET}(?::|(?!\S))")
_GROUP = re.compile(r"(?P<gap>\s+)(?P<digits>(?:[0-9a-fA-F]{2})+)(?!\S)")
_NOT_ALPHANUMERIC = re.compile(r"[^0-9A-Za-z]")
_USUAL_ROW_BYTES = 16
_MAX_ROW_BYTES = 256  # As in xxd.


class _Row(NamedTuple):
    offset: str
    data: bytes
    is_repeated: bool  # A `*` follows it, which stands for as many more as reach the next offset.
    span: Span


def read_dump(whole: Span, max_bytes: int) -> bytes | None:
    """The dump's bytes, or None if the text is no dump. A heading before it is passed over."""
    first = _FIRST_ROW.search(whole.text)
    if first is None:
        return None
    rows = _rows(Span(whole.source, whole.start + first.start(), whole.end))
    if int(rows[0].offset, 16):
        raise refusal("this dump does not start at offset 0", rows[0].span, "paste all its rows")
    radix = _radix(rows)
    data = bytearray(rows[0].data)
    for previous, row in pairwise(rows):
        offset = int(row.offset, radix)
        while previous.is_repeated and previous.data and len(data) < min(offset, max_bytes + 1):
            data += previous.data
        if len(data) > max_bytes:
            break
        if not offset:
            raise refusal("a second packet starts here", row.span, "give one at a time")
        if offset != len(data):
            message = f"this row is at byte {offset}, but the rows before it hold {len(data)}"
            raise refusal(message, row.span, "paste all the rows, whole")
        data += row.data
    return bytes(data)


def _rows(dump: Span) -> list[_Row]:
    rows: list[_Row] = []
    for line in _lines(dump):
        if line.text.strip() == "*" and rows:
            rows[-1] = rows[-1]._replace(is_repeated=True)
        elif start := _ROW.match(line.text):
            may_be_swapped = len(start["offset"]) == 7 and ":" not in start[0]
            rows.append(
                _Row(start["offset"], _data(line, start.end(), may_be_swapped), False, line)
            )
        elif line.text.strip():
            raise refusal("this line is not a row of the dump", line, "give one packet at a time")
    return rows


def _lines(dump: Span) -> list[Span]:
    """A field of one line turns the ends of lines into spaces. Then each offset starts one."""
    text = dump.text
    if "\n" in text:
        starts = [0, *(end.end() for end in re.finditer("\n", text))]
    else:
        starts, first = [0], text.split()[0].lower()
        size = len(first.removeprefix("0x").removesuffix(":"))
        for word in re.finditer(r"\S+", text):
            following = first.replace("0" * size, f"{_USUAL_ROW_BYTES * len(starts):0{size}x}")
            if word.start() > starts[-1] + len(first) and word[0].lower() == following:
                starts.append(word.start())
    ends = [*(start - 1 for start in starts[1:]), len(text)]
    pairs = zip(starts, ends, strict=True)
    return [Span(dump.source, dump.start + start, dump.start + end) for start, end in pairs]


def _data(line: Span, position: int, may_be_swapped: bool) -> bytes:
    """The row's bytes, without the column that shows them again as text."""
    text, data, swapped = line.text, b"", b""
    while (group := _GROUP.match(text, position)) and len(data) <= _MAX_ROW_BYTES:
        if data and len(group["gap"]) > 1 and _shows(text[position:], data):
            return data
        if may_be_swapped and len(group["digits"]) > 2:
            raise _wrong_order(line)
        word, position = bytes.fromhex(group["digits"]), group.end()
        data, swapped = data + word, swapped + word[::-1]
        if _is_column(text[position:], swapped) and not _is_column(text[position:], data):
            raise _wrong_order(line)  # Only its column of text tells `xxd -e` from `xxd -g4`.
    rest = text[position:]
    if rest.strip() and not (data and (rest[:2].isspace() or _shows(rest, data))):
        stray = Span(line.source, line.end - len(rest.lstrip()), line.end)
        raise refusal("this is neither hex nor the row's bytes as text", stray)
    return data


def _wrong_order(line: Span) -> P4Error:
    message = "this dump shows words, whose bytes may be in the wrong order"
    return refusal(message, line, "dump single bytes, with `hexdump -C` or `xxd`")


def _is_column(rest: str, data: bytes) -> bool:
    """Whether the rest of a row shows just these bytes as xxd does."""
    shown = "".join(chr(byte) if 0x20 <= byte < 0x7F else "." for byte in data)
    return rest[:2].isspace() and rest.strip() == shown.strip()


def _shows(column: str, data: bytes) -> bool:
    """Tools differ in their frames and in what they print for other than letters and digits."""
    return _NOT_ALPHANUMERIC.sub("", column) == _NOT_ALPHANUMERIC.sub("", data.decode("latin-1"))


def _radix(rows: list[_Row]) -> int:
    """Offsets are in hex, but od's are in octal and may be in decimal."""
    if len(rows[0].offset) == 7 and len(rows) > 1:
        for radix, digits in (8, "[0-7]+"), (10, "[0-9]+"):
            fits = all(re.fullmatch(digits, row.offset) for row in rows)
            if fits and not rows[0].is_repeated and int(rows[1].offset, radix) == len(rows[0].data):
                return radix
        if rows[0].is_repeated:
            raise refusal("the base of these offsets is unclear", rows[1].span, "use `od -v`")
    return 16
