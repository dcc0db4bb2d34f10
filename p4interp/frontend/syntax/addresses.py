"""Addresses as people write them everywhere but in P4, which has only numbers."""

import re

from p4interp.support.diagnostics import Span
from p4interp.support.diagnostics.fixes import Edit, Fix

_MAC = re.compile(r"(?:[0-9a-fA-F]{2}:){5}[0-9a-fA-F]{2}")
_CANDIDATE = re.compile(r"(?<![\w.])[0-9a-fA-F:.]*[0-9a-fA-F](?:::)?(?:/[0-9]{1,3})?(?![\w.])")
_MAX_LENGTH = 50


def address_fix(text: str, span: Span) -> Fix | None:
    """How to write an IPv4, IPv6 or MAC address, or a prefix. None if the text is none of them."""
    from ipaddress import ip_network

    if _MAC.fullmatch(text):
        number = f"0x{text.replace(':', '').lower()}"
    else:
        try:
            network = ip_network(text, strict=False)
        except ValueError:
            return None
        digits = network.max_prefixlen // 4
        number = f"0x{int(network.network_address):0{digits}x}"
        if "/" in text:
            number += f" &&& 0x{int(network.netmask):0{digits}x}"
    return Fix.of(f"P4 has no notation for an address: write `{number}`", Edit(span, number))


def address_around(span: Span) -> Fix | None:
    """The same for an address that the lexer has cut into tokens, of which this is one."""
    source, start, _ = span
    window = max(0, start - _MAX_LENGTH), start + _MAX_LENGTH
    for found in _CANDIDATE.finditer(source.text, *window):
        if found.start() <= start <= found.end():
            return address_fix(found[0], Span(source, *found.span()))
    return None
