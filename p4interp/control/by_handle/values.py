"""BMv2's values are numbers of whole bytes. It knows no structs, and drops bits beyond a field."""

from collections.abc import Sequence
from typing import NamedTuple

from p4interp import ir
from p4interp.control.actions import ActionReader
from p4interp.control.doubts import doubt
from p4interp.control.errors import quoted
from p4interp.control.matches import KeyReader, MatchField
from p4interp.control.values import read_bits, read_integer, wrong_count
from p4interp.support.diagnostics import P4Error


class KeyBytes(NamedTuple):
    """What an entry asks of one key."""

    kind: ir.LookupKind
    value: bytes  # Of a range, its low end.
    other: bytes = b""  # A mask, or the high end of a range.
    prefix_length: int = 0


def byte_count(width: int) -> int:
    return (width + 7) // 8


def key_bytes(key: ir.MatchedKey, wanted: ir.KeyMatch) -> KeyBytes:
    value, other = (number.to_bytes(byte_count(key.width)) for number in wanted)
    if key.kind == "lpm":
        return KeyBytes("lpm", value, prefix_length=wanted[1].bit_count())
    return KeyBytes(key.kind, value, b"" if key.kind == "exact" else other)


class ByteWideKeyReader(KeyReader):
    """It also takes any mask for an `optional` key, which p4c hands to BMv2 as a ternary one."""

    def __init__(self, field: MatchField) -> None:
        super().__init__(field._replace(match_kind=ir.lookup_kind(field.match_kind)))

    def _bits(self, given: object) -> int:
        try:
            return read_bits(given, self.type, self.name)
        except P4Error as error:
            return cut(_within_bytes(given, self.type, self.name, error), self.type, self.name)

    def _mask(self, given: object) -> int:
        try:
            return super()._mask(given)
        except P4Error as error:
            return _within_bytes(given, self.type, self.name, error) & self.ones

    def _high_end(self, given: object) -> int:
        try:
            return read_bits(given, self.type, self.name)
        except P4Error as error:
            return min(_within_bytes(given, self.type, self.name, error), self.ones)


def _within_bytes(given: object, type_: ir.ScalarType, what: str, refused: P4Error) -> int:
    """A number that is too wide for its field, but not for the field's bytes."""
    if refused.diagnostics[0].code == "value-too-wide":
        number = read_integer(given, what, type_.width)
        if 0 <= number < 256 ** byte_count(type_.width):
            return number
    raise refused


def cut(number: int, type_: ir.Type, what: str) -> int:
    """The bits that fit the type. A negative number gives its two's complement."""
    width = ir.fixed_width(type_)
    bits = ir.unsigned(number, width)
    if number >> width not in (0, -1):
        message = f"{quoted(number)} does not fit in `{what}`, so it is cut to {quoted(bits)}"
        doubt("value-cut", message, f"`{what}` has {width} bit(s), and BMv2 drops the others too")
    return bits


def fitted(given: object, type_: ir.Type, what: str) -> object:
    """A value in a form that the rest of the control plane reads."""
    if isinstance(type_, ir.OpaqueType | ir.VarbitType):
        return given
    scalar = type_ if isinstance(type_, ir.ScalarType) else ir.BitsType(ir.fixed_width(type_))
    try:
        bits = read_bits(given, scalar, what)
    except P4Error as error:
        bits = cut(_within_bytes(given, scalar, what, error), scalar, what)
    return unpacked(bits, type_)


def fitted_arguments(action: ActionReader, given: Sequence[object]) -> list[object]:
    if len(given) != len(action.parameters):
        raise wrong_count(given, action.positions, "parameter", action.action.name)
    pairs = zip(given, action.parameters, strict=True)
    return [fitted(value, parameter.type, parameter.name) for value, parameter in pairs]


def unpacked(bits: int, type_: ir.Type) -> object:
    """The value whose fields' bits lie in a row in this number."""
    if isinstance(type_, ir.ScalarType):
        return ir.unsigned(bits, type_.width)
    parts = []
    for part in reversed(ir.component_types(type_)):
        parts.append(unpacked(bits, part))
        bits >>= ir.fixed_width(part)
    return parts[::-1]


def packed(value: ir.Value, type_: ir.Type) -> int:
    """The bits of the value's fields, in a row."""
    if isinstance(value, ir.Undefined):
        return packed(value.stale, type_)
    if isinstance(value, ir.Varbit):
        return value.bits
    if isinstance(value, int):
        return ir.unsigned(value, ir.fixed_width(type_))
    bits = 0
    for part, part_type in zip(ir.components(value), ir.component_types(type_), strict=False):
        bits = (bits << ir.fixed_width(part_type)) | packed(part, part_type)
    return bits


def value_bytes(value: ir.Value, type_: ir.Type) -> bytes:
    return packed(value, type_).to_bytes(byte_count(ir.fixed_width(type_)))


def data_bytes(action: ir.Action, data: Sequence[ir.Value]) -> list[bytes]:
    return [value_bytes(value, each.type) for value, each in zip(data, action.data, strict=True)]
