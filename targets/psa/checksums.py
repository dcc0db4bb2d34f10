"""Hashes and checksums."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from p4interp import ir
from p4interp.plugin import BitsType, Extern, Site, Steps, Term, call, constant, give, inline

from ..common.algorithms import algorithm, pack
from ..common.hashing import WORD, Piece, checksum_of, hand_over, hash_of, pieces_of, scaled

if TYPE_CHECKING:
    from .switch import Psa


class Hash(Extern["Psa"]):
    def setup(self, name: str) -> None:
        self.algorithm = algorithm(name, self.runtime.random)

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
        padding = constant(0, BitsType(-ir.fixed_width(data.type) % 8))
        return hash_of(self.algorithm, [Piece(padding), *pieces_of(data)])


class Checksum(Extern["Psa"]):
    def setup(self, name: str) -> None:
        self.function = algorithm(name, self.runtime.random).function
        self.fields: list[tuple[int, int]] = []
        self.target.fresh_starts.append(call(self.clear))

    def clear(self) -> None:
        self.fields.clear()

    @inline()
    def update(self, _: Site[Psa], data: Term) -> Steps:
        arguments, fields = hand_over(pieces_of(data))

        def append(*values: Any) -> None:
            self.fields += fields(values)

        return call(append, *arguments)

    def get(self) -> int:
        return self.function(pack(self.fields))


class InternetChecksum(Extern["Psa"]):
    """Its state is the ones' complement sum so far."""

    def setup(self) -> None:
        self.sum = self.target.variable("checksum_state", WORD)
        self.target.fresh_starts.append(self.sum.set(0))

    @inline()
    def clear(self, _: Site[Psa]) -> Steps:
        return self.sum.set(0)

    @inline()
    def add(self, _: Site[Psa], data: Term) -> Steps:
        steps, negated = self._negated_sum(data)
        return steps, self._accumulate(~negated)

    @inline()
    def subtract(self, _: Site[Psa], data: Term) -> Steps:
        steps, negated = self._negated_sum(data)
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

    def _negated_sum(self, data: Term) -> tuple[Steps, Term]:
        return hash_of(algorithm("csum16", self.runtime.random), pieces_of(data))

    def _accumulate(self, word: Term) -> Steps:
        steps, negated = checksum_of(self.sum, word)
        return steps, self.sum.set(~negated)
