"""The definitions of macros."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from p4interp.frontend.syntax import lexer
from p4interp.frontend.syntax.lexer import Tokens
from p4interp.support.diagnostics import P4Error, Span

_VARIADIC = "__VA_ARGS__"
_OPTIONAL = "__VA_OPT__"


class Piece(NamedTuple):
    """One token of a macro's body, with the operator that stands before it."""

    text: str
    span: Span
    is_spaced: bool  # Space stands before it.
    is_quoted: bool = False  # It follows `#`.
    is_pasted: bool = False  # It follows `##`.
    optional: "tuple[Piece, ...] | None" = None  # The inside of `__VA_OPT__(...)`.


class Macro(NamedTuple):
    name: str
    span: Span  # Of the name.
    parameters: dict[str, int] | None  # The position of each. An object-like macro has None.
    is_variadic: bool  # The last parameter takes all further arguments.
    body: tuple[Piece, ...]
    written: Tokens  # All that follows the name.

    @property
    def text(self) -> str:
        """The definition as it stands after `#define`, with its spacing made regular."""
        spacing = _spacing([self.span, *self.written.spans])[1:]
        pairs = zip(self.written.texts, spacing, strict=True)
        return self.name + "".join(f" {text}" if is_spaced else text for text, is_spaced in pairs)

    def differs_from(self, other: "Macro") -> bool:
        return (self.parameters, self.written.texts) != (other.parameters, other.written.texts)


def read_definition(tokens: Tokens) -> Macro:
    """Takes the tokens after `#define`, of which the first is the name."""
    texts, spans = tokens
    parameters, is_variadic, start = None, False, 1
    if texts[1:2] == ["("] and spans[0].end == spans[1].start:
        if ")" not in texts:
            raise bad_macro(f"the parameters of `{texts[0]}` lack their `)`", spans[1])
        start = texts.index(")") + 1
        parameters, is_variadic = _parameters(texts[2 : start - 1], spans[1])
    pieces = list(map(Piece, texts, spans, _spacing(spans)))[start:]
    if is_variadic:
        pieces = list(_with_optionals(iter(pieces), parameters or {}))
    body = _with_operators(pieces, parameters or {})
    return Macro(texts[0], spans[0], parameters, is_variadic, body, tokens.part(1))


def bad_macro(message: str, span: Span) -> P4Error:
    return P4Error.of("bad-macro", message, span)


def _spacing(spans: list[Span]) -> list[bool]:
    return [False, *(before.end != after.start for before, after in pairwise(spans))]


def _parameters(texts: list[str], span: Span) -> tuple[dict[str, int], bool]:
    is_variadic = texts[-1:] == ["..."]
    if is_variadic:
        is_named = len(texts) % 2 == 0
        texts = texts[:-1] if is_named else [*texts[:-1], _VARIADIC]
    names = texts[0::2]
    if texts != " , ".join(names).split() or not all(map(lexer.is_word, names)):
        raise bad_macro("a macro's parameters are names with commas between them", span)
    if len(set(names)) < len(names):
        raise bad_macro("two parameters of this macro have the same name", span)
    return {name: position for position, name in enumerate(names)}, is_variadic


def _with_optionals(pieces: Iterator[Piece], parameters: dict[str, int]) -> Iterator[Piece]:
    """Makes one piece of each `__VA_OPT__(...)`."""
    for piece in pieces:
        if piece.text == _OPTIONAL:
            inside = _parenthesized(pieces, piece.span)
            yield piece._replace(optional=_with_operators(inside, parameters))
        else:
            yield piece


def _parenthesized(pieces: Iterator[Piece], owner: Span) -> list[Piece]:
    inside: list[Piece] = []
    depth = 0
    for piece in pieces:
        if piece.text == _OPTIONAL:
            raise bad_macro(f"`{_OPTIONAL}` cannot stand inside another", piece.span)
        if piece.text == "(":
            depth += 1
        elif depth == 0:
            break
        elif piece.text == ")":
            depth -= 1
            if depth == 0:
                return inside[1:]
        inside.append(piece)
    raise bad_macro(f"`{_OPTIONAL}` needs its text in parentheses", owner)


def _with_operators(pieces: list[Piece], parameters: dict[str, int]) -> tuple[Piece, ...]:
    """Moves each `#` and `##` onto the piece that follows it."""
    for end in pieces[:1] + pieces[-1:]:
        if end.text == "##":
            raise bad_macro("`##` needs a token on each side", end.span)
    body: list[Piece] = []
    for piece in pieces:
        is_quotable = piece.text in parameters or piece.optional is not None
        if is_quotable and body and body[-1].text == "#":
            sign = body.pop()
            piece = piece._replace(is_quoted=True, is_pasted=sign.is_pasted)
            piece = piece._replace(is_spaced=sign.is_spaced)
        if body and body[-1].text == "##":
            body.pop()
            piece = piece._replace(is_pasted=True)
        body.append(piece)
    return tuple(body)
