"""Arithmetic. P4_14 converts between widths freely, and P4_16 needs a cast for each conversion.

An expression is computed at the width of its widest operand or of its destination. p4c leaves the
destination out in some cases, and so computes `ihl * 4 - 20` in four bits. Programs were written
for a compiler that did not, so we do not follow p4c there.
"""

import operator
from collections.abc import Callable, Iterator
from enum import Enum
from typing import NamedTuple

from p4interp.frontend.elaboration import limits
from p4interp.frontend.elaboration.problems import number, problem, quoted
from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import build
from p4interp.frontend.p4_14.translation.build import Bits
from p4interp.frontend.p4_14.translation.unit import Unit
from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.limits import exceeded
from p4interp.support.diagnostics import Span


class Widthless(Enum):
    BOOL = "a condition"
    INTEGER = "a bare number, or a parameter whose width is still to be inferred"


BOOL, INTEGER = Widthless.BOOL, Widthless.INTEGER

_COMPARISONS: dict[str, Callable[[int, int], int]] = {
    "==": operator.eq, "!=": operator.ne,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip
_OPERATIONS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul,
    "/": operator.floordiv, "%": operator.mod, "<<": operator.lshift, ">>": operator.rshift,
    "&": operator.and_, "|": operator.or_, "^": operator.xor,
}  # fmt: skip
_SHIFT_COUNT = Bits(8)
_SMALLEST_HEXADECIMAL = 1 << 32


class Value(NamedTuple):
    node: ast.Expression  # That of a constant has no width, whatever its type.
    type: Bits | Widthless
    constant: int | None = None
    parameters: frozenset[str] = frozenset()  # Those in it that take the width that it is given.

    @property
    def span(self) -> Span:
        return self.node.span

    @property
    def sized(self) -> ast.Expression:
        """For a place where P4_16 cannot tell the width of a constant."""
        if self.constant is None or not isinstance(self.type, Bits):
            return self.node
        if isinstance(self.node, ast.Integer):
            return build.integer(self.constant, self.span, self.node.base, self.type)
        return build.cast(self.type, self.node)


class Use(NamedTuple):
    """A hint at the width of an action's parameter."""

    parameter: str
    type: Bits
    is_guess: bool  # It counts only if nothing else gives a width.


def constant(value: int, span: Span, type_: Bits | Widthless = INTEGER, base: int = 10) -> Value:
    if type_ is BOOL:
        return Value(ast.Boolean(bool(value), span), BOOL, int(bool(value)))
    if isinstance(type_, Bits):
        value = type_.wrap(value)
    base = 16 if base == 10 and abs(value) >= _SMALLEST_HEXADECIMAL else base
    return Value(build.integer(value, span, base), type_, value)


class Arithmetic:
    """Expressions over constants. A subclass says what else they may mention."""

    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self.uses: list[Use] = []

    def operand(self, node: tree.Expression) -> Value:
        raise problem("not-constant", f"{quoted(node.span)} is not a constant", node.span)

    def value(self, node: tree.Expression, destination: Bits | None = None) -> Value:
        match node:
            case tree.Binary("&&" | "||" as symbol, left, right):
                return self.binary(symbol, self.value(left), self.value(right), node.span)
            case tree.Unary("!", operand):
                return self.unary("!", self.value(operand), node.span)
            case tree.Binary(symbol, left, right) if symbol in _COMPARISONS:
                first, second = self._at_one_width([left, right], 0)
                return self.binary(symbol, first, second, node.span)
            case tree.Binary() | tree.Unary():
                return self._at_one_width([node], destination.width if destination else 0)[0]
            case tree.Number():
                return self._number(node)
            case tree.Truth(value):
                return constant(value, node.span, BOOL)
            case _:
                return self.operand(node)

    def _at_one_width(self, nodes: list[tree.Expression], least: int) -> tuple[Value, ...]:
        terms = {id(term): self.value(term) for node in nodes for term in _terms(node)}
        width = max(least, *map(_width_of, terms.values()))

        def compute(node: tree.Expression) -> Value:
            match node, terms.get(id(node)):
                case tree.Binary("<<" | ">>" as symbol, left, right), None:
                    shifted, count = compute(left), self.value(right)
                    if shifted.constant is not None and count.constant is None:
                        shifted = self.cast(shifted, Bits(max(width, _width_of(count), 1)))
                    return self.shift(symbol, shifted, count, node.span)
                case tree.Binary(symbol, left, right), None:
                    return self.binary(symbol, compute(left), compute(right), node.span)
                case tree.Unary(symbol, operand), None:
                    return self.unary(symbol, compute(operand), node.span)
                case _, Value(type=Widthless.BOOL) as term if width > 1:
                    return self.cast(term, Bits(width))
                case _, Value(type=Bits() as type_) as term:
                    return self.cast(term, type_._replace(width=width))
                case _:
                    return terms[id(node)]

        return tuple(map(compute, nodes))

    def _number(self, node: tree.Number) -> Value:
        found = constant(node.value, node.span, base=node.base)
        if node.width:
            return self.cast(found, checked_bits(node.width, node.span))
        return found._replace(node=self.unit.named_constant(node.macro, found.node))

    def natural(self, node: tree.Expression, what: str, low: int, high: int) -> int:
        """The value of a constant, which must lie between two bounds."""
        value = Arithmetic(self.unit).value(node).constant
        assert value is not None
        if value < low:
            raise problem("out-of-range", f"{what} must be at least {low}", node.span)
        if value > high:
            raise problem("out-of-range", f"{what} must be at most {high:,}", node.span)
        return value

    def width(self, node: tree.Expression) -> int:
        return self.natural(node, "a width", 1, limits.MAX_WIDTH)

    # Conversions: "Field Value Conversions"

    def number(self, node: tree.Expression, type_: Bits, *, is_guess: bool = False) -> Value:
        return self.cast(self.value(node, type_), type_, is_guess=is_guess)

    def cast(self, value: Value, type_: Bits, *, is_guess: bool = False) -> Value:
        self.uses += [Use(name, type_, is_guess) for name in value.parameters]
        if value.constant is not None:
            return self._cast_constant(value, value.constant, type_)
        node, source = value.node, value.type
        if source is BOOL:
            node, source = build.cast(Bits(1), node), Bits(1)
        if isinstance(source, Bits):
            # One cast cannot change both, and it is the source's sign that extends it.
            if source.width != type_.width:
                node = build.cast(Bits(type_.width, source.is_signed), node)
            if source.is_signed != type_.is_signed:
                node = build.cast(type_, node)
        return value._replace(node=node, type=type_)

    def _cast_constant(self, value: Value, known: int, type_: Bits) -> Value:
        if type_.wrap(known) == known and value.type is not BOOL:
            return value._replace(type=type_)
        if not -(1 << (type_.width - 1)) <= known < (1 << type_.width):
            message = f"{number(known)} does not fit in {type_.width} bits, and is cut short"
            self.unit.report.warn("truncated-literal", message, value.span)
        return constant(known, value.span, type_, base=16)

    def condition(self, value: Value) -> Value:
        if value.type is BOOL:
            return value
        return self.binary("!=", value, constant(0, value.span), value.span)

    # Operators

    def unary(self, symbol: str, operand: Value, span: Span) -> Value:
        if symbol == "!":
            operand = self.condition(operand)
        elif operand.type is BOOL:
            operand = self.cast(operand, Bits(1))
        if symbol == "+":
            return operand
        if (known := operand.constant) is not None:
            return constant({"!": not known, "-": -known, "~": ~known}[symbol], span, operand.type)
        return operand._replace(node=ast.Unary(symbol, operand.node, span))

    def binary(self, symbol: str, left: Value, right: Value, span: Span) -> Value:
        if symbol in ("&&", "||"):
            operands = self.condition(left).node, self.condition(right).node
            return Value(ast.Binary(symbol, *operands, span), BOOL)
        if symbol in ("==", "!=") and left.type is BOOL and right.constant in (0, 1):
            is_same = (symbol == "==") == bool(right.constant)
            return left if is_same else self.unary("!", left, span)
        type_ = _common_type(left.type, right.type)
        if type_:
            left, right = self.cast(left, type_), self.cast(right, type_)
        result = BOOL if symbol in _COMPARISONS else type_ or INTEGER
        if left.constant is not None and right.constant is not None:
            return constant(_fold(symbol, left.constant, right.constant, span), span, result)
        node = ast.Binary(symbol, left.node, right.node, span)
        if result is BOOL:
            return Value(node, BOOL)
        return Value(node, result, None, left.parameters | right.parameters)

    def shift(self, symbol: str, value: Value, count: Value, span: Span) -> Value:
        if value.type is BOOL:
            value = self.cast(value, Bits(1))
        if count.type is BOOL:
            count = self.cast(count, Bits(1))
        if count.constant is None:
            width = count.type.width if isinstance(count.type, Bits) else _SHIFT_COUNT.width
            count = self.cast(count, Bits(width), is_guess=True)
        elif count.constant < 0:
            raise problem("out-of-range", "a shift cannot be negative", count.span)
        elif value.constant is not None:
            return constant(_fold(symbol, value.constant, count.constant, span), span, value.type)
        node = ast.Binary(symbol, value.sized, count.node, span)
        return Value(node, value.type, None, value.parameters)


def checked_bits(width: int, span: Span) -> Bits:
    if width > limits.MAX_WIDTH:
        raise exceeded("this has too many bits", limits.MAX_WIDTH, span)
    return Bits(width)


def _terms(node: tree.Expression) -> Iterator[tree.Expression]:
    """What a piece of arithmetic is made from."""
    pending = [node]
    while pending:
        match each := pending.pop():
            case tree.Binary("<<" | ">>", left, _):
                pending.append(left)
            case tree.Binary(symbol, left, right) if symbol in _OPERATIONS:
                pending += [right, left]
            case tree.Unary(symbol, operand) if symbol != "!":
                pending.append(operand)
            case _:
                yield each


def _width_of(value: Value) -> int:
    return value.type.width if isinstance(value.type, Bits) else (value.constant or 0).bit_length()


def _common_type(*types: Bits | Widthless) -> Bits | None:
    """The widest. Of two that differ only in sign, the unsigned."""
    sized = [Bits(1) if each is BOOL else each for each in types]
    known = [each for each in sized if isinstance(each, Bits)]
    return max(known, key=lambda each: (each.width, not each.is_signed), default=None)


def _fold(symbol: str, left: int, right: int, span: Span) -> int:
    if symbol in ("/", "%") and right == 0:
        raise problem("division-by-zero", "this divides by zero", span)
    if symbol in ("/", "%") and min(left, right) < 0:
        raise problem("out-of-range", f"`{symbol}` takes no negative number", span)
    if symbol == "<<":
        checked_bits(right, span)
    result = (_OPERATIONS.get(symbol) or _COMPARISONS[symbol])(left, right)
    checked_bits(result.bit_length(), span)
    return result
