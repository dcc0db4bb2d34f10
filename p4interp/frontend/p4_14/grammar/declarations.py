"""The grammar of the top level."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.grammar.statements import ParserStatement, StatementParser
from p4interp.frontend.syntax import lexer
from p4interp.frontend.syntax.ast import Name
from p4interp.frontend.syntax.parser.cursor import END
from p4interp.support.diagnostics import P4Error, Span
from p4interp.support.diagnostics.suggest import did_you_mean, suggest

# A declaration's class, and what follows the name, the pragmas and the span in its constructor.
_Parsed = tuple[type[tree.Declaration], Name, dict[str, Any]]
_Readers = Mapping[str, Callable[[], object]]


class ProgramParser(StatementParser):
    def declarations(self) -> list[tree.Declaration]:
        """Raises `P4Error` with all the errors that recovery finds."""
        found: list[tree.Declaration] = []
        readers = self._readers()
        try:
            while self.text != END:
                if not self.accept(";"):
                    for declarations in self.attempt(partial(self._declaration, readers)):
                        found += declarations
        except P4Error as error:
            self.errors += error.diagnostics
        if self.errors:
            raise P4Error(*self.errors)
        return found

    def _declaration(self, readers: Mapping[str, Callable[[], _Parsed]]) -> list[tree.Declaration]:
        pragmas = []
        while self.text == lexer.PRAGMA:
            pragmas.append(self._pragma())
        start = self.span
        if self.text == END or self._skip_forward_declaration():
            return []
        if self.text not in readers:
            raise self.unexpected("a declaration", did_you_mean(self.text, readers))
        read = readers[self.text]
        self.advance()
        kind, name, parts = read()
        return [kind(name, pragmas, self.since(start), **parts)]

    def _skip_forward_declaration(self) -> bool:
        """`field_list name;` and `primitive_action name(a, b);` say nothing that we need."""
        if self.text == "field_list" and self.peek(2) == ";":
            self.advance()
            self.name()
        elif self.accept("primitive_action"):
            self.name()
            self.parenthesized(self.name)
        else:
            return False
        self.expect(";")
        return True

    def _readers(self) -> dict[str, Callable[[], _Parsed]]:
        number, name = self._after_colon(self.expression), self._after_colon(self.name)
        array = {"direct": name, "static": name, "instance_count": number}

        def attributed(kind: type[tree.Declaration], **readers: Any) -> Callable[[], _Parsed]:
            return lambda: (kind, self.name(), self._attributes(kind, readers))

        return {
            "header_type": attributed(
                tree.HeaderType,
                fields=lambda: self.braced(self._field),
                length=number,
                max_length=number,
            ),
            "header": self._header,
            "metadata": self._metadata,
            "field_list": self._field_list,
            "field_list_calculation": attributed(
                tree.Calculation,
                input=self._names,
                algorithm=lambda: self._names() if self.text == "{" else [name()],
                output_width=number,
            ),
            "calculated_field": self._calculated_field,
            "parser_value_set": lambda: (tree.ValueSet, self._ended(self.name), {}),
            "parser": self._parser_function,
            "parser_exception": self._exception_handler,
            "counter": attributed(
                tree.Counter,
                **array,
                type=name,
                min_width=number,
                max_width=number,
                saturating=lambda: self._ended(lambda: True),
            ),
            "meter": attributed(
                tree.Meter, **array, type=name, result=number, pre_color=number, implementation=name
            ),
            "register": attributed(
                tree.Register,
                **array,
                width=number,
                layout=name,
                attributes=self._after_colon(lambda: self.separated(self._field_attribute)),
            ),
            "action": self._action,
            "action_profile": attributed(
                tree.Profile, actions=self._names, size=number, dynamic_action_selection=name
            ),
            "action_selector": attributed(
                tree.Selector, selection_key=name, selection_mode=name, selection_type=name
            ),
            "table": attributed(
                tree.Table,
                reads=lambda: self.braced(self._read),
                actions=self._names,
                action_profile=name,
                default_action=self._default_action,
                size=number,
                min_size=number,
                max_size=number,
                support_timeout=number,
            ),
            "control": self._control,
            "extern_type": self._extern_type,
            "extern": self._extern,
            "blackbox_type": self._extern_type,
            "blackbox": self._extern,
        }

    # Shared forms

    def _ended(self, item: Callable[[], Any]) -> Any:
        found = item()
        self.expect(";")
        return found

    def _after_colon(self, item: Callable[[], object]) -> Callable[[], object]:
        def read() -> object:
            self.expect(":")
            return self._ended(item)

        return read

    def _names(self) -> list[Name]:
        return self.braced(lambda: self._ended(self.name))

    def _attributes(self, kind: type[tree.Declaration], readers: _Readers) -> dict[str, Any]:
        found: dict[str, Any] = {}

        def attribute() -> None:
            if self.text == "const" and self.peek() == "default_action":
                self.advance()
            if not lexer.is_word(self.text) or self.text not in readers:
                hint = suggest(self.text, readers, "attributes")
                raise self.unexpected(f"an attribute of the {kind.noun}", hint)
            name = self.name()
            if name.text in found:
                message = f"the {kind.noun} has `{name.text}` twice"
                raise P4Error.of("duplicate-name", message, name.span)
            found[name.text] = readers[name.text]()

        self.braced(attribute)
        return found

    def _pragma(self) -> tree.Pragma:
        start = self.advance()
        name = self.name()
        words = self._words_before(lexer.END_OF_PRAGMA)
        span = self.since(start)
        self.expect(lexer.END_OF_PRAGMA)
        return tree.Pragma(name, words, span)

    def _words_before(self, closer: str) -> list[str]:
        """Spaces and commas part the words, whatever tokens they are made of."""
        words: list[str] = []
        previous: Span | None = None
        while self.text not in (closer, END):
            text, span = self.text, self.advance()
            if text == ",":
                previous = None
                continue
            if previous and previous.end == span.start:
                words[-1] += text
            else:
                words.append(text)
            previous = span
        return words

    # Headers and fields

    def _field(self) -> tree.FieldDeclaration:
        start = self.span
        if self.text in ("bit", "int") and self.peek() != ":":  # As version 1.1 writes it.
            attributes = ["signed"] if self.text == "int" else []
            width = self._type()[1] or tree.Number(1, None, 10, None, start)
            return tree.FieldDeclaration(self.name(), width, attributes, start.to(self.expect(";")))
        name = self.name()
        self.expect(":")
        fixed = None if self.accept("*") else self.expression()
        attributes = self.parenthesized(self._field_attribute) if self.text == "(" else []
        return tree.FieldDeclaration(name, fixed, attributes, start.to(self.expect(";")))

    def _field_attribute(self) -> str:
        return self.one_of("signed", "saturating")

    def _type(self) -> tuple[Name, tree.Expression | None]:
        """A word, and the width in `bit<8>` or `int<8>`."""
        name = self.name()
        if not self.accept("<"):
            return name, None
        width = self.operand()
        self.expect(">")
        return name, width

    def _header(self) -> _Parsed:
        type_, name, size = self.name(), self.name(), None
        if self.accept("["):
            size = self.expression()
            self.expect("]")
        self.expect(";")
        return tree.Instance, name, {"type": type_, "is_metadata": False, "size": size}

    def _metadata(self) -> _Parsed:
        type_, name = self.name(), self.name()
        value = self._after_colon(self.expression)
        initial = self.braced(lambda: (self.name(), value())) if self.text == "{" else []
        self.expect(";")
        return tree.Instance, name, {"type": type_, "is_metadata": True, "initial": initial}

    def _field_list(self) -> _Parsed:
        name = self.name()
        return tree.FieldList, name, {"entries": self.braced(lambda: self._ended(self.expression))}

    def _calculated_field(self) -> _Parsed:
        first = self.position
        field = self.reference()
        name = Name("".join(self.texts[first : self.position]), field.span)
        return tree.CalculatedField, name, {"field": field, "checks": self.braced(self._check)}

    def _check(self) -> tree.Check:
        start = self.span
        keyword, calculation, condition = self.one_of("update", "verify"), self.name(), None
        if self.accept("if"):
            self.expect("(")
            condition = self.expression()
            self.expect(")")
        return tree.Check(keyword, calculation, condition, start.to(self.expect(";")))

    # Parsers

    def _parser_function(self) -> _Parsed:
        ends = tree.Return, tree.ParseError, tree.Select
        rule = "a parser function has `extract` and `set_metadata`, then `return` or `parse_error`"
        name = self.name()
        return tree.ParserFunction, name, self._body((tree.Extract, tree.SetMetadata), ends, rule)

    def _exception_handler(self) -> _Parsed:
        ends = tree.Return, tree.ParserDrop
        rule = "a parser exception has `set_metadata`, then `return` or `parser_drop`"
        name = self.name()
        return tree.ExceptionHandler, name, self._body((tree.SetMetadata,), ends, rule)

    def _body(self, steps: tuple[type, ...], ends: tuple[type, ...], rule: str) -> dict[str, Any]:
        known_errors = len(self.errors)
        body: Sequence[ParserStatement] = self.braced(self.parser_statement)
        if len(self.errors) > known_errors:
            return {"statements": [], "end": None}  # No tree is given out after an error.
        for statement in body[:-1]:
            if not isinstance(statement, steps):
                raise P4Error.of("syntax", "this statement cannot stand here", statement.span, rule)
        if not body or not isinstance(body[-1], ends):
            closing = self.spans[self.position - 1]
            raise P4Error.of("syntax", "this does not say where to go next", closing, rule)
        return {"statements": body[:-1], "end": body[-1]}

    # Actions, tables and controls

    def _action(self) -> _Parsed:
        name = self.name()
        if self.peek() in ("in", "out", "inout") and self.peek(2) not in (",", ")"):
            hint = "typed parameters come from the draft of version 1.1, which p4c does not read"
            raise P4Error.of(
                "syntax", "a parameter is only a name", self.spans[self.position + 1], hint
            )
        parameters = self.parenthesized(self.name)
        body = self.braced(self.action_statement)
        return tree.Action, name, {"parameters": parameters, "body": body}

    def _read(self) -> tree.Read:
        start = self.span
        target = self.reference()
        mask = self.expression() if self.accept("mask") else None
        self.expect(":")
        return tree.Read(target, mask, self.name(), start.to(self.expect(";")))

    def _default_action(self) -> tree.DefaultAction:
        start, is_const = self.spans[self.position - 1], self.peek(-2) == "const"
        self.expect(":")
        name = self.name()
        arguments = self.parenthesized(self.expression) if self.text == "(" else None
        return tree.DefaultAction(name, arguments, is_const, start.to(self.expect(";")))

    def _control(self) -> _Parsed:
        name = self.name()
        if self.text != "{":
            raise self.unexpected("`{`")
        return tree.Control, name, {"body": self.control_block()}

    # Externs, which version 1.1 added

    def _extern_type(self) -> _Parsed:
        name, members = self.name(), self.braced(self._extern_member)
        attributes = [each for each in members if isinstance(each, Name)]
        methods = [each for each in members if isinstance(each, tree.Method)]
        return tree.ExternType, name, {"attributes": attributes, "methods": methods}

    def _extern_member(self) -> Name | tree.Method:
        start = self.span
        if self.one_of("attribute", "method") == "attribute":
            name = self.name()
            self._skip_braces()
            return name
        name, parameters = self.name(), self.parenthesized(self._method_parameter)
        if not self.accept(";"):
            self._skip_braces()
        return tree.Method(name, parameters, self.since(start))

    def _method_parameter(self) -> tree.MethodParameter:
        is_optional = self.accept("optional")
        is_output = self.one_of("in", "out") == "out"
        return tree.MethodParameter(is_output, is_optional, *self._type(), self.name())

    def _skip_braces(self) -> None:
        self.descend()
        self.braced(lambda: self._skip_braces() if self.text == "{" else self.advance())
        self.ascend()

    def _extern(self) -> _Parsed:
        type_, name = self.name(), self.name()
        attributes = [] if self.accept(";") else self.braced(self._extern_attribute)
        return tree.Extern, name, {"type": type_, "attributes": attributes}

    def _extern_attribute(self) -> tree.Pragma:
        name = self.name()
        self.expect(":")
        return tree.Pragma(name, self._words_before(";"), name.span.to(self.expect(";")))
