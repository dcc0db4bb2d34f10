"""Ones' complement arithmetic on 16-bit words, of which the Internet checksum is made."""

from collections.abc import Iterator

from p4interp.plugin import (
    BitsType,
    IfValid,
    Steps,
    Term,
    concatenate,
    constant,
    hash_of,
    kind_of,
    width_of,
)

WORD = BitsType(16)


def sum_of(*data: Term | IfValid) -> tuple[Steps, Term]:
    """The steps to take first, and the sum of the words. The last is filled up with zeros."""
    steps, checksum = hash_of("csum16", *data)
    return steps, ~checksum


def sum_of_complements(data: Term) -> tuple[Steps, Term]:
    """What takes the data out of a sum again.

    The complement of the data's sum is the same number, but may be the other of the two zeros.
    Only data with a varbit, whose complement has no term, gets that.
    """
    if any(kind_of(leaf) == "varbit" for leaf in data.leaves()):
        return hash_of("csum16", data)
    filling = constant(-1, BitsType(-width_of(data) % 16))
    return sum_of(*_complements(data), filling)


def _complements(data: Term) -> Iterator[Term | IfValid]:
    match kind_of(data):
        case "scalar":
            yield ~concatenate(data)
        case "header":
            yield IfValid(data, ~concatenate(*data.leaves()))
        case _:
            for part in data.parts():
                yield from _complements(part)


def accumulate(total: Term, word: Term) -> Steps:
    steps, new_total = sum_of(total, word)
    return steps, total.set(new_total)
