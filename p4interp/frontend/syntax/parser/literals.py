"""The values of integer and string tokens."""

import re

from p4interp.frontend.syntax import ast, limits
from p4interp.support.diagnostics import P4Error, Span

_INTEGER = re.compile(r"(?:([0-9]+)([ws]))?(?:0([xXdDoObB]))?([0-9a-fA-F_]+)")
_BASES = {"x": 16, "d": 10, "o": 8, "b": 2}
_DIGITS = "0123456789abcdef"
_CLOSED_STRING = re.compile(r'"((?:[^"\\]++|\\.)*+)"', re.DOTALL)


def integer(text: str, span: Span) -> ast.Integer:
    if len(text) < 20 and text.isdigit():
        return ast.Integer(int(text), None, False, 10, span)
    if len(text) > limits.MAX_LITERAL_LENGTH:
        raise limits.exceeded("this number has too many digits", limits.MAX_LITERAL_LENGTH, span)
    parts = _INTEGER.fullmatch(text)
    if parts is None:
        raise _malformed(text, span)
    width, sign, letter, digits = parts.groups("")
    base = _BASES[letter.lower() or "d"]
    digits = digits.replace("_", "").lower() or "0"
    if digits.strip(_DIGITS[:base]):
        raise _malformed(text, span)
    if max(len(width), len(digits) if base == 10 else 0) > limits.MAX_DECIMAL_DIGITS:
        raise limits.exceeded("this number has too many digits", limits.MAX_DECIMAL_DIGITS, span)
    return ast.Integer(int(digits, base), int(width) if width else None, sign == "s", base, span)


def string(text: str, span: Span) -> ast.String:
    closed = _CLOSED_STRING.fullmatch(text)
    if closed is None:
        opening = Span(span.source, span.start, span.start + 1)
        raise P4Error.of("unterminated-string", "this string never ends", opening)
    return ast.String(closed[1].replace("\\\n", ""), span)


def _malformed(text: str, span: Span) -> P4Error:
    hint = "numbers look like `10`, `0xFF`, `0b101`, `8w255` or `8s0x7F`"
    return P4Error.of("bad-number", f"`{text[:40]}` is not a number", span, hint)
