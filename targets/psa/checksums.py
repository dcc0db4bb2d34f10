"""Hashes and checksums."""

from __future__ import annotations

from typing import TYPE_CHECKING

from p4interp.plugin import (
    BitsType,
    Extern,
    HashBuffer,
    Site,
    Steps,
    Term,
    constant,
    give,
    hash_of,
    inline,
    width_of,
)

from ..common.hashing import algorithm_named, scaled

if TYPE_CHECKING:
    from .switch import Psa


class Hash(Extern["Psa"]):
    def setup(self, name: str) -> None:
        self.algorithm = algorithm_named(name)

    @inline()
    def get_hash(self, site: Site[Psa], *arguments: Term) -> Steps:
        if len(arguments) == 1:
            steps, hashed = self._hash(*arguments)
        else:
            base, data, size = arguments
            steps, hashed = self._hash(data)
            hashed = scaled(hashed, base, size)
        return steps, give(hashed.cast(site.method.result))

    def _hash(self, data: Term) -> tuple[Steps, Term]:
        """The specification names no padding. BMv2 puts it in front here, unlike in V1Model."""
        padding = constant(0, BitsType(-width_of(data) % 8))
        return hash_of(self.algorithm, padding, data)


class Checksum(Extern["Psa"]):
    def setup(self, name: str) -> None:
        self.algorithm, self.buffer = algorithm_named(name), HashBuffer(self.target)
        self.target.fresh_starts.append(self.buffer.clear())

    @inline()
    def clear(self, _: Site[Psa]) -> Steps:
        return self.buffer.clear()

    @inline()
    def update(self, _: Site[Psa], data: Term) -> Steps:
        return self.buffer.append(data)

    @inline()
    def get(self, site: Site[Psa]) -> Steps:
        return give(self.buffer.hash(self.algorithm).cast(site.method.result))


class InternetChecksum(Extern["Psa"]):
    """Its state is the ones' complement sum so far."""

    def setup(self) -> None:
        self.sum = self.target.variable("checksum_state", BitsType(16))
        self.target.fresh_starts.append(self.sum.set(0))

    @inline()
    def clear(self, _: Site[Psa]) -> Steps:
        return self.sum.set(0)

    @inline()
    def add(self, _: Site[Psa], data: Term) -> Steps:
        steps, negated = hash_of("csum16", data)
        return steps, self._accumulate(~negated)

    @inline()
    def subtract(self, _: Site[Psa], data: Term) -> Steps:
        steps, negated = hash_of("csum16", data)
        return steps, self._accumulate(negated)

    @inline()
    def get(self, _: Site[Psa]) -> Steps:
        return give(~self.sum)

    @inline()
    def get_state(self, _: Site[Psa]) -> Steps:
        return give(self.sum)

    @inline()
    def set_state(self, _: Site[Psa], state: Term) -> Steps:
        return self.sum.set(state)

    def _accumulate(self, word: Term) -> Steps:
        steps, negated = hash_of("csum16", self.sum, word)
        return steps, self.sum.set(~negated)
