"""Hashes and checksums."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from p4interp import ir
from p4interp.plugin import (
    BitsType,
    Site,
    Steps,
    Term,
    give,
    inline,
    native,
    packet_bytes,
    when,
)
from p4interp.semantics.architecture.binding import has_effects
from p4interp.semantics.runtime.crc import CustomCrc
from p4interp.semantics.runtime.state import Runtime

from ..common.algorithms import Algorithm, algorithm, pack
from ..common.hashing import Piece, hand_over, hash_of, pieces_of, scaled
from .usage import Usage

if TYPE_CHECKING:
    from .switch import V1Model

_RESULT = BitsType(64)


def declare_crcs(usage: Usage, runtime: Runtime) -> dict[ir.Expression, Algorithm]:
    """By the argument that asks for one. p4c numbers all hashes and checksums, in this order."""
    names = [call.arguments[1] for call in usage.calls("hash")]
    for checksum in "update_checksum", "verify_checksum":
        names += [call.arguments[3] for call in usage.calls(checksum, f"{checksum}_with_payload")]
    custom = {}
    for number, name in enumerate(names, -1):
        member = Term(name).constant
        if isinstance(member, str) and member.endswith("_custom"):
            standard = algorithm(member, runtime.random)
            crc = CustomCrc(standard.width, standard.function)
            runtime.crcs["calc" if number < 0 else f"calc_{number}"] = crc
            custom[name] = Algorithm(crc.compute, crc.width)
    return custom


@inline()
def hash_(
    site: Site[V1Model], result: Term, name: Term, base: Term, data: Term, size: Term
) -> Steps:
    def compute(chosen: Algorithm) -> Steps:
        steps, hashed = hash_of(chosen, pieces_of(data))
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
    header = _doubtful_header(site.written[2].expression, site)
    return steps if header is None else when(header.is_valid(), steps)


update_checksum_with_payload = update_checksum
verify_checksum_with_payload = verify_checksum


class Checksum16:
    @inline()
    def get(self, site: Site[V1Model], data: Term) -> Steps:
        steps, checksum = hash_of(algorithm("csum16", site.target.runtime.random), pieces_of(data))
        return steps, give(checksum)


def _checksum(site: Site[V1Model], data: Term, name: Term, use: Callable[[Term], Steps]) -> Steps:
    pieces = list(_checked_pieces(data, site.written[1].expression, site))

    def compute(chosen: Algorithm) -> Steps:
        if site.method.name.endswith("_with_payload"):
            return use(_with_payload(chosen, pieces, site.target.max_bytes))
        steps, computed = hash_of(chosen, pieces)
        return steps, use(computed)

    return _with_algorithm(site, name, compute)


def _with_payload(chosen: Algorithm, pieces: list[Piece], max_bytes: Term) -> Term:
    arguments, fields = hand_over(pieces)

    def compute(payload: bytes, limit: int, *values: Any) -> int:
        return chosen.function(pack(fields(values)) + payload[:limit])

    arguments = [packet_bytes("payload"), max_bytes, *arguments]
    return native(compute, *arguments, result=BitsType(chosen.width), pure=chosen.is_pure)


def _checked_pieces(data: Term, written: ir.Expression, site: Site[V1Model]) -> Iterator[Piece]:
    """A checksum leaves out the fields of invalid headers. `hash` does not: p4c copies them."""
    if isinstance(written, ir.Aggregate):
        for part, written_part in zip(data.parts(), written.parts, strict=True):
            yield from _checked_pieces(part, written_part, site)
    elif (header := _doubtful_header(written, site)) is not None:
        yield from (Piece(leaf, header) for leaf in data.leaves())
    else:
        yield from pieces_of(data)


def _doubtful_header(field: ir.Expression, site: Site[V1Model]) -> Term | None:
    """The header that holds `field`, unless the call's condition says that it is valid."""
    while isinstance(field, ir.Field) and not has_effects(field):
        field = field.base
        if isinstance(field.type, ir.HeaderType):
            is_certain = ir.describe(field) in _tested(site.written[0].expression)
            return None if is_certain else Term(field)
    return None


def _tested(condition: ir.Expression) -> list[str]:
    match condition:
        case ir.IsValid(header):
            return [ir.describe(header)]
        case ir.Binary("&&", left, right):
            return _tested(left) + _tested(right)
    return []


def _with_algorithm(site: Site[V1Model], name: Term, use: Callable[[Algorithm], Steps]) -> Steps:
    """The name is not a constant if it came through a parameter."""
    random = site.target.runtime.random
    if isinstance(name.constant, str):
        return use(site.target.crcs.get(name.expression) or algorithm(name.constant, random))
    assert isinstance(name.type, ir.EnumType)
    return [when(name == member, use(algorithm(member, random))) for member in name.type.members]
