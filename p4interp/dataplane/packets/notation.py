"""A packet as a user types it: hex, or scapy's notation, which is read and never evaluated."""

import re
from collections.abc import Iterator

from p4interp.support.diagnostics import InputError, P4Error, Source, Span

MAX_PACKET_BYTES = 65_535

_HEX_WORD = re.compile(r"[^\s:,._-]+")


def read_packet(text: str, name: str = "<packet>") -> bytes:
    source = Source(name, text.strip().replace("\r\n", "\n").replace("\r", "\n"))
    if "(" in text:
        from p4interp.dataplane.packets.scapy_notation import build_packet

        data = build_packet(Span(source, 0, len(source.text)), MAX_PACKET_BYTES)
    else:
        data = _read_hex(source)
    if len(data) > MAX_PACKET_BYTES:
        message = f"the packet has {len(data):,} bytes, and the limit is {MAX_PACKET_BYTES:,}"
        raise InputError.of("bad-packet", message)
    return data


def _read_hex(source: Source) -> bytes:
    digits = "".join(_hex_words(source))
    if not digits:
        raise _refusal("the packet is empty", None)
    if len(digits) % 2:
        message = f"the packet has an odd number of hex digits ({len(digits)})"
        raise _refusal(message, Span(source, 0, len(source.text)))
    return bytes.fromhex(digits)


def _hex_words(source: Source) -> Iterator[str]:
    for word in _HEX_WORD.finditer(source.text):
        digits = word[0][2:] if word[0][:2] in ("0x", "0X") else word[0]
        if stray := re.search("[^0-9a-fA-F]", digits):
            place = word.end() - len(digits) + stray.start()
            raise _refusal(f"`{stray[0]}` is not a hex digit", Span(source, place, place + 1))
        yield digits


def _refusal(message: str, span: Span | None) -> P4Error:
    hint = """write hex, or scapy's notation: Ether()/IP(dst="10.0.2.7")/TCP()"""
    return InputError.of("bad-packet", message, span, hint)
