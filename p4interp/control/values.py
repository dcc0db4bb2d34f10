"""Values as people write them, and as Python shows them."""

import re
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from p4interp import ir
from p4interp.control.doubts import doubt
from p4interp.control.errors import quoted, refusal
from p4interp.control.names import Names
from p4interp.support.decimals import from_decimal
from p4interp.support.diagnostics import P4Error
from p4interp.support.diagnostics.suggest import valid_choices

Plain: TypeAlias = "int | str | dict[str, Plain] | list[Plain] | None"

_OCTETS = {f"{octet:0{digits}}": octet for octet in range(256) for digits in (1, 2, 3)}
_MAC = re.compile(r"[0-9a-f]{1,2}([:-])(?:[0-9a-f]{1,2}\1){4}[0-9a-f]{1,2}", re.IGNORECASE)
_HEX_BYTES = re.compile(r"(?:0x)?(?:\s*+[0-9a-fA-F]{2})*+\s*+", re.ASCII)
_TRUTHS = {"true": 1, "false": 0}
_FORMS = "write a number (`10`, `0x0a`, `0b1010`), or a MAC, IPv4 or IPv6 address"


def read_value(given: object, type_: ir.Type, what: str) -> ir.Value:
    """`what` names the field, for messages. An aggregate is a mapping or a sequence."""
    if isinstance(type_, ir.ScalarType):
        bits = read_bits(given, type_, what)
        return ir.wrap(bits, type_) if type_.signed else bits
    match type_, given:
        case ir.VarbitType(limit), bytes() if len(given) * 8 <= limit:
            return ir.Varbit(len(given) * 8, int.from_bytes(given))
        case ir.VarbitType(), str() if _HEX_BYTES.fullmatch(given):
            return read_value(bytes.fromhex(given.removeprefix("0x")), type_, what)
        case ir.HeaderType(), None:
            return ir.zero(type_)
        case ir.RecordType(), Mapping() | list() | tuple():
            fields = _field_positions(type_, what)
            parts = zip(in_order(given, fields, "field", what), type_.fields.values(), strict=True)
            return ir.assemble(type_, [read_value(p, f.type, f"{what}.{f.name}") for p, f in parts])
        case ir.StackType() | ir.TupleType(), list() | tuple():
            types = ir.component_types(type_)
            if len(types) == len(given):
                pairs = zip(given, types, strict=True)
                return ir.assemble(type_, [read_value(*pair, what) for pair in pairs])
        case ir.OpaqueType("int"), _:
            return read_integer(given, what)
        case ir.OpaqueType("string"), str():
            return given
    raise refusal("bad-value", f"{quoted(given)} is not a `{type_}`, which `{what}` is")


def read_changes(given: object, current: ir.Value, type_: ir.Type, what: str) -> ir.Value:
    """As `read_value`, but the fields of a struct that a mapping leaves out stay as they are."""
    if not (isinstance(type_, ir.StructType) and isinstance(given, Mapping)):
        return read_value(given, type_, what)
    parts, fields = list(ir.components(current)), list(type_.fields.values())
    for at, part in by_position(given, _field_positions(type_, what), "field").items():
        parts[at] = read_changes(part, parts[at], fields[at].type, f"{what}.{fields[at].name}")
    return ir.assemble(type_, parts)


def _field_positions(type_: ir.RecordType, what: str) -> Names[int]:
    return Names("field", [(name, at) for at, name in enumerate(type_.fields)], what)


def in_order(given: object, positions: Names[int], noun: str, owner: str) -> Sequence[object]:
    """Values given by name or by position, when every one is required."""
    if isinstance(given, dict) and positions.are_in_order(given):
        return list(given.values())
    if isinstance(given, list | tuple):
        if len(given) != len(positions):
            raise wrong_count(given, positions, noun, owner)
        return given
    values = by_position(given, positions, noun)
    for name, position in positions.items():
        if position not in values:
            raise refusal(f"missing-{noun}", f"`{owner}` needs a value for the {noun} `{name}`")
    return [values[position] for position in positions.values()]


def wrong_count(given: Sequence[object], positions: Names[int], noun: str, owner: str) -> P4Error:
    message = f"`{owner}` takes {len(positions)} {noun}(s), not {len(given)}"
    return refusal("wrong-count", message, valid_choices(positions, f"{noun}s"))


def by_position(given: object, positions: Names[int], noun: str) -> dict[int, object]:
    if not isinstance(given, Mapping):
        raise refusal("bad-value", f"expected {noun}s with their values, not {quoted(given)}")
    values: dict[int, object] = {}
    for name, value in given.items():
        if positions[name] in values:
            raise refusal(f"repeated-{noun}", f"the {noun} {quoted(name)} is given twice")
        values[positions[name]] = value
    return values


def read_bits(given: object, type_: ir.ScalarType, what: str) -> int:
    """The bit pattern. A signed field takes that, or a negative number."""
    width = type_.width
    if isinstance(type_, ir.EnumType):
        number = _enum_value(given, type_, what)
    else:
        number = read_integer(given, what, width)
    if not number >> width:
        return number
    if type_.signed and width and number >> (width - 1) == -1:
        return ir.unsigned(number, width)
    message = f"{quoted(given)} does not fit in `{what}`, which has {width} bit(s)"
    raise refusal("value-too-wide", message)


def _enum_value(given: object, type_: ir.EnumType, what: str) -> int:
    if isinstance(given, str) and re.match(r"[^\W\d][\w.]*$", given):
        members = [(f"{type_.name}.{name}", value) for name, value in type_.members.items()]
        return Names("member", members, type_.name)[given]
    number = read_integer(given, what, type_.width)
    if type_.underlying is None and type_.member(number) is None:
        message = f"`{type_.name}` has no member {quoted(given)}"
        raise refusal("unknown-member", message, valid_choices(type_.members, "members"))
    return number


def read_integer(given: object, what: str, width: int | None = None) -> int:
    """An address must have the field's `width`, which catches values in the wrong order."""
    if not isinstance(given, str):
        if isinstance(given, int):
            return int(given)
        if isinstance(given, bytes):
            return int.from_bytes(given)
        if isinstance(given, float) and given.is_integer() and abs(given) < 2**53:
            return int(given)
    text = str(given).strip()
    if not text.isalnum() and (address := _address(text)):
        number, size, kind = address
        if width not in (None, size):
            message = f"{quoted(text)} is {kind} address, but `{what}` has {width} bit(s)"
            raise refusal("value-too-wide" if width < size else "bad-value", message)
        return number
    try:
        return int(text, 0)
    except ValueError:
        return _unusual_integer(text, what)


def _unusual_integer(text: str, what: str) -> int:
    """A truth value, or a decimal number that is very long or has leading zeros."""
    if text.lower() in _TRUTHS:
        return _TRUTHS[text.lower()]
    try:
        number = from_decimal(text)
    except ValueError:
        raise refusal("bad-value", f"{quoted(text)} is not a value for `{what}`", _FORMS) from None
    if text.startswith("0") and number > 9:
        message = f"{quoted(text)} is read as the decimal number {quoted(number)}, for `{what}`"
        doubt("leading-zero", message, "hexadecimal needs `0x` in front, and decimal no zeros")
    return number


def ipv4_address(text: str) -> int | None:
    try:
        first, second, third, last = text.split(".")
        return _OCTETS[first] << 24 | _OCTETS[second] << 16 | _OCTETS[third] << 8 | _OCTETS[last]
    except (ValueError, KeyError):
        return None


def _address(text: str) -> tuple[int, int, str] | None:
    if "." in text and (bits := ipv4_address(text)) is not None:
        return bits, 32, "an IPv4"
    if mac := _MAC.fullmatch(text):
        if len(text) == len("00:00:00:00:00:00"):
            return int(text.replace(mac[1], ""), 16), 48, "a MAC"
        return int.from_bytes([int(octet, 16) for octet in text.split(mac[1])]), 48, "a MAC"
    if ":" not in text:
        return None
    from ipaddress import IPv6Address

    try:
        return int(IPv6Address(text)), 128, "an IPv6"
    except ValueError:
        return None


def read_bounded(given: object, what: str, limit: int, code: str = "bad-value") -> int:
    """A number from 0 up to `limit`, which is excluded."""
    number = read_integer(given, what)
    if not 0 <= number < limit:
        raise refusal(code, f"`{what}` must be from 0 to {limit - 1}, not {quoted(given)}")
    return number


def plain(value: ir.Value) -> Plain:
    """In Python's and JSON's own types. An invalid header is None."""
    match value:
        case int() | str():
            return value
        case ir.Header(valid=False):
            return None
        case ir.Struct(fields) | ir.Header(_, fields) | ir.HeaderUnion(fields):
            return {name: plain(field) for name, field in fields.items()}
        case ir.Stack() | tuple():
            return [plain(part) for part in ir.components(value)]
        case ir.Varbit(_, bits):
            return bits
        case ir.Undefined(stale):
            return plain(stale)
    return None
