"""Flat expressions as Python expressions on non-negative integers.

Each comes with the greatest value that it can have, so a mask is written only where it may cut.
"""

from collections.abc import Callable
from random import Random
from typing import NamedTuple

from p4interp.backends.python.inputs import Inputs
from p4interp.backends.python.names import Names
from p4interp.midend.cfg import nodes
from p4interp.midend.cfg.pieces import placed, runs
from p4interp.midend.flat import expressions as flat
from p4interp.midend.flat.expressions import Binary, Const, Expr, Not, Var

MAX_DEPTH = 30  # CPython's parser allows 200 levels of parentheses.
MAX_PLAIN_SHIFT = 4096  # To the left, without first limiting the amount.


class Number(NamedTuple):
    text: str
    upper_bound: int | None  # None if it may be negative.
    depth: int = 0  # Of operators. With none, it needs no parentheses.
    chained: str = ""  # Its outermost operator, if more of the same may follow without them.

    def __str__(self) -> str:
        return f"({self.text})" if self.depth else self.text


def literal(value: int) -> Number:
    return Number(str(value) if value < 256 else f"{value:#x}", value)


def _ones(width: int) -> int:
    return (1 << width) - 1


class Numbers:
    def __init__(
        self,
        names: Names,
        inputs: Inputs,
        is_aligned: bool,
        random: Random,
        length: Callable[[Expr], str],
    ) -> None:
        self._names, self._inputs, self._is_aligned = names, inputs, is_aligned
        self._random, self._length = random, length
        self.spilled: list[str] = []  # Statements that must come before the current one.

    def exact(self, expression: Expr) -> Number:
        number, ones = self._loose(expression), _ones(expression.width)
        if number.upper_bound is not None and number.upper_bound <= ones:
            return number
        return self._combine("{} & {}", ones, number, literal(ones))

    def signed(self, expression: Expr) -> Number:
        sign = literal((1 << expression.width) >> 1)
        return self._combine("({0} ^ {1}) - {1}", None, self.exact(expression), sign)

    def condition(self, expression: Expr, truth: bool = True) -> Number:
        """Something that is true or false, and need not be 1 or 0."""
        match expression:
            case Not(operand):
                return self.condition(operand, not truth)
            case Binary("and" | "or" as operator, left, right):
                word = "and" if (operator == "and") == truth else "or"
                sides = [self.condition(left, truth), self.condition(right, truth)]
                return self._chain(word, 1, sides)
            case Binary("eq", left, right):
                symbol = "==" if truth else "!="
                return self._combine(f"{{}} {symbol} {{}}", 1, self.exact(left), self.exact(right))
            case Binary("ult", Const() as left, right):
                template = "{} > {}" if truth else "{} <= {}"
                return self._combine(template, 1, self.exact(right), self.exact(left))
            case Binary("ult" | "slt" as operator, left, right):
                value = self.exact if operator == "ult" else self.signed
                return self._combine(
                    "{} < {}" if truth else "{} >= {}", 1, value(left), value(right)
                )
        number = self.exact(expression)
        return number if truth else self._combine("not {}", 1, number)

    def _combine(self, template: str, upper_bound: int | None, *operands: Number) -> Number:
        """Expressions are pure and total, so a part that is too deep can be worked out first."""
        text = template.format(*operands)
        depth = 1 + max(operand.depth for operand in operands)
        if depth <= MAX_DEPTH:
            return Number(text, upper_bound, depth)
        name = self._names.fresh("part")
        self.spilled.append(f"{name} = {text}")
        return Number(name, upper_bound)

    def _chain(self, symbol: str, upper_bound: int | None, operands: list[Number]) -> Number:
        while len(operands) > MAX_DEPTH:
            operands = [
                *operands[MAX_DEPTH:],
                self._chain(symbol, upper_bound, operands[:MAX_DEPTH]),
            ]
        if len(operands) <= 1:
            return operands[0] if operands else literal(0)
        first, *others = operands
        places = ["{.text}" if first.chained == symbol else "{}", *["{}"] * len(others)]
        number = self._combine(f" {symbol} ".join(places), upper_bound, *operands)
        return number._replace(chained=symbol)

    def _loose(self, expression: Expr) -> Number:
        """Right in its lowest `width` bits."""
        ones = _ones(expression.width)
        match expression:
            case Var():
                is_position = isinstance(expression, nodes.Position)
                upper_bound = nodes.Position.MAX_VALUE if is_position else ones
                return Number(self._names.variable(expression), upper_bound)
            case Const(value):
                return literal(value)
            case nodes.Input():
                return self._field(expression)
            case Binary("eq" | "ult" | "slt"):
                return self._combine("1 if {} else 0", 1, self.condition(expression))
            case Binary():
                return self._binary(expression)
            case Not(operand):
                return self._combine("{} ^ {}", ones, self.exact(operand), literal(ones))
            case flat.Ite(condition, then, otherwise):
                first, second = self.exact(then), self.exact(otherwise)
                upper_bound = max(first.upper_bound or 0, second.upper_bound or 0)
                test = self.condition(condition)
                return self._combine("{} if {} else {}", upper_bound, first, test, second)
            case flat.Slice(operand, low):
                return self._shifted_right(self._loose(operand), low)
            case flat.Concat(parts):
                terms = [self._shifted_left(part, low) for part, low in placed(runs(parts))]
                return self._chain("|", sum(term.upper_bound or 0 for term in terms), terms)
            case flat.SignExtend(operand):
                return self.signed(operand)
            case flat.Undefined(_, width):
                return Number(
                    f"{self._names.bind(self._random, 'random')}.getrandbits({width})", ones
                )
            case flat.Static():
                return literal(0)
            case nodes.Copied(position):
                return Number(f"copy[{position}]", None)
            case nodes.Length((operand,)):
                return Number(self._length(operand), nodes.Position.MAX_VALUE >> 3)
            case nodes.InputBits((_, position, bits)):
                start = f"{self.exact(position)} * 8" if self._is_aligned else self.exact(position)
                return Number(
                    f"read_bits({self._inputs.data}, {start}, {self.exact(bits).text})", ones
                )
        raise AssertionError(f"no rule for {expression}")

    def _field(self, field: nodes.Input) -> Number:
        if not self._is_aligned:
            return Number(self._inputs.bits(field), _ones(field.width))
        first, end = field.offset // 8, (field.offset + field.width + 7) // 8
        around = Number(self._inputs.number(field, first, end), _ones(8 * (end - first)))
        return self._shifted_right(around, 8 * end - field.offset - field.width)

    def _shifted_right(self, number: Number, places: int) -> Number:
        upper_bound = None if number.upper_bound is None else number.upper_bound >> places
        return self._combine("{} >> {}", upper_bound, number, literal(places)) if places else number

    def _shifted_left(self, expression: Expr, places: int) -> Number:
        if isinstance(expression, Const):
            return literal(expression.value << places)
        number = self.exact(expression)
        upper_bound = (number.upper_bound or 0) << places
        return self._combine("{} << {}", upper_bound, number, literal(places)) if places else number

    def _binary(self, expression: Binary) -> Number:
        operator, left, right = expression.operator, expression.left, expression.right
        match operator, right:
            case "udiv" | "mul", Const(1):
                return self._loose(left)
            case "urem", Const(value) if value.bit_count() == 1:
                return self._ring("and", self._loose(left), literal(value - 1))
            case "udiv" | "urem", _:
                return self._division(operator == "udiv", self.exact(left), right)
            case "sdiv" | "srem", _:
                function = "quotient" if operator == "sdiv" else "remainder"
                return self._combine(
                    function + "({}, {})", None, self.signed(left), self.signed(right)
                )
            case "lshr", Const(places):
                return self._shifted_right(self.exact(left), min(places, left.width))
            case "lshr" | "ashr", _:
                number = self.exact(left) if operator == "lshr" else self.signed(left)
                return self._combine("{} >> {}", number.upper_bound, number, self.exact(right))
            case "shl", Const(places):
                return self._shifted_left(left, min(places, left.width))
            case "shl", _:
                amount = self.exact(right)
                if (amount.upper_bound or 0) > MAX_PLAIN_SHIFT:
                    amount = self._combine("min({}, {})", left.width, amount, literal(left.width))
                return self._combine("{} << {}", None, self._loose(left), amount)
            case "mul", _:  # Exact operands, or a chain of products would grow without bound.
                first, second = self.exact(left), self.exact(right)
                upper_bound = (first.upper_bound or 0) * (second.upper_bound or 0)
                return self._combine("{} * {}", upper_bound, first, second)
        return self._ring(operator, self._loose(left), self._loose(right))

    def _ring(self, operator: flat.Operator, left: Number, right: Number) -> Number:
        """The operators in which high bits never affect lower ones."""
        known = [number.upper_bound for number in (left, right) if number.upper_bound is not None]
        upper_bound = None
        if operator == "and":
            upper_bound = min(known, default=None)
        elif len(known) == 2 and operator != "sub":
            upper_bound = sum(known) if operator == "add" else _ones(max(known).bit_length())
        symbol = {"add": "+", "sub": "-", "and": "&", "or": "|", "xor": "^"}[operator]
        return self._chain(symbol, upper_bound, [left, right])

    def _division(self, wants_quotient: bool, dividend: Number, divisor: Expr) -> Number:
        number = self.exact(divisor)
        if not isinstance(divisor, Const) or not divisor.value:
            number = self._combine("{} or 1", number.upper_bound or 1, number)
        if wants_quotient:
            return self._combine("{} // {}", dividend.upper_bound, dividend, number)
        return self._combine("{} % {}", (number.upper_bound or 1) - 1, dividend, number)
