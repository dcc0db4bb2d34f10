"""The trees of expressions, types and commands. Names are resolved later, against a heap."""

from dataclasses import dataclass
from typing import NamedTuple

from p4interp.support.diagnostics import Span


class Name(NamedTuple):
    text: str
    span: Span


# Expressions. A formula is an expression whose value is true or false.


@dataclass(slots=True, eq=False)
class Expression:
    span: Span


@dataclass(slots=True, eq=False)
class Truth(Expression):
    value: bool


@dataclass(slots=True, eq=False)
class Literal(Expression):
    value: int
    width: int | None  # As written. A decimal number has none.


@dataclass(slots=True, eq=False)
class Path(Expression):
    """`y.vlan[0].vid` has the steps `y`, `vlan`, `[0]` and `vid`."""

    steps: tuple[Name, ...]


@dataclass(slots=True, eq=False)
class Slice(Expression):
    """From bit `start` up to but without `end`, where the first bit on the wire is 0."""

    base: Expression
    start: int
    end: int | None


@dataclass(slots=True, eq=False)
class Length(Expression):
    operand: Expression


@dataclass(slots=True, eq=False)
class Not(Expression):
    operand: Expression


@dataclass(slots=True, eq=False)
class And(Expression):
    operands: tuple[Expression, ...]


@dataclass(slots=True, eq=False)
class Binary(Expression):
    operator: str  # In its ASCII spelling.
    left: Expression
    right: Expression


# Types


@dataclass(slots=True, eq=False)
class HeapType:
    span: Span


class Nothing(HeapType):
    """`∅`"""


class Top(HeapType):
    """`⊤`"""


@dataclass(slots=True, eq=False)
class Exactly(HeapType):
    """`a.b`: these instances are valid, and no others. `ε` lists none."""

    instances: tuple[Name, ...]


@dataclass(slots=True, eq=False)
class AtLeast(HeapType):
    """`a~`"""

    instance: Name


@dataclass(slots=True, eq=False)
class Choice(HeapType):
    alternatives: tuple[HeapType, ...]


@dataclass(slots=True, eq=False)
class Refinement(HeapType):
    """`{binder : base | formula}`"""

    binder: str
    base: HeapType
    formula: Expression


@dataclass(slots=True, eq=False)
class Sigma(HeapType):
    """`Σ binder : first . second`"""

    binder: str
    first: HeapType
    second: HeapType


@dataclass(slots=True, eq=False)
class Substitution(HeapType):
    """`body[binder ↦ bound]`"""

    body: HeapType
    binder: str
    bound: HeapType


@dataclass(slots=True, eq=False)
class FunctionType:
    """`(binder : input) → output`"""

    span: Span
    binder: str
    input: HeapType
    output: HeapType


# Commands, of the core calculus and of the compositions in annotations


@dataclass(slots=True, eq=False)
class Command:
    span: Span


@dataclass(slots=True, eq=False)
class Sequence(Command):
    """`skip` is the empty one."""

    commands: tuple[Command, ...]


class Reset(Command):
    """`reset`"""


@dataclass(slots=True, eq=False)
class Ascription(Command):
    command: Command
    type: FunctionType


@dataclass(slots=True, eq=False)
class Block(Command):
    """A parser or a control of a P4 program."""

    name: str


@dataclass(slots=True, eq=False)
class Primitive(Command):
    verb: str  # `extract`, `remit`, `add` or `remove`.
    instance: Name


@dataclass(slots=True, eq=False)
class Assignment(Command):
    target: Expression
    value: Expression


@dataclass(slots=True, eq=False)
class Conditional(Command):
    condition: Expression
    then: Command
    otherwise: Command


class Program(NamedTuple):
    instances: dict[str, dict[str, int]]  # The width of each field of each instance.
    command: Command
