"""Numbers on the wire; the specification's "Bytestrings"."""

from p4interp.servers.p4runtime.status import Code, Refusal


def _bits_needed(number: int, *, signed: bool) -> int:
    magnitude = (~number if number < 0 else number).bit_length()
    return magnitude + 1 if signed else magnitude


def canonical(number: int, *, signed: bool = False) -> bytes:
    """The shortest string that holds the number."""
    return number.to_bytes((_bits_needed(number, signed=signed) + 7) // 8 or 1, signed=signed)


def read_number(data: bytes, width: int, what: str, *, signed: bool = False) -> int:
    """A string may be of any length but zero, provided that its value fits."""
    if not data:
        raise Refusal(Code.OUT_OF_RANGE, f"the byte string for `{what}` is empty")
    number = int.from_bytes(data, signed=signed)
    if _bits_needed(number, signed=signed) > width:
        raise Refusal(Code.OUT_OF_RANGE, f"the value for `{what}` does not fit in {width} bit(s)")
    return number
