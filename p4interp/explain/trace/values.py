"""Values as people write them. P4 has no address types, so a field's name and width decide."""

import re
from collections.abc import Iterator
from ipaddress import IPv4Address, IPv6Address

from p4interp import ir
from p4interp.support.decimals import to_decimal
from p4interp.support.diagnostics import Span

_ADDRESS = re.compile(
    r"addr|mac|src|dst|source|dest|sender|target|gateway|n(ext)?_?hop(?!_?i[dn])|prefix|subnet"
    r"|(^|_)([sdv]?ip(v?[46])?|[st][hp]a|[sd]a)$"
)
_NOT_AN_ADDRESS = re.compile(r"port|time|count|index|len|(^|_)id$")
_HEXADECIMAL = re.compile(r"eth(er)?_?type|che?c?ksum|csum|flags|hash|mask|tpid")
_COMMENT = re.compile(r"//[^\n]*|/\*[\s\S]*?\*/")
_BRACKET_OR_COMMENT = re.compile(rf"[()]|{_COMMENT.pattern}")
_OPENING = re.compile(r"(if|switch)\s*\(")
_WIDEST_DECIMAL = 64
_LONGEST_SOURCE = 160


def show(name: str, type_: ir.Type, value: ir.Value) -> str:
    match value:
        case int():
            return _scalar(name, type_, value)
        case str():
            return f'"{value}"'
        case ir.Undefined():
            return "undefined"
        case ir.Varbit(width, bits):
            return f"0x{bits:0{-(-width // 4)}x}" if width else "empty"
        case ir.ExternInstance():
            return value.name
    return "…"


def _scalar(name: str, type_: ir.Type, value: int) -> str:
    if isinstance(type_, ir.EnumType) and (member := type_.member(value)):
        return member
    if ir.representation(type_) is ir.BOOL:
        return "true" if value else "false"
    width, word = ir.fixed_width(type_), name.rpartition(".")[2].lower()
    if value < 0 or not width:
        return to_decimal(value)
    if _ADDRESS.search(word) and not _NOT_AN_ADDRESS.search(word):
        if width == 48:
            return value.to_bytes(6).hex(":")
        if width in (32, 128):
            return str(IPv4Address(value) if width == 32 else IPv6Address(value))
    is_ether_type = width == 16 and word.endswith(("type", "proto", "proto_id", "protocol"))
    if width > _WIDEST_DECIMAL or is_ether_type or (width > 4 and _HEXADECIMAL.search(word)):
        return f"0x{value:0{-(-width // 4)}x}"
    return str(value)


def parts(name: str, type_: ir.Type, value: ir.Value) -> Iterator[tuple[str, ir.Type, ir.Value]]:
    names = [ir.part_name(name, step) for step in ir.component_steps(type_)]
    return zip(names, ir.component_types(type_), ir.components(value), strict=True)


def leaves(name: str, type_: ir.Type, value: ir.Value) -> Iterator[tuple[str, ir.Type, ir.Value]]:
    """The scalars and varbits, in the order in which they go on the wire."""
    if not ir.component_types(type_) and isinstance(type_, ir.ScalarType | ir.VarbitType):
        yield name, type_, value
    for part in parts(name, type_, value):
        yield from leaves(*part)


def fields(name: str, type_: ir.Type, value: ir.Value) -> dict[str, str]:
    """The leaves, by their names within `name`."""
    return {
        leaf.removeprefix(name).lstrip(".") or name: show(leaf, leaf_type, leaf_value)
        for leaf, leaf_type, leaf_value in leaves(name, type_, value)
    }


def differences(
    name: str, type_: ir.Type, old: ir.Value, new: ir.Value
) -> Iterator[tuple[str, str | None, str]]:
    """Each part that differs, with its old value, if it had one, and its new."""
    match old, new:
        case _ if old is new or old == new:
            pass
        case ir.Header(valid=was_valid), ir.Header(valid=False):
            if was_valid:
                yield name, "valid", "invalid"
        case ir.Header(valid=False), ir.Header():
            yield name, "invalid", "valid"
            for leaf, leaf_type, value in leaves(name, type_, new):
                if not isinstance(value, ir.Undefined):
                    yield leaf, None, show(leaf, leaf_type, value)
        case _ if ir.component_types(type_):
            for part, value in zip(parts(name, type_, old), ir.components(new), strict=True):
                yield from differences(*part, value)
        case _, int() | ir.Varbit():
            before = None if isinstance(old, ir.Undefined) else show(name, type_, old)
            yield name, before, show(name, type_, new)


def condition_text(statement: Span, subject: Span) -> str:
    """All within an `if`'s or a `switch`'s brackets, of which a macro's expansion spans a part."""
    source, depth = statement.source, 0
    if opening := _OPENING.match(source.text, statement.start):
        for mark in _BRACKET_OR_COMMENT.finditer(source.text, opening.end(), statement.end):
            depth += {"(": 1, ")": -1}.get(mark[0], 0)
            if depth < 0:
                return source_text(Span(source, opening.end(), mark.start()))
    return source_text(subject)


def source_text(span: Span) -> str:
    """On one line, without comments, and cut short if long."""
    text = " ".join(_COMMENT.sub(" ", span.text).split())
    return text if len(text) <= _LONGEST_SOURCE else text[: _LONGEST_SOURCE - 1] + "…"
