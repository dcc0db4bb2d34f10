"""Builds a packet from the syntax tree of `Ether()/IP(dst="10.0.2.7")`, and runs none of it."""

import ast
import logging
import warnings
from importlib import import_module
from typing import Any

from scapy.packet import Packet, Raw

from p4interp.dataplane.packets.scapy_fields import check_value, fill_addresses, is_left_out
from p4interp.support.diagnostics import InputError, P4Error, Span
from p4interp.support.diagnostics.suggest import suggest

MAX_CHARACTERS = 20_000
MAX_LAYERS = 64

# Only layers that take nothing from the host or the network, once `scapy_fields` has seen to them.
_MODULES = {
    "packet": "Raw Padding",
    "layers.l2": "Ether Dot1Q Dot1AD Dot3 LLC SNAP STP ARP GRE",
    "layers.inet": "IP TCP UDP ICMP IPOption IPOption_NOP IPOption_EOL IPOption_RR IPOption_LSRR"
    " IPOption_Router_Alert",
    "layers.inet6": "IPv6 IPv6ExtHdrHopByHop IPv6ExtHdrDestOpt IPv6ExtHdrFragment"
    " IPv6ExtHdrRouting IPv6ExtHdrSegmentRouting ICMPv6EchoRequest ICMPv6EchoReply ICMPv6ND_NS"
    " ICMPv6ND_NA ICMPv6ND_RS ICMPv6ND_RA ICMPv6NDOptSrcLLAddr ICMPv6NDOptDstLLAddr",
    "layers.vxlan": "VXLAN",
    "layers.sctp": "SCTP",
    "layers.dns": "DNS DNSQR",
    "contrib.mpls": "MPLS",
    "contrib.geneve": "GENEVE",
}
LAYERS = {name: f"scapy.{module}" for module, names in _MODULES.items() for name in names.split()}


def layer_class(name: str) -> type[Packet]:
    found: type[Packet] = getattr(import_module(LAYERS[name]), name)
    return found


def build_packet(notation: Span, max_bytes: int) -> bytes:
    if len(notation.text) > MAX_CHARACTERS:
        message = f"a packet in scapy's notation has at most {MAX_CHARACTERS:,} characters"
        raise InputError.of("bad-packet", message, hint="write it in hex")
    logging.getLogger("scapy.runtime").setLevel(logging.ERROR)
    builder = _Builder(notation, max_bytes)
    try:
        tree = parse_notation(notation)
        packet = builder.value(tree)
    except (RecursionError, MemoryError):
        raise InputError.of("bad-packet", "the packet is nested too deeply") from None
    if not isinstance(packet, Packet | bytes):
        raise builder.refusal(tree, "this is not a packet")
    try:
        builder.require_every_field(packet)
        return bytes(packet)
    except P4Error:
        raise
    except Exception as error:  # Scapy raises all kinds.
        raise builder.refusal(tree, f"scapy cannot build this packet: {error}") from None


def parse_notation(notation: Span) -> ast.expr:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(notation.text.replace("\n", " "), mode="eval").body
    except (SyntaxError, ValueError) as error:
        column = getattr(error, "offset", None) or len(notation.text)
        place = notation.start + max(column - 1, 0)
        message = f"this is not scapy's notation: {getattr(error, 'msg', error)}"
        raise InputError.of(
            "bad-packet", message, Span(notation.source, place, place + 1)
        ) from None


class _Builder:
    def __init__(self, notation: Span, max_bytes: int) -> None:
        self._notation = notation
        self._max_bytes = max_bytes
        self._repeated_bytes = 0
        self._layer_count = 0
        self._given: dict[tuple[type[Packet], str], ast.expr] = {}

    def value(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(int() | str() | bytes() | None as constant):
                return constant
            case ast.List(elements):
                return [self.value(element) for element in elements]
            case ast.Tuple(elements):
                return tuple(self.value(element) for element in elements)
            case ast.Call(ast.Name(name) as callee):
                return self._layer(self._layer_class(name, callee), node)
            case ast.BinOp(left, operator, right):
                return self._combine(self.value(left), operator, self.value(right), node)
            case ast.Name(name) if name in LAYERS:
                raise self.refusal(node, f"`{name}` needs its brackets", f"write `{name}()`")
        hint = "a packet is made of layers, `/`, numbers, strings and lists: nothing is evaluated"
        raise self.refusal(node, "this has no place in a packet", hint)

    def _combine(self, left: Any, operator: ast.operator, right: Any, node: ast.expr) -> Any:
        match left, operator, right:
            case Packet(), ast.Div(), Packet():
                return left / right
            case Packet(), ast.Div(), str() | bytes():
                self._count_layer(node)
                return left / Raw(load=right)
            case (str() | bytes() as text, ast.Mult(), int(count)) | (
                int(count),
                ast.Mult(),
                str() | bytes() as text,
            ):
                self._repeated_bytes += max(len(text), 1) * count
                if self._repeated_bytes > self._max_bytes:
                    raise self.refusal(node, f"a packet has at most {self._max_bytes:,} bytes")
                return text * count
            case (
                (str(), ast.Add(), str())
                | (bytes(), ast.Add(), bytes())
                | (int(), ast.Add(), int())
            ):
                return left + right
            case int(), ast.BitOr(), int():
                return left | right
        hint = 'layers join with `/`, and a repeated payload needs brackets: UDP()/("x"*100)'
        raise self.refusal(node, "these cannot be combined in this way", hint)

    def _layer_class(self, name: str, node: ast.expr) -> type[Packet]:
        if name not in LAYERS:
            raise self.refusal(node, f"there is no layer `{name}`", suggest(name, LAYERS, "layers"))
        return layer_class(name)

    def _layer(self, kind: type[Packet], call: ast.Call) -> Packet:
        self._count_layer(call)
        layer = kind()
        fields = {field.name: field for field in layer.fields_desc}
        arguments = [(keyword.arg or "**", keyword.value) for keyword in call.keywords]
        if len(call.args) == 1 and "load" in fields:
            arguments.append(("load", call.args[0]))
        elif call.args:
            hint = suggest("", fields, "fields")
            raise self.refusal(call.args[0], "this value needs the name of its field", hint)
        for name, argument in arguments:
            if name not in fields:
                message = f"`{kind.__name__}` has no field `{name}`"
                raise self.refusal(call, message, suggest(name, fields, "fields"))
            if [other for other, _ in arguments].count(name) > 1:
                raise self.refusal(argument, f"the field `{name}` is given twice")
            self._given[kind, name] = argument
            value = self.value(argument)
            try:
                check_value(fields[name], value)
                layer.setfieldval(name, value)
            except Exception as error:  # Scapy raises all kinds.
                message = f"`{kind.__name__}.{name}` cannot take this value: {error}"
                raise self.refusal(argument, message) from None
        fill_addresses(layer)
        return layer

    def require_every_field(self, packet: Packet | bytes) -> None:
        for layer in packet.iterpayloads() if isinstance(packet, Packet) else ():
            for name in layer.fields:
                if (argument := self._given.get((type(layer), name))) and is_left_out(layer, name):
                    message = f"this `{type(layer).__name__}` would leave out its field `{name}`"
                    hint = "set the flag or the type that makes the field present"
                    raise self.refusal(argument, message, hint)

    def _count_layer(self, node: ast.expr) -> None:
        self._layer_count += 1
        if self._layer_count > MAX_LAYERS:
            raise self.refusal(node, f"a packet has at most {MAX_LAYERS} layers")

    def refusal(self, node: ast.expr, message: str, hint: str | None = None) -> P4Error:
        return InputError.of("bad-packet", message, span_of(node, self._notation), hint)


def span_of(node: ast.expr, notation: Span) -> Span:
    encoded = notation.text.encode(errors="replace")  # Python counts columns in bytes.
    start, end = (len(encoded[:at].decode()) for at in (node.col_offset, node.end_col_offset))
    return Span(notation.source, notation.start + start, notation.start + end)
