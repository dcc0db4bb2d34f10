"""What an entry matches, as people write it: `10.0.0.0/8`, `6&&&0xff`, `0x25**`, `1..9`, `*`."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from p4interp import ir
from p4interp.control.errors import quoted, refusal
from p4interp.control.names import Names
from p4interp.control.values import by_position, ipv4_address, read_bits, read_integer, wrong_count
from p4interp.ir import KeyMask, KeyMatch, KeyRange, Match

_WILDCARDS = (None, "*", "_")
_STARRED = re.compile(r"0x[0-9a-f*]+|0o[0-7*]+|0b[01*]+", re.IGNORECASE)
_DIGIT_WIDTHS = {"x": 4, "o": 3, "b": 1}
_RANGE = re.compile(r"->|\.\.")
_DASHED_RANGE = re.compile(r"[\w.]++\s*+-\s*+[\w.]++")
_IPV4_MASKS = {str(length): 2**32 - 2 ** (32 - length) for length in range(33)}
_FORMS = {
    "exact": "one value",
    "optional": "one value, or `*`",
    "lpm": "a prefix, such as `10.0.0.0/8`",
    "ternary": "a value and a mask, such as `0x0800&&&0xff00`",
    "range": "a range, such as `10..20`",
}


class MatchField(NamedTuple):
    name: str
    type: ir.ScalarType
    match_kind: str


class KeyReader:
    """Reads one key. A pair is (value, prefix length), (value, mask) or (low, high), by kind."""

    def __init__(self, field: MatchField) -> None:
        self.name, self.type = field.name, field.type
        self._lookup_kind = ir.lookup_kind(field.match_kind)
        self.kind = "optional" if field.match_kind == "optional" else self._lookup_kind
        self.ones = (1 << self.type.width) - 1
        self.anything = ir.wildcard(self._lookup_kind, self.type.width)
        self._route_masks = _IPV4_MASKS if (self.kind, self.type.width) == ("lpm", 32) else {}

    def read(self, given: object) -> KeyMatch:
        if isinstance(given, str):
            return self._route(given) or self._from_text(given.strip())
        match given:
            case int() | bytes() | float():
                return self._only(given)
            case None:
                return self._masked(0, 0, "*")
            case range(step=1):
                return self._range(given.start, given.stop - 1)
            case [value]:
                return self._only(value)
            case [value, length] if self.kind == "lpm":
                return self._prefix(value, length)
            case [low, high] if self.kind == "range":
                return self._range(low, high)
            case [value, mask]:
                return self._masked(self._bits(value), self._mask(mask), given)
        return self._from_text(str(given))  # As the classes of `ipaddress` need.

    def show(self, pair: KeyMatch) -> int | tuple[int, int]:
        first, second = pair
        if self.kind == "range":
            return ir.wrap(first, self.type), ir.wrap(second, self.type)
        if self.kind in ("exact", "optional") and second == self.ones:
            return ir.wrap(first, self.type)
        return first, second.bit_count() if self.kind == "lpm" else second

    def _route(self, text: str) -> KeyMatch | None:
        """A short cut for IPv4 prefixes, which come by the million."""
        address, _, length = text.partition("/")
        mask = self._route_masks.get(length)
        bits = None if mask is None else ipv4_address(address)
        return None if mask is None or bits is None else KeyMask(bits & mask, mask)

    def _from_text(self, text: str) -> KeyMatch:
        if "/" in text:
            return self._prefix(*text.split("/", 1))
        if "&&&" in text:
            value, mask = text.split("&&&", 1)
            return self._masked(self._bits(value), self._mask(mask), text)
        if text in _WILDCARDS:
            return self._masked(0, 0, text)
        if "*" in text and (digits := starred_digits(text)):
            bits, free, _ = digits
            return self._masked(self._bits(bits), self.ones & ~free, text)
        if len(ends := _RANGE.split(text)) == 2:
            return self._range(*ends)
        if "-" in text and _DASHED_RANGE.fullmatch(text):
            raise self._wrong_kind(text)
        return self._only(text)

    def _bits(self, given: object) -> int:
        return read_bits(given, self.type, self.name)

    def _mask(self, given: object) -> int:
        return read_bits(given, ir.BitsType(self.type.width, self.type.signed), self.name)

    def _high_end(self, given: object) -> int:
        return self._bits(given)

    def _only(self, given: object) -> KeyMatch:
        return ir.exactly(self._bits(given), self._lookup_kind, self.type.width)

    def _prefix(self, value: object, length: object) -> KeyMatch:
        count = read_integer(length, "the prefix length")
        if not 0 <= count <= self.type.width:
            message = (
                f"a prefix of `{self.name}` has 0 to {self.type.width} bits, not {quoted(length)}"
            )
            raise refusal("bad-match", message)
        bits, mask = self._bits(value), self.ones ^ (self.ones >> count)
        if self.kind == "lpm":
            return KeyMask(bits & mask, mask)
        return self._masked(bits, mask, f"{value}/{length}")

    def _masked(self, bits: int, mask: int, given: object) -> KeyMatch:
        free = self.ones ^ mask
        match self.kind:
            case "exact":
                is_allowed = not free
            case "optional":
                is_allowed = not free or not mask
            case "lpm" | "range":
                is_allowed = not (free & (free + 1))
            case _:
                is_allowed = True
        if not is_allowed:
            raise self._wrong_kind(given)
        if self.kind == "range":
            return KeyRange(bits & mask, bits | free)
        return KeyMask(bits & mask, mask)

    def _range(self, low: object, high: object) -> KeyMatch:
        if self.kind != "range":
            raise self._wrong_kind(f"{low}..{high}")
        first, last = self._bits(low), self._high_end(high)
        is_signed_order = ir.wrap(first, self.type) <= ir.wrap(last, self.type)
        if not is_signed_order and (first > last or read_integer(high, self.name) < 0):
            raise refusal("bad-match", f"the range {low}..{high} of `{self.name}` is empty")
        return KeyRange(first, last)

    def _wrong_kind(self, given: object) -> Exception:
        message = f"the `{self.kind}` key `{self.name}` cannot match {quoted(given)}"
        return refusal("bad-match", message, f"give {_FORMS[self.kind]}")


def starred_digits(text: str) -> tuple[int, int, int] | None:
    """Of `0x25**` and the like: the value, the bits under stars, and the width of all digits."""
    if not _STARRED.fullmatch(text):
        return None
    digits, width = text[2:], _DIGIT_WIDTHS[text[1].lower()]
    full = f"{(1 << width) - 1:x}"
    stars = "".join(full if digit == "*" else "0" for digit in digits)
    return int(digits.replace("*", "0"), 1 << width), int(stars, 1 << width), len(digits) * width


class MatchReader:
    """Reads all the keys of a table, or the fields of a value set."""

    def __init__(
        self,
        owner: str,
        fields: Sequence[MatchField],
        separator: str = ".",
        key_reader: type[KeyReader] = KeyReader,
    ) -> None:
        self.owner = owner
        self.keys = [key_reader(field) for field in fields]
        # A table may use one expression twice. The later key then gets a number.
        names: dict[str, int] = {}
        for position, field in enumerate(fields):
            names[f"{field.name}#{position}" if field.name in names else field.name] = position
        self.positions = Names("key", names.items(), owner, separator)

    def read(self, given: Mapping[str, object] | Sequence[object]) -> Match:
        """By name, a key that is left out matches everything."""
        if isinstance(given, dict) and self.positions.are_in_order(given):
            return tuple(map(KeyReader.read, self.keys, given.values()))
        if isinstance(given, (tuple, list)):
            if len(given) != len(self.keys):
                raise wrong_count(given, self.positions, "key", self.owner)
            return tuple(map(KeyReader.read, self.keys, given))
        values = by_position(given, self.positions, "key")
        for position, key in enumerate(self.keys):
            if key.kind == "exact" and position not in values:
                message = f"`{self.owner}` needs a value for the exact key `{key.name}`"
                raise refusal("missing-key", message)
        return tuple(key.read(values.get(position)) for position, key in enumerate(self.keys))

    def show(self, match: Match) -> dict[str, int | tuple[int, int]]:
        """In a form that `read` takes."""
        return {
            name: key.show(pair)
            for name, key, pair in zip(self.positions, self.keys, match, strict=True)
            if pair != key.anything or not key.ones
        }
