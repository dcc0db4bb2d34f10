"""What an architecture can say and a P4 program cannot: the IR nodes between the blocks.

A packet in the switch has the pipeline's variables, its input bytes with a cursor, and the bits
emitted so far. Packets wait for their next stage in one queue, first in, first out.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING, Literal, NamedTuple

from p4interp.ir.expressions import Call, ExpressionNode
from p4interp.ir.intrinsics import Operation
from p4interp.ir.statements import StatementNode
from p4interp.ir.types import OpaqueType

if TYPE_CHECKING:
    from p4interp.ir.nodes import Expression, Statement

BYTES = OpaqueType("bytes")


@dataclass(slots=True, eq=False)
class PacketBytes(ExpressionNode):
    """All the input, the part after the cursor, or the emitted bits followed by that part.

    Only a `Perform` takes this, and receives `bytes`.
    """

    part: Literal["input", "payload", "output"]


@dataclass(slots=True, eq=False)
class OutputLength(ExpressionNode):
    """The bytes that `Send` would send."""


@dataclass(slots=True, eq=False)
class IndexCheck(ExpressionNode):
    """Is `is_in_range`, and tells the checkers that this says so of an index into `array`."""

    array: str
    is_in_range: Expression


@dataclass(slots=True, eq=False)
class VarbitLength(ExpressionNode):
    """The bits that a varbit holds now. This is no read, so it never traps."""

    varbit: Expression


@dataclass(slots=True, eq=False)
class Perform(ExpressionNode):
    """An intrinsic or a host call. It takes and returns values as `ir.values` describes them.

    Undefined parts of the arguments are read first, and the fields of invalid headers are zero.
    The result lies within the type.
    """

    operation: Operation
    arguments: tuple[Expression, ...]


class Cause(Enum):
    """Why a value is undefined."""

    INVALID_HEADER = "its header is invalid"
    NEWLY_VALID = "it has not been assigned since its header became valid"
    UNINITIALISED = "it has not been initialised"
    OUT_OF_RANGE = "the index is out of range"
    DIVISION_BY_ZERO = "the divisor is zero"


@dataclass(slots=True, eq=False)
class Unspecified(ExpressionNode):
    """An undefined value, from the havoc policy. `stale` is the place that holds the stale one."""

    what: str
    cause: Cause
    stale: Expression


@dataclass(slots=True, eq=False)
class RunBlock(StatementNode):
    """Calls a parser or a control. `reject` and `exit` end here."""

    call: Call
    error: Expression | None = None  # Receives a parser's error, `NoError` included.
    rejected: Expression | None = None  # Receives whether a parser ended in `reject`.


@dataclass(slots=True, eq=False)
class Rewind(StatementNode):
    """Moves the cursor to the start, and forgets what was emitted."""


@dataclass(slots=True, eq=False)
class Reload(StatementNode):
    """Makes the output the new input, or at most its first `max_bytes`, and rewinds."""

    max_bytes: Expression | None = None


@dataclass(slots=True, eq=False)
class Replicate(StatementNode):
    """Queues a copy of the packet for `stage` for each tuple in the list that `copies` returns.

    In each copy, the scalar `targets` take that tuple's values. The packet itself goes on.
    """

    stage: str
    copies: Perform
    targets: tuple[Expression, ...]
    reason: str
    if_none: Statement


@dataclass(slots=True, eq=False)
class Goto(StatementNode):
    """Ends this stage, and queues the packet for another."""

    stage: str


@dataclass(slots=True, eq=False)
class Send(StatementNode):
    """Ends the stage, and sends the emitted bits and the unparsed rest, padded to whole bytes."""

    port: Expression
    max_bytes: Expression | None = None


@dataclass(slots=True, eq=False)
class Drop(StatementNode):
    """Ends the stage, and counts a drop against the line that is to blame: see `Target.blamed`."""

    reason: str


@dataclass(slots=True, eq=False)
class Finish(StatementNode):
    """Ends the stage and the packet, and counts nothing. So does running out of steps."""


class Stage(NamedTuple):
    name: str
    body: Statement
