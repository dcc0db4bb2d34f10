"""The types that exist only while checking, and the questions that rules ask of any type."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeGuard

from p4interp import ir
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Span

if TYPE_CHECKING:
    from p4interp.frontend.elaboration.scope import Scope

BIT = ir.BitsType(1)
BIT_32 = ir.BitsType(32)

PADDING = "$padding"  # The last field of a `@flexible` header. No program can name it.

DONT_CARE = ir.OpaqueType("_")
UNKNOWN = ir.OpaqueType("?")  # Of a field or a parameter whose own type had an error.
UNTYPED = ir.OpaqueType("untyped")  # Of an expression that takes the type expected of it.
TABLE_RESULT = ir.OpaqueType("apply_result")


class TypeVariable(ir.NamedType):
    def __init__(self, name: str, span: Span) -> None:
        self.name = name
        self.span = span


Bindings = dict[TypeVariable, ir.Type]


class Extent(NamedTuple):
    parts: int  # The fields and elements of a value, at any depth.
    spelling: int  # The types that it takes to write the type out.
    depth: int


class Parameter(NamedTuple):
    name: str
    direction: ir.Direction
    type: ir.Type
    span: Span
    annotations: ir.Annotations = ()
    default: ast.Expression | None = None
    is_optional: bool = False

    @property
    def is_required(self) -> bool:
        return self.default is None and not self.is_optional


class Signature(NamedTuple):
    """What a function, a method, an action, a constructor or an `apply` takes and returns."""

    name: str
    type_parameters: tuple[TypeVariable, ...]
    parameters: tuple[Parameter, ...]
    result: ir.Type
    span: Span
    scope: Scope  # Where default values are evaluated.
    annotations: ir.Annotations = ()
    is_abstract: bool = False


Kind = Literal["header", "header_union", "struct", "extern", "parser", "control", "package"]


@dataclass(eq=False)
class Template:
    """A declared type that may take type arguments. The rest is in terms of its `variables`."""

    kind: Kind
    name: str
    span: Span
    variables: tuple[TypeVariable, ...]
    scope: Scope  # Where it was declared.
    annotations: ir.Annotations = ()
    fields: dict[str, ir.Member] = field(default_factory=dict)
    methods: dict[str, list[Signature]] = field(default_factory=dict)
    constructors: list[Signature] = field(default_factory=list)
    specialised: dict[tuple[ir.Type, ...], ir.Type] = field(default_factory=dict)
    # The later parsers, controls or packages of the same name, told apart by their constructors.
    overloads: list[Template] = field(default_factory=list)
    # Of a parser or control with a body:
    definition: ast.Parser | ast.Control | None = None
    is_sound: bool = True  # Its body had no error.
    # That body's IR, if an instance can use it as it is, and none has yet.
    unused_instance: ir.Parser | ir.Control | None = None

    def bindings(self, arguments: tuple[ir.Type, ...]) -> Bindings:
        return dict(zip(self.variables, arguments, strict=True))


class BlockType(ir.NamedType):
    """The type of a parser, a control or a package."""

    def __init__(self, template: Template, arguments: tuple[ir.Type, ...]) -> None:
        self.name = template.name
        self.template = template
        self.arguments = arguments


def is_serializable_enum(type_: ir.Type) -> TypeGuard[ir.EnumType]:
    return isinstance(type_, ir.EnumType) and type_.underlying is not None


def is_number(type_: ir.Type) -> bool:
    return isinstance(type_, ir.BitsType) or type_ is ir.INTEGER


def is_open(type_: ir.Type) -> bool:
    """Rules pass over such a type: they apply again once it is known."""
    return isinstance(type_, TypeVariable) or type_ is UNKNOWN


def is_object(type_: ir.Type) -> bool:
    """Whether the type's values are instances, not data."""
    while isinstance(type_, ir.StackType):
        type_ = type_.element
    return isinstance(type_, ir.ExternType | BlockType)


def is_storable(type_: ir.Type) -> bool:
    """Whether a variable or a struct's field can have the type."""
    if isinstance(type_, ir.StackType | ir.TupleType):
        return all(map(is_storable, type_arguments(type_)))
    return (
        isinstance(type_, ir.ScalarType | ir.RecordType | ir.VarbitType)
        or type_ is ir.MATCH_KIND
        or is_open(type_)
    )


def type_arguments(type_: ir.Type) -> tuple[ir.Type, ...]:
    """The types that a type is written with."""
    match type_:
        case ir.RecordType() | ir.ExternType() | BlockType():
            return type_.arguments
        case ir.StackType(element) | ir.ListType(element):
            return (element,)
        case ir.TupleType(elements):
            return elements
    return ()


def mentioned(type_: ir.Type) -> Iterator[ir.Type]:
    """A type and all that it is written with."""
    pending = [type_]
    while pending:
        yield pending[-1]
        pending.extend(type_arguments(pending.pop()))


def contained(type_: ir.Type) -> Iterator[ir.Type]:
    """A type and those of its parts, at any depth. A stack's element comes once."""
    yield type_
    parts = (type_.element,) if isinstance(type_, ir.StackType) else ir.component_types(type_)
    for part in parts:
        yield from contained(part)


def describe(type_: ir.Type) -> str:
    return f"`{spell(type_)}`"


def spell(type_: ir.Type, depth: int = 4) -> str:
    arguments = type_arguments(type_)
    if not arguments:
        return str(type_)
    inside = ", ".join(spell(argument, depth - 1) for argument in arguments) if depth else "…"
    match type_:
        case ir.StackType(_, size):
            return f"{inside}[{size}]"
        case ir.NamedType():
            return f"{type_.name}<{inside}>"
    return f"{'list' if isinstance(type_, ir.ListType) else 'tuple'}<{inside}>"
