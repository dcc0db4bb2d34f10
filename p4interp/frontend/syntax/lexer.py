"""Cuts text into tokens. One pattern does it all, and no loop in Python visits every token."""

import re
from bisect import bisect_left
from itertools import accumulate, chain, repeat
from typing import NamedTuple

from p4interp.support.diagnostics import P4Error, Source, Span

PRAGMA = "@pragma"
END_OF_PRAGMA = "<end of line>"

_LINE_COMMENT = r"//(?:[^\n\\]++|\\\n?)*+"
_BLOCK_COMMENT = r"/\*.*?\*/"
_PLAIN_NEWLINE = r"\n(?![ \t]*+\#)"
_GAP = rf"(?:[ \t\f\v]++|{_PLAIN_NEWLINE}|{_LINE_COMMENT}|{_BLOCK_COMMENT}|\\[ \t]*+\n)*+"

# A whole directive is one token, from the newline before it to the end of its last line.
_DIRECTIVE = rf"""
    \n[ \t]*+\#
    (?: [^\n\\/"]++ | \\(?:[ \t]*+\n)? | {_LINE_COMMENT} | {_BLOCK_COMMENT} | /(?!\*)
      | "(?:[^"\\\n]++|\\.)*+"? )*+
"""
# A string may span lines. But a stray quote in text that `#if` leaves out must not swallow the
# `#endif`, so only a string that begins an annotation's body may hold such a line.
_STRING = r"""
    (?<=\()"(?:[^"\\]++|\\.)*+"?
  | "(?:[^"\\\n]++|\\.|\n(?![ \t]*+\#[ \t]*+(?:if|el|endif)))*+"?
"""
# A string or a comment that never ends is a token too, so that nothing is scanned twice.
_TOKEN = rf"""
    \w++ | [;,()\[\]}}:?~] | \{{(?:\#\}})? | \.{{1,3}}
  | {_STRING} | /\*.*
  | &&&? | \|\| | \+[+:] | \#\# | (?: \|[-+]\| | << | >> | [-+*/%&|^<>=!] )=?
  | {PRAGMA}\b | {_DIRECTIVE} | . | \Z
"""
_GAP_AND_TOKEN = re.compile(f"({_GAP})({_TOKEN})", re.VERBOSE | re.DOTALL | re.ASCII)
_END_OF_LINE = re.compile(r"(?<!\\)\n|\Z")


class Tokens(NamedTuple):
    """Two parallel lists, which cost far less than an object for each token."""

    texts: list[str]
    spans: list[Span]

    def part(self, start: int, stop: int | None = None) -> "Tokens":
        return Tokens(self.texts[start:stop], self.spans[start:stop])

    def extend(self, other: "Tokens") -> None:
        self.texts.extend(other.texts)
        self.spans.extend(other.spans)


def tokenize(source: Source) -> Tokens:
    # With a newline in front, a directive on the first line looks like any other.
    tokens = _scan("\n" + source.text, source, -1)
    return _end_pragmas(tokens) if PRAGMA in source.text else tokens


def tokenize_directive(text: str, span: Span) -> Tokens:
    """The tokens after the `#` of a directive."""
    start = text.index("#") + 1
    return _scan(text[start:], span.source, span.start + start)


def split(text: str) -> list[str]:
    return [token for _, token in _GAP_AND_TOKEN.findall(text) if token]


def is_directive(text: str) -> bool:
    return text[0] == "\n"


def is_word(text: str) -> bool:
    return text.isidentifier() and text.isascii()


def _scan(text: str, source: Source, offset: int) -> Tokens:
    pieces = list(chain.from_iterable(_GAP_AND_TOKEN.findall(text)))
    while pieces and not pieces[-1]:
        del pieces[-2:]
    bounds = list(accumulate(map(len, pieces), initial=offset))
    fields = zip(repeat(source), bounds[1::2], bounds[2::2])
    tokens = Tokens(pieces[1::2], list(map(tuple.__new__, repeat(Span), fields)))
    if pieces and pieces[-1].startswith("/*"):
        start = tokens.spans[-1].start
        raise P4Error.of(
            "unterminated-comment",
            "this comment never ends",
            Span(source, start, start + 2),
            "close it with `*/`",
        )
    return tokens


def _end_pragmas(tokens: Tokens) -> Tokens:
    """Mark the end of each line that `@pragma` begins: nowhere else does a newline matter."""
    result = Tokens([], [])
    done = 0
    for index in [index for index, text in enumerate(tokens.texts) if text == PRAGMA]:
        if index < done:
            continue
        source, start, _ = tokens.spans[index]
        line_end = next(_END_OF_LINE.finditer(source.text, start)).start()
        stop = bisect_left(tokens.spans, line_end, index, key=lambda span: span.start)
        result.extend(tokens.part(done, stop))
        result.extend(Tokens([END_OF_PRAGMA], [Span(source, line_end, line_end)]))
        done = stop
    result.extend(tokens.part(done))
    return result
