"""Names, annotations, types, expressions and key sets."""

from __future__ import annotations

from typing import Literal, NamedTuple

from p4interp.support.diagnostics import Span
from p4interp.support.trees import node


class Node:
    __slots__ = ()
    __match_args__: tuple[str, ...] = ()
    span: Span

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


@node
class Name(Node):
    text: str
    span: Span


# Annotations


@node
class Annotation(Node):
    """`@name`, `@name(body)` or `@pragma name body`. See `annotation_expressions`."""

    name: Name
    body: list[Token]
    span: Span


@node
class StructuredAnnotation(Node):
    """`@name[a, b]` or `@name[key = value]`. At most one of the two lists has items."""

    name: Name
    expressions: list[Expression]
    pairs: list[NamedExpression]
    span: Span


Annotations = list[Annotation | StructuredAnnotation]

# Types


@node
class BaseType(Node):
    keyword: Literal["bool", "error", "int", "match_kind", "string", "void"]
    span: Span


@node
class SizedType(Node):
    keyword: Literal["bit", "int", "varbit"]
    width: Expression  # A bare `bit` has the literal 1.
    span: Span


@node
class NamedType(Node):
    name: str
    is_global: bool  # Written with a leading dot.
    span: Span


@node
class SpecializedType(Node):
    base: NamedType
    arguments: list[Type]
    span: Span


@node
class ArrayType(Node):
    """A header stack or an array. The declarator `T name[size]` arrives as `T[size] name`."""

    element: Type
    size: Expression
    span: Span


@node
class TupleType(Node):
    elements: list[Type]
    span: Span


@node
class ListType(Node):
    element: Type
    span: Span


@node
class DontCare(Node):
    """`_`: as a type argument, an argument or a key set."""

    span: Span


Type = (
    BaseType | SizedType | NamedType | SpecializedType | ArrayType | TupleType | ListType | DontCare
)

# Expressions


@node
class Integer(Node):
    value: int  # Never negative, and not yet cut to the width.
    width: int | None
    signed: bool  # `8s1`
    base: int
    span: Span


@node
class Boolean(Node):
    value: bool
    span: Span


@node
class String(Node):
    value: str  # What stands between the quotes, with its backslashes.
    span: Span


@node
class Path(Node):
    name: str
    is_global: bool  # Written with a leading dot.
    span: Span


@node
class This(Node):
    span: Span


@node
class Dots(Node):
    """`...`, alone or as an item of a list expression."""

    span: Span


@node
class Invalid(Node):
    """`{#}`"""

    span: Span


@node
class Member(Node):
    base: Expression
    member: Name
    span: Span


@node
class TypeMember(Node):
    """`Colour.Red`, `error.NoMatch`, or the `Control.apply` of a direct application."""

    type: Type
    member: Name
    span: Span


@node
class Index(Node):
    base: Expression
    index: Expression
    span: Span


@node
class Slice(Node):
    base: Expression
    high: Expression
    low: Expression
    span: Span


@node
class OffsetSlice(Node):
    """`base[low +: width]`"""

    base: Expression
    low: Expression
    width: Expression
    span: Span


@node
class ListExpression(Node):
    items: list[Expression]
    span: Span


@node
class NamedExpression(Node):
    name: Name
    value: Expression
    span: Span


@node
class StructExpression(Node):
    fields: list[NamedExpression]
    has_dots: bool  # Ends in `...`.
    span: Span


@node
class Unary(Node):
    operator: str
    operand: Expression
    span: Span


@node
class Binary(Node):
    operator: str
    left: Expression
    right: Expression
    span: Span


@node
class Conditional(Node):
    condition: Expression
    then: Expression
    otherwise: Expression
    span: Span


@node
class Cast(Node):
    type: Type
    operand: Expression
    span: Span


@node
class Argument(Node):
    name: Name | None
    value: Expression | DontCare
    span: Span


@node
class Call(Node):
    callee: Expression
    type_arguments: list[Type]
    arguments: list[Argument]
    span: Span


@node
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


@node
class Mask(Node):
    value: Expression
    mask: Expression
    span: Span


@node
class Range(Node):
    low: Expression
    high: Expression
    span: Span


@node
class Default(Node):
    """`default`: as a key set or a switch label."""

    span: Span


KeySet = Expression | Mask | Range | Default | DontCare
