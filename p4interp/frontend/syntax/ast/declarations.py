"""The declarations of types, parsers, tables and controls, and the whole program."""

from __future__ import annotations

from typing import Literal, NamedTuple

from p4interp.frontend.syntax.ast.expressions import (
    Annotations,
    Argument,
    Expression,
    KeySet,
    Name,
    Node,
    Path,
    Type,
)
from p4interp.frontend.syntax.ast.statements import (
    Action,
    Block,
    Constant,
    Function,
    Instantiation,
    Parameter,
    Prototype,
    Statement,
    Variable,
)
from p4interp.support.diagnostics import Diagnostic, Source, Span
from p4interp.support.trees import node

# Declarations of types


@node
class Field(Node):
    annotations: Annotations
    type: Type
    name: Name
    span: Span


@node
class Record(Node):
    annotations: Annotations
    keyword: Literal["header", "header_union", "struct", "union"]  # `union` is an extension.
    name: Name
    type_parameters: list[Name]
    fields: list[Field]
    span: Span


@node
class EnumMember(Node):
    name: Name
    value: Expression | None
    span: Span


@node
class Enum(Node):
    annotations: Annotations
    underlying: Type | None
    name: Name
    members: list[EnumMember]
    span: Span


@node
class Typedef(Node):
    """`typedef struct S {} T;` arrives as the record, and then a typedef of its name."""

    annotations: Annotations
    keyword: Literal["typedef", "type"]
    type: Type
    name: Name
    span: Span


@node
class Errors(Node):
    members: list[Name]
    span: Span


@node
class MatchKinds(Node):
    members: list[Name]
    span: Span


@node
class Extern(Node):
    annotations: Annotations
    name: Name
    type_parameters: list[Name]
    methods: list[Prototype]
    span: Span


@node
class BlockType(Node):
    """The type of a parser, control or package: a declaration itself, or the head of one."""

    annotations: Annotations
    keyword: Literal["parser", "control", "package"]
    name: Name
    type_parameters: list[Name]
    parameters: list[Parameter]
    span: Span


# Parsers


@node
class ValueSet(Node):
    annotations: Annotations
    element: Type
    size: Expression
    name: Name
    span: Span


@node
class SelectCase(Node):
    keys: list[KeySet]  # One for each item of `(a, b)`; otherwise just one.
    state: Name
    span: Span


@node
class Select(Node):
    subjects: list[Expression]
    cases: list[SelectCase]
    span: Span


@node
class State(Node):
    annotations: Annotations
    name: Name
    statements: list[Statement]
    transition: Name | Select | None
    span: Span


@node
class Parser(Node):
    head: BlockType
    constructor_parameters: list[Parameter]
    locals: list[Constant | Variable | Instantiation | ValueSet]
    states: list[State]
    span: Span


# Tables and controls


@node
class KeyElement(Node):
    expression: Expression
    match_kind: Name
    annotations: Annotations
    span: Span


@node
class KeyProperty(Node):
    elements: list[KeyElement]
    span: Span


@node
class ActionReference(Node):
    annotations: Annotations
    action: Path
    arguments: list[Argument] | None  # None without parentheses.
    span: Span


@node
class ActionsProperty(Node):
    actions: list[ActionReference]
    span: Span


@node
class Entry(Node):
    is_const: bool
    priority: Expression | None
    keys: list[KeySet]  # One for each item of `(a, b)`; otherwise just one.
    action: ActionReference
    annotations: Annotations
    span: Span


@node
class EntriesProperty(Node):
    annotations: Annotations
    is_const: bool
    entries: list[Entry]
    span: Span


@node
class CustomProperty(Node):
    """`name = value;`, as for `default_action` and `size`."""

    annotations: Annotations
    is_const: bool
    name: Name
    value: Expression
    span: Span


TableProperty = KeyProperty | ActionsProperty | EntriesProperty | CustomProperty


@node
class Table(Node):
    annotations: Annotations
    name: Name
    properties: list[TableProperty]
    span: Span


@node
class Control(Node):
    head: BlockType
    constructor_parameters: list[Parameter]
    locals: list[Constant | Variable | Instantiation | Action | Table]
    body: Block
    span: Span


Declaration = (
    Constant | Instantiation | Prototype | Function | Action | Record | Enum | Typedef
    | Errors | MatchKinds | Extern | BlockType | Parser | Control
)  # fmt: skip


class LibraryInclude(NamedTuple):
    """Lines that stand for the library's declarations when the program is printed."""

    position: int  # How many declarations come before.
    lines: list[str]


@node
class Program(Node):
    """The declarations of included files stand where they were included."""

    declarations: list[Declaration]
    warnings: list[Diagnostic]  # From the preprocessor.
    library_includes: list[LibraryInclude]
    span: Span

    @property
    def source(self) -> Source:
        return self.span.source
