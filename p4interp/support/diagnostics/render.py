"""Diagnostics as people read them, and as JSON."""

import os
import sys
import unicodedata
from collections.abc import Callable, Iterable
from typing import TextIO

from p4interp.support.diagnostics.diagnostic import Diagnostic
from p4interp.support.diagnostics.source import Span

_STYLES = {"error": "1;31", "warning": "1;33", "frame": "1;34", "strong": "1"}
_MAX_LINE_LENGTH = 140
_PLAIN_SYMBOLS = {"→": "->", "…": "...", "·": "*", "├": "+", "─": "-", "│": "|", "Π": "Pi"}
_Paint = Callable[[str, str], str]


def printable(text: str, keep: str = "") -> str:
    """Text that cannot drive a terminal: control characters not in `keep` are escaped."""
    if text.isprintable():
        return text
    return "".join(
        each if each.isprintable() or each in keep else ascii(each)[1:-1] for each in text
    )


def uses_colour(stream: TextIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def report(diagnostics: Iterable[Diagnostic], stream: TextIO | None = None) -> None:
    """Prints diagnostics, on standard error unless told otherwise."""
    stream = stream or sys.stderr
    for diagnostic in diagnostics:
        write(render(diagnostic, colour=uses_colour(stream)) + "\n\n", stream)


def write(text: str, stream: TextIO) -> None:
    """Writes text, respelling or escaping whatever the stream's encoding lacks."""
    encoding = stream.encoding or "utf-8"
    if not text.isascii():
        for symbol, plain in _PLAIN_SYMBOLS.items():
            if not symbol.encode(encoding, "ignore"):
                text = text.replace(symbol, plain)
    stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
    stream.flush()


def render(diagnostic: Diagnostic, colour: bool = False) -> str:
    def paint(style: str, text: str) -> str:
        return f"\x1b[{_STYLES[style]}m{text}\x1b[0m" if colour else text

    severity: str = diagnostic.severity
    places = [(diagnostic.span, "^", severity, "")] if diagnostic.span else []
    places += [(span, "-", "frame", message) for span, message in diagnostic.labels]
    margin = " " * max((len(str(span.presumed.line)) for span, *_ in places), default=1)
    lines = [
        paint(severity, f"{severity}[{diagnostic.code}]")
        + paint("strong", f": {_paragraph(diagnostic.message, margin)}")
    ]
    source = None
    for span, mark, style, message in places:
        if span.source is not source:
            arrow = paint("frame", ":::" if source else "-->")
            lines.append(f"{margin}{arrow} {printable(str(span))}:{span.column}")
            source = span.source
        lines += _excerpt(span, margin, mark, style, message, paint)
    if diagnostic.hint:
        hint = _paragraph(diagnostic.hint, margin + " " * 6)
        lines.append(f"{margin} {paint('frame', '=')} {paint('strong', 'hint')}: {hint}")
    return "\n".join(lines)


def _paragraph(text: str, margin: str) -> str:
    return printable(text, keep="\n").replace("\n", f"\n{margin}   ")


def _excerpt(span: Span, margin: str, mark: str, style: str, note: str, paint: _Paint) -> list[str]:
    line = span.source.line_text(span.line)
    start = span.column - 1
    left = max(0, start - _MAX_LINE_LENGTH // 2) if len(line) > _MAX_LINE_LENGTH else 0
    right = left + _MAX_LINE_LENGTH
    end = min(start + span.end - span.start, right)
    before = ("..." if left else "") + _visible(line[left:start])
    marked = _visible(line[start:end])
    after = _visible(line[end:right]) + ("..." if right < len(line) else "")
    marks = f"{mark * max(1, _width(marked))} {printable(note)}".rstrip()
    number = f"{span.presumed.line:>{len(margin)}} |"
    bar = paint("frame", f"{margin} |")
    return [
        bar,
        f"{paint('frame', number)} {before}{marked}{after}".rstrip(),
        f"{bar} {' ' * _width(before)}{paint(style, marks)}",
    ]


def _visible(text: str) -> str:
    return printable(text.replace("\t", "    "))


def _width(text: str) -> int:
    """How many cells of a terminal a text fills."""
    spacing = (each for each in text if not unicodedata.combining(each))
    return sum(2 if unicodedata.east_asian_width(each) in "WF" else 1 for each in spacing)


def as_json(diagnostic: Diagnostic, file: str | None = None) -> dict[str, object]:
    """A diagnostic without a span has the line and column 0, in `file`."""
    result: dict[str, object] = {
        "severity": diagnostic.severity,
        "code": diagnostic.code,
        "message": diagnostic.message,
        **(_place(diagnostic.span) if diagnostic.span else {"file": file, "line": 0, "column": 0}),
    }
    if diagnostic.hint:
        result["hint"] = diagnostic.hint
    if diagnostic.labels:
        result["labels"] = [{"message": text, **_place(span)} for span, text in diagnostic.labels]
    return result


def _place(span: Span) -> dict[str, object]:
    file, line = span.presumed
    return {"file": file, "line": line, "column": span.column}
