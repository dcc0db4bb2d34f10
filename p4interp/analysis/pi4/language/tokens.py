"""Text as tokens, each in its ASCII spelling, and a cursor over them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from p4interp.analysis.pi4.language.ast import Name
from p4interp.support.diagnostics import Diagnostic, P4Error, Span

MAX_NESTING = 1_000  # Of brackets, blocks and operators other than `;`, `&&` and a choice's `+`.
MAX_DIGITS = 4_000

_SPELLINGS = {
    "∧": "&&", "∨": "||", "¬": "!", "⇒": "=>", "⟹": "=>", "⇔": "<=>", "→": "->", "↦": "->",
    "=": "==", "≠": "!=", "≤": "<=", "≥": ">=", "≡": "===", "≡ι": "=i=", "⟨⟩": "<>",
    "·": ".", "⋅": ".", "∼": "~", "∅": "\\nothing", "⊤": "\\top", "⊺": "\\top",
    "ε": "\\empty", "ϵ": "\\empty", "є": "\\empty", "Σ": "\\sigma", "∑": "\\sigma",
}  # fmt: skip
_TOKEN = re.compile(
    r"""
    (?P<gap> \s+ | \\\n | //[^\n]* | /\*.*?\*/ )
  | (?P<name> [A-Za-z_][A-Za-z0-9_']* )
  | (?P<number> [0-9][A-Za-z0-9_]* )
  | \\?(?P<word> \\(?:nothing|top|empty|sigma) )
  | === | =i= | <=> | := | -> | => | [=!<>]= | <> | && | \|\| | ≡ι | ⟨⟩ | .
    """,
    re.VERBOSE | re.DOTALL,
)


class Token(NamedTuple):
    kind: str  # `name`, `number`, `end`, or the symbol itself.
    text: str
    span: Span


def _tokenize(text: str, span: Span) -> Iterator[Token]:
    # Text that a macro made stands nowhere in the file, so all of it has the span of the use.
    is_verbatim = span.text == text

    def place(start: int, end: int) -> Span:
        return Span(span.source, span.start + start, span.start + end) if is_verbatim else span

    for found in _TOKEN.finditer(text):
        if found.lastgroup in ("name", "number"):
            yield Token(found.lastgroup, found[0], place(*found.span()))
        elif found.lastgroup != "gap":
            symbol = found["word"] or _SPELLINGS.get(found[0], found[0])
            yield Token(symbol, found[0], place(*found.span()))
    end = len(text.rstrip())
    yield Token("end", "", place(end, end))


class Cursor:
    def __init__(self, text: str, span: Span) -> None:
        self.tokens = list(_tokenize(text, span))
        self.position = 0
        self.warnings: list[Diagnostic] = []
        self._depth = 0

    @property
    def token(self) -> Token:
        return self.peek(0)

    def peek(self, ahead: int) -> Token:
        return self.tokens[min(self.position + ahead, len(self.tokens) - 1)]

    def advance(self) -> Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def at(self, *kinds: str) -> bool:
        """Whether the next tokens are of these kinds."""
        return all(self.peek(ahead).kind == kind for ahead, kind in enumerate(kinds))

    def accept(self, kind: str) -> bool:
        if found := self.at(kind):
            self.position += 1
        return found

    def accept_word(self, word: str) -> bool:
        if found := self.token.text == word:
            self.position += 1
        return found

    def expect(self, symbol: str) -> None:
        if not self.accept(symbol):
            raise self.unexpected("the end" if symbol == "end" else f"`{symbol}`")

    def name(self, what: str = "a name") -> Name:
        if not self.at("name"):
            raise self.unexpected(what)
        return Name(*self.advance()[1:])

    def number(self) -> int:
        if not self.at("number") or len(text := self.token.text) > MAX_DIGITS:
            raise self.unexpected(f"a number of at most {MAX_DIGITS:,} digits")
        try:
            value = int(text, 10 if text.isdigit() else 0)
        except ValueError:
            raise self.unexpected("a decimal, `0x` or `0b` number") from None
        self.advance()
        return value

    def since(self, start: Span) -> Span:
        return start.to(self.tokens[self.position - 1].span)

    def unexpected(self, wanted: str) -> P4Error:
        found = "the end" if self.at("end") else f"`{self.token.text[:40]}`"
        return P4Error.of("pi4-syntax", f"expected {wanted}, found {found}", self.token.span)

    def deepen(self) -> None:
        """Counts a level, until the enclosing `nested` ends."""
        self._depth += 1
        if self._depth > MAX_NESTING:
            message = f"this is nested more than {MAX_NESTING:,} deep"
            raise P4Error.of("pi4-limit", message, self.token.span)

    @contextmanager
    def nested(self) -> Iterator[None]:
        depth = self._depth
        self.deepen()
        yield
        self._depth = depth
