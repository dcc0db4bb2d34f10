"""The externs of PSA and PNA that keep state from packet to packet, and `Digest`."""

from p4interp.plugin import (
    INPUT_LENGTH,
    BitsType,
    CounterArray,
    DigestStream,
    Extern,
    MeterArray,
    Profile,
    RegisterArray,
    Site,
    Steps,
    Target,
    Term,
    choose,
    clear,
    constant,
    give,
    inline,
    local,
    random_between,
    when,
)

from .hashing import algorithm_named
from .state import COUNTER_UNITS, GREEN, METER_UNITS, RED, YELLOW, OfTable, out_of_range

_COLOUR = BitsType(2)
_GREEN, _YELLOW, _RED = (constant(number, _COLOUR) for number in (GREEN, YELLOW, RED))


class Counter(Extern[Target]):
    def setup(self, size: int, unit: str) -> None:
        index_type = self.type_argument(1)
        self.array = CounterArray(self, size, COUNTER_UNITS[unit.lower()], index_type=index_type)

    @inline()
    def count(self, _: Site[Target], index: Term, length: Term = INPUT_LENGTH) -> Steps:
        return self.array.count(index, length)


class DirectCounter(OfTable):
    resource: CounterArray

    def setup(self, unit: str) -> None:
        self.resource = CounterArray(self, None, COUNTER_UNITS[unit.lower()])

    @inline()
    def count(self, _: Site[Target], length: Term = INPUT_LENGTH) -> Steps:
        return self.resource.count(None, length)


class Meter(Extern[Target]):
    def setup(self, size: int, unit: str) -> None:
        index_type = self.type_argument(0)
        self.array = MeterArray(
            self, size, METER_UNITS[unit.lower()], index_type=index_type, unconfigured=GREEN
        )

    @inline()
    def execute(self, site: Site[Target], index: Term, *colour: Term) -> Steps:
        return self._execute(site, index, INPUT_LENGTH, *colour)

    @inline()
    def dpdk_execute(self, site: Site[Target], index: Term, *rest: Term) -> Steps:
        *colour, length = rest
        return self._execute(site, index, length, *colour)

    def _execute(self, site: Site[Target], index: Term, length: Term, *colour: Term) -> Steps:
        marked = _mark(site, self.array, index, length, *colour)
        return when(
            self.array.has(index), marked, otherwise=_give(site, out_of_range(self, _GREEN))
        )


class DirectMeter(OfTable):
    resource: MeterArray

    def setup(self, unit: str) -> None:
        self.resource = MeterArray(self, None, METER_UNITS[unit.lower()], unconfigured=GREEN)

    @inline()
    def execute(self, site: Site[Target], *colour: Term) -> Steps:
        return _mark(site, self.resource, None, INPUT_LENGTH, *colour)

    @inline()
    def dpdk_execute(self, site: Site[Target], *rest: Term) -> Steps:
        *colour, length = rest
        return _mark(site, self.resource, None, length, *colour)


def _mark(
    site: Site[Target],
    meter: MeterArray,
    index: Term | None,
    length: Term,
    given: Term | None = None,
) -> Steps:
    """Runs a meter, which numbers the colours otherwise than the program does."""
    before = _GREEN
    if given is not None:
        before = choose(given == "GREEN", _GREEN, choose(given == "YELLOW", _YELLOW, _RED))
    return _give(site, meter.execute(index, length, before))


def _give(site: Site[Target], number: Term) -> Steps:
    declare, after = local("colour", number)
    green, yellow, red = (constant(name, site.method.result) for name in ("GREEN", "YELLOW", "RED"))
    return declare, give(choose(after == _GREEN, green, choose(after == _YELLOW, yellow, red)))


class Register(Extern[Target]):
    def setup(self, size: int, _initial: object = None) -> None:
        self.array = RegisterArray(
            self,
            size,
            self.type_argument(0),
            index_type=self.type_argument(1),
            initial=self.constructor_argument("initial_value"),
        )

    @inline()
    def read(self, _: Site[Target], index: Term) -> Steps:
        declare, value = local("value", self.array.read(index))
        refused = clear(value), give(out_of_range(self, value))
        return declare, when(self.array.has(index), give(value), otherwise=refused)

    @inline()
    def write(self, _: Site[Target], index: Term, value: Term) -> Steps:
        return self.array.write(index, value)


class Random(Extern[Target]):
    def setup(self, low: int, high: int) -> None:
        self.bounds = [constant(each, self.type_argument(0)) for each in (low, max(low, high))]

    @inline()
    def read(self, _: Site[Target]) -> Steps:
        return give(random_between(*self.bounds))


class ActionProfile(OfTable):
    def setup(self, size: int) -> None:
        self.resource = Profile(self, size)


class ActionSelector(OfTable):
    def setup(self, algorithm: str, size: int, output_width: int) -> None:
        self.resource = Profile(self, size, algorithm_named(algorithm), output_width)


class Digest(Extern[Target]):
    def setup(self) -> None:
        self.stream = DigestStream(self, self.type_argument(0))

    @inline()
    def pack(self, _: Site[Target], data: Term) -> Steps:
        return self.stream.send(data)
