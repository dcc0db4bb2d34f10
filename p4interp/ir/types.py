"""The types that remain after elaboration. Typedefs and type variables are gone.

Structural types compare by value. A declared type compares by identity, and a generic one has a
single object for each list of type arguments. `str` gives a type as P4 writes it.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from p4interp.ir.annotations import Annotations
from p4interp.support.diagnostics import Span


class Type:
    __slots__ = ()


class ScalarType(Type):
    """A type whose values are integers of `width` bits."""

    __slots__ = ()

    width: int
    signed: bool = False


@dataclass(unsafe_hash=True, slots=True)
class BitsType(ScalarType):
    width: int
    signed: bool = False

    def __str__(self) -> str:
        return f"{'int' if self.signed else 'bit'}<{self.width}>"


class BoolType(ScalarType):
    __slots__ = ()

    width = 1

    def __str__(self) -> str:
        return "bool"


class NamedType(Type):
    """A type that has a declaration, and goes by its name."""

    name: str

    def __str__(self) -> str:
        return self.name

    __repr__ = __str__


@dataclass(eq=False, repr=False)
class EnumType(NamedType, ScalarType):
    """A member's value is its position, unless the enum has an `underlying` type.

    `error` is the enum of that name, with the members of all its declarations.
    """

    name: str
    members: dict[str, int]
    underlying: BitsType | None = None
    annotations: Annotations = ()

    def __post_init__(self) -> None:
        self.width = self.underlying.width if self.underlying else 32
        self.signed = self.underlying.signed if self.underlying else False

    def member(self, value: int) -> str | None:
        return next((name for name, known in self.members.items() if known == value), None)


@dataclass(eq=False, repr=False)
class NewType(NamedType, ScalarType):
    """Declared with `type`. It has the values of `underlying`."""

    name: str
    underlying: ScalarType
    annotations: Annotations = ()

    def __post_init__(self) -> None:
        self.width, self.signed = self.underlying.width, self.underlying.signed


@dataclass(eq=False, repr=False)
class OpaqueType(NamedType):
    """A type with no bits to it, known by its name alone."""

    name: str


@dataclass(unsafe_hash=True, slots=True)
class VarbitType(Type):
    max_width: int

    def __str__(self) -> str:
        return f"varbit<{self.max_width}>"


class Member(NamedTuple):
    name: str
    type: Type
    span: Span
    annotations: Annotations = ()


@dataclass(eq=False, repr=False)
class RecordType(NamedType):
    """A struct, a header or a header union."""

    name: str
    fields: dict[str, Member]
    annotations: Annotations = ()
    arguments: tuple[Type, ...] = ()


class StructType(RecordType):
    pass


class HeaderType(RecordType):
    pass


class UnionType(RecordType):
    pass


@dataclass(unsafe_hash=True, slots=True)
class StackType(Type):
    """A stack of headers or unions, or an array of anything else."""

    element: Type
    size: int

    def __str__(self) -> str:
        return f"{self.element}[{self.size}]"


@dataclass(unsafe_hash=True, slots=True)
class TupleType(Type):
    elements: tuple[Type, ...]

    def __str__(self) -> str:
        return f"tuple<{', '.join(map(str, self.elements))}>"


@dataclass(unsafe_hash=True, slots=True)
class ListType(Type):
    element: Type

    def __str__(self) -> str:
        return f"list<{self.element}>"


@dataclass(eq=False, repr=False)
class ExternType(NamedType):
    name: str
    arguments: tuple[Type, ...] = field(default=())


BOOL = BoolType()
INTEGER = OpaqueType("int")  # Only constants have this type and the next two.
STRING = OpaqueType("string")
MATCH_KIND = OpaqueType("match_kind")
VOID = OpaqueType("void")


def representation(type_: Type) -> Type:
    """The type under any new types and serializable enums."""
    while isinstance(type_, NewType | EnumType) and type_.underlying is not None:
        type_ = type_.underlying
    return type_


def component_types(type_: Type) -> tuple[Type, ...]:
    """The types of an aggregate's parts, in order. Other types have none."""
    match type_:
        case RecordType():
            return tuple(member.type for member in type_.fields.values())
        case StackType(element, size):
            return (element,) * size
        case TupleType(elements):
            return elements
    return ()


def component_steps(type_: Type) -> list[str]:
    """How P4 selects each of those parts: `.name` or `[0]`."""
    if isinstance(type_, RecordType):
        return [f".{name}" for name in type_.fields]
    return [f"[{position}]" for position in range(len(component_types(type_)))]


def varbit_capacity(type_: Type) -> int:
    if isinstance(type_, VarbitType):
        return type_.max_width
    return sum(map(varbit_capacity, component_types(type_)))


def fixed_width(type_: Type) -> int:
    """The bits that a value takes on the wire, with every header valid and varbits empty."""
    if isinstance(type_, ScalarType):
        return type_.width
    return sum(map(fixed_width, component_types(type_)))


def is_widthless(type_: Type) -> bool:
    """Whether it is or holds an `int`, a string, a match kind, a list or an instance."""
    if isinstance(type_, StackType):
        return is_widthless(type_.element)
    if isinstance(type_, ListType | ExternType) or type_ in (INTEGER, STRING, MATCH_KIND):
        return True
    return any(map(is_widthless, component_types(type_)))
