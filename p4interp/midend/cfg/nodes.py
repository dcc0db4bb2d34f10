"""What a graph's blocks hold. The packet is data here, so that the passes need know little of it.

The cursor, the input and the emitted bits are variables. An extracted field is not a number yet,
but a place in the input: one that is emitted unchanged never becomes a number at all.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from p4interp import ir
from p4interp.ir import intrinsics
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import Const, Expr, ForeignExpr, Var
from p4interp.support.diagnostics import Diagnostic, Span

# Variables


class Position(Var):
    """A count of bytes, or of bits in an unaligned program. It is far wider than its values."""

    __slots__ = ()

    WIDTH = 64
    CEILING = (1 << 32) - 1


@dataclass(slots=True, eq=False, kw_only=True)
class Window(Var):
    """The stretch of the input that holds one header. `Load` assigns it."""

    start: Position


DATA = Var("data", 0)  # The input, as bytes.
OUTPUT = Var("output", 0)  # What has been emitted, as a `BitString` gives it.

# Expressions


@dataclass(slots=True, unsafe_hash=True)
class Input(ForeignExpr):
    """The bits at `offset` in a window."""

    window: Window
    offset: int
    width: int
    name: str
    start: int | None = None  # The window's, where that is known.


@dataclass(slots=True, eq=False)
class Copied(ForeignExpr):
    """In the operands of an `Enqueue`: a value that differs from copy to copy."""

    position: int
    width: int


@dataclass(slots=True, eq=False)
class Derived(ForeignExpr):
    operands: tuple[Expr, ...]
    width: int = 0


class BitString(Derived):
    """A string of bits: numbers, `OUTPUT`, `LowBits` and `Payload`, one after the other."""

    __slots__ = ()


class LowBits(Derived):
    """Of (value, bits): a string of that many of the value's lowest bits."""

    __slots__ = ()


class Payload(Derived):
    """Of (DATA, position): the string from there on."""

    __slots__ = ()


class Padded(Derived):
    """Of (a `BitString`,): its bytes, the last filled up with zeros."""

    __slots__ = ()


class Truncated(Derived):
    """Of (bytes, a number): at most so many of them, from the front."""

    __slots__ = ()


class Length(Derived):
    """Of (bytes,): their number."""

    __slots__ = ()


class InputBits(Derived):
    """Of (DATA, position, bits): that many bits from there, as a number."""

    __slots__ = ()


def join(parts: Iterable[Expr]) -> BitString:
    nested = [part.operands if isinstance(part, BitString) else (part,) for part in parts]
    return BitString(tuple(part for inner in nested for part in inner))


def rewrite(expression: Expr, replace: Callable[[Expr], Expr]) -> Expr:
    """`build.substitute`, which also looks into the expressions above."""

    def descend(leaf: Expr) -> Expr:
        if not isinstance(leaf, Derived):
            return replace(leaf)
        operands = tuple([build.substitute(operand, descend) for operand in leaf.operands])
        return join(operands) if isinstance(leaf, BitString) else type(leaf)(operands, leaf.width)

    return build.substitute(expression, descend)


def reads(expressions: Iterable[Expr]) -> list[Var]:
    found: list[Var] = []
    pending = list(expressions)
    for expression in pending:
        if isinstance(expression, Var):
            found.append(expression)
        elif isinstance(expression, Input):
            found += DATA, expression.window
            if expression.start is None:
                found.append(expression.window.start)
        elif isinstance(expression, Derived):
            pending += expression.operands
        elif not isinstance(expression, Const):
            pending += build.operands(expression)
    return found


# Operations. Each comment says "targets = operands".


class Move(NamedTuple):
    """variable = value"""


class Load(NamedTuple):
    """window = DATA, its start"""


class Perform(NamedTuple):
    """the result's leaves = the arguments' leaves. Without a result type, one target takes all."""

    operation: intrinsics.Operation
    arguments: tuple[tuple[ir.Type, int], ...]  # Each with the number of its leaves.
    result: ir.Type | None


class TableLookup(NamedTuple):
    """outcome, hit, action = keys"""

    table: ir.Table


class Unpack(NamedTuple):
    """the leaves of the action's data = outcome"""

    action: ir.Action


class Contains(NamedTuple):
    """flag = keys"""

    value_set: ir.ValueSet


class Enqueue(NamedTuple):
    """whether any copy was made = the list of copies if `replicates`, the stage's parameters"""

    stage: str
    replicates: bool = False


class Branch(NamedTuple):
    """= condition. This and the following end a block."""


class Send(NamedTuple):
    """= port, bytes, and perhaps how many of them at most"""


class Drop(NamedTuple):
    """= the position of the blamed line in `Lowering.lines`"""

    reason: str


class Fail(NamedTuple):
    """= arguments"""

    explain: Callable[..., Diagnostic]


class Finish(NamedTuple):
    """Ends the procedure with no output."""


Operation: TypeAlias = (
    Move
    | Load
    | Perform
    | TableLookup
    | Unpack
    | Contains
    | Enqueue
    | Branch
    | Send
    | Drop
    | Fail
    | Finish
)


class Step(NamedTuple):
    operation: Operation
    targets: tuple[Var | None, ...]  # None where the value is not wanted.
    operands: tuple[Expr, ...]
    span: Span

    @property
    def is_pure(self) -> bool:
        if isinstance(self.operation, Perform):
            return self.operation.operation.is_removable
        return isinstance(self.operation, (Move, Load, Unpack, Contains))
