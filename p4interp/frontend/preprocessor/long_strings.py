"""Strings that span lines, as in the annotations of Google's SAI programs.

P4 has them and C does not. So `cpp` takes every line of one but the first for ordinary text: it
obeys the directives there, and expands the macros.
"""

import re

from p4interp.frontend.preprocessor.expansion import Expander
from p4interp.frontend.preprocessor.sections import (
    COMMENT_OR_QUOTED,
    Section,
    positions_of_long_strings,
)
from p4interp.frontend.syntax import lexer
from p4interp.frontend.syntax.lexer import Tokens
from p4interp.support.diagnostics import Span

_C_TOKEN = re.compile(
    rf"{COMMENT_OR_QUOTED} | \.?\d[\w.]*+ | \w++ | \S", re.VERBOSE | re.DOTALL | re.ASCII
)


class LongStrings:
    def __init__(self, expander: Expander) -> None:
        self._expander = expander
        # The parts so far of a string that a directive has interrupted.
        self._open = Tokens([], [])

    @property
    def is_open(self) -> bool:
        return bool(self._open.texts)

    def tokens(self, section: Section) -> Tokens:
        """The section's tokens. A string that is still open at its end waits for the next."""
        if self.is_open:
            tokens = section.tokens_within_string()
            first, *others = tokens.texts
            self._resume(first[1:], tokens.spans[0])
            if lexer.is_open_string(first):
                return Tokens([], [])
            result, tokens = self.finish(), Tokens(others, tokens.spans[1:])
            result.extend(self._expanded(tokens, positions_of_long_strings(tokens)))
            return result
        return self._expanded(section.tokens, section.long_strings)

    def finish(self) -> Tokens:
        """The open string, if there is one, as a token."""
        if not self.is_open:
            return Tokens([], [])
        (parts, spans), self._open = self._open, Tokens([], [])
        return Tokens(["".join(parts)], [spans[0].to(spans[-1])])

    def _resume(self, text: str, span: Span) -> None:
        """Each line that was left out stays as an empty one, as in the output of `cpp`."""
        before = self._open.spans[-1]
        breaks = 1
        if before.source is span.source and before.end <= span.start:
            breaks += span.source.text.count("\n", before.end, span.start)
        self._open.append("\n" * breaks + self._expand(text, span, 1), span)

    def _expanded(self, tokens: Tokens, long_strings: list[int]) -> Tokens:
        ends_open = bool(tokens.texts) and lexer.is_open_string(tokens.texts[-1])
        if not long_strings and not ends_open:
            return tokens
        tokens = tokens.part(0)  # The section keeps the original, for its next inclusion.
        for position in long_strings:
            first_line, _, rest = tokens.texts[position].partition("\n")
            rest = self._expand(rest, tokens.spans[position], len(first_line) + 1)
            tokens.texts[position] = f"{first_line}\n{rest}"
        if ends_open:
            self._open.append(tokens.texts.pop(), tokens.spans.pop())
        return tokens

    def _expand(self, text: str, string: Span, offset: int) -> str:
        """`text` begins so many characters into the string. Its spacing stays as it is."""
        start = string.start + offset
        tokens = Tokens([], [])
        for found in _C_TOKEN.finditer(text):
            tokens.append(found[0], Span(string.source, start + found.start(), start + found.end()))
        pieces, done = [], 0
        for first, last, replacement in self._expander.replacements(tokens):
            pieces += [text[done : first.start - start], replacement]
            done = last.end - start
        return "".join([*pieces, text[done:]])
