"""Protobuf's text format, from dictionaries."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

Field: TypeAlias = "int | str | bytes | Literal | Message | Sequence[Field] | None"
Message: TypeAlias = Mapping[str, Field]

_ESCAPES = {ord(raw): f"\\{name}" for raw, name in zip("\n\r\t\"'\\", "nrt\"'\\", strict=True)}


class Literal:
    """Written as it is, and always: the member of an enum, or a zero in a `oneof`."""

    def __init__(self, text: str) -> None:
        self.text = text


def scalar(value: int | str | bytes) -> Literal:
    if isinstance(value, int):
        return Literal(str(value).lower())
    data = value.encode(errors="replace") if isinstance(value, str) else value
    parts = (_ESCAPES.get(b) or (chr(b) if 32 <= b < 127 else f"\\{b:03o}") for b in data)
    return Literal(f'"{"".join(parts)}"')


def lines(message: Message, indent: str = "") -> Iterator[str]:
    """As in protobuf, a scalar that has its default value is left out."""
    for name, field in message.items():
        yield from _field_lines(name, field, indent)


def _field_lines(name: str, field: Field, indent: str) -> Iterator[str]:
    match field:
        case Literal():
            yield f"{indent}{name}: {field.text}"
        case int() | str() | bytes():
            if field:
                yield f"{indent}{name}: {scalar(field).text}"
        case Mapping():
            yield f"{indent}{name} {{"
            yield from lines(field, indent + "  ")
            yield f"{indent}}}"
        case Sequence():
            for element in field:
                yield from _field_lines(name, element, indent)
