"""What only a parser calls, but for the checksums."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

from p4interp.plugin import (
    BOOL,
    BitsType,
    Extern,
    Site,
    Steps,
    Term,
    advance,
    clear,
    concatenate,
    constant,
    give,
    inline,
    kind_of,
    local,
    lookahead,
    struct_type,
    when,
    width_of,
)

if TYPE_CHECKING:
    from .switch import Tna

_BYTE = BitsType(8)
_STACK_DEPTH = 4


@inline()
def port_metadata_unpack(site: Site[Tna], _packet: Term) -> Steps:
    """For a header, Intel's examples for Tofino 2 pass over the rest by themselves."""
    declare, value = local("port_metadata", lookahead(site.method.result))
    leaves_rest = site.target.is_tofino_2 and kind_of(value) == "header"
    size = width_of(value) if leaves_rest else site.target.ports.metadata_size
    return declare, advance(size), give(value)


class ParserPriority(Extern["Tna"]):
    @inline()
    def set(self, _: Site[Tna], _priority: Term) -> Steps:
        """It matters only to a parser that cannot keep up, and ours always does."""
        return ()


class ParserCounter(Extern["Tna"]):
    """Tofino 2 can push the counter's value, and take it back later."""

    def setup(self) -> None:
        level = struct_type("parser_counter_t", value=_BYTE, follows_top=BOOL)
        depth = _STACK_DEPTH if self.target.is_tofino_2 else 1
        self._levels = [self.target.variable("parser_counter", level) for _ in range(depth)]
        self._value = self._levels[0].value

    def on_entry(self) -> Steps:
        return clear(*self._levels)

    @inline()
    def set(self, _: Site[Tna], field: Term, *how: Term) -> Iterator[Steps]:
        if not how:
            yield self._value.set(field)
            return
        most, rotation, mask, addend = how
        byte = field.cast(_BYTE)
        rotated = (concatenate(byte, byte) >> (rotation % 8)).cast(_BYTE)
        if width_of(mask) < 8:  # Tofino 1 takes the highest bit to keep.
            mask = (constant(2, _BYTE) << mask) - 1
        yield when(byte > most, self.target.counter_overflowed.set(True))
        yield self._value.set((rotated & mask) + addend)

    @inline()
    def push(self, site: Site[Tna], field: Term, *rest: Term) -> Iterator[Steps]:
        *how, follows_top = rest
        yield (lower.set(upper) for lower, upper in pairwise(reversed(self._levels)))
        yield self._levels[0].follows_top.set(False if follows_top is None else follows_top)
        yield self.set(site, field, *how)

    @inline()
    def pop(self, _: Site[Tna]) -> Steps:
        moves = [upper.set(lower) for upper, lower in pairwise(self._levels)]
        return moves, clear(self._levels[-1])

    @inline()
    def is_zero(self, _: Site[Tna]) -> Steps:
        return give(self._value == 0)

    @inline()
    def is_negative(self, _: Site[Tna]) -> Steps:
        return give(self._value >= 0x80)

    @inline()
    def increment(self, _: Site[Tna], amount: Term) -> Steps:
        return self._add(amount)

    @inline()
    def decrement(self, _: Site[Tna], amount: Term) -> Steps:
        return self._add(~amount + 1)

    def _add(self, amount: Term) -> Iterator[Steps]:
        yield self._value.set(self._value + amount)
        for level in self._levels[1:]:
            yield when(level.follows_top, level.value.set(level.value + amount))
