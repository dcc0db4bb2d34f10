"""What an architecture can say and a P4 program cannot: the IR nodes between the blocks.

A packet in the switch has the pipeline's variables, its input bytes with a cursor, and the bits
emitted so far. Packets wait for their next stage in one queue, first in, first out.
"""

from __future__ import annotations

from enum import Enum
from typing import TYPE_CHECKING, Literal, NamedTuple

from p4interp.ir.expressions import Call, ExpressionNode
from p4interp.ir.intrinsics import Operation
from p4interp.ir.statements import StatementNode
from p4interp.ir.types import OpaqueType
from p4interp.support.trees import node

if TYPE_CHECKING:
    from p4interp.ir.nodes import Expression, Statement

BYTES = OpaqueType("bytes")


@node
class PacketBytes(ExpressionNode):
    """All the input, the part after the cursor, or the emitted bits followed by that part.

    Only a `Perform` takes this, and receives `bytes`.
    """

    part: Literal["input", "payload", "output"]


@node
class OutputLength(ExpressionNode):
    """The bytes that `Send` would send."""


@node
class IndexCheck(ExpressionNode):
    """Is `is_in_range`, and tells the checkers that this says so of an index into `array`."""

    array: str
    is_in_range: Expression


@node
class VarbitLength(ExpressionNode):
    """The bits that a varbit holds now. This is no read, so it never traps."""

    varbit: Expression


@node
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


@node
class Unspecified(ExpressionNode):
    """An undefined value, from the havoc policy. `stale` is the place that holds the stale one."""

    what: str
    cause: Cause
    stale: Expression


@node
class RunBlock(StatementNode):
    """Calls a parser or a control. `reject` and `exit` end here."""

    call: Call
    error: Expression | None = None  # Receives a parser's error, `NoError` included.
    rejected: Expression | None = None  # Receives whether a parser ended in `reject`.


@node
class Rewind(StatementNode):
    """Moves the cursor to the start, and forgets what was emitted."""


@node
class Reload(StatementNode):
    """Makes the output the new input, or at most its first `max_bytes`, and rewinds."""

    max_bytes: Expression | None = None


@node
class Replicate(StatementNode):
    """Queues a copy of the packet for `stage` for each tuple in the list that `copies` returns.

    In each copy, the scalar `targets` take that tuple's values. The packet itself goes on.
    """

    stage: str
    copies: Perform
    targets: tuple[Expression, ...]
    reason: str
    if_none: Statement


@node
class Goto(StatementNode):
    """Ends this stage, and queues the packet for another."""

    stage: str


@node
class Send(StatementNode):
    """Ends the stage, and sends the emitted bits and the unparsed rest, padded to whole bytes."""

    port: Expression
    max_bytes: Expression | None = None


@node
class Drop(StatementNode):
    """Ends the stage, and counts a drop against the line that is to blame: see `Target.blamed`."""

    reason: str


@node
class Finish(StatementNode):
    """Ends the stage and the packet, and counts nothing. So does running out of steps."""


class Stage(NamedTuple):
    name: str
    body: Statement
