"""Bit strings of symbolic length, as lists of windows onto other strings.

No term is ever as wide as a packet: only the bits that are read exist, so the MTU costs nothing.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from p4interp import ir
from p4interp.analysis.symbolic.cases import Cases
from p4interp.analysis.symbolic.masks import mask_of
from p4interp.analysis.symbolic.terms import (
    OFFSET_WIDTH,
    ZERO,
    Byte,
    is_multiple_of_8,
    length_variable,
    minus,
    offset,
    plus,
)
from p4interp.midend.flat.build import binary, choose, concat, slice_
from p4interp.midend.flat.expressions import Const, Expr

_SIGNED_OFFSET = ir.BitsType(OFFSET_WIDTH, signed=True)


class Source(ABC):
    @abstractmethod
    def read(self, start: Expr, width: int, cases: Cases) -> Expr:
        """Bits from `start` on, the first in the highest place. Outside, they mean nothing."""


class Word(Source):
    """The bits of a term, with zeros all around."""

    def __init__(self, value: Expr) -> None:
        self.value = value

    def read(self, start: Expr, width: int, cases: Cases) -> Expr:
        size = self.value.width
        padded = concat([Const(0, width), self.value, Const(0, width)])

        def read_at(position: Expr) -> Expr:
            shift = minus(offset(size), position)  # Huge, as it is unsigned, when past the end.
            if not isinstance(shift, Const):
                return slice_(binary("lshr", padded, shift), 0, width)
            return slice_(padded, shift.value, width) if shift.value < size + width else zeros

        zeros = Const(0, width)
        return cases.split(start, read_at)


class Unknown(Source):
    """A string of which nothing is known. It remembers where it was read."""

    def __init__(self) -> None:
        self.reads: dict[tuple[Expr, int], Expr] = {}
        self.bytes: dict[Expr, Byte] = {}

    def read(self, start: Expr, width: int, cases: Cases) -> Expr:
        return cases.split(start, lambda position: self._read_at(position, width))

    def _read_at(self, start: Expr, width: int) -> Expr:
        if (start, width) not in self.reads:
            first, skipped = slice_(start, 3, OFFSET_WIDTH - 3), slice_(start, 0, 3)
            most_skipped = skipped.value if isinstance(skipped, Const) else 7
            window = concat(
                self._byte(binary("add", first, Const(count, first.width)))
                for count in range((most_skipped + width + 7) // 8)
            )
            if isinstance(skipped, Const):
                bits = slice_(window, window.width - skipped.value - width, width)
            else:
                bits = slice_(binary("shl", window, skipped), window.width - width, width)
            self.reads[start, width] = bits
        return self.reads[start, width]

    def _byte(self, index: Expr) -> Expr:
        return self.bytes.setdefault(index, Byte(self, index))


class Forgotten(Unknown):
    """What a loop has left. No packet is ever made from it, so a read may forget more."""


class Segment(NamedTuple):
    source: Source
    start: Expr
    end: Expr

    @property
    def length(self) -> Expr:
        return minus(self.end, self.start)


class Bits(Source):
    def __init__(self, segments: Iterable[Segment] = ()) -> None:
        self.segments = tuple(each for each in segments if each.start != each.end)
        self._reads: dict[tuple[Expr, int], Expr] = {}
        self._reads_from: dict[tuple[int, int, int], Expr] = {}
        self._tails: dict[int, Source] = {}

    @staticmethod
    def of(value: Expr, length: Expr | None = None) -> Bits:
        """A term's bits, or only the lowest `length` of them."""
        end = offset(value.width)
        return Bits([Segment(Word(value), ZERO if length is None else minus(end, length), end)])

    @staticmethod
    def unknown(length: int | None = None) -> Bits:
        end = offset(length_variable() if length is None else length)
        return Bits([Segment(Unknown(), ZERO, end)])

    @staticmethod
    def forgotten(has_whole_bytes: bool) -> Bits:
        end = offset(length_variable())
        if has_whole_bytes:
            end = concat([slice_(end, 3, OFFSET_WIDTH - 3), Const(0, 3)])
        return Bits([Segment(Forgotten(), ZERO, end)])

    @staticmethod
    def join(strings: Iterable[Bits]) -> Bits:
        return Bits(segment for string in strings for segment in string.segments)

    @cached_property
    def positions(self) -> list[Expr]:
        """Where each segment begins, and then where the last one ends."""
        positions: list[Expr] = [ZERO]
        for length in self._lengths:
            positions.append(plus(positions[-1], length))
        return positions

    @cached_property
    def _lengths(self) -> list[Expr]:
        return [segment.length for segment in self.segments]

    @property
    def length(self) -> Expr:
        return self.positions[-1]

    @property
    def width(self) -> int | None:
        """The length, if it is constant."""
        return self.length.value if isinstance(self.length, Const) else None

    @cached_property
    def has_whole_bytes(self) -> bool:
        """Whether that is plain from the form of the length."""
        return is_multiple_of_8(self.length)

    def window(self, start: Expr, end: Expr | None = None) -> Bits:
        if len(self.segments) != 1:
            return Bits([Segment(self, start, self.length if end is None else end)])
        source, first, last = self.segments[0]
        return Bits(
            [Segment(source, plus(first, start), last if end is None else plus(first, end))]
        )

    def read(self, start: Expr, width: int, cases: Cases) -> Expr:
        if not (width and self.segments):
            return Const(0, width)
        if len(self.segments) == 1:
            source, first, _ = self.segments[0]
            return source.read(plus(first, start), width, cases)
        return cases.split(start, lambda position: self._read_at(position, width, cases))

    def _read_at(self, start: Expr, width: int, cases: Cases) -> Expr:
        if (start, width) not in self._reads:
            if not isinstance(start, Const):
                bits = _Overlay(self).read(start, width, cases)
            elif isinstance(self.positions[-2], Const):
                bits = self._read_from(0, _signed(start), width, cases)
            else:
                # All reads share these bytes, so the cost is that of the segments times the bytes.
                first = _signed(start)
                skipped = first % 8
                starts = range(first - skipped, first + width, 8)
                window = concat(self._read_from(0, each, 8, cases) for each in starts)
                bits = slice_(window, window.width - skipped - width, width)
            self._reads[start, width] = bits
        return self._reads[start, width]

    def _read_from(self, at: int, start: int, width: int, cases: Cases) -> Expr:
        """As if the string began with the segment at this position."""
        source, first, _ = self.segments[at]

        def read_with(length: Expr) -> Expr:
            if not isinstance(length, Const):
                return self._tail(at).read(offset(start), width, cases)
            size = max(_signed(length), 0)
            inside = min(max(size - start, 0), width)
            parts = [source.read(plus(first, start), inside, cases)] if inside else []
            if inside < width:
                parts.append(self._read_from(at + 1, start + inside - size, width - inside, cases))
            return concat(parts)

        if at == len(self.segments) - 1:
            return source.read(plus(first, start), width, cases)
        if (key := (at, start, width)) not in self._reads_from:
            self._reads_from[key] = cases.split(self._lengths[at], read_with)
        return self._reads_from[key]

    def _tail(self, at: int) -> Source:
        """The string from a segment on whose length is not one of a few constants."""
        if at not in self._tails:
            (source, start, end), *rest = self.segments[at:]
            if isinstance(source, Forgotten):
                self._tails[at] = Forgotten()
            elif isinstance(source, Choice) and start == ZERO and end is source.length:
                sides = (Bits([*each.segments, *rest]) for each in (source.then, source.otherwise))
                self._tails[at] = Choice(source.condition, *sides)
            else:
                self._tails[at] = _Overlay(Bits(self.segments[at:]))
        return self._tails[at]

    def within(self, start: Expr, width: int, cases: Cases) -> Expr:
        """A mask of the bits of such a read that lie within the string."""
        return cases.split(start, lambda position: mask_of(position, self.length, width, cases))

    def sources(self, shift: Expr = ZERO) -> Iterator[tuple[Source, Expr]]:
        """The innermost sources, each with what to add to an offset in it to get one in here."""
        for segment, begins in zip(self.segments, self.positions, strict=False):
            inner = plus(shift, minus(begins, segment.start))
            if isinstance(segment.source, Bits):
                yield from segment.source.sources(inner)
            elif isinstance(segment.source, Choice):
                yield from segment.source.then.sources(inner)
                yield from segment.source.otherwise.sources(inner)
            else:
                yield segment.source, inner


class Choice(Source):
    """One string or another."""

    def __init__(self, condition: Expr, then: Bits, otherwise: Bits) -> None:
        self.condition, self.then, self.otherwise = condition, then, otherwise
        self.length = choose(condition, then.length, otherwise.length)
        self._reads: dict[tuple[Expr, int], Expr] = {}

    def read(self, start: Expr, width: int, cases: Cases) -> Expr:
        def read_at(position: Expr) -> Expr:
            if (position, width) not in self._reads:
                sides = (each.read(position, width, cases) for each in (self.then, self.otherwise))
                self._reads[position, width] = choose(self.condition, *sides)
            return self._reads[position, width]

        return cases.split(start, read_at)


def choose_bits(condition: Expr, then: Bits, otherwise: Bits) -> Bits:
    """One string for both cases: a header of the other case is there, but empty.

    Payloads are not put in a row like that, or the second would lie at an unknown offset.
    """
    if then is otherwise:
        return then
    shared = []
    for first, second in zip(then.segments, otherwise.segments, strict=False):
        if first.source is not second.source:
            break
        start = choose(condition, first.start, second.start)
        shared.append(Segment(first.source, start, choose(condition, first.end, second.end)))
    rests = then.segments[len(shared) :], otherwise.segments[len(shared) :]
    if not all(isinstance(each.source, Word) for each in (*rests[0], *rests[1])):
        choice = Choice(condition, *map(Bits, rests))
        return Bits([*shared, Segment(choice, ZERO, choice.length)])
    only_then = [
        Segment(source, start, choose(condition, end, start)) for source, start, end in rests[0]
    ]
    only_otherwise = [
        Segment(source, start, choose(condition, start, end)) for source, start, end in rests[1]
    ]
    return Bits([*shared, *only_then, *only_otherwise])


def _signed(number: Const) -> int:
    return ir.wrap(number.value, _SIGNED_OFFSET)


class _Overlay(Source):
    """A string as the `or` of its segments, each shifted into place. This takes any offsets."""

    def __init__(self, bits: Bits) -> None:
        self._bits = bits

    def read(self, start: Expr, width: int, cases: Cases) -> Expr:
        segments = self._bits.segments
        overlay: Expr = Const(0, width)
        for at, (segment, begins) in enumerate(zip(segments, self._bits.positions, strict=False)):
            is_last = at == len(segments) - 1
            piece = _read_segment(segment, minus(start, begins), width, cases, is_last)
            overlay = binary("or", overlay, piece)
        return overlay


def _read_segment(segment: Segment, start: Expr, width: int, cases: Cases, is_last: bool) -> Expr:
    """With zeros where the other segments lie."""
    length = None if is_last else segment.length

    def read_at(position: Expr) -> Expr:
        mask = mask_of(position, length, width, cases)
        if mask == Const(0, width):
            return mask
        bits = segment.source.read(plus(segment.start, position), width, cases)
        return binary("and", bits, mask)

    return cases.split(start, read_at)
