"""What a deparser can ask for: a mirrored copy, a second pass, a digest or generated packets."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from p4interp.plugin import (
    BOOL,
    BitsType,
    DigestStream,
    Extern,
    Site,
    Steps,
    Term,
    choose,
    constant,
    inline,
    kind_of,
    when,
    width_of,
)

from .generator import CONTEXT
from .ports import left_aligned
from .restrictions import refusal

if TYPE_CHECKING:
    from .switch import Tna

MAX_MIRROR_HEADER_BITS = 64 * 8  # Twice what Tofino 1 can take.
_NOTHING = constant(0, BitsType(0))


class MirrorRequest:
    def __init__(self, switch: Tna) -> None:
        self.is_made = switch.variable("mirrors", BOOL)
        self.session = switch.variable("mirror_session", BitsType(16))
        self.header = switch.variable("mirror_header", BitsType(MAX_MIRROR_HEADER_BITS))
        self.header_width = switch.variable("mirror_header_width", BitsType(16))
        self.takes_output = switch.variable("mirrors_output", BOOL)
        # Of the program's calls.
        self.header_widths: set[int] = set()
        self.externs: list[Mirror] = []


class ResubmitRequest:
    def __init__(self, switch: Tna) -> None:
        self.is_used = False
        self.is_made = switch.variable("resubmits", BOOL)
        self.is_second_pass = switch.variable("is_resubmitted", BOOL)
        self.data = switch.variable("resubmit_data", BitsType(switch.ports.metadata_size))


class Mirror(Extern["Tna"]):
    @inline()
    def emit(self, site: Site[Tna], session: Term, header: Term = _NOTHING) -> Steps:
        switch, request = self.target, self.target.mirror
        _require_fit(header, MAX_MIRROR_HEADER_BITS, site)
        width = width_of(header) + -width_of(header) % 8
        request.header_widths.add(width)
        request.externs.append(self)

        metadata = switch.metadata
        ingress, egress = metadata.for_ingress_deparser, metadata.for_egress_deparser
        mirror_type = choose(switch.in_egress, egress.mirror_type, ingress.mirror_type)
        is_valid = ~switch.in_egress | metadata.has_egress_mirror_type
        return when(
            _is_selected(self, "mirror_type", mirror_type, is_valid),
            request.is_made.set(True),
            request.session.set(session),
            request.header.set(left_aligned(header, width)),
            request.header_width.set(width),
        )


class Resubmit(Extern["Tna"]):
    @inline()
    def emit(self, site: Site[Tna], header: Term = _NOTHING) -> Steps:
        metadata, request = self.target.metadata, self.target.resubmit
        _require_fit(header, width_of(request.data), site)
        request.is_used = True
        resubmit_type = metadata.for_ingress_deparser.resubmit_type
        return when(
            _is_selected(self, "resubmit_type", resubmit_type, metadata.has_resubmit_type),
            request.is_made.set(True),
            request.data.set(left_aligned(header, width_of(request.data))),
        )


class Digest(Extern["Tna"]):
    def setup(self, *_: int) -> None:
        self._stream = DigestStream(self, self.type_argument(0))

    @inline()
    def pack(self, _: Site[Tna], data: Term) -> Steps:
        metadata = self.target.metadata
        digest_type = metadata.for_ingress_deparser.digest_type
        is_selected = _is_selected(self, "digest_type", digest_type, metadata.has_digest_type)
        return when(is_selected, self._stream.send(data))


class Pktgen(Extern["Tna"]):
    @inline()
    def emit(self, site: Site[Tna], header: Term) -> Steps:
        _require_fit(header, CONTEXT.width, site)
        metadata = self.target.metadata
        trigger = self.target.generator.trigger_from_deparser(left_aligned(header, CONTEXT.width))
        return when(
            (metadata.for_ingress_deparser.pktgen == 1) & ~metadata.has_resubmit_type, trigger
        )


def _is_selected(extern: Extern[Any], parameter: str, field: Term, is_valid: Term) -> Term:
    """On the chip, the program's own test of a field that was never assigned is false."""
    wanted = extern.constructor_argument(parameter)
    return is_valid if wanted is None else is_valid & (field == wanted)


def _require_fit(header: Term, max_bits: int, site: Site[Any]) -> None:
    if any(kind_of(leaf) != "scalar" for leaf in header.leaves()):
        raise refusal(f"`{site.method.name}` takes only fields of a fixed width", site)
    if width_of(header) > max_bits:
        message = f"`{site.method.name}` takes at most {max_bits} bits, not {width_of(header)}"
        raise refusal(message, site)
