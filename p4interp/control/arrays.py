"""Counters, meters and registers. A direct counter or meter is indexed by a `TableEntry`."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from p4interp.control.errors import quoted, refusal
from p4interp.control.journal import Journal
from p4interp.control.table_editor import TableEditor
from p4interp.control.tables import DefaultEntry, TableEntry, show_entry
from p4interp.control.values import Plain, plain, read_bounded, read_integer, read_value
from p4interp.semantics.runtime.counter import Count, Counter, DirectCounter
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.meter import Buckets, DirectMeter, Meter, Rates
from p4interp.semantics.runtime.register import Register

Index = int | TableEntry
_COUNT_LIMIT = 2**64


class Counts(NamedTuple):
    packets: int
    bytes: int


def _position(array: Counter | Meter | Register, index: object) -> int:
    position = read_integer(index, "index")
    if not 0 <= position < array.size:
        message = f"`{array.name}` has {array.size} cell(s), so it has no index {quoted(index)}"
        raise refusal("index-out-of-range", message)
    return position


def _entry(name: str, editor: TableEditor | None, index: object) -> Entry:
    if editor is None:
        raise refusal("bad-value", f"`{name}` is direct, but belongs to no table")
    if not isinstance(index, TableEntry):
        raise refusal("bad-value", f"`{name}` is direct: its index is an entry of `{editor.name}`")
    if isinstance(index, DefaultEntry):
        return editor.table.default
    return editor.find(editor.matches.read(index.match), editor.priority(index.priority))


def _entries(editor: TableEditor | None) -> list[Entry]:
    return list(editor.table.entries.values()) if editor else []


class CounterHandle:
    def __init__(
        self, counter: Counter | DirectCounter, journal: Journal, editor: TableEditor | None
    ) -> None:
        self.name = counter.name
        self._counter, self._journal, self._editor = counter, journal, editor

    def __getitem__(self, index: Index) -> Counts:
        if isinstance(self._counter, DirectCounter):
            cell = self._counter.cell(_entry(self.name, self._editor, index))
        else:
            cell = self._counter.cells.get(_position(self._counter, index)) or Count()
        return Counts(cell.packets, cell.bytes)

    def __setitem__(self, index: Index, counts: tuple[int, int]) -> None:
        cell = Count(*(read_bounded(count, "count", _COUNT_LIMIT) for count in counts))
        if isinstance(self._counter, Counter):
            self._journal.assign(self._counter.cells, _position(self._counter, index), cell)
        else:
            entry = _entry(self.name, self._editor, index)
            self._journal.set_attribute(
                entry, "direct", {**(entry.direct or {}), self._counter: cell}
            )

    def items(self) -> Iterator[tuple[Index, Counts]]:
        """The cells that are not zero."""
        cells: list[tuple[Index, Count]]
        if isinstance(self._counter, Counter):
            cells = sorted(self._counter.cells.items())
        else:
            cells = [
                (show_entry(self._editor, entry), self._counter.cell(entry))
                for entry in _entries(self._editor)
                if entry.direct and self._editor
            ]
        return ((at, Counts(c.packets, c.bytes)) for at, c in cells if c.packets or c.bytes)

    def reset(self) -> None:
        if isinstance(self._counter, Counter):
            self._journal.clear(self._counter.cells)
        elif self._editor:
            for entry in (*_entries(self._editor), self._editor.table.default):
                if entry.direct and self._counter in entry.direct:
                    self._journal.delete(entry.direct, self._counter)


class MeterHandle:
    """A cell holds its `Rates`, or None if it marks every packet green."""

    def __init__(
        self, meter: Meter | DirectMeter, journal: Journal, editor: TableEditor | None
    ) -> None:
        self.name = meter.name
        self._meter, self._journal, self._editor = meter, journal, editor

    def __getitem__(self, index: Index) -> Rates | None:
        if isinstance(self._meter, Meter):
            return self._meter.rates(_position(self._meter, index))
        buckets = self._meter.buckets(_entry(self.name, self._editor, index))
        return buckets.rates if buckets else None

    def __setitem__(self, index: Index, rates: Sequence[object] | None) -> None:
        read = None if rates is None else read_rates(rates)
        if isinstance(self._meter, DirectMeter):
            self._set_direct(self._meter, _entry(self.name, self._editor, index), read)
        else:
            buckets = Buckets(read, self._meter.clock.now) if read else None
            self._journal.assign(self._meter.cells, _position(self._meter, index), buckets)

    def set_all(self, rates: Sequence[object] | None) -> None:
        read = None if rates is None else read_rates(rates)
        if isinstance(self._meter, DirectMeter):
            for entry in _entries(self._editor):
                self._set_direct(self._meter, entry, read)
        else:
            self._journal.clear(self._meter.cells)
            self._journal.set_attribute(self._meter, "common", read)

    def _set_direct(self, meter: DirectMeter, entry: Entry, rates: Rates | None) -> None:
        cells = {owner: cell for owner, cell in (entry.direct or {}).items() if owner is not meter}
        if rates:
            cells[meter] = Buckets(rates, meter.clock.now)
        self._journal.set_attribute(entry, "direct", cells)


def read_rates(given: Sequence[object]) -> Rates:
    if len(given) != len(Rates._fields):
        raise refusal("wrong-count", f"a meter takes four numbers: {', '.join(Rates._fields)}")
    rates = Rates(
        read_amount(given[0], "committed_rate"),
        read_bounded(given[1], "committed_burst", _COUNT_LIMIT),
        read_amount(given[2], "peak_rate"),
        read_bounded(given[3], "peak_burst", _COUNT_LIMIT),
    )
    if rates.committed_rate > rates.peak_rate:
        raise refusal("bad-value", "a meter's committed rate cannot be above its peak rate")
    return rates


def read_amount(given: object, what: str) -> float:
    """A number that may have a fraction. One without stays an `int`."""
    try:
        amount = float(str(given))
    except ValueError:
        amount = math.nan
    if not 0 <= amount < _COUNT_LIMIT:
        raise refusal("bad-value", f"`{what}` must be a number from 0 up, not {quoted(given)}")
    return int(amount) if amount.is_integer() else amount


class RegisterHandle:
    """A cell that holds a struct or a header is read and written as a dictionary."""

    def __init__(self, register: Register, journal: Journal) -> None:
        self.name = register.name
        self._register, self._journal = register, journal

    def __len__(self) -> int:
        return self._register.size

    def __iter__(self) -> Iterator[Plain]:
        return (self[index] for index in range(self._register.size))

    def __getitem__(self, index: int) -> Plain:
        return plain(self._register.read(_position(self._register, index)))

    def __setitem__(self, index: int, value: object) -> None:
        read = read_value(value, self._register.element_type, self.name)
        self._journal.assign(self._register.cells, _position(self._register, index), read)

    def items(self) -> Iterator[tuple[int, Plain]]:
        """The cells that do not hold their initial value."""
        cells, initial = self._register.cells, plain(self._register.initial)
        values = [(index, plain(cells[index])) for index in sorted(cells)]
        return ((index, value) for index, value in values if value != initial)

    def reset(self) -> None:
        self._journal.clear(self._register.cells)
