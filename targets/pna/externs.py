"""The extern objects in which PNA differs from PSA."""

from collections.abc import Iterator
from itertools import cycle, islice

from p4interp.plugin import (
    INPUT_LENGTH,
    BitsType,
    Site,
    Steps,
    Target,
    Term,
    concatenate,
    constant,
    inline,
    local,
    when,
    width_of,
)

from ..common import portable_arrays, portable_checksums

# The key with which Microsoft's description of receive side scaling gives its test vectors.
TOEPLITZ_KEY = bytes.fromhex(
    "6d5a56da255b0ec24167253d43a38fb0d0ca2bcbae7b30b477cb2da38030f20c6a42b73bbeac01fa"
)
_HASH = BitsType(32)


def _length(stated: Term | None) -> Term:
    """A network card cannot always know a packet's length, so its programs may state it."""
    return INPUT_LENGTH if stated is None else stated


class Counter(portable_arrays.Counter):
    @inline()
    def count(self, site: Site[Target], index: Term, length: Term | None = None) -> Steps:
        return super().count(site, index, _length(length))


class DirectCounter(portable_arrays.DirectCounter):
    @inline()
    def count(self, site: Site[Target], length: Term | None = None) -> Steps:
        return super().count(site, _length(length))


class DirectMeter(portable_arrays.DirectMeter):
    @inline()
    def execute(self, site: Site[Target], *arguments: Term | None) -> Steps:
        names = (parameter.name for parameter in site.method.parameters)
        given = dict(zip(names, arguments, strict=True))
        length = _length(given.pop("pkt_len", None))
        return self.dpdk_execute(
            site, *(each for each in given.values() if each is not None), length
        )


class Hash(portable_checksums.Hash):
    def setup(self, name: str) -> None:
        self.is_toeplitz = name == "TOEPLITZ"
        if not self.is_toeplitz:
            super().setup(name)

    def _hash(self, data: Term) -> tuple[Steps, Term]:
        if not self.is_toeplitz:
            return super()._hash(data)
        declare, hashed = local("hash", constant(0, _HASH))
        return (declare, _toeplitz(concatenate(*data.leaves()), hashed)), hashed


def _toeplitz(data: Term, hashed: Term) -> Iterator[Steps]:
    """Each bit that is set adds the 32 bits of the key that start at its position."""
    width = width_of(data)
    key_bytes = (width + _HASH.width + 7) // 8
    key = int.from_bytes(bytes(islice(cycle(TOEPLITZ_KEY), key_bytes)))
    declare, bits = local("input", data)
    yield declare
    for position in range(width):
        window = key >> (8 * key_bytes - _HASH.width - position)
        is_set = (bits >> (width - 1 - position)).cast(BitsType(1)) == 1
        yield when(is_set, hashed.set(hashed ^ window))
