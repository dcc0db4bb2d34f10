"""uBPF cuts the packet before its deparser writes into it, and writes only the headers that fit."""

from itertools import accumulate, compress

from p4interp.plugin import (
    BitsType,
    Block,
    Steps,
    Term,
    Usage,
    Varbit,
    VarbitType,
    choose,
    constant,
    emit,
    headers_in,
    local,
    native,
    packet_bytes,
    place_in,
    rewind,
    send,
    when,
    width_of,
)


def send_truncated(
    port: Term, max_bytes: Term, deparser: Block, headers: Term, usage: Usage
) -> Steps:
    """Follows the deparser. If the cut falls within a header, the bytes under that go out."""
    places = [place_in(written, headers) for written in usage.emitted_by(deparser)]
    emitted = [header for place in places if place is not None for header in headers_in(place)]
    sizes = [width_of(header) // 8 for header in emitted]
    validities = [header.is_valid() for header in emitted]

    def front(old: bytes, new: bytes, length: int, *are_valid: bool) -> Varbit:
        ends = [0, *accumulate(compress(sizes, are_valid))]
        written = max(end for end in ends if end <= length)
        buffer = old[-len(new) :].rjust(len(new), b"\0")  # It grows and shrinks at its front.
        data = new[:written] + buffer[written:length]
        return Varbit(8 * len(data), int.from_bytes(data))

    total = constant(0, BitsType(32))
    for is_valid, size in zip(validities, sizes, strict=True):
        total += choose(is_valid, constant(size, total.type), 0)
    arguments = packet_bytes("input"), packet_bytes("output"), max_bytes, *validities
    declare, kept = local("front", native(front, *arguments, result=VarbitType(8 * sum(sizes))))
    return when(max_bytes < total, declare, rewind(), emit(kept)), send(port, max_bytes)
