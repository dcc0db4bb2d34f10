"""A packet as a user types or pastes it. Scapy's notation is read, and never evaluated."""

import re

from p4interp.dataplane.packets.hex_dumps import read_dump
from p4interp.dataplane.packets.hex_text import read_escapes, read_hex, refusal
from p4interp.support.diagnostics import InputError, Span
from p4interp.support.reading import text_source

MAX_PACKET_BYTES = 65_535
MAX_TEXT_CHARACTERS = 1_000_000  # The wordiest dump of the longest packet has fewer.

_FENCE = re.compile(r"^```.*", re.MULTILINE)  # Of a block in Markdown.
_SCAPY = re.compile(r"\(|(?!bytes\(\[|bytearray\(\[)[A-Za-z]\w*\s*[(/]")


def read_packet(text: str, name: str = "<packet>") -> bytes:
    if len(text) > MAX_TEXT_CHARACTERS:
        message = f"a packet's text has at most {MAX_TEXT_CHARACTERS:,} characters"
        raise InputError.of("bad-packet", message)
    source = text_source(name, _FENCE.sub("", text.lstrip("\ufeff")).strip())
    data = _read(Span(source, 0, len(source.text)))
    if len(data) > MAX_PACKET_BYTES:
        message = f"the packet has {len(data):,} bytes, and the limit is {MAX_PACKET_BYTES:,}"
        raise InputError.of("bad-packet", message)
    return data


def _read(whole: Span) -> bytes:
    is_scapy = _SCAPY.match(whole.text) and "(" in whole.text
    # A dump's heading may look like a layer, as tshark's `Frame (60 bytes):` does.
    data = None if is_scapy and "\n" not in whole.text else read_dump(whole, MAX_PACKET_BYTES)
    if data is None and is_scapy:
        from p4interp.dataplane.packets.scapy_notation import build_packet

        return build_packet(whole, MAX_PACKET_BYTES)
    data = data or read_escapes(whole) or read_hex(whole)
    if not data:
        raise refusal("the packet is empty", None)
    return data
