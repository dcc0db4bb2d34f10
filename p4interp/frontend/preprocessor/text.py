"""The preprocessor's output as text, which reads as the same tokens on the same lines."""

from collections import defaultdict

from p4interp.frontend.preprocessor.directives import Preprocessor
from p4interp.frontend.syntax import lexer
from p4interp.frontend.syntax.options import ParseOptions
from p4interp.support.diagnostics import FileLine, Source, Span
from p4interp.support.recursion import deep_recursion

_MAX_BLANK_LINES = 10_000  # A longer gap, which only `#line` makes, is bridged by another.


@deep_recursion
def preprocessed_text(source: Source, options: ParseOptions) -> str:
    """Macros are expanded and the program's includes are in place. A library stays an include."""
    preprocessor = Preprocessor(options)
    tokens = preprocessor.run(source)
    includes: dict[int, list[str]] = defaultdict(list)
    for position, lines in preprocessor.library_includes:
        includes[position] += lines
    page = _Page(source.name)
    for position, (text, span) in enumerate(zip(*tokens, strict=True)):
        page.add_directives(includes.pop(position, []))
        if text == lexer.END_OF_PRAGMA:
            page.end_line()
        elif not span.source.is_library:
            page.add_token(text, span)
    page.add_directives(includes.pop(len(tokens.texts), []))
    page.end_line()
    return "".join(page.parts)


class _Page:
    def __init__(self, file: str) -> None:
        self.parts: list[str] = []
        self._file, self._line = file, 1
        self._last: tuple[str, Span] | None = None  # The token before, if it is on this line.

    def add_directives(self, lines: list[str]) -> None:
        for line in lines:
            self.end_line()
            self._write(f"{line}\n")

    def add_token(self, text: str, span: Span) -> None:
        self._go_to(span.presumed)
        if self._last is None:
            self._write(" " * (span.column - 1))
        elif not _touches(*self._last, text, span):
            self._write(" ")
        self._write(text)
        self._last = text, span

    def end_line(self) -> None:
        if self._last:
            self._write("\n")
            self._last = None

    def _go_to(self, place: FileLine) -> None:
        if place == (self._file, self._line):
            return
        self.end_line()
        gap = place.line - self._line
        if place.file == self._file and 0 <= gap <= _MAX_BLANK_LINES:
            self._write("\n" * gap)
        else:
            quoted = place.file.replace("\\", "\\\\").replace('"', '\\"').replace("\n", " ")
            self.parts.append(f'#line {place.line} "{quoted}"\n')
            self._file, self._line = place

    def _write(self, text: str) -> None:
        self.parts.append(text)
        self._line += text.count("\n")


def _touches(left: str, left_span: Span, right: str, right_span: Span) -> bool:
    """Whether two tokens were written with no space between, and can be so again."""
    if _are_adjacent(left_span.spelling, right_span.spelling):
        return True
    cannot_merge = left[-1].isalnum() != right[0].isalnum() and not {left[-1], right[0]} & {*"_."}
    return cannot_merge and _are_adjacent(left_span, right_span)


def _are_adjacent(left: Span, right: Span) -> bool:
    return left.source is right.source and left.end == right.start
