"""Parses a restriction. From the loosest: `;`, `->`, `||`, `&&`, comparisons, `-` and `!`, `::`."""

from __future__ import annotations

import ipaddress
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from p4interp import ir
from p4interp.support.diagnostics import P4Error, Span

MAX_NESTING = 50
MAX_DIGITS = 1_000

_TOKEN = re.compile(
    r"""
    (?P<gap> \s+ | \\\n | //[^\n]* | /\*.*?(?:\*/|\Z) )
  | (?P<name> [A-Za-z_]\w* (?:\.[A-Za-z_]\w*)* )
  | (?P<number> [0-9]\w* )
  | (?P<string> '[^']*' )
  | && | \|\| | -> | :: | [=!<>]= | .
    """,
    re.VERBOSE | re.DOTALL | re.ASCII,
)
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_ADDRESSES: dict[str, Callable[[str], int]] = {
    "ipv4": lambda text: int(ipaddress.IPv4Address(text)),
    "ipv6": lambda text: int(ipaddress.IPv6Address(text)),
    "mac": lambda text: int.from_bytes(bytes(int(part, 16) for part in text.split(":"))),
}


class Literal(NamedTuple):
    span: Span
    value: int | bool


class Name(NamedTuple):
    """`key`, `key::field`, or with no key an attribute such as `::priority`."""

    span: Span
    key: str | None
    field: str | None


class Operation(NamedTuple):
    span: Span
    operator: str
    operands: tuple[Node, ...]


Node = Literal | Name | Operation


class _Token(NamedTuple):
    kind: str  # `name`, `number`, `string`, `end`, or the symbol itself.
    text: str
    span: Span


def parse(annotation: ir.Annotation) -> list[Node]:
    """The clauses, which `;` parts."""
    if not annotation.tokens or any(not text.startswith('"') for text, _ in annotation.tokens):
        raise refusal("it takes a string", annotation.span)
    tokens = [token for string in annotation.tokens for token in _tokenize(string)]
    return _Parser([*tokens, _Token("end", "", annotation.span)]).clauses()


def refusal(message: str, span: Span, hint: str | None = None) -> P4Error:
    return P4Error.of("bad-restriction", message, span, hint)


def _tokenize(string: ir.AnnotationToken) -> Iterator[_Token]:
    text, span = string
    is_verbatim = span.text == text  # What a macro has made stands nowhere in the file.
    for found in _TOKEN.finditer(text, 1, len(text) - 1):
        start, end = (span.start + offset for offset in found.span())
        place = Span(span.source, start, end) if is_verbatim else span
        if found.lastgroup != "gap":
            yield _Token(found.lastgroup or found[0], found[0], place)


class _Parser:
    def __init__(self, tokens: list[_Token]) -> None:
        self._tokens, self._position, self._depth = tokens, 0, 0

    def clauses(self) -> list[Node]:
        found = []
        while not self._accept("end"):
            found.append(self._implication())
            if self._next.kind != "end":
                self._expect(";")
        return found

    @property
    def _next(self) -> _Token:
        return self._tokens[self._position]

    def _accept(self, *kinds: str) -> _Token | None:
        if self._next.kind not in kinds:
            return None
        self._position += 1
        return self._tokens[self._position - 1]

    def _expect(self, kind: str) -> _Token:
        if token := self._accept(kind):
            return token
        wanted = f"a {kind}" if kind.isalpha() else f"`{kind}`"
        found = "the end" if self._next.kind == "end" else f"`{self._next.text[:40]}`"
        raise refusal(f"expected {wanted}, found {found}", self._next.span)

    def _implication(self) -> Node:
        return self._pair(("->",), lambda: self._chain("||", self._conjunction))

    def _conjunction(self) -> Node:
        return self._chain("&&", lambda: self._pair(_COMPARISONS, self._unary))

    def _pair(self, operators: tuple[str, ...], operand: Callable[[], Node]) -> Node:
        """These operators do not associate."""
        left = operand()
        if operator := self._accept(*operators):
            right = operand()
            return Operation(left.span.to(right.span), operator.kind, (left, right))
        return left

    def _chain(self, operator: str, operand: Callable[[], Node]) -> Node:
        operands = [operand()]
        while self._accept(operator):
            operands.append(operand())
        span = operands[0].span.to(operands[-1].span)
        return Operation(span, operator, tuple(operands)) if operands[1:] else operands[0]

    def _unary(self) -> Node:
        token = self._accept("!", "-", "(")
        if token is None:
            return self._primary()
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise refusal(f"it is nested more than {MAX_NESTING} deep", token.span)
        if token.kind == "(":
            inner = [self._implication()]
            while self._accept(";"):
                inner.append(self._implication())
            span = token.span.to(self._expect(")").span)
            node = (
                Operation(span, "&&", tuple(inner)) if inner[1:] else inner[0]._replace(span=span)
            )
        else:
            operand = self._unary()
            node = Operation(token.span.to(operand.span), token.kind, (operand,))
        self._depth -= 1
        return node

    def _primary(self) -> Node:
        if number := self._accept("number"):
            return _literal(number.span, number.text, _number)
        if start := self._accept("::"):
            attribute = self._expect("name")
            return Name(start.span.to(attribute.span), None, attribute.text)
        name = self._expect("name")
        if name.text in ("true", "false"):
            return Literal(name.span, name.text == "true")
        if name.text in _ADDRESSES and self._accept("("):
            text = self._expect("string").text[1:-1]
            return _literal(name.span.to(self._expect(")").span), text, _ADDRESSES[name.text])
        if self._accept("::"):
            field = self._expect("name")
            return Name(name.span.to(field.span), name.text, field.text)
        return Name(name.span, name.text, None)


def _number(text: str) -> int:
    digits = text.lower().removeprefix("0d")
    return int(digits, 10 if digits.isdigit() else 0)


def _literal(span: Span, text: str, read: Callable[[str], int]) -> Literal:
    try:
        if len(text) <= MAX_DIGITS:
            return Literal(span, read(text))
    except ValueError:
        pass
    raise refusal(f"`{text[:40]}` is no number or address of at most {MAX_DIGITS:,} digits", span)
