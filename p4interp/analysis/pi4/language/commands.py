"""Parses programs of the core calculus, and the compositions in annotations."""

from collections.abc import Container

from p4interp.analysis.pi4.language import ast
from p4interp.analysis.pi4.language.types import TypeParser
from p4interp.support.diagnostics import P4Error
from p4interp.support.diagnostics.suggest import suggest

MAX_FIELD_WIDTH = 65_536

_VERBS = ("extract", "remit", "add", "remove")


class _CommandParser(TypeParser):
    def sequence(self) -> ast.Sequence:
        with self.nested():
            start = self.token.span
            commands = [self._ascribed()]
            while self.accept(";") and self.token.kind not in ("}", ")", "end"):
                commands.append(self._ascribed())
            return ast.Sequence(self.since(start), tuple(commands))

    def _ascribed(self) -> ast.Command:
        start = self.token.span
        command: ast.Command
        if self.accept("("):
            command = self.sequence()
            self.expect(")")
        elif self.accept_word("reset"):
            command = ast.Reset(start)
        else:
            command = self.single_command()
        while self.accept_word("as"):
            self.deepen()
            type_ = self.function_type()
            command = ast.Ascription(self.since(start), command, type_)
        return command

    def single_command(self) -> ast.Command:
        raise NotImplementedError


class AnnotationParser(_CommandParser):
    def annotation(self) -> ast.FunctionType | ast.Ascription:
        """A block's own type, or `composition as type`."""
        if self.at("(", "name", ":"):
            return self.function_type()
        whole = self.sequence()
        *others, last = whole.commands
        while not others and isinstance(last, ast.Sequence):
            *others, last = last.commands
        if not isinstance(last, ast.Ascription):
            raise self.unexpected("`as` and a type")
        # The last type is that of the whole, with or without parentheses.
        body = ast.Sequence(whole.span.to(last.command.span), (*others, last.command))
        return ast.Ascription(whole.span, body, last.type)

    def single_command(self) -> ast.Command:
        name = self.name("the name of a parser or a control")
        return ast.Block(name.span, name.text)


class ProgramParser(_CommandParser):
    def program(self) -> ast.Program:
        types: dict[str, dict[str, int]] = {}
        declared: dict[str, ast.Name] = {}
        while True:
            if self.accept_word("header_type"):
                name = self._new_name(types)
                types[name] = self._fields()
            elif self.accept_word("header"):
                name = self._new_name(declared)
                self.expect(":")
                declared[name] = self.name("a header type")
            else:
                break
        for text, span in declared.values():
            if text not in types:
                hint = suggest(text, types, "header types")
                raise P4Error.of("pi4-unknown-name", f"no header type `{text}`", span, hint)
        instances = {name: types[type_.text] for name, type_ in declared.items()}
        return ast.Program(instances, self.sequence())

    def _fields(self) -> dict[str, int]:
        fields: dict[str, int] = {}
        self.expect("{")
        while not self.accept("}"):
            name = self._new_name(fields)
            self.expect(":")
            span, fields[name] = self.token.span, self.number()
            if fields[name] > MAX_FIELD_WIDTH:
                raise P4Error.of("pi4-limit", f"a field has at most {MAX_FIELD_WIDTH:,} bits", span)
            self.accept(";")
        return fields

    def _new_name(self, taken: Container[str]) -> str:
        text, span = self.name()
        if text in taken:
            raise P4Error.of("pi4-duplicate-name", f"`{text}` is declared twice", span)
        return text

    def single_command(self) -> ast.Command:
        kind, text, start = self.token
        if self.accept_word("skip"):
            return ast.Sequence(start, ())
        if self.accept_word("if"):
            condition, then = self.formula(), self._braced()
            otherwise = self._braced() if self.accept_word("else") else ast.Sequence(start, ())
            return ast.Conditional(self.since(start), condition, then, otherwise)
        if text in _VERBS and self.at("name", "("):
            self.position += 2
            instance = self.name("a header instance")
            self.expect(")")
            return ast.Primitive(self.since(start), text, instance)
        if kind != "name":
            raise self.unexpected("a command")
        target = self.sliced()
        self.expect(":=")
        value = self.sum()
        return ast.Assignment(self.since(start), target, value)

    def _braced(self) -> ast.Command:
        self.expect("{")
        body = self.sequence()
        self.expect("}")
        return body
