"""uBPF cuts the packet before its deparser writes into it, and writes only the headers that fit."""

from itertools import accumulate, compress

from p4interp import ir
from p4interp.ir import walk
from p4interp.plugin import (
    BOOL,
    Header,
    Steps,
    Term,
    Varbit,
    local,
    native,
    packet_bytes,
    rewind,
    send,
    when,
)
from p4interp.support.diagnostics import NOWHERE

from ..common.headers import headers_in


def send_truncated(port: Term, max_bytes: Term, deparser: ir.Routine, headers: Term) -> Steps:
    """Follows the deparser. If the cut falls within a header, the bytes under that go out."""
    emits = [node.value for node in walk.nodes(deparser) if isinstance(node, ir.Emit)]
    places = [place for value in emits if (place := _within(headers, value)) is not None]
    emitted = [header for place in places for header in headers_in(place)]
    sizes = [ir.fixed_width(header.type) // 8 for header in emitted]

    def ends(validities: tuple[bool, ...]) -> list[int]:
        return [0, *accumulate(compress(sizes, validities))]

    def cuts_headers(length: int, *validities: bool) -> bool:
        return length < ends(validities)[-1]

    def front(old: bytes, new: bytes, length: int, *validities: bool) -> Header:
        written = max(end for end in ends(validities) if end <= length)
        buffer = old[-len(new) :].rjust(len(new), b"\0")  # It grows and shrinks at its front.
        data = new[:written] + buffer[written:length]
        return Header(True, {"data": Varbit(8 * len(data), int.from_bytes(data))})

    facts = max_bytes, *(header.is_valid() for header in emitted)
    member = ir.Member("data", ir.VarbitType(8 * sum(sizes)), NOWHERE)
    type_ = ir.HeaderType("front", {member.name: member})
    declare, kept = local(
        "front", native(front, packet_bytes("input"), packet_bytes("output"), *facts, result=type_)
    )
    emit = ir.Emit(kept.expression, span=NOWHERE)
    rewritten = when(native(cuts_headers, *facts, result=BOOL, pure=True), declare, rewind(), emit)
    return rewritten, send(port, max_bytes)


def _within(headers: Term, emitted: ir.Expression) -> Term | None:
    """The part of `headers` that the deparser means."""
    match emitted:
        case ir.Read() if emitted.type == headers.type:
            return headers
        case ir.Field(base, str(part)) | ir.Index(base, ir.Constant(int(part))):
            whole = _within(headers, base)
            return None if whole is None else whole[part]
    return None
