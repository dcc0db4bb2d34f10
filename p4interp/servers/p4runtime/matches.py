"""`FieldMatch` messages. Unlike our other formats, P4Runtime allows one way to write a match."""

from collections.abc import Iterable, Sequence

from p4interp.control.matches import KeyReader, MatchReader
from p4interp.ir import KeyMatch, Match
from p4interp.servers.p4runtime.bytestrings import canonical, read_number
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.status import invalid
from p4interp.servers.p4runtime.translation import Translator


class MatchCodec:
    def __init__(
        self, reader: MatchReader, fields: Sequence[Message], translator: Translator
    ) -> None:
        """`fields` are P4Info's, in the order of the reader's keys."""
        self._owner = reader.owner
        pairs = zip(fields, reader.keys, strict=False)
        self._keys = {field.id: _KeyCodec(key, translator) for field, key in pairs}
        self.needs_priority = any(key.kind not in ("exact", "lpm") for key in reader.keys)

    def read(self, fields: Iterable[Message]) -> Match:
        pairs: dict[int, KeyMatch] = {}
        for field in fields:
            codec = self._keys.get(field.field_id)
            if codec is None:
                raise invalid(f"`{self._owner}` has no key with the id {field.field_id}")
            if field.field_id in pairs:
                raise invalid(f"the key `{codec.key.name}` is given twice")
            pairs[field.field_id] = codec.read(field)
        for id_, codec in self._keys.items():
            if codec.key.kind == "exact" and id_ not in pairs:
                message = f"`{self._owner}` needs a value for the exact key `{codec.key.name}`"
                raise invalid(message)
        return tuple([pairs.get(id_, codec.key.anything) for id_, codec in self._keys.items()])

    def write(self, fields: Message, match: Match) -> None:
        for (id_, codec), pair in zip(self._keys.items(), match, strict=True):
            if pair != codec.key.anything or not codec.key.ones:
                codec.write(fields.add(field_id=id_), *pair)


class _KeyCodec:
    def __init__(self, key: KeyReader, translator: Translator) -> None:
        self.key, self._translator = key, translator
        translated = translator.of(key.type)
        # A controller's masks and prefixes are as wide as the type that it sees.
        self._width = (translated and translated.width) or key.type.width
        self._upper_bits = ((1 << self._width) - 1) & ~key.ones

    def read(self, field: Message) -> KeyMatch:
        key = self.key
        if field.WhichOneof("field_match_type") != key.kind:
            raise invalid(f"the key `{key.name}` takes a match of the kind `{key.kind}`")
        given = getattr(field, key.kind)
        value = self._bits(given.low if key.kind == "range" else given.value)
        match key.kind:
            case "lpm":
                pair = key.read((value, given.prefix_len - self._upper_bits.bit_count()))
            case "ternary":
                pair = key.read((value, read_number(given.mask, self._width, key.name) & key.ones))
            case "range":
                pair = key.read((value, self._bits(given.high)))
            case _:
                return key.read(value)
        if pair == key.anything:
            raise invalid(f"the key `{key.name}` matches everything, so it must be left out")
        if pair[0] != value:
            raise invalid(f"the value for `{key.name}` has bits set outside its mask or prefix")
        return pair

    def _bits(self, data: bytes) -> int:
        return self._translator.read(data, self.key.type, self.key.name)

    def write(self, field: Message, first: int, second: int) -> None:
        key, value = self.key, self._translator.write(first, self.key.type)
        if key.kind == "range":
            field.range.low, field.range.high = value, self._translator.write(second, key.type)
        elif key.kind == "lpm":
            field.lpm.value, field.lpm.prefix_len = value, (second | self._upper_bits).bit_count()
        elif key.kind == "ternary" or second != key.ones:  # A program may mask an exact key.
            mask = (second | self._upper_bits) if second == key.ones else second
            field.ternary.value, field.ternary.mask = value, canonical(mask)
        else:
            getattr(field, key.kind).value = value
