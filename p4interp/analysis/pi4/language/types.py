"""Parses heap types and function types."""

from p4interp.analysis.pi4.language import ast
from p4interp.analysis.pi4.language.expressions import ExpressionParser
from p4interp.analysis.pi4.language.tokens import Token
from p4interp.support.diagnostics import Span


class TypeParser(ExpressionParser):
    def function_type(self) -> ast.FunctionType:
        start = self.token.span
        self.expect("(")
        binder = self._binder()
        input_ = self.heap_type()
        self.expect(")")
        self.expect("->")
        output = self.heap_type()
        return ast.FunctionType(self.since(start), binder, input_, output)

    def heap_type(self, opens_pair: bool = False) -> ast.HeapType:
        start = self.token.span
        found = [self._substituted(opens_pair)]
        while self.accept("+"):
            found.append(self._substituted(opens_pair))
        return ast.Choice(self.since(start), tuple(found)) if found[1:] else found[0]

    def _substituted(self, opens_pair: bool) -> ast.HeapType:
        with self.nested():
            start = self.token.span
            body = self._simple(opens_pair)
            while self.accept("["):
                self.deepen()
                binder = self.name().text
                self.expect("->")
                bound = self.heap_type()
                self.expect("]")
                body = ast.Substitution(self.since(start), body, binder, bound)
            return body

    def _simple(self, opens_pair: bool) -> ast.HeapType:
        start = self.token.span
        if self.accept("\\top"):
            return ast.Top(start)
        if self.accept("\\nothing"):
            return ast.Nothing(start)
        if self.accept("\\empty"):
            return ast.Exactly(start, ())
        if self.accept("?"):
            instance = self._instance()
            return ast.AtLeast(self.since(start), instance)
        if self.accept("("):
            inner = self.heap_type()
            self.expect(")")
            return inner
        if self.accept("{"):
            return self._refinement(start)
        if self.accept("\\sigma"):
            self.deepen()
            binder = self._binder()
            first = self.heap_type(opens_pair=True)
            self.expect(".")
            second = self._simple(opens_pair)
            return ast.Sigma(self.since(start), binder, first, second)
        return self._instances(start, opens_pair)

    def _refinement(self, start: Span) -> ast.HeapType:
        binder = self._binder()
        base = self.heap_type()
        if self.at("||"):  # The bar, and then the first bar of a length.
            self.tokens[self.position] = Token("|", "|", self.token.span)
        else:
            self.expect("|")
        formula = self.formula()
        self.expect("}")
        return ast.Refinement(self.since(start), binder, base, formula)

    def _instances(self, start: Span, opens_pair: bool) -> ast.HeapType:
        names = [self._instance()]
        before_last = self.position
        while self.at(".", "name"):
            before_last = self.position
            self.advance()
            names.append(self._instance())
        if opens_pair and names[1:] and not (self.at(".") or self.at("~", ".")):
            self.position = before_last  # In `Σx:a.b`, the last dot is the pair's.
            names.pop()
        if self.accept("~"):
            path = ".".join(name.text for name in names)
            return ast.AtLeast(self.since(start), ast.Name(path, start.to(names[-1].span)))
        return ast.Exactly(self.since(start), tuple(names))

    def _instance(self) -> ast.Name:
        text, start = self.name("a heap type")
        while self.at("[", "number"):
            text += self.index().text
        return ast.Name(text, self.since(start))

    def _binder(self) -> str:
        name = self.name("a name for the heap")
        self.expect(":")
        return name.text
