"""An STF file as a list of commands. Those for the control plane stay text: the core reads them."""

import operator
import re
from collections.abc import Callable
from typing import NamedTuple

from p4interp.control.arrays import read_amount
from p4interp.control.errors import located, quoted, refusal
from p4interp.control.formats.lines import command_lines
from p4interp.control.values import read_bounded, read_integer
from p4interp.support.diagnostics import P4Error, Source, Span

MAX_PACKET_BYTES = 2**20

COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
}
_CHECK_COUNTER = re.compile(
    r"""\s+"?(?P<name>[^\s"(]++)"?\s*+\(\s*+(?P<index>\$?\w++)\s*+\)"""
    r"(?:\s*+(?P<unit>packets|bytes)\s*+(?P<comparison>[=!<>]=|[<>])\s*+(?P<count>\w++))?",
    re.IGNORECASE,
)


class Send(NamedTuple):
    port: int
    data: bytes
    span: Span


class Expect(NamedTuple):
    port: int
    digits: str  # Hexadecimal in lower case, where `*` matches any.
    is_whole: bool  # Otherwise the digits are a prefix of the packet.
    span: Span


class NoPacket(NamedTuple):
    span: Span


class Wait(NamedTuple):
    seconds: float
    span: Span


class CheckCounter(NamedTuple):
    name: str
    indexed_by: str  # A number, or the name of an entry.
    unit: str | None  # None asks for nothing but that the cell exists.
    comparison: str
    amount: int
    span: Span


class Control(NamedTuple):
    line: str
    span: Span


Command = Send | Expect | NoPacket | Wait | CheckCounter | Control


def parse(source: Source) -> list[Command]:
    commands = []
    for line, span in command_lines(source):
        try:
            commands.append(_command(line, span))
        except P4Error as error:
            raise located(error, span) from None
    return commands


def _command(line: str, span: Span) -> Command:
    word, *words = line.split()
    match word.lower(), words:
        case "packet", [port, *data]:
            return Send(_port(port), _packet(_digits(data, "")), span)
        case "expect", [port, *data]:
            digits = _digits(data, "*$")
            if "$" in digits[:-1]:
                raise refusal("bad-packet", "`$` marks the packet's end, so nothing can follow it")
            return Expect(_port(port), digits.removesuffix("$"), digits.endswith("$"), span)
        case "no_packet", []:
            return NoPacket(span)
        case "wait", [] | [_]:
            return Wait(read_amount(words[0], "seconds") if words else 0, span)
        case "check_counter", _:
            return _check_counter(line[len(word) :], span)
        case "packet" | "expect" as name, _:
            raise refusal("bad-command", f"`{name}` needs a port", f"write `{name} PORT HEX...`")
        case "no_packet" | "wait" as name, _:
            raise refusal("bad-command", f"`{name}` has too many arguments")
    return Control(line, span)


def _port(word: str) -> int:
    return read_bounded(word, "port", 2**32)


def _digits(words: list[str], also: str) -> str:
    digits = "".join(word.removeprefix("0x") for word in map(str.lower, words))
    if wrong := re.search(f"[^0-9a-f{also}]", digits):
        raise refusal("bad-packet", f"{quoted(wrong[0])} is not a hexadecimal digit")
    if len(digits) > 2 * MAX_PACKET_BYTES + 1:
        raise refusal("bad-packet", f"a packet may have at most {MAX_PACKET_BYTES:,} bytes")
    return digits


def _packet(digits: str) -> bytes:
    if len(digits) % 2:
        raise refusal("bad-packet", f"this packet has an odd number of digits: {len(digits)}")
    return bytes.fromhex(digits)


def _check_counter(text: str, span: Span) -> CheckCounter:
    parsed = _CHECK_COUNTER.fullmatch(text)
    if parsed is None:
        hint = "write `check_counter COUNTER(INDEX) packets == 3`"
        raise refusal("bad-command", "cannot read this `check_counter`", hint)
    name, index, unit, comparison, count = parsed.groups()
    amount = read_integer(count or 0, "count")
    return CheckCounter(name, index, unit and unit.lower(), comparison, amount, span)
