"""Text for people: a program as it was written, and its translation with its comments."""

import re
import textwrap
from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeVar

from p4interp.frontend.syntax import ast, lexer
from p4interp.frontend.syntax.lexer import Tokens
from p4interp.frontend.syntax.printer.declarations import Printer
from p4interp.support.diagnostics import Source

_Item = TypeVar("_Item")

_INDENT = "    "
_LINE_LENGTH = 100
_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_LIST_ITEM = re.compile(r'(?:"(?:[^"\\]|\\.)*"|[^,"]|,(?! ))+(?:, )?')
_HUGS_LEFT, _HUGS_RIGHT = frozenset(";,)].[('"), frozenset("([.'")
_SPACED_BEFORE_BRACKET = frozenset({"if", "and", "or", "not", "mask", ":", ","})


def lay_out(tokens: Tokens) -> str:
    """One declaration or statement on each line."""
    lines: list[str] = []
    line, depth, previous, in_pragma = "", 0, "", False
    for position, text in enumerate(tokens.texts):
        if in_pragma:  # Its words are whatever touched.
            hugs = tokens.spans[position - 1].end == tokens.spans[position].start
        elif text == "(":
            hugs = previous in _HUGS_RIGHT or (
                previous.isidentifier() and previous not in _SPACED_BEFORE_BRACKET
            )
        else:
            is_after_sign = previous in ("-", "~", "!") and tokens.texts[position - 2] in "(,:"
            hugs = text in _HUGS_LEFT or previous in _HUGS_RIGHT or is_after_sign
        if text == "}" and not in_pragma:
            depth -= 1
        if text != lexer.END_OF_PRAGMA:
            line += (_INDENT * depth if not line else "" if hugs else " ") + text
        in_pragma = text == lexer.PRAGMA or (in_pragma and text != lexer.END_OF_PRAGMA)
        if text in (";", "{", "}", lexer.END_OF_PRAGMA) and not in_pragma:
            if text == "{":
                depth += 1
            lines.append(line + "\n" if text == "}" and depth == 0 else line)
            line = ""
        previous = text
    return "\n".join([*lines, line]).rstrip() + "\n"


def show(program: ast.Program) -> str:
    printer = _Migration()
    heading = printer.comments(program.source).heading
    printer.program(program)
    body = "".join(_wrapped(line) + "\n" for line in printer.text().splitlines())
    return f"{heading}\n\n{body}" if heading else body


class _Comments(NamedTuple):
    heading: str  # The first of the file, which is often a licence.
    before: dict[int, str]  # By where the next token starts.
    after: dict[int, str]  # Those on the line of a token, by where it ends.


def _comments_of(source: Source) -> _Comments:
    before, after, heading = {}, {}, None
    end, waiting = 0, ""
    tokens = lexer.scan(source.text, source, 0)
    for span in tokens.spans:
        gap = source.text[end : span.start]
        comments = list(_COMMENT.finditer(gap))
        if end and comments and "\n" not in gap[: comments[0].end()]:
            after[end] = comments.pop(0)[0]
        if comments:
            indent = gap[: comments[0].start()].rpartition("\n")[2]
            waiting = textwrap.dedent(indent + gap[comments[0].start() : comments[-1].end()])
        if heading is None:
            heading, waiting = waiting, ""
        before[span.start], waiting, end = waiting, "", span.end
    return _Comments(heading or "", before, after)


class _Migration(Printer):
    """Keeps the comments, and sets the parts of a block apart."""

    def __init__(self) -> None:
        super().__init__()
        self.comments = cache(_comments_of)

    def item(self, item: _Item, write: Callable[[_Item], None], *, is_first: bool) -> None:
        is_apart = isinstance(item, ast.Action | ast.Table | ast.State | ast.Instantiation)
        is_body = isinstance(item, ast.Block) and self.depth == 1
        if (is_apart or is_body) and self.depth and not is_first:
            self.newline()
        span = getattr(item, "span", None)
        if span is None or span.start == span.end or isinstance(item, ast.Block):
            write(item)
            return
        comments = self.comments(span.source)
        for line in comments.before.pop(span.start, "").splitlines():
            self.write(line)
            self.newline()
        write(item)
        if trailing := comments.after.pop(span.end, None):
            self.write(f"  {trailing}")


def _wrapped(line: str) -> str:
    """A long line of code, broken after commas."""
    line = line.rstrip()
    if len(line) <= _LINE_LENGTH or "//" in line or "/*" in line or not line.endswith((";", "{")):
        return line
    pieces = _LIST_ITEM.findall(line)
    if "".join(pieces) != line:
        return line
    indent = line[: len(line) - len(line.lstrip())] + 2 * _INDENT
    lines = [pieces[0]]
    for piece in pieces[1:]:
        if len(lines[-1]) + len(piece) > _LINE_LENGTH:
            lines.append(indent)
        lines[-1] += piece
    return "\n".join(each.rstrip() for each in lines)
