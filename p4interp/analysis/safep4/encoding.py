"""Variables as bits of a header type, and expressions as conditions on those bits."""

from collections.abc import Callable, Iterable, Mapping
from itertools import product
from math import prod
from typing import NamedTuple, TypeAlias

from p4interp.analysis.safep4.header_types import Bits, Condition
from p4interp.ir import Cause
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import (
    Binary,
    Concat,
    Const,
    Expr,
    Ite,
    Not,
    SignExtend,
    Slice,
    Undefined,
    Var,
)

_MAX_COMBINATIONS = 4096


class Range(NamedTuple):
    low: int
    high: int


# The ranges in which a value may lie, and when. Where little is known, the conditions overlap.
Values: TypeAlias = dict[Range, Condition]


class Code(NamedTuple):
    bits: Condition  # The conjunction of the variable's bits.
    values: Values


class Test(NamedTuple):
    """A test of something that is not followed may go both ways."""

    may_hold: Condition
    may_fail: Condition


class Encoding:
    def __init__(self, bits: Bits, range_starts: Mapping[Var, list[int]]) -> None:
        self.bits = bits
        self.codes = {each: self._encode(each, starts) for each, starts in range_starts.items()}
        self._known: dict[Expr, Values] = {each: code.values for each, code in self.codes.items()}

    def _encode(self, variable: Var, starts: list[int]) -> Code:
        bits = self.bits.fresh((len(starts) - 1).bit_length())
        numbered = [
            self.bits.all_of(bit if number >> at & 1 else ~bit for at, bit in enumerate(bits))
            for number in range(len(starts) - 1)
        ]
        conditions = [*numbered, ~self.bits.any_of(numbered)]
        ends = [*starts[1:], 1 << variable.width]
        ranges = [Range(start, end - 1) for start, end in zip(starts, ends, strict=True)]
        return Code(self.bits.all_of(bits), dict(zip(ranges, conditions, strict=True)))

    def bits_of(self, variables: Iterable[Var]) -> Condition:
        return self.bits.all_of(self.codes[each].bits for each in variables)

    def within(self, variable: Var, wanted: Range) -> Condition:
        """Holds wherever the variable may lie in the range."""
        return self._overlapping(self.codes[variable].values, wanted)

    def may_equal(self, expression: Expr, value: int) -> Condition:
        return self._overlapping(self.values(expression), Range(value, value))

    def test(self, condition: Expr) -> Test:
        return Test(self.may_equal(condition, 1), self.may_equal(condition, 0))

    def _overlapping(self, values: Values, wanted: Range) -> Condition:
        result = self.bits.never
        for (low, high), condition in values.items():
            if low <= wanted.high and wanted.low <= high:
                result |= condition
        return result

    def values(self, expression: Expr) -> Values:
        if expression not in self._known:
            self._known[expression] = self._evaluate(expression)
        return self._known[expression]

    def _evaluate(self, expression: Expr) -> Values:
        match expression:
            case Const(value):
                return {Range(value, value): self.bits.always}
            case Undefined(Cause.OUT_OF_RANGE, 1):
                return self.values(build.FALSE)  # There is no valid header past a stack's end.
            case Binary("eq", left, Const(value)) if left.width > 1:
                return self._equality(left, value)
            case Ite(condition, then, otherwise):
                branches = zip((then, otherwise), self.test(condition), strict=True)
                return _gather(
                    [
                        (range_, taken & when)
                        for branch, taken in branches
                        for range_, when in self.values(branch).items()
                    ]
                )
        operands = [self._cases(operand) for operand in build.operands(expression)]
        if not operands or prod(map(len, operands)) > _MAX_COMBINATIONS:
            return {_anything(expression): self.bits.always}
        return _gather(
            (
                _compute(expression, [range_ for range_, _ in combination]),
                self.bits.all_of(when for _, when in combination),
            )
            for combination in product(*operands)
        )

    def _equality(self, left: Expr, value: int) -> Values:
        """The commonest test, without a pass over all of a variable's ranges."""
        may_hold, exactly = self.may_equal(left, value), Range(value, value)
        values = self.values(left)
        if left in self.codes:  # Its ranges exclude each other.
            may_fail = ~may_hold if exactly in values else self.bits.always
        else:
            may_fail = self.bits.any_of(
                when for range_, when in values.items() if range_ != exactly
            )
        return {Range(1, 1): may_hold, Range(0, 0): may_fail}

    def _cases(self, operand: Expr) -> list[tuple[Range, Condition]]:
        if operand.width == 1:
            return [(Range(bit, bit), self.may_equal(operand, bit)) for bit in (0, 1)]
        return list(self.values(operand).items())


def _gather(cases: Iterable[tuple[Range, Condition]]) -> Values:
    values: Values = {}
    for range_, when in cases:
        if when.satisfiable():
            values[range_] = values[range_] | when if range_ in values else when
    return values


def _anything(expression: Expr) -> Range:
    return Range(0, (1 << expression.width) - 1)


def _compute(expression: Expr, ranges: list[Range]) -> Range:
    """A range that holds the result, if the operands lie in these."""
    lows, highs = [each.low for each in ranges], [each.high for each in ranges]
    if lows == highs:
        return Range(exact := _fold(expression, lows), exact)
    match expression:
        case Concat():
            return Range(_fold(expression, lows), _fold(expression, highs))
        case Slice(_, 0, width) if not highs[0] >> width:
            return ranges[0]
        case SignExtend(operand) if _has_one_sign(ranges[0], operand.width):
            return Range(_fold(expression, lows), _fold(expression, highs))
        case Binary("eq") if highs[0] < lows[1] or highs[1] < lows[0]:
            return Range(0, 0)
        case Binary("ult"):
            return _less(lambda left, right: left < right, *ranges)
        case Binary("slt", left) if all(_has_one_sign(each, left.width) for each in ranges):
            return _less(lambda left, right: _fold(expression, [left, right]), *ranges)
        case Binary("and"):
            return Range(0, min(highs))
        case Binary("urem") if lows[1]:
            return Range(0, highs[1] - 1)
    return _anything(expression)


def _has_one_sign(range_: Range, width: int) -> bool:
    return range_.low >> width - 1 == range_.high >> width - 1


def _less(compare: Callable[[int, int], int], left: Range, right: Range) -> Range:
    return Range(int(compare(left.high, right.low)), int(compare(left.low, right.high)))


def _fold(expression: Expr, values: list[int]) -> int:
    operands = zip(values, build.operands(expression), strict=True)
    constants = [Const(value, operand.width) for value, operand in operands]
    match expression:
        case Binary(operator):
            result = build.binary(operator, *constants)
        case Not():
            result = build.not_(*constants)
        case Slice(_, low, width):
            result = build.slice_(constants[0], low, width)
        case SignExtend(_, width):
            result = build.resize(constants[0], width, signed=True)
        case _:
            result = build.concat(constants)
    assert isinstance(result, Const)
    return int(result.value)
