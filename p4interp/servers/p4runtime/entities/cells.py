"""`CounterData` and `MeterConfig`, and those of them that belong to a table's entries."""

from p4interp.control.arrays import read_rates
from p4interp.control.journal import Journal
from p4interp.semantics.runtime.counter import DirectCounter
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.meter import Buckets, DirectMeter, Rates
from p4interp.semantics.runtime.table import Table
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.status import Code, Refusal, invalid

_LARGEST = 2**63 - 1
_UNLIMITED = -1  # BMv2 takes it for a rate or a burst. The specification does not.


def read_counts(data: Message) -> tuple[int, int]:
    if data.packet_count < 0 or data.byte_count < 0:
        raise invalid("a count cannot be negative")
    return data.packet_count, data.byte_count


def write_counts(data: Message, packets: int, bytes_: int) -> None:
    data.packet_count, data.byte_count = packets & _LARGEST, bytes_ & _LARGEST


def read_config(parent: Message, field: str) -> Rates | None:
    """Without one, a meter marks every packet green."""
    if not parent.HasField(field):
        return None
    config = getattr(parent, field)
    if config.eburst:
        raise invalid("a meter has two rates, so it takes no `eburst`")
    numbers = config.cir, config.cburst, config.pir, config.pburst
    if all(number == _UNLIMITED for number in numbers):
        return None
    return read_rates([_LARGEST if number == _UNLIMITED else number for number in numbers])


def write_config(config: Message, rates: Rates | None) -> None:
    if rates:
        numbers = (min(round(number), _LARGEST) for number in rates)
        config.cir, config.cburst, config.pir, config.pburst = numbers


def refuse_colour_counts(parent: Message, field: str) -> None:
    if parent.HasField(field):
        raise Refusal(Code.UNIMPLEMENTED, "meters do not count packets by colour")


class DirectCells:
    def __init__(self, table: Table, journal: Journal) -> None:
        self._name, self._journal = table.name, journal
        resources = table.direct_resources
        self.counter = next((r for r in resources if isinstance(r, DirectCounter)), None)
        self.meter = next((r for r in resources if isinstance(r, DirectMeter)), None)

    def require_counter(self) -> DirectCounter:
        if self.counter is None:
            raise invalid(f"`{self._name}` has no direct counter")
        return self.counter

    def require_meter(self) -> DirectMeter:
        if self.meter is None:
            raise invalid(f"`{self._name}` has no direct meter")
        return self.meter

    def set_counts(self, entry: Entry, data: Message) -> None:
        self._journal.assign(self.require_counter().cells, entry.id, read_counts(data))

    def set_rates(self, entry: Entry, rates: Rates | None) -> None:
        meter = self.require_meter()
        buckets = Buckets.full(rates, meter.clock.now) if rates else None
        self._journal.assign(meter.cells, entry.id, buckets)

    def show_counts(self, data: Message, entry: Entry) -> None:
        write_counts(data, *self.require_counter().read(entry.id))

    def show_rates(self, config: Message, entry: Entry) -> None:
        write_config(config, self.require_meter().rates(entry.id))

    def write_with_entry(self, entry: Entry, message: Message) -> None:
        """A `TableEntry` without counts leaves them, but one without rates resets them."""
        refuse_colour_counts(message, "meter_counter_data")
        if message.HasField("counter_data"):
            self.set_counts(entry, message.counter_data)
        if self.meter or message.HasField("meter_config"):
            self.set_rates(entry, read_config(message, "meter_config"))

    def read_with_entry(self, message: Message, entry: Entry, query: Message) -> None:
        if self.counter and query.HasField("counter_data"):
            self.show_counts(message.counter_data, entry)
        if self.meter and query.HasField("meter_config"):
            self.show_rates(message.meter_config, entry)
