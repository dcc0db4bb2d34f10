"""Going on after a syntax error, where that cannot invent further ones."""

from collections.abc import Sequence
from itertools import accumulate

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
