"""Cuts a file into its directives and the text between them, before any token is made.

This goes by the rules of C, not by those of P4. A backslash joins two lines wherever it stands,
and a quote reaches no further than the end of its line, so it cannot hide a directive.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property

from p4interp.frontend.syntax import lexer
from p4interp.frontend.syntax.lexer import Tokens
from p4interp.support.diagnostics import Source, Span

COMMENT_OR_QUOTED = r"""
    //[^\n]*+ | /\*.*?\*/ | "(?:[^"\\\n]++|\\[^\n]?)*+"? | '(?:[^'\\\n]++|\\[^\n]?)*+'?
"""
_LINE = rf"""(?: [^\n/"']++ | {COMMENT_OR_QUOTED} | /(?!\*) )*+"""
_HASH = r"[ \t\f\v]*+\#"
_SECTION = re.compile(
    rf"({_HASH}) {_LINE} | {_LINE} (?: \n (?!{_HASH}) {_LINE} )*+", re.VERBOSE | re.DOTALL
)
_SPLICE = re.compile(r"\\[ \t]*+\n")


class _JoinedLines:
    """A source's text without its splices, and the way back from a place in that text."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.text = _SPLICE.sub("", source.text)
        self._splices: list[int] = []  # The offset of each, in `text`.
        self._removed = [0]  # The characters that the first so many splices took.
        for splice in _SPLICE.finditer(source.text):
            self._splices.append(splice.start() - self._removed[-1])
            self._removed.append(self._removed[-1] + len(splice[0]))

    def offset_in_source(self, offset: int) -> int:
        return offset + self._removed[bisect_right(self._splices, offset)]

    def span(self, start: int, end: int) -> Span:
        return Span(self.source, self.offset_in_source(start), self.offset_in_source(end))

    def scan(self, text: str, start: int) -> Tokens:
        shift = self.offset_in_source(start) - start
        tokens = lexer.scan(text, self.source, start + shift)
        end = start + len(text)
        if self.offset_in_source(end) == end + shift:
            return tokens
        spans = [self.span(span.start - shift, span.end - shift) for span in tokens.spans]
        return Tokens(tokens.texts, spans)


class Section:
    """One directive, or the lines between two. Text that `#if` leaves out is never lexed."""

    def __init__(self, lines: _JoinedLines, start: int, end: int, is_directive: bool) -> None:
        self._lines = lines
        self._start = start
        self.text = lines.text[start:end]
        self.span = lines.span(start, end)
        self.is_directive = is_directive

    @cached_property
    def tokens(self) -> Tokens:
        """A directive's tokens begin after its `#`."""
        if not self.is_directive:
            return lexer.end_pragmas(self._lines.scan(self.text, self._start))
        skipped = self.text.index("#") + 1
        return self._lines.scan(self.text[skipped:], self._start + skipped)

    @cached_property
    def long_strings(self) -> list[int]:
        """The positions, among `tokens`, of the strings that span lines."""
        return positions_of_long_strings(self.tokens) if '"' in self.text else []

    def tokens_within_string(self) -> Tokens:
        """The tokens if a string is open. The first is its rest, with a quote put in front."""
        return lexer.end_pragmas(self._lines.scan(f'"{self.text}', self._start - 1))


def positions_of_long_strings(tokens: Tokens) -> list[int]:
    return [position for position, text in enumerate(tokens.texts) if "\n" in text]


def sections(source: Source) -> Iterator[Section]:
    lines = _JoinedLines(source)
    start = 0
    while start < len(lines.text):
        found = _SECTION.match(lines.text, start)
        assert found is not None, "the pattern matches an empty line too"
        if lines.text.startswith("/*", found.end()):
            raise lexer.unterminated_comment(source, lines.offset_in_source(found.end()))
        yield Section(lines, start, found.end(), is_directive=found[1] is not None)
        start = found.end() + 1
