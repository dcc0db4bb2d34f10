"""How a packet differs from what was expected, in words."""

from collections.abc import Sequence
from typing import NamedTuple

from p4interp.support.diagnostics import Diagnostic, Label, Span

from .layout import Field, Layout
from .parser import Expect

_ROW = 64  # Digits.
_ROWS_SHOWN = 4
_GROUP = 8
_DROPS_SHOWN = 3

Counts = tuple[int, int]  # Of a port's packets: expected and received.


class Output(NamedTuple):
    port: int
    data: bytes
    cause: Span  # The `packet` command.


class Drop(NamedTuple):
    reason: str
    line: Span | None  # In the program.
    cause: Span


def first_difference(expect: Expect, data: bytes) -> int | None:
    """In hexadecimal digits from the start."""
    digits = data.hex()
    for position, (wanted, found) in enumerate(zip(expect.digits, digits, strict=False)):
        if wanted not in ("*", found):
            return position
    is_too_long = expect.is_whole and len(digits) > len(expect.digits)
    if is_too_long or len(digits) < len(expect.digits):
        return min(len(digits), len(expect.digits))
    return None


def different(
    expect: Expect, output: Output, number: int, counts: Counts, digit: int, layout: Layout
) -> Diagnostic:
    digits = output.data.hex()
    if digit == len(digits):
        how = f"is too short: it ends after {len(output.data)} bytes"
    elif digit == len(expect.digits):
        how = f"is too long: it has {len(output.data)} bytes, and `$` ends it after {digit / 2:g}"
    else:
        how = f"differs at byte {digit // 2}{_in_field(expect.digits, digits, digit, layout)}"
    message = "\n".join(
        [f"packet {number} on port {output.port} {how}", *_side_by_side(expect, digits, digit)]
    )
    hint = _tally(output.port, counts) if counts[0] != counts[1] else None
    cause = Label(output.cause, "it came from this packet")
    return Diagnostic("stf-wrong-packet", message, expect.span, hint, (cause,))


def _in_field(expected: str, actual: str, digit: int, layout: Layout) -> str:
    differing = int(expected[digit], 16) ^ int(actual[digit], 16)
    bit = 4 * digit + 4 - differing.bit_length()
    for field in layout:
        if field.start <= bit < field.end:
            wanted, found = _value(expected, field), _value(actual, field)
            values = f": expected {wanted}, got {found}" if wanted and found else ""
            return f", in `{field.name}`{values}"
    return ", in the payload" if layout and bit >= layout[-1].end else ""


def _value(digits: str, field: Field) -> str | None:
    """None if the digits do not give all of it, or if it is too long to be worth showing."""
    first, last, width = field.start // 4, -(-field.end // 4), field.end - field.start
    if len(digits) < last or "*" in digits[first:last] or width > 128:
        return None
    return f"{int(digits[first:last], 16) >> (4 * last - field.end) & (1 << width) - 1:#x}"


def _side_by_side(expect: Expect, actual: str, digit: int) -> list[str]:
    """A few rows, of which the one with the difference is marked."""
    expected = expect.digits + "$" * expect.is_whole
    first = max(0, digit // _ROW - _ROWS_SHOWN // 2) * _ROW
    end = max(len(expected), digit + 1)
    lines = []
    for start in range(first, min(end, first + _ROWS_SHOWN * _ROW), _ROW):
        lines.append(f"{start // 2:>4} expected {_grouped(expected[start : start + _ROW])}")
        lines.append(f"     actual   {_grouped(actual[start : start + _ROW])}")
        if 0 <= (column := digit - start) < _ROW:
            lines.append(" " * (len("     actual   ") + column + column // _GROUP) + "^")
    return [line.rstrip() for line in lines]


def _grouped(digits: str) -> str:
    return " ".join(digits[start : start + _GROUP] for start in range(0, len(digits), _GROUP))


def missing(expect: Expect, counts: Counts, drops: Sequence[Drop]) -> Diagnostic:
    """The drops nearest to the `expect` are the likeliest causes."""
    nearest = sorted(drops, key=lambda drop: abs(drop.cause.line - expect.span.line))
    labels = tuple(
        Label(cause, f"this packet was dropped: {reason}{f', at {line}' if line else ''}")
        for reason, line, cause in sorted(nearest[:_DROPS_SHOWN], key=lambda drop: drop.cause.start)
    )
    message = f"a packet is missing: {_tally(expect.port, counts)}"
    return Diagnostic("stf-missing-packet", message, expect.span, None, labels)


def unexpected(output: Output, counts: Counts) -> Diagnostic:
    digits = output.data.hex()[: _ROWS_SHOWN * _ROW]
    rows = [_grouped(digits[start : start + _ROW]) for start in range(0, len(digits), _ROW)]
    message = "\n".join([f"an unexpected packet left: {_tally(output.port, counts)}", *rows])
    return Diagnostic("stf-unexpected-packet", message, output.cause)


def _tally(port: int, counts: Counts) -> str:
    return f"expected {counts[0]} on port {port}, got {counts[1]}"
