"""Parses formulas and expressions, with the precedence of the Π4 authors' grammar.

From the loosest: `&&`; `!`; `||`, `=>` and `<=>`; comparisons; `+`; `-`; `@`.
"""

from collections.abc import Callable

from p4interp.analysis.pi4.language import ast
from p4interp.analysis.pi4.language.tokens import Cursor
from p4interp.support.diagnostics import Diagnostic, Span

_CONNECTIVES = ("||", "=>", "<=>")
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=", "===", "=i=")
_BITS_PER_DIGIT = {"0x": 4, "0b": 1}


class ExpressionParser(Cursor):
    def __init__(self, text: str, span: Span) -> None:
        super().__init__(text, span)
        self._bracketed: dict[int, ast.Expression] = {}  # By identity.

    def formula(self) -> ast.Expression:
        start = self.token.span
        operands = [self._negation()]
        while self.accept("&&"):
            operands.append(self._negation())
        if not operands[1:]:
            return operands[0]
        for operand in operands:
            if self._is_bare(operand, "||"):
                self._warn(operand.span, "`&&` binds more loosely than `||`", "a && (b || c)")
        return ast.And(self.since(start), tuple(operands))

    def _is_bare(self, expression: ast.Expression, *operators: str) -> bool:
        """Whether it is one of these operations, with no brackets around it."""
        is_operation = isinstance(expression, ast.Binary) and expression.operator in operators
        return is_operation and id(expression) not in self._bracketed

    def _warn(self, span: Span, rule: str, reading: str) -> None:
        message = f"unlike in P4, {rule} here, as in `{reading}`"
        hint = "add brackets to say which you mean"
        self.warnings.append(Diagnostic("pi4-precedence", message, span, hint, severity="warning"))

    def _negation(self) -> ast.Expression:
        return self._chain(_CONNECTIVES, self._comparison)

    def _comparison(self) -> ast.Expression:
        start = self.token.span
        if self.accept("!"):
            operand = self._negation()
            if self._is_bare(operand, *_CONNECTIVES):
                self._warn(self.since(start), "`!` takes in all that follows", "!(a || b)")
            return ast.Not(self.since(start), operand)
        left = self.sum()
        if self.token.kind not in _COMPARISONS:
            return left
        operator, right = self.advance().kind, self.sum()
        return ast.Binary(self.since(start), operator, left, right)

    def sum(self) -> ast.Expression:
        return self._chain(("+",), self._difference)

    def _difference(self) -> ast.Expression:
        start = self.token.span
        left = self._chain(("@",), self.sliced)
        if not self.accept("-"):
            return left
        self.deepen()
        right = self._difference()
        if self._is_bare(right, "-"):
            self._warn(self.since(start), "`-` groups to the right", "a - (b - c)")
        return ast.Binary(self.since(start), "-", left, right)

    def _chain(
        self, operators: tuple[str, ...], operand: Callable[[], ast.Expression]
    ) -> ast.Expression:
        with self.nested():
            start = self.token.span
            left = operand()
            while self.token.kind in operators:
                self.deepen()
                operator, right = self.advance().kind, operand()
                left = ast.Binary(self.since(start), operator, left, right)
            return left

    def sliced(self) -> ast.Expression:
        start = self.token.span
        base = self._primary()
        while self.accept("["):
            self.deepen()
            first = self.number()
            self.expect(":")
            end = None if self.at("]") else self.number()
            self.expect("]")
            base = ast.Slice(self.since(start), base, first, end)
        return base

    def _primary(self) -> ast.Expression:
        kind, text, start = self.token
        if self.accept("("):
            inner = self.formula()
            self.expect(")")
            inner.span = self.since(start)
            self._bracketed[id(inner)] = inner
            return inner
        if self.accept("|"):
            operand = self.sum()
            self.expect("|")
            return ast.Length(self.since(start), operand)
        if self.accept("<>"):
            return ast.Literal(start, 0, 0)
        if self.accept_word("true") or self.accept_word("false"):
            return ast.Truth(start, text == "true")
        if kind == "number":
            digits, bits = text[2:].replace("_", ""), _BITS_PER_DIGIT.get(text[:2].lower())
            return ast.Literal(start, self.number(), bits and bits * len(digits))
        steps = [self.name("an expression")]
        while self.at(".") or self.at("[", "number", "]"):
            steps.append(self.name() if self.accept(".") else self.index())
        return ast.Path(self.since(start), tuple(steps))

    def index(self) -> ast.Name:
        start = self.advance().span
        position = self.number()
        self.expect("]")
        return ast.Name(f"[{position}]", self.since(start))
