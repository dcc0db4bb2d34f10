"""A trace as text: one line for each thing that happened, beside its place in the source."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import PurePath
from typing import TYPE_CHECKING, NamedTuple

from p4interp.explain.trace.phrases import Phrase, Style, entry_line, summary
from p4interp.support.diagnostics.render import printable

if TYPE_CHECKING:
    from p4interp.explain.trace.steps import Step

_COLOURS: dict[Style, str] = {
    "faint": "2",
    "strong": "1",
    "name": "1;34",
    "value": "36",
    "good": "1;32",
    "bad": "1;31",
    "warning": "33",
}
_DEEPEST_COPY_INDENTED = 8
_LONGEST_NAME_REPEATED = 20  # A longer name of the first file stands once, above its lines.


class _Row(NamedTuple):
    place: str
    rails: str  # The lines down the left of a copy's branch, and the indentation.
    phrase: Phrase


def render(steps: list[Step], colour: bool, width: int) -> str:
    def paint(style: Style, text: str) -> str:
        is_painted = colour and style in _COLOURS and text.strip()
        return f"\x1b[{_COLOURS[style]}m{text}\x1b[0m" if is_painted else text

    rows = _rows(steps, copies=0)
    lines = []
    name = next((row.place.rpartition(":")[0] for row in rows if row.place), "")
    if len(name) > _LONGEST_NAME_REPEATED:
        lines.append(paint("faint", name))
        rows = [row._replace(place=row.place.removeprefix(f"{name}:")) for row in rows]
    gutter = max(len(row.place) for row in rows)
    for place, rails, phrase in rows:
        margin = place.ljust(gutter + 2 * bool(gutter))
        for pieces in _wrapped(phrase, width - len(margin) - len(rails)):
            text = "".join([paint(style, piece) for style, piece in pieces])
            lines.append(f"{paint('faint', margin + rails)}{text}".rstrip())
            margin, rails = " " * len(margin), rails.replace("├─", "│ ")
    return "\n".join(lines)


def _rows(steps: list[Step], copies: int) -> list[_Row]:
    rails = "│  " * min(copies, _DEEPEST_COPY_INDENTED)
    rows: list[_Row] = []
    shown = [step for step in steps if not _goes_without_saying(step)]
    for step, previous, following in zip(shown, [None, *shown], [*shown[1:], None], strict=False):
        place, indented = _place(step.file, step.line), rails + "  " * step.depth
        if is_empty_block(step, following):
            continue
        # What a target emits has no line, and does not join what the program has emitted.
        is_second_emit = previous and step.kind == previous.kind == "emit"
        if previous and is_second_emit and bool(step.line) == bool(previous.line):
            rows[-1].phrase.extend([("plain", ","), ("name", f" {step.details['name']}")])
        elif step.kind == "copy":
            rows += [_Row(place, rails + "├─ ", summary(step)), *_rows(step.branch, copies + 1)]
        else:
            rows.append(_Row(place, indented, summary(step)))
        if step.kind == "table" and (phrase := entry_line(step.details)):
            entry = step.details.get("entry") or step.details.get("nearest") or {}
            rows.append(_Row(_place(entry.get("file"), entry.get("line")), indented + "  ", phrase))
    return rows


def is_empty_block(step: Step, following: Step | None) -> bool:
    return step.kind in ("control", "parser") and (not following or following.depth <= step.depth)


def _goes_without_saying(step: Step) -> bool:
    if step.kind == "select":
        return not step.details["key"]
    return step.kind == "stage" and not step.details["again"]


def _place(file: str | None, line: int | None) -> str:
    return f"{printable(PurePath(file).name)}:{line}" if file else ""


def _wrapped(phrase: Phrase, width: int) -> Iterator[Phrase]:
    """Later lines hang under the first place where the phrase could have broken."""
    words: list[Phrase] = []
    for style, text in phrase:
        if not words or (text.startswith(" ") and text.strip()):
            words.append([])
        words[-1].append((style, printable(text)))
    line, *rest = words
    hang = used = _length(line)
    if hang > width // 3:
        hang = 3
    for word in rest:
        if used + _length(word) > width and used > hang:
            yield line
            line, used = [("plain", " " * hang)], hang
        line += word
        used += _length(word)
    yield line


def _length(phrase: Phrase) -> int:
    return sum(len(text) for _, text in phrase)
