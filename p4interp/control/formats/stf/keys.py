"""The keys of `add` and `remove`, read and written as p4c's runner understands them."""

import re
from contextlib import suppress

from p4interp.control.errors import quoted, refusal
from p4interp.control.formats.stf.model import Pairs
from p4interp.control.matches import KeyReader, MatchReader, starred_digits
from p4interp.ir import Match
from p4interp.semantics.architecture.spelling import EntrySpelling

_NUMBERED = re.compile(r"field(\d{1,4})")
_SLICE = re.compile(r"\[\d+:\d+\]$")
_NEEDS_QUOTES = re.compile(r'[ ":,=()\[#]')


def read_match(
    matches: MatchReader, pairs: Pairs, spelling: EntrySpelling
) -> tuple[Match, list[str]]:
    """The match, and the names of the exact keys that are left out. As in p4c, those are zero."""
    values: dict[int, object] = {}
    for name, text in pairs:
        position = _position(matches, name, spelling)
        if position in values:
            raise refusal("repeated-key", f"the key {quoted(name)} is given twice")
        key = matches.keys[position]
        is_member = spelling.key_prefix and name.startswith(spelling.key_prefix)
        if is_member and spelling.prefix_byte_order == "little":
            text = _in_network_order(text, key)
        values[position] = _with_mask(text, key)
    forgotten = [
        at for at, key in enumerate(matches.keys) if key.kind == "exact" and at not in values
    ]
    values |= dict.fromkeys(forgotten, 0)
    match = matches.read([values.get(at) for at in range(len(matches.keys))])
    return match, [matches.keys[at].name for at in forgotten]


def _position(matches: MatchReader, name: str, spelling: EntrySpelling) -> int:
    if name in matches.positions:
        return matches.positions[name]
    if spelling.key_prefix and name.startswith(spelling.key_prefix):
        member = name.removeprefix(spelling.key_prefix)
        numbered = _NUMBERED.fullmatch(member)
        if numbered and int(numbered[1]) < len(matches.keys):
            return int(numbered[1])
        return matches.positions[member]
    # On every target, version 1 of our counterexamples numbers the keys that need quotes.
    for full_name, position in matches.positions.items():
        if name == f"key.field{position}" and _NEEDS_QUOTES.search(full_name):
            return position
    # For Tofino, p4testgen leaves out the bits of a key that is a slice.
    slices = [at for full, at in matches.positions.items() if _SLICE.sub("", full) == name]
    return slices[0] if len(slices) == 1 else matches.positions[name]


def _with_mask(text: str, key: KeyReader) -> object:
    """As in p4c, a ternary key compares only the digits that are written."""
    digits = starred_digits(text) if key.kind == "ternary" else None
    if digits is None:
        return text
    value, starred, width = digits
    mask = ((1 << width) - 1) & ~starred & key.ones
    # A value that is too wide stays text, so that its refusal quotes it as it was written.
    return (text.replace("*", "0") if value > key.ones else value), mask


def _in_network_order(text: str, key: KeyReader) -> str:
    """Turns `0x010a/16` into 10.1/16. A value that is a prefix as it stands is taken as that."""
    value, slash, length = text.partition("/")
    with suppress(ValueError, OverflowError):
        number = int(value, 0)
        if slash and number & (host_bits := key.ones >> int(length)):
            swapped = int.from_bytes(number.to_bytes(key.type.width // 8, "little"))
            if not swapped & host_bits:
                return f"{swapped:#x}/{length}"
    return text


def write_match(matches: MatchReader, match: Match) -> Pairs:
    """Every key is written, since p4c's runner needs at least one."""
    return tuple(zip(matches.positions, map(write_key, matches.keys, match), strict=True))


def write_key(key: KeyReader, pattern: tuple[int, int]) -> str:
    width, (first, second) = key.type.width, pattern
    if key.kind == "range":
        return f"{write_bits(first, width)}->{write_bits(second, width)}"
    if key.kind == "lpm":
        return f"{write_bits(first, width)}/{second.bit_count()}"
    return _starred(first, second, width)


def write_bits(bits: int, width: int) -> str:
    return f"0x{bits:0{(width + 3) // 4}x}"


def _starred(value: int, mask: int, width: int) -> str:
    """A masked value, in hexadecimal if the mask keeps to whole digits, and otherwise in binary."""
    ones = (1 << width) - 1
    columns = list(zip(*(write_bits(bits, width)[2:] for bits in (value, mask, ones)), strict=True))
    if all(kept in ("0", whole) for _, kept, whole in columns):
        return "0x" + "".join(digit if kept == whole else "*" for digit, kept, whole in columns)
    bits = zip(f"{value:0{width}b}", f"{mask:0{width}b}", strict=True)
    return "0b" + "".join(bit if kept == "1" else "*" for bit, kept in bits)
