"""The expansion of macros, by the rules of C and with the additions of GCC."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import zip_longest
from typing import NamedTuple

from p4interp.frontend.preprocessor.macros import Macro, Piece, bad_macro
from p4interp.frontend.syntax import lexer, limits
from p4interp.frontend.syntax.lexer import Tokens
from p4interp.support.diagnostics import ExpandedSpan, Span

# A macro such as `__LINE__`, which gives one token for the place where it is used.
Computed = Callable[[Span], str]

_NO_MACROS: frozenset[str] = frozenset()
_PLACEMARKER = ""  # The standard's stand-in for an empty operand of `##`.


class _Token(NamedTuple):
    text: str
    span: Span
    is_spaced: bool
    hidden: frozenset[str]  # The macros that made this token, and so may not expand it again.


class _Stream:
    """The tokens that an expansion gave, last first, and then those of the file."""

    def __init__(self, pending: list[_Token], text: Tokens, more: Iterable[Tokens] = ()) -> None:
        self.pending = pending
        self.text = text
        self.position = 0
        self._more = iter(more)

    def peek(self) -> str | None:
        if self.pending:
            return self.pending[-1].text
        return self.text.texts[self.position] if self.position < len(self.text.texts) else None

    def pop(self) -> _Token:
        if self.pending:
            return self.pending.pop()
        texts, spans = self.text
        index = self.position
        self.position += 1
        is_spaced = spans[index - 1].end != spans[index].start
        return _Token(texts[index], spans[index], is_spaced, _NO_MACROS)

    def push(self, tokens: list[_Token]) -> None:
        self.pending.extend(reversed(tokens))

    def read_on(self) -> bool:
        """Moves past the next directives, which obeys them. False at the end of the input."""
        following = next(self._more, None)
        if following is not None:
            self.text, self.position = following, 0
        return following is not None


class _Use(NamedTuple):
    """One use of a macro, while its body is filled in."""

    macro: Macro
    span: Span
    hidden: frozenset[str]
    depth: int
    arguments: list[list[_Token]]  # As written. The variadic one is absent if it was left out.
    expanded: dict[int, list[_Token]]  # Each argument is expanded once at most.

    def argument(self, position: int) -> list[_Token]:
        return self.arguments[position] if position < len(self.arguments) else []


class Expander:
    def __init__(self, macros: Mapping[str, Macro | Computed]) -> None:
        self._macros = macros
        self.uses: dict[Span, Macro] = {}  # By the place where the macro's name is written.
        self._made = self._made_by_this_use = 0
        self._in_condition = False

    def expand(self, text: Tokens, more: Iterable[Tokens] = ()) -> Tokens:
        """`more` is the text after the next directives, for arguments that reach that far."""
        if self._macros.keys().isdisjoint(text.texts):
            return text
        result = Tokens([], [])
        stream = _Stream([], text, more)
        while True:
            done = stream.position
            is_at_macro = self._skip_to_macro(stream)
            result.extend(stream.text.part(done, stream.position))
            if not is_at_macro:
                return result
            for token in self._expand_use(stream):
                result.append(token.text, token.span)

    def expand_condition(self, text: Tokens) -> Tokens:
        """Leaves the operand of `defined` alone, even where a macro brings in the `defined`."""
        stream = _Stream([], text)
        stream.push([stream.pop() for _ in text.texts])
        self._made_by_this_use, self._in_condition = 0, True
        try:
            tokens = self._rescan(stream, 0)
        finally:
            self._in_condition = False
        return Tokens([token.text for token in tokens], [token.span for token in tokens])

    def replacements(self, text: Tokens) -> Iterator[tuple[Span, Span, str]]:
        """For each use of a macro: its first token, its last, and the text that it stands for."""
        stream = _Stream([], text)
        while self._skip_to_macro(stream):
            first = text.spans[stream.position]
            replacement = _spelt(self._expand_use(stream))
            yield first, text.spans[stream.position - 1], replacement

    def _skip_to_macro(self, stream: _Stream) -> bool:
        texts, position = stream.text.texts, stream.position
        while position < len(texts) and texts[position] not in self._macros:
            position += 1
        stream.position = position
        return position < len(texts)

    def _expand_use(self, stream: _Stream) -> list[_Token]:
        self._made_by_this_use = 0
        stream.push([stream.pop()])
        return self._rescan(stream, 0)

    def _rescan(self, stream: _Stream, depth: int) -> list[_Token]:
        """Expands what is pending. A call that begins there may take its arguments from beyond."""
        result: list[_Token] = []
        while stream.pending:
            token = stream.pop()
            macro = self._macros.get(token.text)
            if macro is None or token.text in token.hidden:
                result.append(token)
            elif self._in_condition and _awaits_operand_of_defined(result):
                result.append(token._replace(hidden=token.hidden | {token.text}))
            elif not isinstance(macro, Macro):
                result.append(token._replace(text=macro(token.span)))
            elif macro.parameters is None or stream.peek() == "(":
                stream.push(self._replace(macro, token, stream, depth))
            else:
                result.append(token)
        return result

    def _replace(self, macro: Macro, name: _Token, stream: _Stream, depth: int) -> list[_Token]:
        """Takes the macro's arguments from the stream, and gives its body with them filled in."""
        self.uses[name.span.spelling] = macro
        span, hidden = name.span, name.hidden
        arguments: list[list[_Token]] = []
        if macro.parameters is not None:
            arguments, close = _arguments(macro, name, stream)
            span, hidden = span.to(close.span), hidden & close.hidden
            self._spend(sum(map(len, arguments)), span)
        hidden |= {macro.name}
        if max(depth, len(hidden)) > limits.MAX_MACRO_DEPTH:
            raise limits.exceeded("macros nest too deeply", limits.MAX_MACRO_DEPTH, span)
        filled = self._fill(macro.body, _Use(macro, span, hidden, depth, arguments, {}))
        tokens = [token for token in filled if token.text != _PLACEMARKER]
        if tokens and tokens[0].is_spaced != name.is_spaced:
            tokens[0] = tokens[0]._replace(is_spaced=name.is_spaced)
        return tokens

    def _fill(self, body: tuple[Piece, ...], use: _Use) -> list[_Token]:
        result: list[_Token] = []
        for piece, following in zip_longest(body, body[1:]):
            is_operand = piece.is_pasted or (following is not None and following.is_pasted)
            tokens = self._piece(piece, use, as_written=is_operand)
            self._spend(len(tokens) + 1, use.span)
            if is_operand and not tokens:
                tokens = [_Token(_PLACEMARKER, use.span, piece.is_spaced, use.hidden)]
            if piece.is_pasted and result[-1].text == "," and _is_variadic(piece, use.macro):
                if len(use.arguments) < len(use.macro.parameters or ()):
                    result.pop()  # GCC's `, ## __VA_ARGS__` drops the comma.
            elif piece.is_pasted:
                tokens[:1] = self._paste(result.pop(), tokens[0], use.span)
            result += tokens
        return result

    def _piece(self, piece: Piece, use: _Use, *, as_written: bool) -> list[_Token]:
        parameters = use.macro.parameters or {}
        if piece.optional is not None:
            has_further_arguments = bool(self._expanded(len(parameters) - 1, use))
            tokens = self._fill(piece.optional, use) if has_further_arguments else []
        elif piece.text not in parameters:
            span = ExpandedSpan.of(use.span, spelling=piece.span)
            return [_Token(piece.text, span, piece.is_spaced, use.hidden)]
        elif as_written or piece.is_quoted:
            tokens = use.argument(parameters[piece.text])
        else:
            tokens = self._expanded(parameters[piece.text], use)
        if piece.is_quoted:
            text = _quoted(tokens)
            self._spend(len(text), use.span)
            return [_Token(text, use.span, piece.is_spaced, use.hidden)]
        return _placed(tokens, piece.is_spaced, use.hidden)

    def _expanded(self, position: int, use: _Use) -> list[_Token]:
        if position not in use.expanded:
            stream = _Stream(use.argument(position)[::-1], Tokens([], []))
            use.expanded[position] = self._rescan(stream, use.depth + 1)
        return use.expanded[position]

    def _paste(self, left: _Token, right: _Token, span: Span) -> list[_Token]:
        """Two tokens that do not make one stay side by side."""
        if right.text == _PLACEMARKER:
            return [left]
        if left.text == _PLACEMARKER:
            return [right._replace(is_spaced=left.is_spaced)]
        text = left.text + right.text
        self._spend(len(text) // 8, span)
        if lexer.split(text) != [text] or text.startswith("/*"):
            return [left, right._replace(is_spaced=False)]
        return [_Token(text, Span(*span), left.is_spaced, left.hidden & right.hidden)]

    def _spend(self, tokens: int, span: Span) -> None:
        self._made += tokens
        self._made_by_this_use += tokens
        if self._made_by_this_use > (limit := limits.MAX_TOKENS_PER_MACRO_USE):
            raise limits.exceeded("this macro makes too many tokens", limit, span)
        if self._made > limits.MAX_MACRO_TOKENS:
            raise limits.exceeded("macros make too many tokens", limits.MAX_MACRO_TOKENS, span)


def string_literal(text: str) -> str:
    return f'"{_escaped(text)}"'


def _escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace('"', '\\"')


def _quoted(tokens: list[_Token]) -> str:
    """What `#` makes of them. Only the quotes and backslashes of literals are escaped."""
    escaped = [
        token._replace(text=_escaped(token.text)) if token.text[0] in "\"'" else token
        for token in tokens
        if token.text != _PLACEMARKER
    ]
    return f'"{_spelt(escaped)}"'


def _spelt(tokens: list[_Token]) -> str:
    return "".join(f" {each.text}" if each.is_spaced else each.text for each in tokens).lstrip()


def _awaits_operand_of_defined(before: list[_Token]) -> bool:
    match [token.text for token in before[-2:]]:
        case [*_, "defined"] | ["defined", "("]:
            return True
    return False


def _is_variadic(piece: Piece, macro: Macro) -> bool:
    parameters = macro.parameters or {}
    is_last = parameters.get(piece.text) == len(parameters) - 1
    return macro.is_variadic and is_last and not piece.is_quoted


def _arguments(macro: Macro, name: _Token, stream: _Stream) -> tuple[list[list[_Token]], _Token]:
    """The arguments of a call, and its closing parenthesis."""
    wanted = len(macro.parameters or ())
    arguments: list[list[_Token]] = [[]]
    stream.pop()
    depth = 0
    while (text := stream.peek()) != ")" or depth:
        if text is None:
            if not stream.read_on():
                raise bad_macro(f"the arguments of macro `{name.text}` lack their `)`", name.span)
        elif text == "," and not depth and not (macro.is_variadic and len(arguments) == wanted):
            stream.pop()
            arguments.append([])
        else:
            depth += {"(": 1, ")": -1}.get(text, 0)
            arguments[-1].append(stream.pop())
    required = wanted - 1 if macro.is_variadic else wanted
    if required == 0 and arguments == [[]]:
        arguments = []
    if not required <= len(arguments) <= wanted:
        at_least = "at least " if macro.is_variadic else ""
        count = f"{at_least}{required} argument{'' if required == 1 else 's'}"
        raise bad_macro(f"macro `{name.text}` takes {count}, not {len(arguments)}", name.span)
    return arguments, stream.pop()


def _placed(argument: list[_Token], is_spaced: bool, hidden: frozenset[str]) -> list[_Token]:
    """An argument where its parameter stood. It keeps its own spans, which are more exact."""
    unions = {each: each | hidden for each in {token.hidden for token in argument}}
    return [
        _Token(text, span, was_spaced if index else is_spaced, unions[was_hidden])
        for index, (text, span, was_spaced, was_hidden) in enumerate(argument)
    ]
