"""The Internet checksum (TNA, 7.5). A parser keeps a sum, and a deparser computes one anew."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from p4interp.plugin import (
    BOOL,
    OUTPUT_LENGTH,
    Extern,
    Site,
    Steps,
    Term,
    choose,
    clear,
    constant,
    give,
    hash_of,
    header_of,
    inline,
    items_of,
    kind_of,
    local,
    place_in,
    when,
    width_of,
)

from ..common.ones_complement import WORD, accumulate, sum_of, sum_of_complements
from .pipes import Side
from .restrictions import refusal

if TYPE_CHECKING:
    from .switch import Tna


class Checksum(Extern["Tna"]):
    def setup(self) -> None:
        self._sum = self.target.variable("checksum_sum", WORD)
        self._is_odd = self.target.variable("checksum_is_odd", BOOL)  # It has half a word.

    def on_entry(self) -> Steps:
        return clear(self._sum, self._is_odd)

    @inline()
    def add(self, _: Site[Tna], data: Term) -> Steps:
        return self._accumulate(*sum_of(data), data)

    @inline()
    def subtract(self, _: Site[Tna], data: Term) -> Steps:
        return self._accumulate(*sum_of_complements(data), data)

    def _accumulate(self, steps: Steps, word: Term, data: Term) -> Iterator[Steps]:
        declare, aligned = local("word", word)
        yield steps, declare, when(self._is_odd, aligned.set(_swapped(aligned)))
        yield accumulate(self._sum, aligned)
        if width_of(data) % 16:
            yield self._is_odd.set(~self._is_odd)

    @inline()
    def verify(self, _: Site[Tna]) -> Steps:
        return give(self._sum != 0xFFFF)

    @inline()
    def get(self, _: Site[Tna]) -> Steps:
        return give(self._sum)

    @inline()
    def subtract_all_and_deposit(self, site: Site[Tna], residual: Term) -> Steps:
        variable = self.target.variable
        deposit = Deposit(
            self,
            site,
            self._sum,
            is_pending=variable("deposit_is_pending", BOOL),
            unparsed_bytes=variable("deposit_unparsed_bytes", OUTPUT_LENGTH.type),
            unparsed_checksum=variable("deposit_unparsed_checksum", WORD),
        )
        self.target.deposits.append(deposit)
        return residual.set(self._sum), deposit.begin()

    @inline()
    def update(self, site: Site[Tna], data: Term, zeros_as_ones: Term | None) -> Steps:
        steps, checksum = hash_of("csum16", *_present(data, site.written[0]))
        declare, result = local("checksum", checksum)
        if zeros_as_ones is None:
            return steps, declare, give(result)
        return steps, declare, give(choose(zeros_as_ones & (result == 0), ~result, result))


class Deposit(NamedTuple):
    """A call of `subtract_all_and_deposit`, whose result is known only when the parser ends."""

    extern: Checksum
    site: Site[Tna]
    total: Term
    is_pending: Term
    unparsed_bytes: Term  # This and the next are of the moment of the call.
    unparsed_checksum: Term

    def begin(self) -> Iterator[Steps]:
        steps, checksum = _checksum_of_unparsed()
        yield self.is_pending.set(True), self.unparsed_bytes.set(OUTPUT_LENGTH)
        yield steps, self.unparsed_checksum.set(checksum)

    def finish(self, side: Side) -> Steps:
        if not side.usage.uses(self.extern):
            return ()
        place = place_in(self.site.written[0], side.headers, side.meta)
        if place is None:
            hint = "pass the whole struct to this parser, and name its field"
            raise refusal(
                "the residual must be a field of the headers or metadata", self.site, hint
            )
        parsed_since = self.unparsed_bytes - OUTPUT_LENGTH
        return when(
            self.is_pending,
            when(parsed_since != 0, self._subtract(parsed_since)),
            place.set(self.total),
            clear(self.is_pending),
        )

    def _subtract(self, parsed_since: Term) -> Iterator[Steps]:
        """What was parsed since is what was unparsed then, less what is unparsed now."""
        steps, checksum = _checksum_of_unparsed()
        declare, rest = local("rest", ~checksum)
        yield steps, declare, when(parsed_since % 2 == 1, rest.set(_swapped(rest)))
        yield accumulate(self.total, self.unparsed_checksum), accumulate(self.total, rest)


def _checksum_of_unparsed() -> tuple[Steps, Term]:
    return hash_of("csum16", payload_bytes=OUTPUT_LENGTH)


def _swapped(word: Term) -> Term:
    """The sum that the same bytes have if they start one byte later."""
    return (word << 8) | (word >> 8)


def _present(data: Term, written: Term) -> Iterator[Term]:
    """The data, with zeros for the fields of invalid headers."""
    items, header = items_of(written), header_of(written)
    if items is not None:
        for part, item in zip(data.parts(), items, strict=True):
            yield from _present(part, item)
    elif header is not None and kind_of(data) != "header":
        yield choose(header.is_valid(), data, constant(0, data.type))
    else:
        yield data
