"""Prints what takes lines of its own: statements and declarations."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import TypeVar, assert_never

from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.printer.expressions import (
    angled,
    commas,
    initializer,
    phrase,
    prefix,
    suffix,
)

_Item = TypeVar("_Item")
_Declared = ast.Declaration | ast.Variable | ast.ValueSet | ast.Table | ast.State


class Printer:
    def __init__(self) -> None:
        self._pieces: list[str] = []
        self.depth = 0

    def text(self) -> str:
        return "".join(self._pieces)

    def write(self, text: str) -> None:
        self._pieces.append(text)

    def newline(self) -> None:
        self.write("\n" + "    " * self.depth)

    def _braces(self, head: str, items: Iterable[_Item], write: Callable[[_Item], None]) -> None:
        self.write(head + "{")
        self.depth += 1
        for position, item in enumerate(items):
            self.newline()
            self.item(item, write, is_first=position == 0)
        self.depth -= 1
        self.newline()
        self.write("}")

    def item(self, item: _Item, write: Callable[[_Item], None], *, is_first: bool) -> None:
        """Writes what begins a line. A subclass may put comments around it."""
        write(item)

    def _lines(self, head: str, items: Iterable[_Item], spell: Callable[[_Item], str]) -> None:
        self._braces(head, items, lambda item: self.write(spell(item)))

    def program(self, program: ast.Program) -> None:
        includes: dict[int, list[str]] = defaultdict(list)
        for position, lines in program.library_includes:
            includes[position] += lines
        for position, declaration in enumerate([*program.declarations, None]):
            self._pieces += [f"{line}\n" for line in includes.get(position, ())]
            if declaration and not (includes and declaration.span.source.is_library):
                self.write("\n" if self._pieces else "")
                self.item(declaration, self.declaration, is_first=False)
                self.write("\n")

    def statement(self, node: ast.Statement) -> None:
        match node:
            case ast.Assignment() | ast.CallStatement() | ast.Variable():
                self.write(f"{_simple(node)};")
            case ast.Block(annotations, statements):
                self._braces(prefix(annotations), statements, self.statement)
            case ast.If(condition, then, otherwise):
                self.write(f"if ({phrase(condition)}) ")
                self.statement(then)
                if otherwise:
                    self.write(" else ")
                    self.statement(otherwise)
            case ast.Switch(subject, cases):
                self._braces(f"switch ({phrase(subject)}) ", cases, self._case)
            case ast.For(annotations, initializers, condition, updates, body):
                first, last = (", ".join(map(_simple, each)) for each in (initializers, updates))
                self.write(f"{prefix(annotations)}for ({first}; {phrase(condition)}; {last}) ")
                self.statement(body)
            case ast.ForIn(annotations, variable, values, body):
                self.write(f"{prefix(annotations)}for ({_simple(variable)} in {phrase(values)}) ")
                self.statement(body)
            case ast.Return(value):
                self.write(f"return {phrase(value)};" if value else "return;")
            case ast.Exit() | ast.Break() | ast.Continue():
                self.write(f"{type(node).__name__.lower()};")
            case ast.Empty():
                self.write(";")
            case ast.Constant() | ast.Instantiation():
                self.declaration(node)
            case _:
                assert_never(node)

    def _case(self, case: ast.SwitchCase) -> None:
        label = phrase(case.label)
        self.write(f"({label}):" if label.startswith(("{", "...")) else f"{label}:")
        if case.body:
            self.write(" ")
            self.statement(case.body)

    def declaration(self, node: _Declared) -> None:
        match node:
            case ast.Variable():
                self.statement(node)
            case ast.Constant(annotations, type_, name, value):
                declared = f"const {phrase(type_)} {name.text}{initializer(value)};"
                self.write(prefix(annotations) + declared)
            case ast.Instantiation():
                self._instantiation(node)
            case ast.Prototype(annotations):
                self.write(f"{prefix(annotations)}extern {_prototype(node)};")
            case ast.Function(prototype, body):
                self.write(f"{prefix(prototype.annotations)}{_prototype(prototype)} ")
                self.statement(body)
            case ast.Action(annotations, name, parameters, body):
                self.write(f"{prefix(annotations)}action {name.text}({commas(parameters)}) ")
                self.statement(body)
            case ast.Record(annotations, keyword, name, variables, fields):
                head = f"{prefix(annotations)}{keyword} {name.text}{angled(variables)} "
                self._lines(head, fields, _field)
            case ast.Enum(annotations, underlying, name, members):
                typed = f"{phrase(underlying)} " if underlying else ""
                head = f"{prefix(annotations)}enum {typed}{name.text} "
                self._lines(head, members, lambda m: f"{m.name.text}{initializer(m.value)},")
            case ast.Typedef(annotations, keyword, type_, name):
                self.write(f"{prefix(annotations)}{keyword} {phrase(type_)} {name.text};")
            case ast.Errors(names):
                self.write(f"error {{ {commas(names)} }}")
            case ast.MatchKinds(names):
                self.write(f"match_kind {{ {commas(names)} }}")
            case ast.Extern(annotations, name, variables, methods):
                head = f"{prefix(annotations)}extern {name.text}{angled(variables)} "
                self._lines(head, methods, lambda m: f"{prefix(m.annotations)}{_prototype(m)};")
            case ast.BlockType():
                self.write(f"{_block_type(node)};")
            case ast.Parser():
                self._braces(_block_head(node), [*node.locals, *node.states], self.declaration)
            case ast.Control():
                self._braces(_block_head(node), [*node.locals, node.body], self._control_part)
            case ast.ValueSet(annotations, element, size, name):
                declared = f"value_set<{phrase(element)}>({phrase(size)}) {name.text};"
                self.write(prefix(annotations) + declared)
            case ast.State(annotations, name, statements, transition):
                parts = [*statements, transition] if transition else statements
                self._braces(f"{prefix(annotations)}state {name.text} ", parts, self._state_part)
            case ast.Table(annotations, name, properties):
                self._braces(f"{prefix(annotations)}table {name.text} ", properties, self._property)
            case _:
                assert_never(node)

    def _instantiation(self, node: ast.Instantiation) -> None:
        type_, sizes = node.type, ""
        while isinstance(type_, ast.ArrayType):
            sizes = f"[{phrase(type_.size)}]{sizes}"
            type_ = type_.element
        self.write(prefix(node.annotations))
        self.write(f"{phrase(type_)}({commas(node.arguments)}) {node.name.text}{sizes}")
        if node.initializer is not None:
            self._braces(" = ", node.initializer, self.declaration)
        self.write(";")

    def _control_part(self, part: _Declared | ast.Block) -> None:
        if isinstance(part, ast.Block):
            self.write("apply ")
            self.statement(part)
        else:
            self.declaration(part)

    def _state_part(self, part: ast.Statement | ast.Name | ast.Select) -> None:
        match part:
            case ast.Name(text):
                self.write(f"transition {text};")
            case ast.Select(subjects, cases):
                head = f"transition select({commas(subjects)}) "
                self._lines(head, cases, lambda case: f"{_keys(case.keys)}: {case.state.text};")
            case _:
                self.statement(part)

    def _property(self, node: ast.TableProperty) -> None:
        match node:
            case ast.KeyProperty(elements):
                self._lines("key = ", elements, _key_element)
            case ast.ActionsProperty(actions):
                self._lines("actions = ", actions, lambda each: f"{_action_reference(each)};")
            case ast.EntriesProperty(annotations, is_const, entries):
                head = f"{prefix(annotations)}{_const(is_const)}entries = "
                self._lines(head, entries, _entry)
            case ast.CustomProperty(annotations, is_const, name, value):
                assigned = f"{_const(is_const)}{name.text}{initializer(value)};"
                self.write(prefix(annotations) + assigned)
            case _:
                assert_never(node)


def _simple(node: ast.Statement) -> str:
    """A statement that may stand in the head of a `for`."""
    match node:
        case ast.Assignment(target, operator, value):
            return f"{phrase(target)} {operator or ''}= {phrase(value)}"
        case ast.Variable(annotations, type_, name, value):
            return f"{prefix(annotations)}{phrase(type_)} {name.text}{initializer(value)}"
    assert isinstance(node, ast.CallStatement)
    return phrase(node.call)


def _const(is_const: bool) -> str:
    return "const " if is_const else ""


def _field(node: ast.Field) -> str:
    return f"{prefix(node.annotations)}{phrase(node.type)} {node.name.text};"


def _signature(node: ast.Prototype | ast.BlockType) -> str:
    return f"{node.name.text}{angled(node.type_parameters)}({commas(node.parameters)})"


def _prototype(node: ast.Prototype) -> str:
    returned = f"{phrase(node.return_type)} " if node.return_type else ""
    return ("abstract " if node.is_abstract else "") + returned + _signature(node)


def _block_type(node: ast.BlockType) -> str:
    return f"{prefix(node.annotations)}{node.keyword} {_signature(node)}"


def _block_head(node: ast.Parser | ast.Control) -> str:
    parameters = node.constructor_parameters
    return _block_type(node.head) + (f"({commas(parameters)}) " if parameters else " ")


def _keys(keys: list[ast.KeySet]) -> str:
    return commas(keys) if len(keys) == 1 else f"({commas(keys)})"


def _key_element(node: ast.KeyElement) -> str:
    return f"{phrase(node.expression)}: {node.match_kind.text}{suffix(node.annotations)};"


def _action_reference(node: ast.ActionReference) -> str:
    arguments = "" if node.arguments is None else f"({commas(node.arguments)})"
    return prefix(node.annotations) + phrase(node.action) + arguments


def _entry(node: ast.Entry) -> str:
    head = _const(node.is_const)
    if isinstance(node.priority, ast.Integer):
        head += f"priority={phrase(node.priority)}: "
    elif node.priority:
        head += f"priority=({phrase(node.priority)}): "
    return f"{head}{_keys(node.keys)}: {_action_reference(node.action)}{suffix(node.annotations)};"
