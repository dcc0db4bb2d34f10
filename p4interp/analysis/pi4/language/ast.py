"""The trees of expressions, types and commands. Names are resolved later, against a heap."""

from typing import NamedTuple

from p4interp.support.diagnostics import Span
from p4interp.support.trees import node


class Name(NamedTuple):
    text: str
    span: Span


# Expressions. A formula is an expression whose value is true or false.


@node
class Expression:
    span: Span


@node
class Truth(Expression):
    value: bool


@node
class Literal(Expression):
    value: int
    width: int | None  # As written. A decimal number has none.


@node
class Path(Expression):
    """`y.vlan[0].vid` has the steps `y`, `vlan`, `[0]` and `vid`."""

    steps: tuple[Name, ...]


@node
class Slice(Expression):
    """From bit `start` up to but without `end`, where the first bit on the wire is 0."""

    base: Expression
    start: int
    end: int | None


@node
class Length(Expression):
    operand: Expression


@node
class Not(Expression):
    operand: Expression


@node
class And(Expression):
    operands: tuple[Expression, ...]


@node
class Binary(Expression):
    operator: str  # In its ASCII spelling.
    left: Expression
    right: Expression


# Types


@node
class HeapType:
    span: Span


class Nothing(HeapType):
    """`∅`"""


class Top(HeapType):
    """`⊤`"""


@node
class Exactly(HeapType):
    """`a.b`: these instances are valid, and no others. `ε` lists none."""

    instances: tuple[Name, ...]


@node
class AtLeast(HeapType):
    """`a~`"""

    instance: Name


@node
class Choice(HeapType):
    alternatives: tuple[HeapType, ...]


@node
class Refinement(HeapType):
    """`{binder : base | formula}`"""

    binder: str
    base: HeapType
    formula: Expression


@node
class Sigma(HeapType):
    """`Σ binder : first . second`"""

    binder: str
    first: HeapType
    second: HeapType


@node
class Substitution(HeapType):
    """`body[binder ↦ bound]`"""

    body: HeapType
    binder: str
    bound: HeapType


@node
class FunctionType:
    """`(binder : input) → output`"""

    span: Span
    binder: str
    input: HeapType
    output: HeapType


# Commands, of the core calculus and of the compositions in annotations


@node
class Command:
    span: Span


@node
class Sequence(Command):
    """`skip` is the empty one."""

    commands: tuple[Command, ...]


class Reset(Command):
    """`reset`"""


@node
class Ascription(Command):
    command: Command
    type: FunctionType


@node
class Block(Command):
    """A parser or a control of a P4 program."""

    name: str


@node
class Primitive(Command):
    verb: str  # `extract`, `remit`, `add` or `remove`.
    instance: Name


@node
class Assignment(Command):
    target: Expression
    value: Expression


@node
class Conditional(Command):
    condition: Expression
    then: Command
    otherwise: Command


class Program(NamedTuple):
    instances: dict[str, dict[str, int]]  # The width of each field of each instance.
    command: Command
