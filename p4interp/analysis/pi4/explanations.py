"""A solver's model, in the words of the type language."""

from p4interp.analysis.pi4.logic.formulas import Number, String
from p4interp.analysis.pi4.logic.heaps import Heap
from p4interp.analysis.pi4.logic.strings import Strings
from p4interp.analysis.pi4.obligations import Obligation
from p4interp.analysis.symbolic.bits import Bits, Unknown
from p4interp.analysis.symbolic.models import Model
from p4interp.analysis.symbolic.terms import at_most, offset
from p4interp.midend.flat.build import equals
from p4interp.midend.flat.expressions import Const, Expr

MAX_BITS_SHOWN = 512
MAX_FIELDS_SHOWN = 16


def plainness(heap: Heap | None) -> list[Expr]:
    """Preferences for an example with little to show."""
    if heap is None:
        return []
    lengths = heap.pkt_in.length, heap.pkt_out.length
    sources = [source for bits in (heap.pkt_in, heap.pkt_out) for source, _ in bits.sources()]
    read = [byte for each in sources if isinstance(each, Unknown) for byte in each.bytes.values()]
    zeros = [equals(value, 0) for value in (*heap.leaves, *read, *lengths)]
    return zeros + [at_most(each, offset(8 << step)) for step in range(8) for each in lengths]


def of_start(heap: Heap | None, model: Model, strings: Strings) -> list[str]:
    if heap is None:
        return []
    fields = [
        f"{instance.name}{path} = {value:#x}"
        for instance in heap.shape.instances
        if model[heap.is_valid(instance)]
        for path, field in instance.fields.items()
        if (value := model[heap.leaves[field.leaf]])
    ]
    shown = fields if len(fields) <= MAX_FIELDS_SHOWN else [*fields[:MAX_FIELDS_SHOWN], "..."]
    shown = [*shown, "other fields 0" if fields else "all fields 0"]
    packets = ("pkt_in", heap.pkt_in), ("pkt_out", heap.pkt_out)
    return [
        f"for example, start with {_valid_headers(heap, model)} valid; {', '.join(shown)}",
        *(f"{name} = {_bits(bits, model, strings)}" for name, bits in packets),
    ]


def of_claim(obligation: Obligation, model: Model, strings: Strings) -> list[str]:
    claim, heap = obligation.claim, obligation.heap
    if claim is None or heap is None:
        return []
    facts = [f"{_valid_headers(heap, model)} valid"]
    facts += [f"{text} = {_value(value, model, strings)}" for text, value in claim.values.items()]
    if unequal := [name for name, equal in claim.equations if not model[equal]]:
        facts.append(f"the heaps differ in {', '.join(unequal)}")
    return [f"there, {'; '.join(facts)}"]


def _valid_headers(heap: Heap, model: Model) -> str:
    names = [header.name for header in heap.shape.headers if model[heap.is_valid(header)]]
    return ", ".join(names) or "no header"


def _value(value: String | Number, model: Model, strings: Strings) -> str:
    if not model[value.is_defined]:
        return "⊥ (undefined)"
    if isinstance(value, Number):
        number, width = model[value.signed], value.signed.width
        return str(number - (number >> (width - 1) << width))
    if value.width:
        return f"{model[strings.value(value.bits, value.width)]:#x}"
    return _bits(value.bits, model, strings)


def _bits(bits: Bits, model: Model, strings: Strings) -> str:
    length = model[bits.length]
    width = min(length, MAX_BITS_SHOWN)
    if not width:
        return "<>"
    value = model[bits.read(Const(0, bits.length.width), width, strings.cases)]
    digits = f"0b{value:0{width}b}" if width < 64 and width % 4 else _hexadecimal(value, width)
    return f"{digits}{'...' if length > width else ''} ({length} bits)"


def _hexadecimal(value: int, width: int) -> str:
    padding = -width % 4
    return f"0x{value << padding:0{(width + padding) // 4}x}"
