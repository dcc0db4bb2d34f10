"""The grammar of the bodies of actions, parser functions and control functions."""

from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.grammar.expressions import ExpressionParser
from p4interp.frontend.syntax import limits
from p4interp.frontend.syntax.ast import Name

ParserStatement = (
    tree.Extract | tree.SetMetadata | tree.Return | tree.ParseError | tree.Select | tree.ParserDrop
)


class StatementParser(ExpressionParser):
    # Actions

    def action_statement(self) -> tree.Call:
        start = self.span
        match self.reference():
            case Name() as name:
                arguments = self.parenthesized(self.expression)
                span = start.to(self.expect(";"))
                # Within a macro, only the first token's own span knows how the name is spelt.
                return tree.Call(name, arguments, start if span == start else span)
            case tree.Field(Name() as instance, method) if self.text == "(":
                arguments = self.parenthesized(self.expression)
                return tree.Call(method, arguments, start.to(self.expect(";")), instance)
            case field:
                name = Name("modify_field", self.expect("="))
                return tree.Call(name, [field, self.expression()], start.to(self.expect(";")))

    # Parser functions and exception handlers

    def parser_statement(self) -> ParserStatement:
        start = self.span
        if self.peek() in (".", "["):
            field: tree.Expression = self.reference()
            self.expect("=")
            return tree.SetMetadata(field, self.expression(), start.to(self.expect(";")))
        match self.one_of("extract", "set_metadata", "return", "parse_error", "parser_drop"):
            case "extract":
                self.expect("(")
                header = self.reference()
                self.expect(")")
                return tree.Extract(header, start.to(self.expect(";")))
            case "set_metadata":
                self.expect("(")
                field = self.reference()
                self.expect(",")
                value = self.expression()
                self.expect(")")
                return tree.SetMetadata(field, value, start.to(self.expect(";")))
            case "return" if self.accept("select"):
                if self.peek() == ")":
                    self.advance()
                    raise self.unexpected("an expression")
                subjects = self.parenthesized(self.expression)
                return tree.Select(subjects, self.braced(self._select_case), self.since(start))
            case "return":
                return tree.Return(self.name(), start.to(self.expect(";")))
            case "parse_error":
                return tree.ParseError(self.name(), start.to(self.expect(";")))
            case _:
                return tree.ParserDrop(start.to(self.expect(";")))

    def _select_case(self) -> tree.SelectCase:
        patterns = self.separated(self._pattern)
        self.expect(":")
        start = self.span
        kind = tree.ParseError if self.accept("parse_error") else tree.Return
        return tree.SelectCase(patterns, kind(self.name(), start.to(self.expect(";"))))

    def _pattern(self) -> tree.Pattern:
        start = self.span
        if self.accept("default"):
            return tree.Pattern(None, None, start)
        value = self.expression()
        mask = self.expression() if self.accept("mask") else None
        return tree.Pattern(value, mask, self.since(start))

    # Control functions

    def control_block(self) -> list[tree.ControlStatement]:
        """A statement, or those within braces."""
        self.descend()
        if self.text == "{":
            statements = [each for block in self.braced(self.control_block) for each in block]
        else:
            statements = [self._control_statement()]
        self.ascend()
        return statements

    def _control_statement(self) -> tree.ControlStatement:
        start = self.span
        if self.text == "if":
            return self._if()
        if not self.accept("apply"):
            control = self.name()
            self.expect("(")
            self.expect(")")
            return tree.Invoke(control, start.to(self.expect(";")))
        self.expect("(")
        table = self.name()
        head = start.to(self.expect(")"))
        if self.text == "{":
            return tree.Apply(table, self.braced(self._apply_case), head, self.since(start))
        return tree.Apply(table, [], head, start.to(self.expect(";")))

    def _apply_case(self) -> tree.ApplyCase:
        start = self.span
        return tree.ApplyCase(self.separated(self.name), self.control_block(), self.since(start))

    def _if(self) -> tree.If:
        """A loop reads a chain of `else if`, so that it does not count as nesting."""
        links = []
        otherwise: list[tree.ControlStatement] = []
        while True:
            start = self.expect("if")
            self.expect("(")
            condition = self.expression()
            self.expect(")")
            links.append((start, condition, self.control_block()))
            if len(links) > limits.MAX_TREE_DEPTH:
                raise limits.exceeded("this chain is too long", limits.MAX_TREE_DEPTH, start)
            if not self.accept("else"):
                break
            if self.text != "if":
                otherwise = self.control_block()
                break
        for start, condition, then in reversed(links):
            first = tree.If(condition, then, otherwise, self.since(start))
            otherwise = [first]
        return first
