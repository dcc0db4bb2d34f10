"""The parser's position among the tokens, and its memory of which names are types."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TypeVar

from p4interp.frontend.syntax import ast, lexer, limits
from p4interp.frontend.syntax.parser import habits, recovery
from p4interp.support.diagnostics import Diagnostic, Label, P4Error, Span
from p4interp.support.diagnostics.fixes import Edit, Fix

_Item = TypeVar("_Item")

END = ""
# `actions`, `apply`, `entries`, `key`, `list`, `priority`, `state` and `type` may also be names.
RESERVED = frozenset(
    {
        "_", "abstract", "action", "bit", "bool", "break", "const", "continue", "control",
        "default", "else", "enum", "error", "exit", "extern", "false", "for", "header",
        "header_union", "if", "in", "inout", "int", "match_kind", "out", "package", "parser",
        "return", "select", "string", "struct", "switch", "table", "this", "transition", "true",
        "tuple", "typedef", "value_set", "varbit", "void",
    }
)  # fmt: skip
_LOOKAHEAD = 5
_MAX_QUOTED_LENGTH = 40


def is_name(text: str) -> bool:
    return text.isidentifier() and text not in RESERVED and text.isascii()


class Cursor:
    def __init__(self, tokens: lexer.Tokens, end: Span, *, is_draft: bool = False) -> None:
        # A draft is read for an editor's sake: after any error, parsing goes on as best it can.
        self.is_draft = is_draft
        self.texts = tokens.texts + [END] * _LOOKAHEAD
        self.spans = tokens.spans + [end] * _LOOKAHEAD
        self.position = 0
        self.text = self.texts[0]
        # Whether each name in scope is a type. `(a) - b` and `a < b > (c)` depend on it.
        self.is_type: dict[str, bool] = {}
        self.is_global_type: dict[str, bool] = {}
        self._shadowed: list[dict[str, bool | None]] = []
        self.nesting = 0
        self.errors: list[Diagnostic] = []  # Those that parsing went on after.

    # Tokens

    def advance(self) -> Span:
        """Step over a token, and give its span."""
        position = self.position
        self.position = position + 1
        self.text = self.texts[position + 1]
        return self.spans[position]

    def peek(self, distance: int = 1) -> str:
        return self.texts[self.position + distance]

    def accept(self, text: str) -> bool:
        if self.text != text:
            return False
        self.advance()
        return True

    def expect(self, text: str) -> Span:
        if self.text != text:
            raise self.unexpected(f"`{text}`")
        return self.advance()

    def close_angle(self) -> None:
        """Take one `>`, which the lexer may have joined to what follows."""
        if self.text in (">>", ">=", ">>="):
            self.text = self.texts[self.position] = self.text[1:]
        else:
            self.expect(">")

    @property
    def span(self) -> Span:
        return self.spans[self.position]

    def since(self, start: Span) -> Span:
        return start.to(self.spans[self.position - 1])

    def name(self) -> ast.Name:
        if not is_name(self.text):
            is_keyword = self.text in RESERVED
            raise self.unexpected("a name", f"`{self.text}` is reserved" if is_keyword else None)
        return ast.Name(self.text, self.advance())

    # Sequences

    def separated(
        self, item: Callable[[], _Item], trailing_before: str | None = None
    ) -> list[_Item]:
        """One item or more, with commas between."""
        items = [item()]
        while self.accept(",") and self.text != trailing_before:
            items.append(item())
        return items

    def parenthesized(self, item: Callable[[], _Item]) -> list[_Item]:
        self.expect("(")
        items = [] if self.text == ")" else self.separated(item)
        if not self.accept(")"):
            raise self.unexpected("`,` or `)`")
        return items

    def braced(self, item: Callable[[], _Item]) -> list[_Item]:
        opening = self.expect("{")
        items = []
        while self.text != "}":
            if self.text == END:
                raise self.unexpected("`}`", label=Label(opening, "this `{` is never closed"))
            items += self.attempt(item)
        self.advance()
        return items

    def attempt(self, item: Callable[[], _Item]) -> list[_Item]:
        """The item, or nothing if it is broken and parsing can go on after it."""
        start, nesting = self.position, self.nesting
        try:
            return [item()]
        except P4Error as error:
            self.skip_broken(error, start)
            self.nesting = nesting
            return []

    def required(self, item: Callable[[], _Item]) -> list[_Item]:
        """The item. Only a draft goes on without it, since its absence may cause more errors."""
        return self.attempt(item) if self.is_draft else [item()]

    # Scopes

    def declare(self, name: ast.Name, *, is_type: bool = False) -> ast.Name:
        if self._shadowed:
            self._shadowed[-1].setdefault(name.text, self.is_type.get(name.text))
        else:
            self.is_global_type[name.text] = is_type
        self.is_type[name.text] = is_type
        return name

    @contextmanager
    def scope(self) -> Iterator[None]:
        self._shadowed.append({})
        try:
            yield
        finally:
            for name, was_type in self._shadowed.pop().items():
                if was_type is None:
                    del self.is_type[name]
                else:
                    self.is_type[name] = was_type

    def descend(self) -> None:
        self.nesting += 1
        if self.nesting > limits.MAX_NESTING:
            raise limits.exceeded("this nests too deeply", limits.MAX_NESTING, self.span)

    def ascend(self) -> None:
        self.nesting -= 1

    # Errors

    def skip_broken(self, error: P4Error, start: int) -> None:
        """Notes the error and moves past the item that began at `start`, or else raises it."""
        is_mild = error.diagnostics[0].code != "limit-exceeded"
        has_room = self.is_draft or len(self.errors) + 1 < limits.MAX_ERRORS
        if not (is_mild and has_room and self._braces_match):
            raise error
        end = recovery.end_of_item(self.texts, self.spans, start, self.position)
        if end is None and self.is_draft and self.text != END:
            end = len(self.texts) - _LOOKAHEAD
        if end is None:
            raise error
        self.errors += error.diagnostics
        self.position, self.text = end, self.texts[end]

    @cached_property
    def _braces_match(self) -> bool:
        return recovery.braces_match(self.texts)

    def unexpected(
        self, wanted: str, hint: str | None = None, label: Label | None = None
    ) -> P4Error:
        hint = hint or habits.habit(wanted, self.texts, self.spans, self.position)
        previous = self.spans[self.position - 1] if self.position else self.span
        on_later_line = previous.source is self.span.source and previous.line < self.span.line
        if wanted == "`;`" and on_later_line:
            label = Label(previous, "a `;` may be missing after this")
            hint = hint or Fix.of("add the `;`", Edit.after(previous, ";"))
        message = f"expected {wanted}, found {_describe(self.text)}"
        return P4Error(Diagnostic("syntax", message, self.span, hint, (label,) if label else ()))


def _describe(text: str) -> str:
    if text == END:
        return "the end of the input"
    if text == lexer.END_OF_PRAGMA:
        return "the end of the line"
    if len(text) == 1 and not (text.isascii() and text.isprintable()):
        return f"the character U+{ord(text):04X}"
    return f"`{text}`" if len(text) <= _MAX_QUOTED_LENGTH else f"`{text[:_MAX_QUOTED_LENGTH]}...`"
