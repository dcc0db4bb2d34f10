"""Going on after a syntax error, where that cannot invent further ones."""

from collections.abc import Sequence
from itertools import accumulate

from p4interp.frontend.syntax.lexer import Tokens
from p4interp.support.diagnostics import Span

_BRACES = {"{": 1, "}": -1}
_CONTINUATIONS = frozenset({"else", "in", "inout", "out", *"{;,)]:?=."})


def braces_match(texts: Sequence[str]) -> bool:
    """If they do not, there is no telling where anything ends."""
    depths = list(accumulate(_BRACES.get(text, 0) for text in texts))
    return min(depths) == 0 == depths[-1]


def end_of_item(texts: Sequence[str], spans: Sequence[Span], start: int, error: int) -> int | None:
    """Where the item after a broken one begins: on a later line, or at the `}` of their list."""
    depth = 0
    for position in range(start, len(texts) - 1):
        text = texts[position]
        depth += _BRACES.get(text, 0)
        if depth < 0:
            return position
        is_last = depth == 0 and position >= error and text in (";", "}")
        if is_last and texts[position + 1] not in _CONTINUATIONS:
            here, following = spans[position : position + 2]
            if here.source is not following.source or here.line < following.line:
                return position + 1
    return None


def with_matching_braces(tokens: Tokens, end: Span) -> Tokens:
    """Drops each `}` too many, and puts those that are missing where the indentation has them."""
    if braces_match([*tokens.texts, ""]):
        return tokens
    missing = tokens.texts.count("{") - tokens.texts.count("}")
    result = Tokens([], [])
    opened: list[int] = []  # For each open brace, the column at which its statement begins.
    line, statement = None, None
    for text, span in zip(*tokens, strict=True):
        number, column = span.source.position(span.start)
        if (span.source, number) != line and statement is None:
            while missing > 0 and opened and _closes(opened[-1], text, column):
                result.append("}", Span(span.source, span.start, span.start))
                opened.pop()
                missing -= 1
        line, statement = (span.source, number), statement or column
        if text == "{":
            opened.append(statement)
        if text != "}" or opened:
            result.append(text, span)
        if text == "}":
            del opened[-1:]
        if text in ("{", "}", ";") or (text == "." and _ends_line(span)):
            statement = None
    for _ in opened:
        result.append("}", end)
    return result


def _closes(opened_at: int, text: str, column: int) -> bool:
    """Whether a line that begins with this token lies outside a block."""
    return column < opened_at if text == "}" else column <= opened_at


def _ends_line(span: Span) -> bool:
    return span.source.text[span.end : span.end + 1] == "\n"
