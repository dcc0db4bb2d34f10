"""The arithmetic of `#if`, which is that of C on 64 bits, and not that of P4."""

import operator
import re
from collections.abc import Callable
from typing import NamedTuple, Protocol

from p4interp.frontend.syntax import lexer, limits
from p4interp.frontend.syntax.lexer import Tokens
from p4interp.support.diagnostics import P4Error, Span

INCLUDE_TESTS = ("__has_include", "__has_include_next")

_LEVELS = ("||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %")
_PRECEDENCE = {symbol: rank for rank, level in enumerate(_LEVELS, 1) for symbol in level.split()}
_NUMBER = re.compile(
    r"(0x[0-9a-f]{1,99}|0b[01]{1,99}|0[0-7]{0,99}|[1-9][0-9]{0,99})(u?l{0,2}|ll?u)"
)
_CHARACTER = re.compile(r"\\x([0-9a-fA-F]+)|\\([0-7]{1,3})|\\(.)|(.)")
_ESCAPES = {"a": 7, "b": 8, "t": 9, "n": 10, "v": 11, "f": 12, "r": 13, "e": 27}
_WIDTH = 64


class Environment(Protocol):
    """What a condition may ask."""

    def is_defined(self, name: str, span: Span) -> bool: ...

    def has_include(self, operand: Tokens, span: Span, *, is_next: bool) -> bool: ...

    def note_undefined(self, name: str) -> None:
        """Hears of a name that is no macro, and so counts as zero."""


class _Number(NamedTuple):
    value: int
    is_unsigned: bool = False


def holds(expanded: Tokens, environment: Environment, directive: Span) -> bool:
    reader = _Reader(expanded, environment, directive)
    result = reader.sequence(is_live=True, depth=0)
    reader.expect("")
    return result.value != 0


def _wrapped(value: int, width: int, is_unsigned: bool) -> _Number:
    least = 0 if is_unsigned else -(1 << (width - 1))
    return _Number((value - least) % (1 << width) + least, is_unsigned)


def _divide(left: int, right: int) -> int:
    """Rounds towards zero."""
    quotient = abs(left) // abs(right)
    return quotient if (left < 0) == (right < 0) else -quotient


_UNARY: dict[str, Callable[[int], int]] = {
    "!": operator.not_, "~": operator.invert, "-": operator.neg, "+": operator.pos,
}  # fmt: skip
_TESTS: dict[str, Callable[[int, int], bool]] = {
    "||": lambda left, right: bool(left or right),
    "&&": lambda left, right: bool(left and right),
    "==": operator.eq, "!=": operator.ne,
    "<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge,
}  # fmt: skip
_ARITHMETIC: dict[str, Callable[[int, int], int]] = {
    "|": operator.or_, "^": operator.xor, "&": operator.and_,
    "+": operator.add, "-": operator.sub, "*": operator.mul,
    "/": _divide, "%": lambda left, right: left - right * _divide(left, right),
}  # fmt: skip


def _apply(symbol: str, left: _Number, right: _Number) -> _Number:
    if symbol in ("<<", ">>"):
        places = min(abs(right.value), _WIDTH)
        goes_left = (symbol == "<<") == (right.value >= 0)  # A negative amount turns it round.
        shifted = left.value << places if goes_left else left.value >> places
        return _wrapped(shifted, _WIDTH, left.is_unsigned)
    is_unsigned = left.is_unsigned or right.is_unsigned
    operands = [_wrapped(each.value, _WIDTH, is_unsigned).value for each in (left, right)]
    if symbol in _TESTS:
        return _Number(int(_TESTS[symbol](*operands)))
    return _wrapped(_ARITHMETIC[symbol](*operands), _WIDTH, is_unsigned)


def _integer(digits: str, suffix: str) -> _Number:
    value = int(digits, 8 if digits[0] == "0" and digits.isdigit() else 0)
    is_too_large_for_a_sign = value.bit_length() == _WIDTH
    return _wrapped(value, _WIDTH, "u" in suffix or is_too_large_for_a_sign)


def _characters(inside: str) -> _Number:
    """One character is a signed `char`. Several make an `int`, with the first on top."""
    codes = bytearray()
    for hexadecimal, octal, escaped, plain in _CHARACTER.findall(inside):
        if hexadecimal or octal:
            codes.append((int(hexadecimal, 16) if hexadecimal else int(octal, 8)) & 0xFF)
        elif escaped in _ESCAPES:
            codes.append(_ESCAPES[escaped])
        else:
            codes += (escaped or plain).encode(errors="replace")
    return _wrapped(int.from_bytes(codes), 8 if len(codes) == 1 else 32, is_unsigned=False)


class _Reader:
    """Evaluates as it reads. An operand that short-circuiting skips is not live."""

    def __init__(self, tokens: Tokens, environment: Environment, directive: Span) -> None:
        self.tokens = Tokens([*tokens.texts, ""], [*tokens.spans, directive])
        self.environment = environment
        self.position = 0

    @property
    def text(self) -> str:
        return self.tokens.texts[self.position]

    @property
    def span(self) -> Span:
        return self.tokens.spans[self.position]

    def accept(self, text: str) -> bool:
        if self.text != text:
            return False
        self.position += 1
        return True

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.unexpected(f"`{text}`" if text else "an operator")

    def sequence(self, is_live: bool, depth: int) -> _Number:
        result = self.conditional(is_live, depth)
        while self.accept(","):
            result = self.conditional(is_live, depth)
        return result

    def conditional(self, is_live: bool, depth: int) -> _Number:
        condition = self.binary(1, is_live, depth)
        if not self.accept("?"):
            return condition
        then = self.sequence(is_live and condition.value != 0, depth + 1)
        self.expect(":")
        otherwise = self.conditional(is_live and condition.value == 0, depth + 1)
        chosen = then if condition.value else otherwise
        return _wrapped(chosen.value, _WIDTH, then.is_unsigned or otherwise.is_unsigned)

    def binary(self, lowest: int, is_live: bool, depth: int) -> _Number:
        left = self.operand(is_live, depth)
        while _PRECEDENCE.get(symbol := self.text, 0) >= lowest:
            span = self.span
            self.position += 1
            is_decided = symbol == ("||" if left.value else "&&")
            right = self.binary(_PRECEDENCE[symbol] + 1, is_live and not is_decided, depth + 1)
            if symbol in ("/", "%") and right.value == 0:
                if is_live:
                    raise P4Error.of("bad-directive", "division by zero in a condition", span)
                right = right._replace(value=1)
            left = _apply(symbol, left, right)
        return left

    def operand(self, is_live: bool, depth: int) -> _Number:
        text = self.text
        if depth > limits.MAX_NESTING:
            raise limits.exceeded("this condition nests too deeply", limits.MAX_NESTING, self.span)
        if text in _UNARY:
            self.position += 1
            value, is_unsigned = self.operand(is_live, depth + 1)
            return _wrapped(_UNARY[text](value), _WIDTH, is_unsigned and text != "!")
        if self.accept("("):
            result = self.sequence(is_live, depth + 1)
            self.expect(")")
            return result
        if self.accept("defined"):
            return _Number(int(self.defined()))
        if text in INCLUDE_TESTS:
            return _Number(int(self.has_include()))
        if number := _NUMBER.fullmatch(text.lower()):
            result = _integer(number[1], number[2])
        elif len(text) > 2 and text[0] == "'":
            result = _characters(text[1:-1])
        elif lexer.is_word(text):
            result = _Number(0)
            self.environment.note_undefined(text)
        else:
            raise self.unexpected("a plain number or a name")
        self.position += 1
        return result

    def defined(self) -> bool:
        has_parentheses = self.accept("(")
        if not lexer.is_word(self.text):
            raise self.unexpected("a macro's name after `defined`")
        is_defined = self.environment.is_defined(self.text, self.span)
        self.position += 1
        if has_parentheses:
            self.expect(")")
        return is_defined

    def has_include(self) -> bool:
        is_next, span = self.text.endswith("_next"), self.span
        self.position += 1
        self.expect("(")
        start = self.position
        while self.text not in (")", ""):
            self.position += 1
        operand = self.tokens.part(start, self.position)
        self.expect(")")
        return self.environment.has_include(operand, span, is_next=is_next)

    def unexpected(self, wanted: str) -> P4Error:
        found = f"`{self.text}`" if self.text else "the end of the line"
        message = f"expected {wanted} in this condition, found {found}"
        return P4Error.of("bad-directive", message, self.span)
