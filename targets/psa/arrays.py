"""The externs that keep state from packet to packet, and `Digest`."""

from collections.abc import Callable

from p4interp import ir
from p4interp.plugin import (
    INPUT_LENGTH,
    Extern,
    Site,
    Steps,
    Target,
    Term,
    call,
    constant,
    give,
    inline,
    native,
    when,
)
from p4interp.semantics.runtime import counter, digest, meter, profile, register

from ..common.state import (
    COUNTER_UNITS,
    METER_UNITS,
    in_range,
    load,
    out_of_range,
    position,
    selector_hash,
    store,
)

_COLOURS = {"GREEN": meter.GREEN, "YELLOW": meter.YELLOW, "RED": meter.RED}


class OfTable(Extern[Target]):
    """An extern that a table's properties name."""

    resource: counter.DirectCounter | meter.DirectMeter | profile.ActionProfile


class Counter(Extern[Target]):
    def setup(self, size: int, unit: str) -> None:
        index_type = self.declaration.type.arguments[1]
        array = counter.Counter(self.declaration, size, COUNTER_UNITS[unit.lower()], index_type)
        self.array = self.runtime.add(array)

    @inline()
    def count(self, _: Site[Target], index: Term, length: Term = INPUT_LENGTH) -> Steps:
        return call(self.array.count, position(index), length)


class DirectCounter(OfTable):
    resource: counter.DirectCounter

    def setup(self, unit: str) -> None:
        cells = counter.DirectCounter(self.declaration, COUNTER_UNITS[unit.lower()])
        self.resource = self.runtime.add(cells)

    @inline()
    def count(self, _: Site[Target], length: Term = INPUT_LENGTH) -> Steps:
        return call(self.resource.count, length)


class Meter(Extern[Target]):
    def setup(self, size: int, unit: str) -> None:
        clock, index_type = self.runtime.clock, self.declaration.type.arguments[0]
        array = meter.Meter(self.declaration, clock, size, METER_UNITS[unit.lower()], index_type)
        self.array = self.runtime.add(array)

    @inline()
    def execute(self, site: Site[Target], index: Term, *colour: Term) -> Steps:
        return _mark(site, self.array.execute, (position(index), INPUT_LENGTH), *colour)

    @inline()
    def dpdk_execute(self, site: Site[Target], index: Term, *rest: Term) -> Steps:
        *colour, length = rest
        return _mark(site, self.array.execute, (position(index), length), *colour)


class DirectMeter(OfTable):
    resource: meter.DirectMeter

    def setup(self, unit: str) -> None:
        cells = meter.DirectMeter(self.declaration, self.runtime.clock, METER_UNITS[unit.lower()])
        self.resource = self.runtime.add(cells)

    @inline()
    def execute(self, site: Site[Target], *colour: Term) -> Steps:
        return _mark(site, self.resource.execute, (INPUT_LENGTH,), *colour)

    @inline()
    def dpdk_execute(self, site: Site[Target], *rest: Term) -> Steps:
        *colour, length = rest
        return _mark(site, self.resource.execute, (length,), *colour)


def _mark(
    site: Site[Target],
    execute: Callable[..., int],
    arguments: tuple[Term, ...],
    colour: Term | None = None,
) -> Steps:
    """Runs a meter, which numbers the colours otherwise than the program does."""
    type_ = site.method.result
    assert isinstance(type_, ir.EnumType)
    to_meter = {type_.members[name]: number for name, number in _COLOURS.items()}
    from_meter = {number: member for member, number in to_meter.items()}

    def mark(given: int, *values: int) -> int:
        return from_meter[execute(*values, to_meter.get(given, meter.RED))]

    given = constant("GREEN", type_) if colour is None else colour
    return give(native(mark, given, *arguments, result=type_))


class Register(Extern[Target]):
    def setup(self, size: int, _initial: object = None) -> None:
        element_type, index_type = self.declaration.type.arguments
        # From the declaration, since `setup` receives the member of an enum by name.
        initial = self.declaration.arguments.get("initial_value")
        value = initial.value if isinstance(initial, ir.Constant) else None
        array = register.Register(self.declaration, size, element_type, index_type, value)
        self.array = self.runtime.add(array)

    @inline()
    def read(self, site: Site[Target], index: Term) -> Steps:
        zero = constant(ir.zero(site.method.result), site.method.result)
        refused = give(out_of_range(self.declaration, zero))
        value = load(self.array, index)
        return when(in_range(index, self.array.size), give(value), otherwise=refused)

    @inline()
    def write(self, _: Site[Target], index: Term, value: Term) -> Steps:
        return when(in_range(index, self.array.size), store(self.array, index, value))


class Random(Extern[Target]):
    def setup(self, low: int, high: int) -> None:
        self.low, self.high = low, max(low, high)

    def read(self) -> int:
        return self.runtime.random.randint(self.low, self.high)


class ActionProfile(OfTable):
    def setup(self, size: int) -> None:
        self.resource = self.runtime.add(profile.ActionProfile(self.declaration, size))


class ActionSelector(OfTable):
    def setup(self, algorithm: str, size: int, output_width: int) -> None:
        chooser = selector_hash(self.runtime, algorithm, output_width)
        self.resource = self.runtime.add(profile.ActionProfile(self.declaration, size, chooser))


class Digest(Extern[Target]):
    def setup(self) -> None:
        declaration = self.declaration
        kind = digest.Digest(declaration.name, declaration.type.arguments[0], declaration)
        self.kind = self.runtime.add(kind)

    def pack(self, data: ir.Value) -> None:
        self.runtime.send_digest(self.kind, data)
