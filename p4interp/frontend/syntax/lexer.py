"""Cuts text into tokens. One pattern does it all, and no loop in Python visits every token."""

import re
from bisect import bisect_left
from itertools import accumulate, chain, repeat
from typing import NamedTuple

from p4interp.support.diagnostics import P4Error, Source, Span

PRAGMA = "@pragma"
END_OF_PRAGMA = "<end of line>"

_GAP = r"(?: [ \t\f\v\n]++ | //[^\n]*+ | /\*.*?\*/ )*+"
_STRING = r'"(?:[^"\\]++|\\.)*+'  # Without its closing quote.
# Only `#if` gives a character constant a meaning. The `'` of P4_14's `8'0x1` begins none.
_CHARACTER = r"(?<!\w)'(?:[^'\"\\\n]|\\[^\n]){1,8}+'|'\"'"
# A string or a comment that never ends is a token too, so that nothing is scanned twice.
_TOKEN = rf"""
    \w++ | [;,()\[\]}}:?~] | \{{(?:\#\}})? | \.{{1,3}}
  | {_STRING}"? | /\*.*
  | &&&? | \|\| | \+[+:] | \#\# | (?: \|[-+]\| | << | >> | [-+*/%&|^<>=!] )=?
  | {PRAGMA}\b | {_CHARACTER} | . | \Z
"""
_GAP_AND_TOKEN = re.compile(f"({_GAP})({_TOKEN})", re.VERBOSE | re.DOTALL | re.ASCII)
_OPEN_STRING = re.compile(_STRING, re.DOTALL)
_END_OF_LINE = re.compile(r"(?<!\\)\n|\Z")


class Tokens(NamedTuple):
    """Two parallel lists, which cost far less than an object for each token."""

    texts: list[str]
    spans: list[Span]

    def part(self, start: int, stop: int | None = None) -> "Tokens":
        return Tokens(self.texts[start:stop], self.spans[start:stop])

    def append(self, text: str, span: Span) -> None:
        self.texts.append(text)
        self.spans.append(span)

    def extend(self, other: "Tokens") -> None:
        self.texts.extend(other.texts)
        self.spans.extend(other.spans)


def scan(text: str, source: Source, offset: int) -> Tokens:
    """The tokens of a text that stands at `offset` in `source`."""
    pieces = list(chain.from_iterable(_GAP_AND_TOKEN.findall(text)))
    while pieces and not pieces[-1]:
        del pieces[-2:]
    bounds = list(accumulate(map(len, pieces), initial=offset))
    fields = zip(repeat(source), bounds[1::2], bounds[2::2])
    tokens = Tokens(pieces[1::2], list(map(tuple.__new__, repeat(Span), fields)))
    if pieces and pieces[-1].startswith("/*"):
        raise unterminated_comment(source, tokens.spans[-1].start)
    return tokens


def split(text: str) -> list[str]:
    return [token for _, token in _GAP_AND_TOKEN.findall(text) if token]


def is_word(text: str) -> bool:
    return text.isidentifier() and text.isascii()


def is_open_string(text: str) -> bool:
    return _OPEN_STRING.fullmatch(text) is not None


def unterminated_comment(source: Source, start: int) -> P4Error:
    span = Span(source, start, start + 2)
    return P4Error.of("unterminated-comment", "this comment never ends", span, "close it with `*/`")


def end_pragmas(tokens: Tokens) -> Tokens:
    """Marks the end of each line that `@pragma` begins: nowhere else does a newline matter."""
    if PRAGMA not in tokens.texts:
        return tokens
    result = Tokens([], [])
    done = 0
    for index in [index for index, text in enumerate(tokens.texts) if text == PRAGMA]:
        if index < done:
            continue
        source, start, _ = tokens.spans[index]
        line_end = next(_END_OF_LINE.finditer(source.text, start)).start()
        stop = bisect_left(tokens.spans, line_end, index, key=lambda span: span.start)
        result.extend(tokens.part(done, stop))
        result.append(END_OF_PRAGMA, Span(source, line_end, line_end))
        done = stop
    result.extend(tokens.part(done))
    return result
