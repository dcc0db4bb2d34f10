"""The cells of registers, counters and meters, which lie in C and look like a dictionary."""

from collections.abc import ItemsView, Iterator, MutableMapping
from struct import Struct
from typing import Any, Generic, Protocol, TypeVar, assert_never

from p4interp import ir
from p4interp.backends.c.ffi import Handle, Request
from p4interp.backends.c.resources import CellOwner, CellShape, cell_shape
from p4interp.backends.c.words import (
    GREATEST_WORD,
    WORD_BITS,
    WORD_BYTES,
    Packing,
    ValuePacking,
    pack_number,
    pack_words,
    unpack_number,
)
from p4interp.semantics.runtime.counter import Count, Counter, DirectCounter
from p4interp.semantics.runtime.meter import (
    TOKENS,
    Buckets,
    DirectMeter,
    Meter,
    Rates,
    tokens_per_nanosecond,
)
from p4interp.semantics.runtime.register import Register
from p4interp.semantics.runtime.table import Table

T = TypeVar("T")

_TIME = ir.BitsType(WORD_BITS, signed=True)


class _Codec(Protocol[T]):
    """Between a cell's value and its words, as one number."""

    def encode(self, value: T) -> int: ...

    def decode(self, joined: int) -> T: ...


def move_cells(owner: CellOwner, handle: Handle, number: int) -> None:
    shape = cell_shape(owner)
    capacity = GREATEST_WORD if shape.capacity is None else min(shape.capacity, GREATEST_WORD)
    dense_count = shape.size if shape.is_dense else 0
    description = pack_words(shape.words, shape.index_words, dense_count, capacity)
    handle.request(Request.CREATE_CELLS, number, description)

    def moved(cells: MutableMapping[int, T], codec: _Codec[T]) -> MutableMapping[int, T]:
        view = CellView(handle, number, shape, codec)
        view.update(cells)
        return view

    def set_common(rates: Rates | None) -> None:
        template = _MeterCodec().encode(Buckets.full(rates, 0)) if rates else 0
        handle.request(Request.SET_TEMPLATE, number, pack_number(template, shape.words))

    match owner:
        case Register():
            owner.cells = moved(owner.cells, _RegisterCodec(owner))
        case Counter() | DirectCounter():
            owner.cells = moved(owner.cells, _CountCodec())
        case Meter() | DirectMeter():
            owner.cells = moved(owner.cells, _MeterCodec())
            set_common(owner.common)
            owner.subscribe(set_common)
        case Table():
            owner.hit_times = moved(owner.hit_times, _TimeCodec())
        case _:
            assert_never(owner)


class CellView(MutableMapping[int, T], Generic[T]):
    """Of cells that all lie in a row, those that hold zeros count as absent."""

    def __init__(self, handle: Handle, number: int, shape: CellShape, codec: _Codec[T]) -> None:
        self._handle, self._number, self._shape, self._codec = handle, number, shape, codec

    def _index(self, index: int) -> bytes:
        if not 0 <= index < self._shape.size:
            raise KeyError(index)
        return pack_number(index, self._shape.index_words)

    def __getitem__(self, index: int) -> T:
        cell = self._handle.ask(Request.GET_CELL, self._number, self._index(index))
        joined = unpack_number(cell)
        if not cell or (self._shape.is_dense and not joined):
            raise KeyError(index)
        return self._codec.decode(joined)

    def __setitem__(self, index: int, value: T) -> None:
        cell = pack_number(self._codec.encode(value), self._shape.words)
        self._handle.request(Request.SET_CELL, self._number, self._index(index) + cell)

    def __delitem__(self, index: int) -> None:
        self._handle.request(Request.DELETE_CELL, self._number, self._index(index))

    def _listing(self) -> Iterator[tuple[bytes, bytes]]:
        sizes = (WORD_BYTES * words for words in (self._shape.index_words, self._shape.words))
        layout = Struct("{}s{}s".format(*sizes))
        return layout.iter_unpack(self._handle.ask(Request.LIST_CELLS, self._number))

    def __iter__(self) -> Iterator[int]:
        return (unpack_number(index) for index, _ in self._listing())

    def __len__(self) -> int:
        if self._shape.is_dense:
            return len(list(self._listing()))
        return self._handle.sparse_count(self._number)

    def items(self) -> ItemsView[int, T]:
        """A snapshot, taken in one call."""
        decode = self._codec.decode
        return {
            unpack_number(at): decode(unpack_number(cell)) for at, cell in self._listing()
        }.items()

    def clear(self) -> None:
        self._handle.request(Request.CLEAR_CELLS, self._number)


class _RegisterCodec:
    """A cell holds its value XOR the initial one, so that untouched memory needs no filling."""

    def __init__(self, register: Register) -> None:
        self._packing = ValuePacking(register.element_type)
        self._initial = self._packing.encode(register.initial)

    def encode(self, value: ir.Value) -> int:
        return self._packing.encode(value) ^ self._initial

    def decode(self, joined: int) -> ir.Value:
        return self._packing.decode(joined ^ self._initial)


class _CountCodec:
    def encode(self, value: Count) -> int:
        packets, bytes_ = value
        return packets | (bytes_ << WORD_BITS)

    def decode(self, joined: int) -> Count:
        return joined & GREATEST_WORD, joined >> WORD_BITS


class _TimeCodec:
    def encode(self, value: int) -> int:
        return value & GREATEST_WORD

    def decode(self, joined: int) -> int:
        return ir.wrap(joined, _TIME)


class _MeterCodec:
    """The words of library/cells.c, and then the `Rates` as they were given."""

    _WITHOUT_RATES, _WITH_RATES = 1, 2
    _RATES = Struct("<dQdQ")
    _PACKING = Packing([64, 64, *[128] * 6, 8 * _RATES.size])

    def encode(self, value: Buckets | None) -> int:
        if value is None:
            return self._WITHOUT_RATES
        rate, burst, peak_rate, peak_burst = value.rates
        committed = tokens_per_nanosecond(rate), burst * TOKENS, value.committed
        peak = tokens_per_nanosecond(peak_rate), peak_burst * TOKENS, value.peak
        given = unpack_number(self._RATES.pack(*value.rates))
        return self._PACKING.join([self._WITH_RATES, value.filled_at, *committed, *peak, given])

    def decode(self, joined: int) -> Buckets | None:
        state, filled_at, _, _, committed, _, _, peak, given = self._PACKING.split(joined)
        if state == self._WITHOUT_RATES:
            return None
        numbers: tuple[Any, ...] = self._RATES.unpack(given.to_bytes(self._RATES.size, "little"))
        rates = Rates(*(int(number) if number == int(number) else number for number in numbers))
        return Buckets(rates, committed, peak, ir.wrap(filled_at, _TIME))
