"""The extern functions."""

from __future__ import annotations

from typing import TYPE_CHECKING

from p4interp.plugin import (
    Site,
    Steps,
    Term,
    choose,
    concatenate,
    constant,
    give,
    inline,
    text_of,
    width_of,
)

from .restrictions import refusal

if TYPE_CHECKING:
    from .switch import Tna


@inline()
def max_(_: Site[Tna], first: Term, second: Term) -> Steps:
    return give(choose(first > second, first, second))


@inline()
def min_(_: Site[Tna], first: Term, second: Term) -> Steps:
    return give(choose(first < second, first, second))


@inline()
def funnel_shift_right(_: Site[Tna], result: Term, high: Term, low: Term, amount: Term) -> Steps:
    return result.set(concatenate(high, low) >> amount)


@inline()
def sizeInBits(site: Site[Tna], value: Term) -> Steps:
    return give(constant(width_of(value), site.method.result))


@inline()
def sizeInBytes(site: Site[Tna], value: Term) -> Steps:
    return give(constant((width_of(value) + 7) // 8, site.method.result))


@inline()
def invalidate(site: Site[Tna], _field: Term) -> Steps:
    return _validity(site).set(False)


@inline()
def is_validated(site: Site[Tna], _field: Term) -> Steps:
    return give(_validity(site))


def _validity(site: Site[Tna]) -> Term:
    flag = site.target.assignment_flag(site.written[0])
    if flag is None:
        hint = (
            "that is `ucast_egress_port`, `mcast_grp_a`, `mcast_grp_b`, `digest_type`,"
            " `resubmit_type`, or egress's `mirror_type`"
        )
        raise refusal(f"`{text_of(site.written[0])}` is not a field with validity", site, hint)
    return flag
