"""Values that look real, for all that the program does not care about.

They are guessed from widths and names. That is only for looks: no meaning rests on a guess.
"""

import struct
from collections.abc import Iterator
from random import Random

from p4interp import ir
from p4interp.analysis.symbolic.arrival import Arrival
from p4interp.analysis.symbolic.models import Model
from p4interp.analysis.symbolic.record import Choice, Extraction, Record
from p4interp.analysis.symbolic.search import Style
from p4interp.analysis.symbolic.variation import Wish
from p4interp.midend.flat.expressions import Expr, Value
from p4interp.semantics.runtime.hashes import csum16

ARRIVAL_PORT = 1
_FILLER = bytes(range(256)) * 6
_EXPERIMENTAL_ETHER_TYPE = 0x88B5
_EXPERIMENTAL_PROTOCOL = 253
_LOCAL_MAC = 0x02 << 40
_PRIVATE_IPV4 = 10 << 24
_DOCUMENTATION_IPV6 = 0x2001_0DB8 << 96
_IPV4_CHECKSUM = slice(10, 12)


def style(record: Record, arrival: Arrival, seed: str) -> Style:
    return Style(_Wishes(record, arrival, seed), _FILLER, keeps_headers=True)


class _Wishes:
    def __init__(self, record: Record, arrival: Arrival, seed: str) -> None:
        self._record, self._arrival, self._seed = record, arrival, seed
        self._values: dict[tuple[str, int], int] = {}

    def __call__(self, model: Model) -> Iterator[Wish]:
        record = self._record
        for cell in record.cells:
            if model[cell.is_read]:
                yield from self._for_value(cell.register, cell.value, is_state=True)
        for lookup in record.lookups:
            if model[lookup.by_entry] and model[lookup.is_made]:
                yield from self._for_data(lookup.apply.table, lookup.entry, model)
            elif model[lookup.by_default] and model[lookup.is_made]:
                yield from self._for_data(lookup.apply.table, lookup.default, model)
        for extraction in record.extractions:
            if model[extraction.is_made]:
                yield from self._for_header(extraction, model)
        for replication in record.replications:
            if model[replication.has_replica]:
                yield _wish(replication.id, self._small(replication.operation.of))
                if port := replication.replica.get("port"):
                    yield _wish(port, self._small(f"{replication.operation.of} port"))
        yield _wish(self._arrival.port, ARRIVAL_PORT)

    def _for_data(self, table: ir.Table, choice: Choice, model: Model) -> Iterator[Wish]:
        position = model[choice.action]
        action = table.actions[position].action
        for parameter, value in zip(action.data, choice.data[position], strict=True):
            yield from self._for_value(f"{action.name}.{parameter.name}", value)

    def _for_value(self, name: str, value: Value, is_state: bool = False) -> Iterator[Wish]:
        if isinstance(value.type, ir.EnumType):
            return
        if isinstance(bits := ir.representation(value.type), ir.BitsType) and bits.width:
            [leaf] = value.leaves
            if not is_state:
                yield _wish(leaf, self._number(name, leaf.width))
            else:  # A flag stays clear, and a count is small.
                yield _wish(leaf, self._small(name) if leaf.width >= 8 else 0)

    def _for_header(self, extraction: Extraction, model: Model) -> Iterator[Wish]:
        widths = [target.width for target in extraction.targets]
        wire = self._template(widths, extraction, model)
        bits, low = int.from_bytes(wire), 8 * len(wire)
        wishes: list[Wish] = []
        for target, term in zip(extraction.targets, extraction.values, strict=True):
            is_checksum = 8 * len(wire) - low == 8 * _IPV4_CHECKSUM.start
            low -= target.width
            value = bits >> low if wire else self._number(target.name, target.width)
            # A checksum gives way before the fields that it covers.
            wishes.insert(0 if is_checksum else len(wishes), _wish(term, value))
        return iter(wishes)

    def _template(self, widths: list[int], extraction: Extraction, model: Model) -> bytes:
        """A usual header of this shape, or nothing."""
        name = extraction.targets[0].name if widths else ""
        length = min(model[extraction.remaining] // 8, 0xFFFF)

        def two(width: int) -> bytes:
            return b"".join(self._address(f"{name} {n}", width).to_bytes(width // 8) for n in "12")

        source_port = 49152 + self._small(name)
        match sum(widths), widths:
            case 112, [48, 48, 16]:
                return two(48) + _EXPERIMENTAL_ETHER_TYPE.to_bytes(2)
            case 160, [4 | 8, *_, 32, 32]:
                checksum = _ipv4_checksum(extraction, model)
                fields = 0x45, 0x28, length, self._small(name), 0x4000, 64, _EXPERIMENTAL_PROTOCOL
                return struct.pack(">BBHHHBBH", *fields, checksum) + two(32)
            case 320, [4, *_, 128, 128]:
                fixed = 0x6280_0000, max(length - 40, 0), _EXPERIMENTAL_PROTOCOL, 64
                return struct.pack(">IHBB", *fixed) + two(128)
            case 160, [16, 16, 32, 32, *_]:
                return struct.pack(
                    ">HHIIBBHHH", source_port, 80, 1000, 2000, 0x50, 0x10, 8192, 0, 0
                )
            case 64, [16, 16, 16, 16] if "udp" in name.lower():
                return struct.pack(">HHHH", source_port, 5001, length, 0)
        return b""

    def _random(self, name: str, width: int) -> int:
        """A name has the same value in every test."""
        if (name, width) not in self._values:
            self._values[name, width] = Random(f"{self._seed} {name}").getrandbits(width)
        return self._values[name, width]

    def _small(self, name: str) -> int:
        return ARRIVAL_PORT + 1 + self._random(name, 3)

    def _address(self, name: str, width: int) -> int:
        network = {32: _PRIVATE_IPV4, 48: _LOCAL_MAC, 128: _DOCUMENTATION_IPV6}[width]
        return network | (self._random(name, 4) << 8) | (1 + self._random(f"{name} host", 7))

    def _number(self, name: str, width: int) -> int:
        word = name.rpartition(".")[2].lower()
        is_address = any(part in word for part in ("addr", "ip", "src", "dst", "nhop"))
        if width in (48, 128) or (width == 32 and is_address):
            return self._address(name, width)
        is_l4_port = width == 16 and (is_address or "l4" in word)
        if ("port" in word and not is_l4_port) or width == 9:
            return self._small(name)
        if word.replace("_", "") in ("ethertype", "ethtype"):
            return _EXPERIMENTAL_ETHER_TYPE
        return self._random(name, min(width, 12)) or 1


def _wish(term: Expr, value: int) -> Wish:
    return Wish(term, ir.unsigned(value, term.width))


def _ipv4_checksum(extraction: Extraction, model: Model) -> int:
    bits = 0
    for term in extraction.values:
        bits = (bits << term.width) | model[term]
    header = bytearray(bits.to_bytes(20))
    header[_IPV4_CHECKSUM] = bytes(2)
    return csum16(bytes(header))
