"""Running a parser, and the errors that it reports (TNA, 5.2.1)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from p4interp.plugin import Steps, Term, choose, clear, constant, local

from .pipes import Side

if TYPE_CHECKING:
    from .switch import Tna

NO_MATCH, PARTIAL_HEADER, COUNTER_RANGE = 1, 2, 4  # Bits of `parser_err`.


def parse(switch: Tna, side: Side, from_parser: Term, now: Term) -> Iterator[Steps]:
    """An explicit `reject` sets no bit."""
    declare, error = local("error", constant("NoError", switch.program.errors))
    yield declare, clear(switch.counter_overflowed)
    yield switch.metadata.run(side.parser, side, error)
    yield (deposit.finish(side) for deposit in switch.deposits)

    def bit(condition: Term, value: int) -> Term:
        return choose(condition, constant(value, from_parser.parser_err.type), 0)

    yield from_parser.parser_err.set(
        bit(error == "NoMatch", NO_MATCH)
        | bit(error == "PacketTooShort", PARTIAL_HEADER)
        | bit(switch.counter_overflowed, COUNTER_RANGE)
    )
    yield from_parser.global_tstamp.set(now), clear(from_parser.global_ver)
