"""The grammar of names, numbers and expressions."""

from p4interp.frontend.p4_14 import tree
from p4interp.frontend.syntax import lexer, limits
from p4interp.frontend.syntax.ast import Name
from p4interp.frontend.syntax.parser import literals
from p4interp.frontend.syntax.parser.cursor import Cursor
from p4interp.frontend.syntax.parser.expressions import PRECEDENCE, PREFIX

_WORDS = {"and": "&&", "or": "||", "not": "!"}
_ONLY_IN_P4_16 = ("?", "++", "|+|", "|-|")
_BINDING = {symbol: rank for symbol, rank in PRECEDENCE.items() if symbol not in _ONLY_IN_P4_16}


class ExpressionParser(Cursor):
    # The operators so far in the outermost expression. A chain deepens the tree as nesting does.
    _operators = 0

    def name(self) -> Name:
        """P4_14's keywords are names wherever the grammar does not ask for them."""
        if not lexer.is_word(self.text) or self.text in _WORDS:
            raise self.unexpected("a name")
        return Name(self.text, self.advance())

    def one_of(self, *keywords: str) -> str:
        keyword = self.text
        if keyword not in keywords:
            *others, last = (f"`{each}`" for each in keywords)
            raise self.unexpected(f"{', '.join(others)} or {last}" if others else last)
        self.advance()
        return keyword

    def expression(self) -> tree.Expression:
        self._operators = 0
        return self._binary(0)

    def _count_operator(self) -> None:
        self._operators += 1
        if self._operators > limits.MAX_TREE_DEPTH:
            raise limits.exceeded("this chain is too long", limits.MAX_TREE_DEPTH, self.span)

    def _binary(self, lowest: int) -> tree.Expression:
        """Operators weaker than `lowest` end it."""
        self.descend()
        start = self.span
        left = self.operand()
        while _BINDING.get(symbol := _WORDS.get(self.text, self.text), -1) >= lowest:
            self._count_operator()
            self.advance()
            right = self._binary(_BINDING[symbol] + 1)
            left = tree.Binary(symbol, left, right, self.since(start))
        self.ascend()
        return left

    def operand(self) -> tree.Expression:
        start, text = self.span, _WORDS.get(self.text, self.text)
        if "0" <= text < ":":
            return self._number()
        match text:
            case "(":
                self.advance()
                inner = self._binary(0)
                self.expect(")")
                return inner
            case "!" | "~" | "-" | "+":
                self.advance()
                return tree.Unary(text, self._binary(PREFIX), self.since(start))
            case "true" | "false":
                return tree.Truth(text == "true", self.advance())
            case "valid" if self.peek() == "(":
                self.advance()
                self.advance()
                return tree.Valid(self._binary(0), start.to(self.expect(")")))
            case "current" if self.peek() == "(":
                self.advance()
                self.advance()
                offset = self._binary(0)
                self.expect(",")
                return tree.Current(offset, self._binary(0), start.to(self.expect(")")))
        if not lexer.is_word(text):
            raise self.unexpected("an expression")
        return self.reference()

    def reference(self) -> Name | tree.Element | tree.Field:
        """`name`, `name[index]`, or a field of either."""
        start = self.span
        header: Name | tree.Element = self.name()
        if self.accept("["):
            header = tree.Element(header, self._binary(0), start.to(self.expect("]")))
        if self.text != ".":
            return header
        dot, name = self.advance(), self.name()
        # All of a macro has one span. That of the dot also knows where the macro has it.
        return tree.Field(header, name, dot if dot == self.since(start) else self.since(start))

    def _number(self) -> tree.Number:
        start, macro = self.span, self._macro_here()
        literal = literals.integer(self.text, self.advance())
        width = literal.width
        if self.accept("'"):
            if not "0" <= self.text < ":":
                raise self.unexpected("a number after the width")
            width, literal = literal.value, literals.integer(self.text, self.advance())
        return tree.Number(literal.value, width or None, literal.base, macro, self.since(start))

    def _macro_here(self) -> str | None:
        """The macro whose whole text is this token. Such a token has the span of the macro."""
        before, here, after = (self.spans[self.position + step] for step in (-1, 0, 1))
        if here in (before, after):
            return None
        return here.text if lexer.is_word(here.text) else None
