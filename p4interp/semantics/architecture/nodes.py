"""What an architecture can say and a P4 program cannot: the IR nodes between the blocks.

A packet in the switch has the pipeline's variables, its input bytes with a cursor, and the bits
emitted so far. Packets wait for their next stage in one queue, first in, first out.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from p4interp import ir
from p4interp.semantics.runtime.havoc import Cause

BYTES = ir.OpaqueType("bytes")


@dataclass(slots=True, eq=False)
class PacketBytes(ir.Expression):
    """All the input, the part after the cursor, or the emitted bits followed by that part.

    Only a `Native` takes this, and receives `bytes`.
    """

    part: Literal["input", "payload", "output"]


@dataclass(slots=True, eq=False)
class OutputLength(ir.Expression):
    """The bytes that `Send` would send."""


@dataclass(slots=True, eq=False)
class Native(ir.Expression):
    """A call of a Python function, which takes and returns values as `ir.values` describes them.

    Undefined parts of the arguments are read first, and the fields of invalid headers are zero.
    The result must lie within the type. A pure function changes nothing, so it need not be called
    if its result is unused; it may still read a clock or a register.
    """

    function: Callable[..., Any]
    arguments: tuple[ir.Expression, ...]
    is_pure: bool = False


@dataclass(slots=True, eq=False)
class Unspecified(ir.Expression):
    """An undefined value, from the havoc policy. `stale` is the place that holds the stale one."""

    what: str
    cause: Cause
    stale: ir.Expression


@dataclass(slots=True, eq=False)
class RunBlock(ir.Statement):
    """Calls a parser or a control. `reject` and `exit` end here."""

    call: ir.Call
    error: ir.Expression | None = None  # Receives a parser's error, `NoError` included.
    rejected: ir.Expression | None = None  # Receives whether a parser ended in `reject`.


@dataclass(slots=True, eq=False)
class Rewind(ir.Statement):
    """Moves the cursor to the start, and forgets what was emitted."""


@dataclass(slots=True, eq=False)
class Reload(ir.Statement):
    """Makes the output the new input, and rewinds."""


@dataclass(slots=True, eq=False)
class Replicate(ir.Statement):
    """Queues a copy of the packet for `stage` for each tuple in the list that `copies` returns.

    In each copy, the scalar `targets` take that tuple's values. The packet itself goes on.
    """

    stage: str
    copies: Native
    targets: tuple[ir.Expression, ...]
    reason: str
    if_none: ir.Statement


@dataclass(slots=True, eq=False)
class Goto(ir.Statement):
    """Ends this stage, and queues the packet for another."""

    stage: str


@dataclass(slots=True, eq=False)
class Send(ir.Statement):
    """Ends the stage, and sends the emitted bits and the unparsed rest, padded to whole bytes."""

    port: ir.Expression
    max_bytes: ir.Expression | None = None


@dataclass(slots=True, eq=False)
class Drop(ir.Statement):
    """Ends the stage, and counts a drop against the line that is to blame: see `Target.blamed`."""

    reason: str


@dataclass(slots=True, eq=False)
class Finish(ir.Statement):
    """Ends the stage and the packet, and counts nothing. So does running out of steps."""


class Stage(NamedTuple):
    name: str
    body: ir.Statement
