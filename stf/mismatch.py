"""How a packet differs from what was expected, in words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from p4interp.control.formats.stf.model import Expect, Expectation
from p4interp.control.formats.stf.printer import DIGITS_IN_GROUP, grouped
from p4interp.support.diagnostics import Diagnostic, Label

from .runner import Drop, Output

if TYPE_CHECKING:
    from p4interp.explain.trace.layout import WireField

    from .layout import Layout

_ROW = 64  # Digits.
_ROWS_SHOWN = 4
_DROPS_SHOWN = 3

Counts = tuple[int, int]  # Of a port's packets: expected and received.


def first_difference(expect: Expect, data: bytes) -> int | None:
    """How many hexadecimal digits come before the first that is not as expected."""
    digits = data.hex()
    for position, (wanted, found) in enumerate(zip(expect.digits, digits, strict=False)):
        if wanted not in ("*", found):
            return position
    is_too_long = expect.is_whole and len(digits) > len(expect.digits)
    if is_too_long or len(digits) < len(expect.digits):
        return min(len(digits), len(expect.digits))
    return None


def wrong_packet(
    expect: Expectation, output: Output, number: int, counts: Counts, how: str
) -> Diagnostic:
    message = f"packet {number} on port {output.port} {how}"
    hint = _tally(output.port, counts) if counts[0] != counts[1] else None
    cause = Label(output.cause, "it came from this packet")
    return Diagnostic("stf-wrong-packet", message, expect.span, hint, (cause,))


def describe_difference(expect: Expect, data: bytes, digit: int, layout: Layout) -> str:
    digits = data.hex()
    if digit == len(digits):
        how = f"is too short: it ends after {len(data)} bytes"
    elif digit == len(expect.digits):
        how = f"is too long: it has {len(data)} bytes, and is expected to end after {digit / 2:g}"
    else:
        how = f"differs at byte {digit // 2}{_in_field(expect.digits, digits, digit, layout)}"
    return "\n".join([how, *_side_by_side(expect, digits, digit)])


def _in_field(expected: str, actual: str, digit: int, layout: Layout) -> str:
    differing = int(expected[digit], 16) ^ int(actual[digit], 16)
    bit = 4 * digit + 4 - differing.bit_length()
    for field in layout:
        if field.start <= bit < field.end:
            wanted, found = _value(expected, field), _value(actual, field)
            values = f": expected {wanted}, got {found}" if wanted and found else ""
            return f", in `{field.name}`{values}"
    return ", in the payload" if layout and bit >= layout[-1].end else ""


def _value(digits: str, field: WireField) -> str | None:
    """The field's value, unless the digits lack some of it, or it is too long to show."""
    first, last, width = field.start // 4, -(-field.end // 4), field.end - field.start
    if len(digits) < last or "*" in digits[first:last] or width > 128:
        return None
    return f"{(int(digits[first:last], 16) >> (4 * last - field.end)) & ((1 << width) - 1):#x}"


def _side_by_side(expect: Expect, actual: str, digit: int) -> list[str]:
    """A few rows, of which the one with the difference is marked."""
    expected = f"{expect.digits}$" if expect.is_whole else expect.digits
    first = max(0, digit // _ROW - _ROWS_SHOWN // 2) * _ROW
    end = max(len(expected), digit + 1)
    lines = []
    for start in range(first, min(end, first + _ROWS_SHOWN * _ROW), _ROW):
        lines.append(f"{start // 2:>4} expected {grouped(expected[start : start + _ROW])}")
        lines.append(f"     actual   {grouped(actual[start : start + _ROW])}")
        if 0 <= (column := digit - start) < _ROW:
            lines.append(" " * (len("     actual   ") + column + column // DIGITS_IN_GROUP) + "^")
    return [line.rstrip() for line in lines]


def missing(expect: Expectation, counts: Counts, drops: Sequence[Drop]) -> Diagnostic:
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
    rows = [grouped(digits[start : start + _ROW]) for start in range(0, len(digits), _ROW)]
    message = "\n".join([f"an unexpected packet left: {_tally(output.port, counts)}", *rows])
    return Diagnostic("stf-unexpected-packet", message, output.cause)


def _tally(port: int, counts: Counts) -> str:
    return f"expected {counts[0]} on port {port}, got {counts[1]}"
