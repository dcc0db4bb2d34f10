"""Counters, meters and registers. A direct one is indexed by a `TableEntry`."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

from p4interp import ir
from p4interp.control.errors import quoted, refusal
from p4interp.control.journal import Journal
from p4interp.control.table_editor import TableEditor
from p4interp.control.tables import DefaultEntry, TableEntry, show_entry
from p4interp.control.values import Plain, plain, read_bounded, read_changes, read_integer
from p4interp.semantics.runtime.counter import Counter, DirectCounter
from p4interp.semantics.runtime.meter import Buckets, DirectMeter, Meter, Rates
from p4interp.semantics.runtime.register import Register

Index = int | TableEntry
_Array = Counter | DirectCounter | Meter | DirectMeter | Register
_COUNT_LIMIT = 2**64

T = TypeVar("T")


class Counts(NamedTuple):
    packets: int
    bytes: int


def _position(array: Counter | Meter | Register, index: object) -> int:
    position = read_integer(index, "index")
    if not 0 <= position < array.size:
        message = f"`{array.name}` has {array.size} cell(s), so it has no index {quoted(index)}"
        raise refusal("index-out-of-range", message, status="INVALID_INDEX")
    return position


def _cell(array: _Array, editor: TableEditor | None, index: object) -> int:
    if isinstance(array, Counter | Meter | Register) and editor is None:
        return _position(array, index)
    name = array.name
    if editor is None:
        raise refusal("bad-value", f"`{name}` is direct, but belongs to no table")
    if not isinstance(index, TableEntry):
        raise refusal("bad-value", f"`{name}` is direct: its index is an entry of `{editor.name}`")
    if isinstance(index, DefaultEntry):
        return editor.table.default.id
    return editor.find(editor.matches.read(index.match), editor.priority(index.priority)).id


def _by_index(cells: dict[int, T], editor: TableEditor | None) -> Iterator[tuple[Index, T]]:
    if editor is None:
        return ((index, cells[index]) for index in sorted(cells))
    entries = [entry for entry in editor.table.entries.values() if entry.id in cells]
    return ((show_entry(editor, entry), cells[entry.id]) for entry in entries)


class CounterHandle:
    def __init__(
        self, counter: Counter | DirectCounter, journal: Journal, editor: TableEditor | None
    ) -> None:
        self.name = counter.name
        self._counter, self._journal, self._editor = counter, journal, editor

    def __getitem__(self, index: Index) -> Counts:
        return Counts(*self._counter.read(_cell(self._counter, self._editor, index)))

    def __setitem__(self, index: Index, counts: tuple[int, int]) -> None:
        packets, bytes_ = (read_bounded(count, "count", _COUNT_LIMIT) for count in counts)
        cell = _cell(self._counter, self._editor, index)
        self._journal.assign(self._counter.cells, cell, (packets, bytes_))

    def items(self) -> Iterator[tuple[Index, Counts]]:
        """The cells that are not zero."""
        counted = {at: Counts(*cell) for at, cell in self._counter.cells.items() if any(cell)}
        return _by_index(counted, self._editor)

    def reset(self) -> None:
        self._journal.clear(self._counter.cells)


class MeterHandle:
    """A cell holds its `Rates`, or None if it marks every packet green."""

    def __init__(
        self, meter: Meter | DirectMeter, journal: Journal, editor: TableEditor | None
    ) -> None:
        self.name = meter.name
        self._meter, self._journal, self._editor = meter, journal, editor

    def __getitem__(self, index: Index) -> Rates | None:
        return self._meter.rates(_cell(self._meter, self._editor, index))

    def __setitem__(self, index: Index, rates: Sequence[object] | None) -> None:
        read = None if rates is None else read_rates(rates)
        self._set(_cell(self._meter, self._editor, index), read)

    def set_all(self, rates: Sequence[object] | None) -> None:
        """Of a direct meter, also for the entries that are yet to be added."""
        read = None if rates is None else read_rates(rates)
        for meter in self._meter, *self._meter.copies:
            self._journal.clear(meter.cells)
            self._journal.on_failure(meter.set_common, meter.common)
            meter.set_common(read)

    def _set(self, cell: int, rates: Rates | None) -> None:
        for meter in self._meter, *self._meter.copies:
            buckets = Buckets.full(rates, meter.clock.now) if rates else None
            self._journal.assign(meter.cells, cell, buckets)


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
        message = "a meter's committed rate cannot be above its peak rate"
        raise refusal("bad-value", message, status="INVALID_INFO_RATE_VALUE")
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

    def __init__(self, register: Register, journal: Journal, editor: TableEditor | None) -> None:
        self.name = register.name
        self._register, self._journal, self._editor = register, journal, editor

    def __len__(self) -> int:
        return len(self._editor.table.entries) if self._editor else self._register.size

    def __iter__(self) -> Iterator[Plain]:
        entries = self._editor.table.entries.values() if self._editor else ()
        cells = [entry.id for entry in entries] or range(len(self))
        return (_shown(self._register.read(cell)) for cell in cells)

    def __getitem__(self, index: Index) -> Plain:
        return _shown(self._register.read(_cell(self._register, self._editor, index)))

    def __setitem__(self, index: Index, value: object) -> None:
        cell = _cell(self._register, self._editor, index)
        for register in self._register, *self._register.copies:
            changed = read_changes(value, register.read(cell), register.element_type, self.name)
            self._journal.assign(register.cells, cell, changed)

    def items(self) -> Iterator[tuple[Index, Plain]]:
        """The cells that do not hold their initial value."""
        initial = _shown(self._register.initial)
        values = ((cell, _shown(value)) for cell, value in self._register.cells.items())
        return _by_index({cell: each for cell, each in values if each != initial}, self._editor)

    def reset(self) -> None:
        for register in self._register, *self._register.copies:
            self._journal.clear(register.cells)


def _shown(value: ir.Value) -> Plain:
    """A varbit's length counts, so it is no number."""
    if isinstance(value, ir.Varbit):
        return value.bits.to_bytes((value.width + 7) // 8).hex()
    return plain(value)
