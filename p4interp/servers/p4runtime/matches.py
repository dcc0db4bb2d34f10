"""`FieldMatch` messages. Unlike our other formats, P4Runtime allows one way to write a match."""

from collections.abc import Iterable, Sequence

from p4interp.control.matches import KeyReader, MatchReader
from p4interp.ir import KeyMatch, Match
from p4interp.servers.p4runtime.data import canonical, read_bits
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.status import invalid


class MatchCodec:
    def __init__(self, reader: MatchReader, fields: Sequence[Message]) -> None:
        """`fields` are P4Info's, in the order of the reader's keys."""
        self._owner = reader.owner
        self._keys = {field.id: key for field, key in zip(fields, reader.keys, strict=False)}
        self.needs_priority = any(key.kind not in ("exact", "lpm") for key in reader.keys)

    def read(self, fields: Iterable[Message]) -> Match:
        pairs: dict[int, KeyMatch] = {}
        for field in fields:
            key = self._keys.get(field.field_id)
            if key is None:
                raise invalid(f"`{self._owner}` has no key with the id {field.field_id}")
            if field.field_id in pairs:
                raise invalid(f"the key `{key.name}` is given twice")
            pairs[field.field_id] = _read_pair(field, key)
        for id_, key in self._keys.items():
            if key.kind == "exact" and id_ not in pairs:
                raise invalid(f"`{self._owner}` needs a value for the exact key `{key.name}`")
        return tuple([pairs.get(id_, key.anything) for id_, key in self._keys.items()])

    def write(self, fields: Message, match: Match) -> None:
        for (id_, key), pair in zip(self._keys.items(), match, strict=True):
            if pair != key.anything or not key.ones:
                _write_pair(fields.add(field_id=id_), key, *pair)


def _read_pair(field: Message, key: KeyReader) -> KeyMatch:
    if field.WhichOneof("field_match_type") != key.kind:
        raise invalid(f"the key `{key.name}` takes a match of the kind `{key.kind}`")
    given = getattr(field, key.kind)

    def bits(data: bytes) -> int:
        return read_bits(data, key.type, key.name)

    value = bits(given.low if key.kind == "range" else given.value)
    match key.kind:
        case "lpm":
            pair = key.read((value, given.prefix_len))
        case "ternary":
            pair = key.read((value, bits(given.mask)))
        case "range":
            pair = key.read((value, bits(given.high)))
        case _:
            return key.read(value)
    if pair == key.anything:
        raise invalid(f"the key `{key.name}` matches everything, so it must be left out")
    if pair[0] != value:
        raise invalid(f"the value for `{key.name}` has bits set outside its mask or prefix")
    return pair


def _write_pair(field: Message, key: KeyReader, first: int, second: int) -> None:
    if key.kind == "range":
        field.range.low, field.range.high = canonical(first), canonical(second)
    elif key.kind == "lpm":
        field.lpm.value, field.lpm.prefix_len = canonical(first), second.bit_count()
    elif key.kind == "ternary" or second != key.ones:  # A program may mask an exact key.
        field.ternary.value, field.ternary.mask = canonical(first), canonical(second)
    else:
        getattr(field, key.kind).value = canonical(first)
