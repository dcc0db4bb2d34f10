"""The hashes and checksums of PSA and PNA."""

from p4interp.plugin import (
    BitsType,
    Extern,
    HashBuffer,
    Site,
    Steps,
    Target,
    Term,
    constant,
    give,
    hash_of,
    inline,
    width_of,
)

from .hashing import algorithm_named, scaled
from .ones_complement import WORD, accumulate, sum_of, sum_of_complements


class Hash(Extern[Target]):
    def setup(self, name: str) -> None:
        self.algorithm = algorithm_named(name)

    @inline()
    def get_hash(self, site: Site[Target], *arguments: Term) -> Steps:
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


class Checksum(Extern[Target]):
    def setup(self, name: str) -> None:
        self.algorithm, self.buffer = algorithm_named(name), HashBuffer(self.target)

    def on_entry(self) -> Steps:
        return self.buffer.clear()

    @inline()
    def clear(self, _: Site[Target]) -> Steps:
        return self.buffer.clear()

    @inline()
    def update(self, _: Site[Target], data: Term) -> Steps:
        return self.buffer.append(data)

    @inline()
    def get(self, site: Site[Target]) -> Steps:
        return give(self.buffer.hash(self.algorithm).cast(site.method.result))


class InternetChecksum(Extern[Target]):
    """Its state is the ones' complement sum so far."""

    def setup(self) -> None:
        self.sum = self.target.variable("checksum_state", WORD)

    def on_entry(self) -> Steps:
        return self.sum.set(0)

    @inline()
    def clear(self, _: Site[Target]) -> Steps:
        return self.sum.set(0)

    @inline()
    def add(self, _: Site[Target], data: Term) -> Steps:
        steps, word = sum_of(data)
        return steps, accumulate(self.sum, word)

    @inline()
    def subtract(self, _: Site[Target], data: Term) -> Steps:
        steps, word = sum_of_complements(data)
        return steps, accumulate(self.sum, word)

    @inline()
    def get(self, _: Site[Target]) -> Steps:
        return give(~self.sum)

    @inline()
    def get_state(self, _: Site[Target]) -> Steps:
        return give(self.sum)

    @inline()
    def set_state(self, _: Site[Target], state: Term) -> Steps:
        return self.sum.set(state)
