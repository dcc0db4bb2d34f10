"""The externs that have state: counters, meters, registers, action profiles and `random`."""

from p4interp.plugin import (
    BOOL,
    BitsType,
    CounterArray,
    Extern,
    MeterArray,
    Profile,
    RegisterArray,
    Site,
    Steps,
    TableSetup,
    Target,
    Term,
    constant,
    inline,
    random_between,
    when,
)

from ..common.hashing import algorithm_named
from ..common.state import COUNTER_UNITS, METER_UNITS, OfTable, out_of_range


class counter(Extern[Target]):
    def setup(self, size: int, unit: str) -> None:
        self.array = CounterArray(self, size, COUNTER_UNITS[unit])

    @inline()
    def count(self, _: Site[Target], index: Term) -> Steps:
        return self.array.count(index)


class meter(Extern[Target]):
    def setup(self, size: int, unit: str) -> None:
        self.array = MeterArray(self, size, METER_UNITS[unit])

    @inline()
    def execute_meter(self, site: Site[Target], index: Term, result: Term) -> Steps:
        refused = result.set(out_of_range(self, site.before(1)))
        return when(self.array.has(index), result.set(self.array.execute(index)), otherwise=refused)


class register(Extern[Target]):
    def setup(self, size: int) -> None:
        self.array = RegisterArray(self, size, self.type_argument(0))

    @inline()
    def read(self, site: Site[Target], result: Term, index: Term) -> Steps:
        refused = result.set(out_of_range(self, site.before(0)))
        return when(self.array.has(index), result.set(self.array.read(index)), otherwise=refused)

    @inline()
    def write(self, _: Site[Target], index: Term, value: Term) -> Steps:
        return self.array.write(index, value)


@inline()
def random(site: Site[Target], result: Term, low: Term, high: Term) -> Steps:
    drawn = random_between(low, high)
    return when(low <= high, result.set(drawn), otherwise=result.set(site.before(0)))


class direct_counter(OfTable):
    resource: CounterArray

    def setup(self, unit: str) -> None:
        self.resource = CounterArray(self, None, COUNTER_UNITS[unit])

    def attach(self, table: TableSetup) -> Steps:
        self.resource.attach(table)
        return self.resource.count(None)

    @inline()
    def count(self, _: Site[Target]) -> Steps:
        """Every hit is counted, with or without this call."""
        return ()


class direct_meter(OfTable):
    resource: MeterArray

    def setup(self, unit: str) -> None:
        self.resource = MeterArray(self, None, METER_UNITS[unit])
        self.colour = self.target.variable("colour", BitsType(2))
        self.was_hit = constant(False, BOOL)

    def attach(self, table: TableSetup) -> Steps:
        """BMv2 colours the argument of `read` on each hit, whichever action then runs."""
        self.resource.attach(table)
        self.was_hit = table.was_hit()
        places = [site.written[0] for site in table.calls(self) if site.outlives_caller(0)]
        colour_first = [place.set(self.colour) for place in places[:1]]
        return self.colour.set(self.resource.execute(None)), colour_first

    @inline()
    def read(self, site: Site[Target], result: Term) -> Steps:
        """Every hit is metered, and this call only fetches the colour."""
        return when(self.was_hit, result.set(self.colour), otherwise=result.set(site.before(0)))


class action_profile(OfTable):
    def setup(self, size: int) -> None:
        self.resource = Profile(self, size)


class action_selector(OfTable):
    def setup(self, algorithm: str, size: int, _output_width: int) -> None:
        """BMv2 uses all the bits of the hash."""
        self.resource = Profile(self, size, algorithm_named(algorithm))
