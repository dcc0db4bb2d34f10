"""Updating an Internet checksum for one changed field (RFC 1624), as Linux does."""

from p4interp.plugin import Site, Steps, Target, Term, constant, give, inline

from .hashing import WORD, checksum_of


@inline()
def csum_replace2(_: Site[Target], checksum: Term, old: Term, new: Term) -> Steps:
    steps, updated = checksum_of(~checksum, ~old, new)
    return steps, give(updated)


@inline()
def csum_replace4(_: Site[Target], checksum: Term, old: Term, new: Term) -> Steps:
    # Linux widens the checksum before it complements it, which adds a word of ones.
    steps, updated = checksum_of(constant(0xFFFF, WORD), ~checksum, ~old, new)
    return steps, give(updated)
