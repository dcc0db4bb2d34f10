"""Bit strings of symbolic length, as lists of windows onto other strings.

No term is ever as wide as a packet: only the bits that are read exist, so the MTU costs nothing.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from functools import cached_property, reduce
from typing import NamedTuple

from p4interp.analysis.symbolic.cases import Cases
from p4interp.analysis.symbolic.terms import (
    OFFSET_WIDTH,
    ZERO,
    Byte,
    least,
    length_variable,
    minus,
    offset,
    plus,
)
from p4interp.midend.flat.build import binary, choose, concat, const, not_, resize, slice_
from p4interp.midend.flat.expressions import Const, Expr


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
    def join(strings: Iterable[Bits]) -> Bits:
        return Bits(segment for string in strings for segment in string.segments)

    @cached_property
    def positions(self) -> list[Expr]:
        """Where each segment begins, and then where the last one ends."""
        positions: list[Expr] = [ZERO]
        for segment in self.segments:
            positions.append(plus(positions[-1], segment.length))
        return positions

    @property
    def length(self) -> Expr:
        return self.positions[-1]

    @property
    def width(self) -> int | None:
        """The length, if it is constant."""
        return self.length.value if isinstance(self.length, Const) else None

    def window(self, start: Expr, end: Expr | None = None) -> Bits:
        if len(self.segments) != 1:
            return Bits([Segment(self, start, self.length if end is None else end)])
        source, first, last = self.segments[0]
        return Bits(
            [Segment(source, plus(first, start), last if end is None else plus(first, end))]
        )

    def read(self, start: Expr, width: int, cases: Cases) -> Expr:
        if not width:
            return Const(0, 0)
        if len(self.segments) == 1:
            source, first, _ = self.segments[0]
            return source.read(plus(first, start), width, cases)

        def read_at(position: Expr) -> Expr:
            if (position, width) not in self._reads:
                pieces = [
                    _read_segment(each, minus(position, begins), width, cases, at == last)
                    for at, (each, begins) in enumerate(
                        zip(self.segments, self.positions[:-1], strict=True)
                    )
                ]
                self._reads[position, width] = _overlay(pieces, width)
            return self._reads[position, width]

        last = len(self.segments) - 1
        return cases.split(start, read_at)

    def within(self, start: Expr, width: int, cases: Cases) -> Expr:
        """A mask of the bits of such a read that lie within the string."""
        return cases.split(start, lambda position: _mask(position, self.length, width, cases))

    def sources(self, shift: Expr = ZERO) -> Iterator[tuple[Source, Expr]]:
        """The innermost sources, each with what to add to an offset in it to get one in here."""
        for segment, begins in zip(self.segments, self.positions, strict=False):
            inner = plus(shift, minus(begins, segment.start))
            if isinstance(segment.source, Bits):
                yield from segment.source.sources(inner)
            else:
                yield segment.source, inner


def choose_bits(condition: Expr, then: Bits, otherwise: Bits) -> Bits:
    """One string for both cases: a segment of the other case is there, but empty."""
    if then is otherwise:
        return then
    shared = []
    for first, second in zip(then.segments, otherwise.segments, strict=False):
        if first.source is not second.source:
            break
        start = choose(condition, first.start, second.start)
        shared.append(Segment(first.source, start, choose(condition, first.end, second.end)))
    only_then = [
        Segment(source, start, choose(condition, end, start))
        for source, start, end in then.segments[len(shared) :]
    ]
    only_otherwise = [
        Segment(source, start, choose(condition, start, end))
        for source, start, end in otherwise.segments[len(shared) :]
    ]
    return Bits([*shared, *only_then, *only_otherwise])


def _read_segment(segment: Segment, start: Expr, width: int, cases: Cases, is_last: bool) -> Expr:
    """With zeros where the other segments lie."""
    length = None if is_last else segment.length

    def read_at(position: Expr) -> Expr:
        mask = _mask(position, length, width, cases)
        if mask == Const(0, width):
            return mask
        bits = segment.source.read(plus(segment.start, position), width, cases)
        return binary("and", bits, mask)

    return cases.split(start, read_at)


def _mask(start: Expr, length: Expr | None, width: int, cases: Cases) -> Expr:
    has_begun = not_(_first_bits(minus(ZERO, start), width))
    if length is None or has_begun == Const(0, width):
        return has_begun
    has_not_ended = cases.split(length, lambda end: _first_bits(minus(end, start), width))
    return binary("and", has_begun, has_not_ended)


def _first_bits(count: Expr, width: int) -> Expr:
    """A mask of the highest `count` bits, of which there may be too many, or fewer than none."""
    clamped = choose(binary("slt", count, ZERO), ZERO, least(count, offset(width)))
    ones = const(-1, width)
    return not_(binary("lshr", ones, resize(clamped, width.bit_length())))


def _overlay(pieces: list[Expr], width: int) -> Expr:
    zeros: Expr = Const(0, width)
    return reduce(lambda left, right: binary("or", left, right), pieces, zeros)
