"""A test case as data: entries, packets and expectations, in the order in which they happen.

Names and values stay text, since only a program gives them a meaning. `span` is a command's place
in the file that it was read from.
"""

import operator
from collections.abc import Callable
from typing import NamedTuple

from p4interp.support.diagnostics import NOWHERE, Span

PACKET_INTERVAL = 1_000  # The nanoseconds that the switch's clock gains before each packet.

COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
}

Pairs = tuple[tuple[str, str], ...]  # Names, each with its value.


class Comment(NamedTuple):
    """A remark for people, or a blank line if it is empty. The reader passes over both."""

    text: str = ""


class Add(NamedTuple):
    """Adds a table entry. The larger priority wins, and `label` lets a later command name it."""

    table: str
    priority: int | None
    keys: Pairs
    action: str
    arguments: Pairs
    label: str | None = None
    span: Span = NOWHERE


class SetDefault(NamedTuple):
    table: str
    action: str
    arguments: Pairs
    span: Span = NOWHERE


class Remove(NamedTuple):
    """Removes one entry, or with no keys and no priority all of a table's, or of every table's."""

    table: str | None
    priority: int | None = None
    keys: Pairs = ()
    span: Span = NOWHERE


class CliCommand(NamedTuple):
    """A command of `simple_switch_CLI`, such as `mc_node_create`."""

    name: str
    words: list[str]
    span: Span = NOWHERE


class Send(NamedTuple):
    port: int
    data: bytes
    span: Span = NOWHERE


class Expect(NamedTuple):
    """The next packet on a port starts with these digits, or if `is_whole` has just these."""

    port: int
    digits: str  # Hexadecimal in lower case, where `*` matches any.
    is_whole: bool
    span: Span = NOWHERE

    @classmethod
    def of(cls, port: int, data: bytes, unknown: bytes = b"") -> "Expect":
        """Expects a whole packet. A digit is `*` if `unknown` sets any of its bits."""
        pairs = zip(data.hex(), unknown.hex().ljust(2 * len(data), "0"), strict=False)
        return cls(port, "".join(digit if mask == "0" else "*" for digit, mask in pairs), True)


class ExpectFields(NamedTuple):
    """The next packet on a port has these values in its header fields."""

    port: int
    fields: Pairs
    span: Span = NOWHERE


class NoPacket(NamedTuple):
    """No more packets have left so far than have been expected so far."""

    span: Span = NOWHERE


class Wait(NamedTuple):
    seconds: float = 0
    span: Span = NOWHERE


class CheckCounter(NamedTuple):
    name: str
    cell: str  # A number, or the label of an entry.
    unit: str | None = None  # None asks for nothing but that the cell exists.
    comparison: str = "=="
    amount: int = 0
    span: Span = NOWHERE


class CheckRegister(NamedTuple):
    name: str
    cell: int
    field: str  # Such as `packets`, if the cell holds a struct. Otherwise it is empty.
    comparison: str
    value: str
    span: Span = NOWHERE


class CheckDigest(NamedTuple):
    """The oldest unchecked digest has this name, if one is given, and these values."""

    name: str | None
    fields: Pairs
    span: Span = NOWHERE


class NoDigest(NamedTuple):
    """Every digest so far has been checked."""

    span: Span = NOWHERE


SetupCommand = Add | SetDefault | Remove | CliCommand
Expectation = Expect | ExpectFields
Check = NoPacket | CheckCounter | CheckRegister | CheckDigest | NoDigest
Command = Comment | SetupCommand | Send | Expectation | Check | Wait


def exchange(port: int, data: bytes, outputs: list[tuple[int, bytes]]) -> list[Command]:
    """Sends a packet, and expects just these packets to leave."""
    expected: list[Command] = [Expect.of(*output) for output in outputs]
    return [Send(port, data), *(expected or [NoPacket()])]
