"""`@p4runtime_translation`: types whose values a controller spells otherwise than the program."""

from collections import defaultdict

from p4interp import ir
from p4interp.control.journal import Journal
from p4interp.control.p4info.types import Translation, translation
from p4interp.servers.p4runtime.bytestrings import canonical, read_number
from p4interp.servers.p4runtime.ports import SDN_PORT_CPU, Ports
from p4interp.servers.p4runtime.status import Code, Refusal

_MAPPINGS = "p4runtime_translation_mappings"  # As in `({{"", 0}, {"blue", 1}})`.


class _Names:
    """The spellings that the values of one type have been given."""

    def __init__(self) -> None:
        self.numbers: dict[bytes, int] = {}
        self.spellings: dict[int, bytes] = {}
        self.lowest_free = 1  # Programs commonly take zero for "none".


class Translator:
    """A number stands for itself, and a string for the lowest number that no other has.

    A type with `port` in its name is a port's, and is translated as `Ports` says.
    """

    def __init__(self, ports: Ports, journal: Journal) -> None:
        self.ports, self._journal = ports, journal
        self._translations: dict[ir.Type, Translation | None] = {}
        self._names: defaultdict[object, _Names] = defaultdict(_Names)

    def of(self, type_: ir.Type) -> Translation | None:
        if not isinstance(type_, ir.NewType):
            return None
        if type_ not in self._translations:
            self._translations[type_] = translated = translation(type_)
            if translated:
                for spelling, number in _stated_mappings(type_):
                    names = self._names_of(type_, translated)
                    names.numbers[spelling], names.spellings[number] = number, spelling
        return self._translations[type_]

    def read(self, data: bytes, type_: ir.Type, what: str) -> int:
        """The bits of a key, a parameter or packet metadata."""
        width = ir.fixed_width(type_)
        if (translated := self.of(type_)) is None:
            return read_number(data, width, what)
        names = self._names_of(type_, translated)
        if translated.width:
            number = read_number(data, translated.width, what)
            if number == SDN_PORT_CPU and _is_port(type_):
                number = self.ports.of_number(number)
                self._journal.assign(names.spellings, number, canonical(SDN_PORT_CPU))
            return read_number(canonical(number), width, what)
        if data not in names.numbers:
            number = self._number_for(data, type_, names, what)
            self._journal.assign(names.numbers, data, number)
            if number not in names.spellings:
                self._journal.assign(names.spellings, number, data)
        return names.numbers[data]

    def write(self, bits: int, type_: ir.Type) -> bytes:
        if (translated := self.of(type_)) is None:
            return canonical(bits)
        plainly = canonical(bits) if translated.width else str(bits).encode()
        return self._names_of(type_, translated).spellings.get(bits, plainly)

    def _names_of(self, type_: ir.Type, translated: Translation) -> _Names:
        return self._names[(translated.uri or type_, translated.width)]

    def _number_for(self, spelling: bytes, type_: ir.Type, names: _Names, what: str) -> int:
        width = ir.fixed_width(type_)
        if _is_port(type_):
            port = self.ports.named(spelling)
            if port is None:
                message = f"`{what}` is a port: give its number in digits, or its interface's name"
                raise Refusal(Code.NOT_FOUND, message)
            return read_number(canonical(port), width, what)
        number = names.lowest_free
        while number in names.spellings:
            number += 1
        if number >> width:
            raise Refusal(Code.RESOURCE_EXHAUSTED, f"every value of `{type_}` has a name already")
        self._journal.set_attribute(names, "lowest_free", number)
        return number


def _is_port(type_: ir.Type) -> bool:
    return isinstance(type_, ir.NewType) and "port" in _words(type_.name)


def _words(name: str) -> list[str]:
    """Of `PortId_t` or `port_id_t`, so that `transport_t` is no port."""
    spaced = "".join(f"_{letter}" if letter.isupper() else letter for letter in name)
    return spaced.lower().split("_")


def _stated_mappings(type_: ir.NewType) -> list[tuple[bytes, int]]:
    annotation = ir.find_annotation(type_.annotations, _MAPPINGS)
    texts = [token.text for token in annotation.tokens] if annotation else []
    triples = zip(texts, texts[1:], texts[2:], strict=False)
    return [
        (spelling[1:-1].encode(), int(number))
        for spelling, _comma, number in triples
        if spelling.startswith('"') and number.isdecimal()
    ]
