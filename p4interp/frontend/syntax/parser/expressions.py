"""The grammar of expressions, key sets and annotations."""

from p4interp.frontend.syntax import ast, lexer, limits
from p4interp.frontend.syntax.parser import literals
from p4interp.frontend.syntax.parser.cursor import END, is_name
from p4interp.frontend.syntax.parser.types import TypeParser
from p4interp.support.diagnostics import Label, Span

# Unlike in C, the bitwise operators bind more tightly than the comparisons.
_LEVELS = ("?", "||", "&&", "== !=", "< > <= >=", "|", "^", "&", "<< >>", "+ - ++ |+| |-|", "* / %")
PRECEDENCE = {symbol: rank for rank, level in enumerate(_LEVELS, 1) for symbol in level.split()}
PREFIX = len(_LEVELS) + 1
POSTFIX = PREFIX + 1
_PARENTHESES = {"(": 1, ")": -1}
_BINDING = PRECEDENCE | dict.fromkeys(".[(", POSTFIX)


class ExpressionParser(TypeParser):
    # A chain such as `a + b + c` deepens the tree though nothing nests. This is the height
    # of the tallest part so far of the expression or statement being read.
    height = 0

    def expression(self, lowest: int = 0, *, in_angles: bool = False) -> ast.Expression:
        """Operators weaker than `lowest` end it, and so does `>` when it stands in `bit<...>`."""
        self.descend()
        siblings, self.height = self.height, 0
        start = self.spans[self.position]
        result = self.operators(self._operand(), start, lowest, in_angles)
        self.height = max(siblings, self.height)
        self.ascend()
        return result

    def grow(self, levels: int = 1) -> None:
        self.height += levels
        if self.height > limits.MAX_TREE_DEPTH:
            raise limits.exceeded("this chain is too long", limits.MAX_TREE_DEPTH, self.span)

    def operators(
        self, left: ast.Expression, start: Span, lowest: int = 0, in_angles: bool = False
    ) -> ast.Expression:
        while binding := _BINDING.get(symbol := self.text):
            if binding == POSTFIX or (symbol == "<" and self._at_type_arguments()):
                left = self.postfix(left, start)
            elif binding < lowest or (in_angles and symbol in (">", ">>")):
                break
            elif symbol == "?":
                left = self._conditional(left, start, in_angles)
            else:
                self.advance()
                right = self.expression(binding + 1, in_angles=in_angles)
                left = ast.Binary(symbol, left, right, self.since(start))
            self.grow()
        return left

    def _conditional(self, last: ast.Expression, start: Span, in_angles: bool) -> ast.Expression:
        """`a ? b : c ? d : e` groups to the right. A loop reads it, however long it is."""
        links = []
        while self.accept("?"):
            links.append((last, self.expression(), start))
            self.expect(":")
            start = self.span
            last = self.expression(PRECEDENCE["?"] + 1, in_angles=in_angles)
        self.grow(len(links) - 1)
        for condition, then, start in reversed(links):
            last = ast.Conditional(condition, then, last, self.since(start))
        return last

    def _at_type_arguments(self) -> bool:
        following = self.peek()
        if following in ("_", "void") or self.at_bare_type(1):
            return True
        # Most likely a misspelt type.
        is_unknown = is_name(following) and following not in self.is_type
        return is_unknown and self.peek(2) == ">" and self.peek(3) == "("

    def postfix(self, base: ast.Expression, start: Span) -> ast.Expression:
        if self.accept("."):
            member = self.name()
            return ast.Member(base, member, start.to(member.span))
        if not self.accept("["):
            type_arguments = self.type_arguments() if self.text == "<" else []
            return ast.Call(base, type_arguments, self.arguments(), self.since(start))
        first = self.expression()
        if self.accept(":"):
            return ast.Slice(base, first, self.expression(), start.to(self.expect("]")))
        if self.accept("+:"):
            return ast.OffsetSlice(base, first, self.expression(), start.to(self.expect("]")))
        return ast.Index(base, first, start.to(self.expect("]")))

    def _operand(self) -> ast.Expression:
        text = self.text
        if self.is_type.get(text) is False:
            return ast.Path(text, False, self.advance())
        if "0" <= text < ":":
            return literals.integer(text, self.advance())
        match text:
            case "(":
                return self._parenthesis()
            case "{":
                return self._braces()
            case "true" | "false":
                return ast.Boolean(text == "true", self.advance())
            case "!" | "~" | "-" | "+":
                start = self.advance()
                return ast.Unary(text, self.expression(PREFIX), self.since(start))
            case "this":
                return ast.This(self.advance())
            case "...":
                return ast.Dots(self.advance())
            case "{#}":
                return ast.Invalid(self.advance())
        if text.startswith('"'):
            return literals.string(text, self.advance())
        if text == "error" or self.type_name_length():
            return self.after_type(self.type())
        if text != "." and not is_name(text):
            raise self.unexpected("an expression")
        return self.path()

    def path(self) -> ast.Path:
        start = self.span
        is_global = self.accept(".")
        return ast.Path(self.name().text, is_global, self.since(start))

    def after_type(self, type_: ast.Type) -> ast.Expression:
        """The expression that begins with this type."""
        is_named = isinstance(type_, ast.NamedType | ast.SpecializedType)
        if is_named and self.text == "(":
            return ast.Construction(type_, self.arguments(), self.since(type_.span))
        is_error = isinstance(type_, ast.BaseType) and type_.keyword == "error"
        if (is_named or is_error) and self.accept("."):
            return ast.TypeMember(type_, self.name(), self.since(type_.span))
        label = Label(type_.span, "this is a type, not a value")
        raise self.unexpected("`.` or `(` after a type", label=label)

    def _at_cast(self) -> bool:
        if self.at_bare_type(1):
            return True
        # `(name) operand` can only be a cast to a misspelt type.
        operand = self.peek(3)
        return self.peek(2) == ")" and is_name(self.peek()) and operand[:1].isalnum()

    def _parenthesis(self) -> ast.Expression:
        may_be_cast = self._at_cast()
        start = self.advance()
        if may_be_cast:
            type_ = self.type()
            if self.accept(")"):
                return ast.Cast(type_, self.expression(PREFIX), self.since(start))
            if self.text != "(":
                raise self.unexpected("`)`")
            inner = self.operators(self.after_type(type_), type_.span)
        else:
            inner = self.expression()
        self.expect(")")
        return inner

    def _braces(self) -> ast.Expression:
        start = self.advance()
        if self.peek() != "=":
            items = [] if self.text == "}" else self.separated(self.expression, "}")
            return ast.ListExpression(items, start.to(self.expect("}")))
        fields = [self.named_expression()]
        while self.accept(",") and self.text not in ("}", "..."):
            fields.append(self.named_expression())
        has_dots = self.peek(-1) == "," and self.accept("...")
        if has_dots:
            self.accept(",")
        return ast.StructExpression(fields, has_dots, start.to(self.expect("}")))

    def named_expression(self) -> ast.NamedExpression:
        name = self.name()
        self.expect("=")
        return ast.NamedExpression(name, self.expression(), self.since(name.span))

    def arguments(self) -> list[ast.Argument]:
        return self.parenthesized(self._argument)

    def _argument(self) -> ast.Argument:
        start = self.span
        name = None
        if self.peek() == "=":
            name = self.name()
            self.advance()
        value = ast.DontCare(self.advance()) if self.text == "_" else self.expression()
        return ast.Argument(name, value, self.since(start))

    # Key sets

    def key_sets(self) -> list[ast.KeySet]:
        if self.text != "(" or self._at_cast():
            return [self._key_set()]
        start = self.span
        if self.peek() == ")":
            self.advance()
            raise self.unexpected("an expression")
        keys = self.parenthesized(self._key_set)
        if len(keys) == 1 and isinstance(keys[0], ast.Expression):
            # The parenthesis was only the beginning of an expression.
            return [self._mask_or_range(self.operators(keys[0], start), start)]
        return keys

    def _key_set(self) -> ast.KeySet:
        if self.text == "_":
            return ast.DontCare(self.advance())
        if self.text == "default":
            return ast.Default(self.advance())
        start = self.span
        return self._mask_or_range(self.expression(), start)

    def _mask_or_range(self, first: ast.Expression, start: Span) -> ast.KeySet:
        if self.accept("&&&"):
            return ast.Mask(first, self.expression(), self.since(start))
        if self.accept(".."):
            return ast.Range(first, self.expression(), self.since(start))
        return first

    # Annotations

    def annotations(self) -> ast.Annotations:
        result: ast.Annotations = []
        while self.text in ("@", lexer.PRAGMA):
            result.append(self._annotation())
        return result

    def _annotation(self) -> ast.Annotation | ast.StructuredAnnotation:
        is_pragma = self.text == lexer.PRAGMA
        start = self.advance()
        if not lexer.is_word(self.text):
            raise self.unexpected("the name of an annotation")
        name = ast.Name(self.text, self.advance())
        if is_pragma:
            return ast.Annotation(name, self._body(lexer.END_OF_PRAGMA), self.since(start))
        if self.accept("("):
            return ast.Annotation(name, self._body(")"), self.since(start))
        if not self.accept("["):
            return ast.Annotation(name, [], self.since(start))
        if self.peek() == "=":
            pairs = self.separated(self.named_expression, "]")
            return ast.StructuredAnnotation(name, [], pairs, start.to(self.expect("]")))
        items = [] if self.text == "]" else self.separated(self.expression, "]")
        return ast.StructuredAnnotation(name, items, [], start.to(self.expect("]")))

    def _body(self, closer: str) -> list[ast.Token]:
        """Any tokens, so long as their parentheses balance."""
        opening = self.spans[self.position - 1]
        tokens = []
        depth = 0
        while (text := self.text) != closer or depth:
            depth += _PARENTHESES.get(text, 0)
            if text in (END, lexer.END_OF_PRAGMA) or depth < 0:
                label = Label(opening, "in this annotation")
                raise self.unexpected("balanced parentheses", label=label)
            if text.startswith('"'):
                text = f'"{literals.string(text, self.span).value}"'
            tokens.append(ast.Token(text, self.advance(), self.is_type.get(text, False)))
        self.advance()
        return tokens
