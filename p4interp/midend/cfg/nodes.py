"""What a graph's blocks hold. The packet is data here, so that the passes need know little of it.

The cursor, the input and the emitted bits are variables. An extracted field is not a number yet,
but a place in the input: one that is emitted unchanged never becomes a number at all.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, TypeAlias

from p4interp import ir
from p4interp.ir import intrinsics
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import Const, Expr, ForeignExpr, Value, Var
from p4interp.support.diagnostics import Diagnostic, Span
from p4interp.support.trees import node

# Variables


class Position(Var):
    """A count of bytes, or of bits in an unaligned program. It is far wider than its values."""

    __slots__ = ()

    WIDTH = 64
    MAX_VALUE = (1 << 32) - 1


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


@node
class Copied(ForeignExpr):
    """In the operands of an `EnqueueCopies`: a value that differs from copy to copy."""

    position: int
    width: int


@node
class Derived(ForeignExpr):
    operands: tuple[Expr, ...]
    width: int = 0


class BitString(Derived):
    """A string of bits: numbers, `OUTPUT`, `LowBits` and `Payload`, one after the other."""

    __slots__ = ()


class LowBits(Derived):
    """A string of a value's lowest bits. The operands are the value and their count."""

    __slots__ = ()


class Payload(Derived):
    """The input from a position on. The operands are `DATA` and the position."""

    __slots__ = ()


class Padded(Derived):
    """The bytes of its one operand, a `BitString`. The last is filled up with zeros."""

    __slots__ = ()


class Truncated(Derived):
    """The front of its first operand, up to as many bytes as the second says."""

    __slots__ = ()


class Length(Derived):
    """The number of bytes in its one operand."""

    __slots__ = ()


class InputBits(Derived):
    """Bits of the input, as a number. The operands are `DATA`, a position and their count."""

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
    while pending:
        expression = pending.pop()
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


def varies_in_length(part: Expr) -> bool:
    """Of a part of a `BitString`. Any other is a number."""
    return part is OUTPUT or isinstance(part, LowBits | Payload)


# Operations

HANDLE_WIDTH = 64  # Of a variable that only a back end can look into: an outcome, a list of copies.


class Move(NamedTuple):
    """Assigns its operand to its target."""


class Load(NamedTuple):
    """Points a window at the input. The operands are `DATA` and the window's start."""


class Perform(NamedTuple):
    """Does an intrinsic or a host call. The operands and the targets are the values' leaves."""

    operation: intrinsics.Operation
    arguments: tuple[tuple[ir.Type, int], ...]  # Each with the number of its leaves.
    result: ir.Type | None


class ListCopies(NamedTuple):
    """As `Perform`, but its one target takes a list, which has a tuple for each copy."""

    operation: intrinsics.Operation
    arguments: tuple[tuple[ir.Type, int], ...]
    widths: tuple[int, ...]  # Of a tuple's values.


class TableLookup(NamedTuple):
    """Takes the schema's inputs. The targets are the outcome, whether it hit, and the action."""

    table: ir.Table


class ReadActionData(NamedTuple):
    """Takes a lookup's outcome. The targets are the leaves of the action's data."""

    table: ir.Table
    action: ir.Action


class Contains(NamedTuple):
    """Takes the keys, and says whether they are in the value set."""

    value_set: ir.ValueSet


class Enqueue(NamedTuple):
    """Queues the packet for a stage. The operands are that stage's parameters."""

    stage: str


class EnqueueCopies(NamedTuple):
    """Takes a list of copies, and then the stage's parameters. Says whether there was a copy."""

    stage: str
    widths: tuple[int, ...]  # Of a copy's values.


class Branch(NamedTuple):
    """Ends a block by its one operand. The operations that follow end the procedure too."""


class Send(NamedTuple):
    """Takes a port, bytes, and perhaps how many of them at most."""


class Drop(NamedTuple):
    """Takes a position in `Program.blamed_lines`."""

    reason: str


class Fail(NamedTuple):
    """Stops the packet with the diagnostic that `explain` makes of the operands."""

    explain: Callable[..., Diagnostic]


class Finish(NamedTuple):
    """Ends the procedure with no output."""


Operation: TypeAlias = (
    Move | Load | Perform | ListCopies | TableLookup | ReadActionData | Contains
    | Enqueue | EnqueueCopies | Branch | Send | Drop | Fail | Finish
)  # fmt: skip


class Instruction(NamedTuple):
    operation: Operation
    targets: tuple[Var | None, ...]  # None where the value is not wanted.
    operands: tuple[Expr, ...]
    span: Span

    @property
    def is_removable(self) -> bool:
        """Whether it need not be done if nothing reads its targets."""
        if isinstance(self.operation, Perform | ListCopies):
            return self.operation.operation.is_removable
        return isinstance(self.operation, Move | Load | ReadActionData | Contains)


def values_of(call: Perform | ListCopies, operands: Iterable[Expr]) -> list[Value]:
    """The arguments, of which the operands are the leaves."""
    leaves = iter(operands)
    return [Value(type_, tuple(islice(leaves, count))) for type_, count in call.arguments]
