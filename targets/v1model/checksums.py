"""Hashes and checksums."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from typing import TYPE_CHECKING

from p4interp.plugin import (
    BitsType,
    Crc,
    HashAlgorithm,
    IfValid,
    Site,
    Steps,
    Term,
    configurable_crc,
    give,
    hash_of,
    header_of,
    inline,
    items_of,
    when,
)

from ..common.hashing import algorithm_named, scaled

if TYPE_CHECKING:
    from .switch import V1Model

_RESULT = BitsType(64)
_ALGORITHMS = (
    "crc32",
    "crc32_custom",
    "crc16",
    "crc16_custom",
    "random",
    "identity",
    "csum16",
    "xor16",
)


def declare_crcs(target: V1Model) -> dict[Hashable, HashAlgorithm]:
    """By the argument that asks for one. p4c numbers all hashes and checksums, in this order."""
    calls, inlined_calls = target.usage.calls, target.usage.inlined_calls
    controls = target.ingress, target.egress
    names = [site.written[1] for control in controls for site in inlined_calls("hash", control)]
    for checksum in "update_checksum", "verify_checksum":
        names += [site.written[3] for site in calls(checksum, f"{checksum}_with_payload")]
    custom: dict[Hashable, HashAlgorithm] = {}
    for number, name in enumerate(names, -1):
        is_new = name.expression not in custom  # The copies of one call share the first's name.
        if is_new and isinstance(name.constant, str) and name.constant.endswith("_custom"):
            standard = algorithm_named(name.constant)
            assert isinstance(standard, Crc)
            calculation = "calc" if number < 0 else f"calc_{number}"
            custom[name.expression] = configurable_crc(target, calculation, standard)
    return custom


@inline()
def hash_(
    site: Site[V1Model], result: Term, name: Term, base: Term, data: Term, size: Term
) -> Steps:
    def compute(algorithm: HashAlgorithm) -> Steps:
        steps, hashed = hash_of(algorithm, data)
        return steps, result.set(scaled(hashed, base, size))

    return _with_algorithm(site, name, compute)


@inline(guard=0)
def update_checksum(site: Site[V1Model], _: Term, data: Term, field: Term, name: Term) -> Steps:
    return _checksum(site, data, name, field.set)


@inline(guard=0)
def verify_checksum(site: Site[V1Model], _: Term, data: Term, field: Term, name: Term) -> Steps:
    def compare(computed: Term) -> Steps:
        return when(computed.cast(_RESULT) != field, site.target.checksum_error.set(1))

    steps = _checksum(site, data, name, compare)
    header = _doubtful_header(site.written[2], site)
    return steps if header is None else when(header.is_valid(), steps)


update_checksum_with_payload = update_checksum
verify_checksum_with_payload = verify_checksum


class Checksum16:
    @inline()
    def get(self, _: Site[V1Model], data: Term) -> Steps:
        steps, checksum = hash_of("csum16", data)
        return steps, give(checksum)


def _checksum(site: Site[V1Model], data: Term, name: Term, use: Callable[[Term], Steps]) -> Steps:
    checked = list(_checked(data, site.written[1], site))
    payload_bytes = site.target.max_bytes if site.method.name.endswith("_with_payload") else None

    def compute(algorithm: HashAlgorithm) -> Steps:
        steps, computed = hash_of(algorithm, *checked, payload_bytes=payload_bytes)
        return steps, use(computed)

    return _with_algorithm(site, name, compute)


def _checked(data: Term, written: Term, site: Site[V1Model]) -> Iterator[Term | IfValid]:
    """A checksum leaves out the fields of invalid headers. `hash` does not: p4c copies them."""
    if (items := items_of(written)) is not None:
        for part, item in zip(data.parts(), items, strict=True):
            yield from _checked(part, item, site)
    elif (header := _doubtful_header(written, site)) is not None:
        yield IfValid(header, data)
    else:
        yield data


def _doubtful_header(field: Term, site: Site[V1Model]) -> Term | None:
    """The header that holds `field`, unless the call's condition says that it is valid."""
    return header_of(field, unless_implied_by=site.written[0])


def _with_algorithm(
    site: Site[V1Model], name: Term, use: Callable[[HashAlgorithm], Steps]
) -> Steps:
    """The name is not a constant if it came through a parameter."""
    if isinstance(name.constant, str):
        return use(site.target.crcs.get(name.expression) or algorithm_named(name.constant))
    return [when(name == member, use(algorithm_named(member))) for member in _ALGORITHMS]
