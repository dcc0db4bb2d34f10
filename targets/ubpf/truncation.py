"""uBPF cuts the packet before its deparser writes into it, and writes only the headers that fit."""

from collections.abc import Callable, Iterator

from p4interp.plugin import (
    INPUT_LENGTH,
    OUTPUT_LENGTH,
    BitsType,
    Block,
    Steps,
    Term,
    Usage,
    advance,
    attempt,
    choose,
    constant,
    emit,
    headers_in,
    local,
    place_in,
    rewind,
    send,
    when,
    width_of,
)

_LENGTH = BitsType(32)
_LENGTH_BITS = 16  # No parser takes more bytes than these can count.


def send_truncated(
    port: Term, max_bytes: Term, deparser: Block, headers: Term, usage: Usage
) -> Steps:
    """Follows the deparser. If the cut falls within a header, the bytes under that go out."""
    places = [place_in(written, headers) for written in usage.emitted_by(deparser)]
    emitted = [header for place in places if place is not None for header in headers_in(place)]
    total = constant(0, _LENGTH)
    for header in emitted:
        total += _size(header)
    return when(max_bytes < total, _write_what_fits(emitted, max_bytes)), send(port, max_bytes)


def _size(header: Term) -> Term:
    return choose(header.is_valid(), constant(width_of(header) // 8, _LENGTH), 0)


def _write_what_fits(emitted: list[Term], max_bytes: Term) -> Iterator[Steps]:
    """The buffer grows and shrinks at its front, so it ends where the input did."""
    declare_new, new_length = local("new_length", OUTPUT_LENGTH)
    declare_end, end = local("end", constant(0, _LENGTH))
    declare_rest, rest = local("rest", new_length)  # The bytes after the last header that fits.
    yield declare_new, declare_end, declare_rest, rewind()
    for header in emitted:
        yield end.set(end + _size(header))
        yield when(end <= max_bytes, emit(header), rest.set(new_length - end))
    has_grown = _by_bytes(rest - INPUT_LENGTH, lambda bits: emit(constant(0, BitsType(bits))))
    has_shrunk = _by_bytes(INPUT_LENGTH - rest, lambda bits: attempt(advance(bits)))
    yield when(rest > INPUT_LENGTH, has_grown, otherwise=has_shrunk)


def _by_bytes(count: Term, step: Callable[[int], Steps]) -> Steps:
    """Takes steps of constant sizes in bits, which add up to `count` bytes."""
    sizes = (1 << power for power in range(_LENGTH_BITS))
    return [when((count & size) != 0, step(8 * size)) for size in sizes]
