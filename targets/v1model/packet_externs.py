"""The externs by which a program decides a packet's fate, or tells the control plane of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from p4interp.plugin import (
    BitsType,
    DigestStream,
    Site,
    Steps,
    Target,
    Term,
    clear,
    inline,
    log,
    when,
)

from .field_lists import EMPTY

if TYPE_CHECKING:
    from .switch import V1Model

DEFAULT_DROP_PORT = 511
WHOLE = 0xFFFF_FFFF  # The length of a packet that is not truncated.


class Request(NamedTuple):
    """For a clone, a resubmission or a recirculation. The last call in a block counts."""

    is_used: bool  # Anywhere in the program.
    is_made: Term
    field_list: Term

    def make(self, field_list: Term | int) -> Steps:
        return self.is_made.set(True), self.field_list.set(field_list)

    def then(self, *steps: Steps) -> Steps:
        return when(self.is_made, steps) if self.is_used else ()


@inline()
def mark_to_drop(site: Site[V1Model], standard: Term | None = None) -> Steps:
    if standard is None:
        return site.target.marked_to_drop.set(True)
    return standard.egress_spec.set(site.target.drop_port), standard.mcast_grp.set(0)


@inline()
def truncate(site: Site[V1Model], length: Term) -> Steps:
    return when(length < site.target.max_bytes, site.target.max_bytes.set(length))


@inline()
def clone_preserving_field_list(
    site: Site[V1Model], _kind: Term, session: Term, field_list: Term | int
) -> Steps:
    """The block that makes the call decides the kind of clone."""
    return site.target.clone.make(field_list), site.target.clone_session.set(session)


@inline()
def resubmit_preserving_field_list(site: Site[V1Model], field_list: Term) -> Steps:
    return site.target.resubmit.make(field_list)


@inline()
def recirculate_preserving_field_list(site: Site[V1Model], field_list: Term) -> Steps:
    return site.target.recirculate.make(field_list)


@inline()
def clone(site: Site[V1Model], kind: Term, session: Term) -> Steps:
    return clone_preserving_field_list(site, kind, session, EMPTY)


@inline()
def clone3(site: Site[V1Model], kind: Term, session: Term, _data: Term) -> Steps:
    return clone_preserving_field_list(site, kind, session, _written_list(site))


@inline()
def resubmit(site: Site[V1Model], _data: Term) -> Steps:
    return site.target.resubmit.make(_written_list(site))


@inline()
def recirculate(site: Site[V1Model], _data: Term) -> Steps:
    return site.target.recirculate.make(_written_list(site))


def _written_list(site: Site[V1Model]) -> int:
    return site.target.field_lists.numbers[site.written[-1].expression]


class Digests:
    """The last call in ingress sends, with the values that it was given."""

    def __init__(self, calls: Sequence[Site[V1Model]], target: Target) -> None:
        self._last_call = target.variable("digest_call", BitsType(32))
        self._calls = {
            data.expression: (
                number,
                DigestStream(target, data.type),
                target.variable("digest", data.type),
            )
            for number, data in enumerate((site.written[-1] for site in calls), 1)
        }

    def request(self, written: Term, data: Term) -> Steps:
        number, _, kept = self._calls[written.expression]
        return self._last_call.set(number), kept.set(data)

    def after(self, ingress: Steps) -> Steps:
        sends = [
            when(self._last_call == number, stream.send(kept))
            for number, stream, kept in self._calls.values()
        ]
        return (clear(self._last_call), ingress, sends) if sends else ingress


@inline()
def digest(site: Site[V1Model], _receiver: Term, data: Term) -> Steps:
    return site.target.digests.request(site.written[-1], data)


@inline()
def log_msg(_: Site[V1Model], message: Term, data: Term | None = None) -> Steps:
    return log(message, data)
