"""The grammar of parsers, controls, actions and tables."""

from functools import partial
from typing import Literal

from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.parser import literals
from p4interp.frontend.syntax.parser.cursor import END, is_name
from p4interp.frontend.syntax.parser.statements import StatementParser

_ParserLocal = ast.Constant | ast.Variable | ast.Instantiation | ast.ValueSet
_ControlLocal = ast.Constant | ast.Variable | ast.Instantiation | ast.Action | ast.Table


class BlockParser(StatementParser):
    def block_declaration(
        self, annotations: ast.Annotations, keyword: Literal["parser", "control", "package"]
    ) -> ast.BlockType | ast.Parser | ast.Control:
        start = self.advance()
        name = self.declare(self.name(), is_type=True)
        with self.scope():
            type_parameters = self.type_parameters()
            parameters = self.parameters()
            span = self.since(start)
            head = ast.BlockType(annotations, keyword, name, type_parameters, parameters, span)
            if keyword == "package" or self.text == ";":
                self.expect(";")
                return head
            constructor = self.parameters() if self.text == "(" else []
            self.expect("{")
            if keyword == "parser":
                return self._parser(head, constructor)
            return self._control(head, constructor)

    def _local(
        self, annotations: ast.Annotations, wanted: str
    ) -> ast.Constant | ast.Variable | ast.Instantiation:
        if self.text == "const":
            return self.constant(annotations)
        if not self.at_type() and (not is_name(self.text) or self.peek() in (".", "=")):
            raise self.unexpected(wanted)
        return self.variable_or_instance(annotations, self.type())

    # Parsers

    def _parser(self, head: ast.BlockType, constructor: list[ast.Parameter]) -> ast.Parser:
        locals_: list[_ParserLocal] = []
        annotations = self.annotations()
        while self.text != "state" and not self._at_end_of_draft():
            locals_ += self.required(partial(self._parser_local, annotations))
            annotations = self.annotations()
        states = self.attempt(lambda: self._state(annotations))
        while not self.accept("}"):
            states += self.attempt(lambda: self._state(self.annotations()))
        self.in_state = False
        return ast.Parser(head, constructor, locals_, states, self.since(head.span))

    def _at_end_of_draft(self) -> bool:
        return self.is_draft and self.text in ("}", END)

    def _parser_local(self, annotations: ast.Annotations) -> _ParserLocal:
        if self.text == "value_set":
            return self._value_set(annotations)
        return self._local(annotations, "a declaration or a `state`")

    def _value_set(self, annotations: ast.Annotations) -> ast.ValueSet:
        start = self.advance()
        self.expect("<")
        element = self.type()
        self.close_angle()
        self.expect("(")
        size = self.expression()
        self.expect(")")
        name = self.declare(self.name())
        return ast.ValueSet(annotations, element, size, name, start.to(self.expect(";")))

    def _state(self, annotations: ast.Annotations) -> ast.State:
        if self.text != "state":
            raise self.unexpected("`state` or `}`")
        start = self.advance()
        name = self.name()
        self.expect("{")
        statements: list[ast.Statement] = []
        self.in_state = True
        with self.scope():
            while self.text not in ("transition", "}", END):
                statements += self.attempt(self.statement)
            transitions = self.required(self._transition) if self.accept("transition") else []
        transition = transitions[0] if transitions else None
        return ast.State(annotations, name, statements, transition, start.to(self.expect("}")))

    def _transition(self) -> ast.Name | ast.Select:
        if self.text != "select":
            return self._next_state()
        start = self.advance()
        subjects = self.parenthesized(self.expression)
        return ast.Select(subjects, self.braced(self._select_case), self.since(start))

    def _select_case(self) -> ast.SelectCase:
        start = self.span
        keys = self.key_sets()
        self.expect(":")
        return ast.SelectCase(keys, self._next_state(), self.since(start))

    def _next_state(self) -> ast.Name:
        name = self.name()
        self.expect(";")
        return name

    # Controls

    def _control(self, head: ast.BlockType, constructor: list[ast.Parameter]) -> ast.Control:
        locals_: list[_ControlLocal] = []
        while not self.accept("apply") and not self._at_end_of_draft():
            locals_ += self.required(self._control_local)
        body = ast.Block([], [], self.span) if self._at_end_of_draft() else self.block()
        return ast.Control(head, constructor, locals_, body, head.span.to(self.expect("}")))

    def _control_local(self) -> _ControlLocal:
        annotations = self.annotations()
        if self.text == "action":
            return self.action(annotations)
        if self.text == "table":
            return self._table(annotations)
        return self._local(annotations, "a declaration or `apply`")

    def action(self, annotations: ast.Annotations) -> ast.Action:
        start = self.advance()
        name = self.declare(self.name())
        with self.scope():
            return ast.Action(annotations, name, self.parameters(), self.block(), self.since(start))

    # Tables

    def _table(self, annotations: ast.Annotations) -> ast.Table:
        start = self.advance()
        name = self.declare(self.name())
        if self.text == "{" and self.peek() == "}":
            self.advance()
            raise self.unexpected("a table property", "a table needs at least its `actions`")
        return ast.Table(annotations, name, self.braced(self._property), self.since(start))

    def _property(self) -> ast.TableProperty:
        annotations = self.annotations()
        start = self.span
        is_const = self.accept("const")
        if self.text in ("key", "actions") and (annotations or is_const):
            hint = f"`{self.text}` takes neither `const` nor an annotation"
            raise self.unexpected("another property", hint)
        name = self.name()
        self.expect("=")
        match name.text:
            case "key":
                return ast.KeyProperty(self.braced(self._key_element), self.since(start))
            case "actions":
                return ast.ActionsProperty(self.braced(self._listed_action), self.since(start))
            case "entries":
                entries = self.braced(self._entry)
                return ast.EntriesProperty(annotations, is_const, entries, self.since(start))
        value = self.expression()
        return ast.CustomProperty(annotations, is_const, name, value, start.to(self.expect(";")))

    def _key_element(self) -> ast.KeyElement:
        start = self.span
        key = self.expression()
        self.expect(":")
        return ast.KeyElement(key, self.name(), self.annotations(), start.to(self.expect(";")))

    def _listed_action(self) -> ast.ActionReference:
        reference = self._action_reference(self.annotations())
        self.expect(";")
        return reference

    def _action_reference(self, annotations: ast.Annotations) -> ast.ActionReference:
        action = self.path()
        arguments = self.arguments() if self.text == "(" else None
        return ast.ActionReference(annotations, action, arguments, self.since(action.span))

    def _entry(self) -> ast.Entry:
        start = self.span
        is_const = self.accept("const")
        priority = self._priority() if self.text == "priority" and self.peek() == "=" else None
        keys = self.key_sets()
        self.expect(":")
        action = self._action_reference([])
        annotations = self.annotations()
        return ast.Entry(is_const, priority, keys, action, annotations, start.to(self.expect(";")))

    def _priority(self) -> ast.Expression:
        self.expect("priority")
        self.expect("=")
        priority: ast.Expression
        if "0" <= self.text < ":":
            priority = literals.integer(self.text, self.advance())
        elif self.accept("("):
            priority = self.expression()
            self.expect(")")
        else:
            raise self.unexpected("a number or an expression in parentheses")
        self.expect(":")
        return priority
