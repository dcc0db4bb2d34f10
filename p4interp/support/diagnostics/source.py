"""Source text and places in it."""

from bisect import bisect_right
from functools import cached_property
from itertools import accumulate
from operator import itemgetter
from typing import NamedTuple


class FileLine(NamedTuple):
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


class Source:
    """One file's text, with every line ending already turned into a newline."""

    def __init__(self, name: str, text: str, *, is_library: bool = False) -> None:
        self.name = name
        self.text = text
        # Warnings, coverage and blame pass over the include files that targets supply.
        self.is_library = is_library
        # Set once it has been read as P4_14, so that what we say of it is in that language.
        self.is_p4_14 = False
        # What `#line` calls a line, by that line's true number. The lines after it count on.
        self.line_marks: list[tuple[int, FileLine]] = []

    @property
    def is_synthesised(self) -> bool:
        """Whether it stands for code that the translation of P4_14 added, which nobody wrote."""
        return self.is_library and self.is_p4_14

    @cached_property
    def line_starts(self) -> list[int]:
        """The offset of each line, and of one more after the last."""
        return [0, *accumulate(len(line) + 1 for line in self.text.split("\n"))]

    def position(self, offset: int) -> tuple[int, int]:
        """The line and the column of an offset, both counted from 1."""
        line = min(bisect_right(self.line_starts, offset), len(self.line_starts) - 1)
        return line, offset - self.line_starts[line - 1] + 1

    def line_text(self, line: int) -> str:
        return self.text[self.line_starts[line - 1] : self.line_starts[line] - 1]

    def __repr__(self) -> str:
        return f"Source({self.name!r})"


class Span(NamedTuple):
    """The characters from `start` up to `end`. Text from a macro has the span of its use."""

    source: Source
    start: int
    end: int

    @property
    def file(self) -> str:
        return self.source.name

    @property
    def line(self) -> int:
        return self.source.position(self.start)[0]

    @property
    def column(self) -> int:
        return self.source.position(self.start)[1]

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def presumed(self) -> FileLine:
        """The file and the line as `#line` has them, which is how diagnostics name them."""
        line, marks = self.line, self.source.line_marks
        passed = bisect_right(marks, line, key=itemgetter(0))
        if not passed:
            return FileLine(self.file, line)
        marked_line, mark = marks[passed - 1]
        return FileLine(mark.file, mark.line + line - marked_line)

    @property
    def spelling(self) -> "Span":
        """Where the text is written out, which may be in the body of a macro."""
        return self

    def contains(self, other: "Span") -> bool:
        return other.source is self.source and self.start <= other.start <= other.end <= self.end

    def to(self, last: "Span") -> "Span":
        """From here to the end of `last`, unless that lies in another file."""
        if last is self or last.source is not self.source or last.end < self.end:
            return self
        return Span(self.source, self.start, last.end)

    def __str__(self) -> str:
        return str(self.presumed)


class ExpandedSpan(Span):
    """The span of one token from the body of a macro. It equals that of the macro's use."""

    _spelling: Span

    @staticmethod
    def of(use: Span, spelling: Span) -> "ExpandedSpan":
        span = ExpandedSpan(*use)
        span._spelling = spelling
        return span

    @property
    def spelling(self) -> Span:
        return self._spelling


NOWHERE = Span(Source("<built-in>", "", is_library=True), 0, 0)
