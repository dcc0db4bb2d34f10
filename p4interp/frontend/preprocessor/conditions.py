"""The arithmetic of `#if`, which is that of C on 64 bits, and not that of P4."""

import operator
import re
from collections.abc import Callable

from p4interp.frontend.preprocessor.macros import Macros
from p4interp.frontend.syntax import lexer, limits
from p4interp.frontend.syntax.lexer import Tokens
from p4interp.support.diagnostics import P4Error, Span

_LEVELS = ("||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %")
_PRECEDENCE = {symbol: rank for rank, level in enumerate(_LEVELS, 1) for symbol in level.split()}
_NUMBER = re.compile(r"(0x[0-9a-f]{1,16}|0b[01]{1,64}|0[0-7]{0,22}|[1-9][0-9]{0,19})[ul]{0,3}")


def _divide(left: int, right: int) -> int:
    quotient = abs(left) // abs(right)
    return quotient if (left < 0) == (right < 0) else -quotient


def _shift(value: int, amount: int) -> int:
    return value << min(amount, 64) if amount >= 0 else value >> min(-amount, 64)


_UNARY: dict[str, Callable[[int], int]] = {
    "!": operator.not_, "~": operator.invert, "-": operator.neg, "+": operator.pos,
}  # fmt: skip
_BINARY: dict[str, Callable[[int, int], int]] = {
    "||": lambda left, right: bool(left or right),
    "&&": lambda left, right: bool(left and right),
    "|": operator.or_, "^": operator.xor, "&": operator.and_,
    "==": operator.eq, "!=": operator.ne,
    "<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge,
    "<<": _shift, ">>": lambda left, right: _shift(left, -right),
    "+": operator.add, "-": operator.sub, "*": operator.mul,
    "/": _divide, "%": lambda left, right: left - right * _divide(left, right),
}  # fmt: skip


def holds(condition: Tokens, macros: Macros, directive: Span) -> bool:
    reader = _Reader(macros.expand(_replace_defined(condition, macros)), directive)
    value = reader.conditional(live=True, depth=0)
    reader.expect("")
    return value != 0


def _replace_defined(tokens: Tokens, macros: Macros) -> Tokens:
    result = Tokens([], [])
    index = 0
    while index < len(tokens.texts):
        text, span = tokens.texts[index], tokens.spans[index]
        index += 1
        if text == "defined":
            match tokens.texts[index : index + 3]:
                case ["(", name, ")"] if lexer.is_word(name):
                    index += 3
                case [name, *_] if lexer.is_word(name):
                    index += 1
                case _:
                    raise P4Error.of("bad-directive", "`defined` needs a macro's name", span)
            text = str(int(name in macros))
        result.extend(Tokens([text], [span]))
    return result


class _Reader:
    """Evaluates as it reads. An operand that short-circuiting skips is not `live`."""

    def __init__(self, tokens: Tokens, directive: Span) -> None:
        self.texts = [*tokens.texts, ""]
        self.spans = [*tokens.spans, directive]
        self.position = 0

    def conditional(self, live: bool, depth: int) -> int:
        condition = self.binary(1, live, depth)
        if self.texts[self.position] != "?":
            return condition
        self.expect("?")
        then = self.conditional(live and bool(condition), depth + 1)
        self.expect(":")
        otherwise = self.conditional(live and not condition, depth + 1)
        return then if condition else otherwise

    def binary(self, lowest: int, live: bool, depth: int) -> int:
        left = self.operand(live, depth)
        while _PRECEDENCE.get(symbol := self.texts[self.position], 0) >= lowest:
            span = self.spans[self.position]
            self.position += 1
            decided = (symbol == "&&" and not left) or (symbol == "||" and bool(left))
            right = self.binary(_PRECEDENCE[symbol] + 1, live and not decided, depth + 1)
            if symbol in ("/", "%") and right == 0:
                if live:
                    raise P4Error.of("bad-directive", "division by zero in a condition", span)
                right = 1
            left = (_BINARY[symbol](left, right) + 2**63) % 2**64 - 2**63
        return left

    def operand(self, live: bool, depth: int) -> int:
        text = self.texts[self.position]
        if depth > limits.MAX_NESTING:
            span = self.spans[self.position]
            raise limits.exceeded("this condition nests too deeply", limits.MAX_NESTING, span)
        if text in _UNARY:
            self.position += 1
            return int(_UNARY[text](self.operand(live, depth + 1)))
        if text == "(":
            self.position += 1
            value = self.conditional(live, depth + 1)
            self.expect(")")
            return value
        if number := _NUMBER.fullmatch(text.lower()):
            self.position += 1
            digits = number[1]
            return int(digits, 8 if digits[0] == "0" and digits.isdigit() else 0)
        if not lexer.is_word(text):
            raise self.unexpected("a plain number or a name")
        self.position += 1
        return 0  # A name that is no macro.

    def expect(self, text: str) -> None:
        if self.texts[self.position] != text:
            raise self.unexpected(f"`{text}`" if text else "an operator")
        self.position += 1

    def unexpected(self, wanted: str) -> P4Error:
        text = self.texts[self.position]
        found = f"`{text}`" if text else "the end of the line"
        message = f"expected {wanted} in this condition, found {found}"
        return P4Error.of("bad-directive", message, self.spans[self.position])
