"""The syntax tree of P4_16: what was written, with no name resolved and no type inferred.

The last field of every node is its span. That of a declaration covers all of it, so a message
about a declaration points at `name.span`. Parentheses leave no node.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeVar, dataclass_transform

from p4interp.diagnostics import Diagnostic, Source, Span

_Class = TypeVar("_Class")


@dataclass_transform(eq_default=False)
def _node(cls: type[_Class]) -> type[_Class]:
    return dataclass(slots=True, eq=False, repr=False)(cls)


class Node:
    __slots__ = ()
    __match_args__: tuple[str, ...] = ()

    def __repr__(self) -> str:
        """The tree without its spans."""
        fields = (repr(getattr(self, name)) for name in self.__match_args__ if name != "span")
        return f"{type(self).__name__}({', '.join(fields)})"


class Token(NamedTuple):
    text: str  # As written: a string keeps its quotes.
    span: Span
    is_type: bool  # It named a type where it stood, which the grammar must know.

    def __repr__(self) -> str:
        return repr(self.text)


@_node
class Name(Node):
    text: str
    span: Span


# Annotations


@_node
class Annotation(Node):
    """`@name`, `@name(body)` or `@pragma name body`. See `annotation_expressions`."""

    name: Name
    body: list[Token]
    span: Span


@_node
class StructuredAnnotation(Node):
    """`@name[a, b]` or `@name[key = value]`. At most one of the two lists has items."""

    name: Name
    expressions: list[Expression]
    pairs: list[NamedExpression]
    span: Span


Annotations = list[Annotation | StructuredAnnotation]

# Types


@_node
class BaseType(Node):
    keyword: Literal["bool", "error", "int", "match_kind", "string", "void"]
    span: Span


@_node
class SizedType(Node):
    keyword: Literal["bit", "int", "varbit"]
    width: Expression  # A bare `bit` has the literal 1.
    span: Span


@_node
class NamedType(Node):
    name: str
    is_global: bool  # Written with a leading dot.
    span: Span


@_node
class SpecializedType(Node):
    base: NamedType
    arguments: list[Type]
    span: Span


@_node
class ArrayType(Node):
    """A header stack or an array. The declarator `T name[size]` arrives as `T[size] name`."""

    element: Type
    size: Expression
    span: Span


@_node
class TupleType(Node):
    elements: list[Type]
    span: Span


@_node
class ListType(Node):
    element: Type
    span: Span


@_node
class DontCare(Node):
    """`_`: as a type argument, an argument or a key set."""

    span: Span


Type = (
    BaseType | SizedType | NamedType | SpecializedType | ArrayType | TupleType | ListType | DontCare
)

# Expressions


@_node
class Integer(Node):
    value: int  # Never negative, and not yet cut to the width.
    width: int | None
    signed: bool  # `8s1`
    base: int
    span: Span


@_node
class Boolean(Node):
    value: bool
    span: Span


@_node
class String(Node):
    value: str  # What stands between the quotes, with its backslashes.
    span: Span


@_node
class Path(Node):
    name: str
    is_global: bool  # Written with a leading dot.
    span: Span


@_node
class This(Node):
    span: Span


@_node
class Dots(Node):
    """`...`, alone or as an item of a list expression."""

    span: Span


@_node
class Invalid(Node):
    """`{#}`"""

    span: Span


@_node
class Member(Node):
    base: Expression
    member: Name
    span: Span


@_node
class TypeMember(Node):
    """`Colour.Red`, `error.NoMatch`, or the `Control.apply` of a direct application."""

    type: Type
    member: Name
    span: Span


@_node
class Index(Node):
    base: Expression
    index: Expression
    span: Span


@_node
class Slice(Node):
    base: Expression
    high: Expression
    low: Expression
    span: Span


@_node
class OffsetSlice(Node):
    """`base[low +: width]`"""

    base: Expression
    low: Expression
    width: Expression
    span: Span


@_node
class ListExpression(Node):
    items: list[Expression]
    span: Span


@_node
class NamedExpression(Node):
    name: Name
    value: Expression
    span: Span


@_node
class StructExpression(Node):
    fields: list[NamedExpression]
    has_dots: bool  # Ends in `...`.
    span: Span


@_node
class Unary(Node):
    operator: str
    operand: Expression
    span: Span


@_node
class Binary(Node):
    operator: str
    left: Expression
    right: Expression
    span: Span


@_node
class Conditional(Node):
    condition: Expression
    then: Expression
    otherwise: Expression
    span: Span


@_node
class Cast(Node):
    type: Type
    operand: Expression
    span: Span


@_node
class Argument(Node):
    name: Name | None
    value: Expression | DontCare
    span: Span


@_node
class Call(Node):
    callee: Expression
    type_arguments: list[Type]
    arguments: list[Argument]
    span: Span


@_node
class Construction(Node):
    type: Type
    arguments: list[Argument]
    span: Span


Expression = (
    Integer | Boolean | String | Path | This | Dots | Invalid
    | Member | TypeMember | Index | Slice | OffsetSlice | ListExpression | StructExpression
    | Unary | Binary | Conditional | Cast | Call | Construction
)  # fmt: skip

# Key sets


@_node
class Mask(Node):
    value: Expression
    mask: Expression
    span: Span


@_node
class Range(Node):
    low: Expression
    high: Expression
    span: Span


@_node
class Default(Node):
    """`default`: as a key set or a switch label."""

    span: Span


KeySet = Expression | Mask | Range | Default | DontCare

# Statements


@_node
class Assignment(Node):
    target: Expression
    operator: str | None  # The `+` of `+=`.
    value: Expression
    span: Span


@_node
class CallStatement(Node):
    call: Call
    span: Span


@_node
class Block(Node):
    annotations: Annotations
    statements: list[Statement]
    span: Span


@_node
class If(Node):
    condition: Expression
    then: Statement
    otherwise: Statement | None
    span: Span


@_node
class SwitchCase(Node):
    label: Expression | Default
    body: Block | None  # Without one, the case falls through.
    span: Span


@_node
class Switch(Node):
    subject: Expression
    cases: list[SwitchCase]
    span: Span


@_node
class For(Node):
    annotations: Annotations
    initializers: list[Statement]
    condition: Expression
    updates: list[Statement]
    body: Statement
    span: Span


@_node
class ForIn(Node):
    annotations: Annotations
    variable: Variable
    collection: Expression | Range
    body: Statement
    span: Span


@_node
class Return(Node):
    value: Expression | None
    span: Span


@_node
class Exit(Node):
    span: Span


@_node
class Break(Node):
    span: Span


@_node
class Continue(Node):
    span: Span


@_node
class Empty(Node):
    span: Span


# Declarations of values


@_node
class Constant(Node):
    annotations: Annotations
    type: Type
    name: Name
    value: Expression
    span: Span


@_node
class Variable(Node):
    annotations: Annotations
    type: Type
    name: Name
    value: Expression | None
    span: Span


@_node
class Instantiation(Node):
    annotations: Annotations
    type: Type
    arguments: list[Argument]
    name: Name
    initializer: list[Function | Instantiation] | None  # The bodies of abstract methods.
    span: Span


# The grammar lets an instantiation stand in a block so that the type checker can say why not.
Statement = (
    Assignment | CallStatement | Block | If | Switch | For | ForIn
    | Return | Exit | Break | Continue | Empty | Constant | Variable | Instantiation
)  # fmt: skip

Direction = Literal["in", "out", "inout", ""]


@_node
class Parameter(Node):
    annotations: Annotations
    direction: Direction
    type: Type
    name: Name
    default: Expression | None
    span: Span


@_node
class Prototype(Node):
    """The head of a function or a method. On its own at the top level, an extern function."""

    annotations: Annotations
    return_type: Type | None  # A constructor has none.
    name: Name
    type_parameters: list[Name]
    parameters: list[Parameter]
    is_abstract: bool
    span: Span


@_node
class Function(Node):
    prototype: Prototype
    body: Block
    span: Span


@_node
class Action(Node):
    annotations: Annotations
    name: Name
    parameters: list[Parameter]
    body: Block
    span: Span


# Declarations of types


@_node
class Field(Node):
    annotations: Annotations
    type: Type
    name: Name
    span: Span


@_node
class Record(Node):
    annotations: Annotations
    keyword: Literal["header", "header_union", "struct", "union"]  # `union` is an extension.
    name: Name
    type_parameters: list[Name]
    fields: list[Field]
    span: Span


@_node
class EnumMember(Node):
    name: Name
    value: Expression | None
    span: Span


@_node
class Enum(Node):
    annotations: Annotations
    underlying: Type | None
    name: Name
    members: list[EnumMember]
    span: Span


@_node
class Typedef(Node):
    """`typedef struct S {} T;` arrives as the record, and then a typedef of its name."""

    annotations: Annotations
    keyword: Literal["typedef", "type"]
    type: Type
    name: Name
    span: Span


@_node
class Errors(Node):
    members: list[Name]
    span: Span


@_node
class MatchKinds(Node):
    members: list[Name]
    span: Span


@_node
class Extern(Node):
    annotations: Annotations
    name: Name
    type_parameters: list[Name]
    methods: list[Prototype]
    span: Span


@_node
class BlockType(Node):
    """The type of a parser, control or package: a declaration itself, or the head of one."""

    annotations: Annotations
    keyword: Literal["parser", "control", "package"]
    name: Name
    type_parameters: list[Name]
    parameters: list[Parameter]
    span: Span


# Parsers


@_node
class ValueSet(Node):
    annotations: Annotations
    element: Type
    size: Expression
    name: Name
    span: Span


@_node
class SelectCase(Node):
    keys: list[KeySet]  # One for each item of `(a, b)`; otherwise just one.
    state: Name
    span: Span


@_node
class Select(Node):
    subjects: list[Expression]
    cases: list[SelectCase]
    span: Span


@_node
class State(Node):
    annotations: Annotations
    name: Name
    statements: list[Statement]
    transition: Name | Select | None
    span: Span


@_node
class Parser(Node):
    head: BlockType
    constructor_parameters: list[Parameter]
    locals: list[Constant | Variable | Instantiation | ValueSet]
    states: list[State]
    span: Span


# Tables and controls


@_node
class KeyElement(Node):
    expression: Expression
    match_kind: Name
    annotations: Annotations
    span: Span


@_node
class KeyProperty(Node):
    elements: list[KeyElement]
    span: Span


@_node
class ActionReference(Node):
    annotations: Annotations
    action: Path
    arguments: list[Argument] | None  # None without parentheses.
    span: Span


@_node
class ActionsProperty(Node):
    actions: list[ActionReference]
    span: Span


@_node
class Entry(Node):
    is_const: bool
    priority: Expression | None
    keys: list[KeySet]  # One for each item of `(a, b)`; otherwise just one.
    action: ActionReference
    annotations: Annotations
    span: Span


@_node
class EntriesProperty(Node):
    annotations: Annotations
    is_const: bool
    entries: list[Entry]
    span: Span


@_node
class CustomProperty(Node):
    """`name = value;`, as for `default_action` and `size`."""

    annotations: Annotations
    is_const: bool
    name: Name
    value: Expression
    span: Span


TableProperty = KeyProperty | ActionsProperty | EntriesProperty | CustomProperty


@_node
class Table(Node):
    annotations: Annotations
    name: Name
    properties: list[TableProperty]
    span: Span


@_node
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


@_node
class Program(Node):
    """The declarations of included files stand where they were included."""

    declarations: list[Declaration]
    warnings: list[Diagnostic]  # From the preprocessor.
    library_includes: list[LibraryInclude]
    span: Span

    @property
    def source(self) -> Source:
        return self.span.source
