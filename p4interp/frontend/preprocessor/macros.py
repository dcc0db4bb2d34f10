"""Macros: their definitions, and their expansion by the rules of C."""

from itertools import pairwise
from typing import NamedTuple

from p4interp.frontend.syntax import lexer, limits
from p4interp.frontend.syntax.lexer import Tokens
from p4interp.support.diagnostics import P4Error, Span

_VARIADIC = "__VA_ARGS__"
_BUILT_IN = ("__FILE__", "__LINE__")
_NO_MACROS: frozenset[str] = frozenset()


class Macro(NamedTuple):
    parameters: dict[str, int] | None  # The position of each. An object-like macro has None.
    is_variadic: bool
    body: list[tuple[str, bool]]  # Each token, and whether space stands before it.


class _Token(NamedTuple):
    text: str
    span: Span
    spaced: bool
    hidden: frozenset[str]  # The macros that made this token, and so may not expand it again.


class Macros:
    def __init__(self) -> None:
        self._table = dict.fromkeys(_BUILT_IN, Macro(None, False, []))
        self._made = self._made_by_this_use = 0

    def __contains__(self, name: str) -> bool:
        return name in self._table

    def define(self, tokens: Tokens) -> None:
        """Take the tokens after `#define`, of which the first is the name."""
        texts, spans = tokens
        parameters, is_variadic, start = None, False, 1
        if texts[1:2] == ["("] and spans[0].end == spans[1].start:
            if ")" not in texts:
                raise _bad_macro(f"the parameters of `{texts[0]}` lack their `)`", spans[1])
            start = texts.index(")") + 1
            parameters, is_variadic = _parameters(texts[2 : start - 1], spans[1])
        if "##" in (*texts[start : start + 1], texts[-1]):
            raise _bad_macro("`##` needs a token on each side", spans[texts.index("##")])
        body = list(zip(texts[start:], _spacing(spans)[start:], strict=True))
        self._table[texts[0]] = Macro(parameters, is_variadic, body)

    def undefine(self, name: str) -> None:
        self._table.pop(name, None)

    def expand(self, tokens: Tokens) -> Tokens:
        if self._table.keys().isdisjoint(tokens.texts):
            return tokens
        result = Tokens([], [])
        done = 0
        for index in [index for index, text in enumerate(tokens.texts) if text in self._table]:
            if index >= done:
                result.extend(tokens.part(done, index))
                self._made_by_this_use = 0
                stream = _Stream([], tokens, index)
                stream.push([stream.pop()])
                expanded = self._rescan(stream, 0)
                result.texts.extend(token.text for token in expanded)
                result.spans.extend(token.span for token in expanded)
                done = stream.position
        result.extend(tokens.part(done))
        return result

    def _rescan(self, stream: "_Stream", depth: int) -> list[_Token]:
        """Expand what is pending. A call that begins there may take its arguments from beyond."""
        result = []
        while stream.pending:
            token = stream.pop()
            macro = self._table.get(token.text)
            if macro is None or token.text in token.hidden:
                result.append(token)
            elif token.text in _BUILT_IN and not macro.body:
                result.append(token._replace(text=_built_in(token)))
            elif macro.parameters is None:
                stream.push(self._substitute(macro, token, [], depth))
            elif stream.peek() == "(":
                arguments, close = _arguments(macro, token, stream)
                use = _Token(
                    token.text, token.span.to(close.span), token.spaced, token.hidden & close.hidden
                )
                self._spend(sum(map(len, arguments)), use.span)
                stream.push(self._substitute(macro, use, arguments, depth))
            else:
                result.append(token)
        return result

    def _substitute(
        self, macro: Macro, use: _Token, arguments: list[list[_Token]], depth: int
    ) -> list[_Token]:
        hidden = use.hidden | {use.text}
        if max(depth, len(hidden)) > limits.MAX_MACRO_DEPTH:
            raise limits.exceeded("macros nest too deeply", limits.MAX_MACRO_DEPTH, use.span)
        parameters = macro.parameters or {}
        texts = ["", *(text for text, _ in macro.body), ""]
        result: list[_Token] = []
        left_is_empty = True
        for index, (text, spaced) in enumerate(macro.body):
            before, after = texts[index], texts[index + 2]
            if text == "##" or (text == "#" and after in parameters):
                continue
            if text not in parameters:
                piece = [_Token(text, use.span, spaced, hidden)]
            elif before == "#":
                piece = [_Token(_quote(arguments[parameters[text]]), use.span, True, hidden)]
                self._spend(len(piece[0].text), use.span)
            else:
                piece = list(arguments[parameters[text]])
                if "##" not in (before, after):
                    piece = self._rescan(_Stream(piece[::-1], Tokens([], []), 0), depth + 1)
                piece = _placed(piece, spaced, hidden)
            self._spend(len(piece) + 1, use.span)
            if before != "##" or left_is_empty:
                left_is_empty = not piece
            elif piece:
                piece[:1] = self._paste(result.pop(), piece[0], use.span)
            elif macro.is_variadic and text == _VARIADIC and result[-1].text == ",":
                result.pop()  # GNU's `, ## __VA_ARGS__`
                left_is_empty = True
            result += piece
        if result and result[0].spaced != use.spaced:
            result[0] = result[0]._replace(spaced=use.spaced)
        return result

    def _paste(self, left: _Token, right: _Token, span: Span) -> list[_Token]:
        """As in p4c, two tokens that do not make one stay side by side."""
        text = left.text + right.text
        self._spend(len(text) // 8, span)
        if lexer.split(text) != [text] or text.startswith("/*"):
            return [left, right._replace(spaced=False)]
        return [_Token(text, span, left.spaced, left.hidden & right.hidden)]

    def _spend(self, tokens: int, span: Span) -> None:
        self._made += tokens
        self._made_by_this_use += tokens
        if self._made_by_this_use > (limit := limits.MAX_TOKENS_PER_MACRO_USE):
            raise limits.exceeded("this macro makes too many tokens", limit, span)
        if self._made > limits.MAX_MACRO_TOKENS:
            raise limits.exceeded("macros make too many tokens", limits.MAX_MACRO_TOKENS, span)


class _Stream:
    """The tokens that an expansion gave, last first, and then those of the file."""

    def __init__(self, pending: list[_Token], rest: Tokens, position: int) -> None:
        self.pending = pending
        self.rest = rest
        self.position = position

    def peek(self) -> str | None:
        if self.pending:
            return self.pending[-1].text
        return self.rest.texts[self.position] if self.position < len(self.rest.texts) else None

    def pop(self) -> _Token:
        if self.pending:
            return self.pending.pop()
        texts, spans = self.rest
        index = self.position
        self.position += 1
        spaced = spans[index - 1].end != spans[index].start
        return _Token(texts[index], spans[index], spaced, _NO_MACROS)

    def push(self, tokens: list[_Token]) -> None:
        self.pending.extend(reversed(tokens))


def _parameters(texts: list[str], span: Span) -> tuple[dict[str, int], bool]:
    is_variadic = texts[-1:] == ["..."]
    if is_variadic:
        is_named = len(texts) % 2 == 0
        texts = texts[:-1] if is_named else [*texts[:-1], _VARIADIC]
    names = texts[0::2]
    if texts != " , ".join(names).split() or not all(map(lexer.is_word, names)):
        raise _bad_macro("a macro's parameters are names with commas between them", span)
    if len(set(names)) < len(names):
        raise _bad_macro("two parameters of this macro have the same name", span)
    return {name: position for position, name in enumerate(names)}, is_variadic


def _arguments(macro: Macro, name: _Token, stream: _Stream) -> tuple[list[list[_Token]], _Token]:
    """The arguments of a call, and its closing parenthesis."""
    wanted = len(macro.parameters or ())
    arguments: list[list[_Token]] = [[]]
    stream.pop()
    depth = 0
    while stream.peek() != ")" or depth:
        if stream.peek() is None:
            raise _bad_macro(f"the arguments of macro `{name.text}` lack their `)`", name.span)
        token = stream.pop()
        depth += (token.text == "(") - (token.text == ")")
        if token.text == "," and not depth and not (macro.is_variadic and len(arguments) == wanted):
            arguments.append([])
        else:
            arguments[-1].append(token)
    if macro.is_variadic and len(arguments) == wanted - 1:
        arguments.append([])
    if len(arguments) != wanted and (wanted or arguments != [[]]):
        plural = "" if wanted == 1 else "s"
        message = f"macro `{name.text}` takes {wanted} argument{plural}, not {len(arguments)}"
        raise _bad_macro(message, name.span)
    return arguments, stream.pop()


def _placed(argument: list[_Token], spaced: bool, hidden: frozenset[str]) -> list[_Token]:
    """An argument where its parameter stood. It keeps its own spans, which are more exact."""
    unions = {each: each | hidden for each in {token.hidden for token in argument}}
    return [
        _Token(token.text, token.span, token.spaced if index else spaced, unions[token.hidden])
        for index, token in enumerate(argument)
    ]


def _spacing(spans: list[Span]) -> list[bool]:
    return [False, *(before.end != after.start for before, after in pairwise(spans))]


def _quote(argument: list[_Token]) -> str:
    return _string("".join(" " * token.spaced + token.text for token in argument).lstrip())


def _string(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _built_in(token: _Token) -> str:
    return str(token.span.line) if token.text == "__LINE__" else _string(token.span.file)


def _bad_macro(message: str, span: Span) -> P4Error:
    return P4Error.of("bad-macro", message, span)
