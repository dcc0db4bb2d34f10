"""Updating an Internet checksum for one changed field (RFC 1624), as Linux does."""

from p4interp.plugin import BitsType, Site, Steps, Target, Term, constant, give, hash_of, inline


@inline()
def csum_replace2(_: Site[Target], checksum: Term, old: Term, new: Term) -> Steps:
    steps, updated = hash_of("csum16", ~checksum, ~old, new)
    return steps, give(updated)


@inline()
def csum_replace4(_: Site[Target], checksum: Term, old: Term, new: Term) -> Steps:
    # Linux widens the checksum before it complements it, which adds a word of ones.
    steps, updated = hash_of("csum16", constant(0xFFFF, BitsType(16)), ~checksum, ~old, new)
    return steps, give(updated)
