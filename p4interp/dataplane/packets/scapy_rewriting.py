"""Changing the fields of a packet in scapy's notation, so that it describes other bytes."""

import ast
from collections.abc import Iterator
from contextlib import suppress

from scapy.fields import FlagValue
from scapy.packet import Packet

from p4interp.dataplane.packets.layers import MAX_DISSECTED_BYTES
from p4interp.dataplane.packets.scapy_notation import (
    build_packet,
    layer_class,
    parse_notation,
    span_of,
)
from p4interp.support.diagnostics import Source, Span

_COMPUTED = ("chksum", "cksum", "len", "plen", "ihl", "dataofs")  # Scapy fills these in.


def rewrite_notation(text: str, data: bytes) -> str | None:
    """The new text, or None if no change of fields gives these bytes, as with a new header."""
    if len(data) > MAX_DISSECTED_BYTES:
        return None
    with suppress(Exception):  # Scapy raises all kinds, and then the caller writes hex.
        for left_to_scapy in _COMPUTED, ():
            text = _with_fields_of(data, _whole(text), left_to_scapy)
            if build_packet(_whole(text), MAX_DISSECTED_BYTES) == data:
                return text
    return None


def _with_fields_of(data: bytes, notation: Span, left_to_scapy: tuple[str, ...]) -> str:
    calls = list(_layers(parse_notation(notation)))
    outermost = layer_class(calls[0][0])
    before = outermost(build_packet(notation, MAX_DISSECTED_BYTES))
    edits: list[tuple[int, int, str]] = []
    layers = zip(calls, before.iterpayloads(), outermost(data).iterpayloads(), strict=False)
    for (name, call), old, new in layers:
        if type(old) is type(new) is layer_class(name):
            edits += _layer_edits(call, old, new, notation, left_to_scapy)
    text = notation.text
    for start, end, replacement in sorted(edits, reverse=True):
        text = text[:start] + replacement + text[end:]
    return text


def _layer_edits(
    call: ast.Call, old: Packet, new: Packet, notation: Span, left_to_scapy: tuple[str, ...]
) -> Iterator[tuple[int, int, str]]:
    written = {keyword.arg: keyword.value for keyword in call.keywords}
    if call.args:
        written["load"] = call.args[0]
    added = []
    for name, value in new.fields.items():
        if value == old.fields.get(name):
            continue
        if name in written:
            span = span_of(written[name], notation)
            yield span.start, span.end, _literal(value, is_hex=span.text.startswith("0x"))
        elif name not in left_to_scapy:
            added.append(f"{name}={_literal(value, is_hex=name in ('type', 'chksum', 'cksum'))}")
    if added:
        ends = [span_of(value, notation).end for value in written.values()]
        end = max(ends, default=span_of(call, notation).end - 1)
        yield end, end, ", ".join(["", *added] if written else added)


def _layers(node: ast.expr) -> Iterator[tuple[str, ast.Call]]:
    match node:
        case ast.BinOp(left, ast.Div(), right):
            yield from _layers(left)
            yield from _layers(right)
        case ast.Call(ast.Name(name)):
            yield name, node


def _literal(value: object, is_hex: bool) -> str:
    if isinstance(value, str | FlagValue):
        return f'"{value}"'
    return hex(value) if is_hex and isinstance(value, int) else ascii(value)


def _whole(text: str) -> Span:
    return Span(Source("<packet>", text), 0, len(text))
