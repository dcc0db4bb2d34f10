"""Intrinsics: the operations on a switch's state, of which targets build their externs.

Each has a name, a signature and an effect. Its resource is named as the control plane names it.
`semantics.runtime.intrinsics` says what each does. An index is an unsigned number of any width.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeAlias

from p4interp.ir.hashes import ConfigurableCrc, HashAlgorithm
from p4interp.support.diagnostics import Span
from p4interp.support.trees import node

if TYPE_CHECKING:
    from p4interp.ir.declarations import Table

GREEN, YELLOW, RED = range(3)  # A meter's colours.
JOINED, QUEUE_FULL, NO_SUCH_QUEUE = range(3)  # The outcomes of `JoinQueue`.


class Effect(Enum):
    NONE = "is a function of its arguments"
    READS = "reads the switch's state"
    WRITES = "changes the switch's state"
    REPORTS = "tells the outside, and changes nothing that a packet can see"
    STOPS = "ends the run with a diagnostic"


class _Operation:
    __slots__ = ()

    name: ClassVar[str]
    signature: ClassVar[str]
    _effect: ClassVar[Effect]

    @property
    def effect(self) -> Effect:
        return self._effect

    @property
    def is_removable(self) -> bool:
        """Whether it need not be done if nothing uses its result."""
        return self.effect in (Effect.NONE, Effect.READS)


@node
class ReadRegister(_Operation):
    """An index out of range gives the register's initial value."""

    name, signature, _effect = "register.read", "(index) -> value", Effect.READS
    register: str


@node
class WriteRegister(_Operation):
    """The index is in range. A register that is at its capacity takes no new index."""

    name, signature, _effect = "register.write", "(index, value)", Effect.WRITES
    register: str


@node
class FillRegister(_Operation):
    """Writes every index."""

    name, signature, _effect = "register.fill", "(value)", Effect.WRITES
    register: str


@node
class Count(_Operation):
    """An index out of range counts nothing. A direct counter's index comes from `LastEntry`."""

    name, signature, _effect = "counter.count", "(index, packets, bytes)", Effect.WRITES
    counter: str


@node
class ExecuteMeter(_Operation):
    """A cell without rates, or out of range, gives `unconfigured` or else the same colour."""

    name, signature, _effect = "meter.execute", "(index, bytes, colour) -> colour", Effect.WRITES
    meter: str
    unconfigured: int | None = None


@node
class LastEntry(_Operation):
    """The id of the entry that the table's latest lookup hit, or zero after a miss."""

    name, signature, _effect = "table.last_entry", "() -> id", Effect.READS
    table: Table


@node
class AddEntry(_Operation):
    """Adds an entry for the matched keys, unless the latest lookup hit or the table is full.

    `action` is a position in the table's actions. A timeout is in nanoseconds, and zero is none.
    """

    name, signature, _effect = "table.add", "(timeout, key..., data...) -> is_added", Effect.WRITES
    table: Table
    action: int
    capacity: int


@node
class RestartTimer(_Operation):
    """Of the entry that the table's latest lookup hit. With a timeout of zero it keeps its own."""

    name, signature, _effect = "table.restart_timer", "(timeout)", Effect.WRITES
    table: Table


@node
class DeleteExpired(_Operation):
    """Deletes the entries whose timers have run out."""

    name, signature, _effect = "table.delete_expired", "()", Effect.WRITES
    table: Table


@node
class Hash(_Operation):
    """Of the pieces that are present, padded with zeros to whole bytes, and then of the payload.

    A piece is an unsigned number or a varbit. The payload is cut to `max_bytes`.
    """

    name, signature = "hash", "((is_present, piece)..., [payload, max_bytes]) -> number"
    algorithm: HashAlgorithm
    widths: tuple[int, ...]  # Of the pieces. A varbit has its own, and zero here.
    takes_payload: bool = False

    @property
    def effect(self) -> Effect:
        if self.algorithm == "random":
            return Effect.WRITES
        return Effect.READS if isinstance(self.algorithm, ConfigurableCrc) else Effect.NONE


@node
class ClearBuffer(_Operation):
    """A buffer gathers the input of a hash over several calls."""

    name, signature, _effect = "buffer.clear", "()", Effect.WRITES
    buffer: int


@node
class AppendToBuffer(_Operation):
    """The pieces are those of `Hash`."""

    name, signature, _effect = "buffer.append", "((is_present, piece)...)", Effect.WRITES
    buffer: int
    widths: tuple[int, ...]


@node
class HashBuffer(_Operation):
    """Its effect allows for the algorithm `random`."""

    name, signature, _effect = "buffer.hash", "() -> number", Effect.WRITES
    buffer: int
    algorithm: HashAlgorithm


@node
class ReadClock(_Operation):
    """The result has 64 bits."""

    name, signature, _effect = "clock", "() -> nanoseconds", Effect.READS


@node
class ReadBacklog(_Operation):
    """What lies ahead of a packet that joins a port's queue now. The result has 64 bits."""

    name, signature, _effect = "backlog", "(port, priority) -> amount", Effect.READS
    measure: Literal["packets", "nanoseconds"]


@node
class JoinQueue(_Operation):
    """Takes a place for the packet in a port's queue. With no queue in use, it gives `JOINED`."""

    name, signature, _effect = "queue.join", "(port, priority) -> outcome", Effect.WRITES


@node
class DrawRandom(_Operation):
    """A number from zero to `greatest`, from the run's seeded source."""

    name, signature, _effect = "random", "(greatest) -> number", Effect.WRITES


@node
class ListReplicas(_Operation):
    """Only for `Replicate`. A multicast group or a clone session that does not exist has none.

    Each of `values` is a constant, or names a field of a `Candidate` or of its clone session. The
    `"packet"` itself always has one replica, whatever the id, and its values are constants.
    """

    name, signature, _effect = "replicas", "(id) -> a tuple for each copy", Effect.READS
    of: Literal["multicast group", "clone session", "packet"]
    values: tuple[str | int, ...]


@node
class SendDigest(_Operation):
    """Queues a message for the control plane."""

    name, signature, _effect = "digest", "(value)", Effect.REPORTS
    digest: str


@node
class Log(_Operation):
    """Each `{}` of the template stands for the next part of the data."""

    name, signature, _effect = "log", "(template, [data])", Effect.REPORTS


@node
class Violate(_Operation):
    """Reached only where the condition of an `assert` or an `assume` is false."""

    name, signature, _effect = "violate", "()", Effect.STOPS
    kind: Literal["assertion", "assumption"]
    span: Span


@node
class HostCall(_Operation):
    """A plug-in's Python function. It is no intrinsic: nobody can tell what it does."""

    name, signature = "host", "(value...) -> value"
    function: Callable[..., Any]
    is_pure: bool = False  # It changes nothing, though it may read.

    @property
    def effect(self) -> Effect:
        return Effect.READS if self.is_pure else Effect.WRITES


Intrinsic: TypeAlias = (
    ReadRegister | WriteRegister | FillRegister | Count | ExecuteMeter
    | LastEntry | AddEntry | RestartTimer | DeleteExpired
    | Hash | ClearBuffer | AppendToBuffer | HashBuffer
    | ReadClock | ReadBacklog | JoinQueue | DrawRandom | ListReplicas | SendDigest | Log | Violate
)  # fmt: skip
Operation: TypeAlias = Intrinsic | HostCall
