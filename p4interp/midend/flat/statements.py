"""Flat statements. Every variable starts at zero when a packet arrives."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, field
from typing import NamedTuple, TypeAlias

from p4interp import ir
from p4interp.ir.intrinsics import Operation
from p4interp.ir.target_nodes import PacketBytes
from p4interp.midend.flat.expressions import Expr, Value, Var
from p4interp.support.diagnostics import Diagnostic, Span
from p4interp.support.trees import node


@node
class StatementNode:
    """What all statements have. `Statement` is the union of their kinds."""

    _: KW_ONLY
    span: Span  # Where the code comes from a target, that of the program's call.


@node
class Label:
    name: str


# Values and control


@node
class Assign(StatementNode):
    target: Var
    value: Expr


@node
class If(StatementNode):
    condition: Expr
    then: Body
    otherwise: Body = ()


@node
class Scope(StatementNode):
    """A body that `Leave` can end early: an inlined call, a loop, an annotated block.

    For a call, `bindings` has the parameters by name. Copy-in comes before the scope and copy-out
    after it; where nothing could tell, a parameter simply is its argument's variables.
    """

    label: Label
    body: Body
    routine: ir.Routine | None = None
    bindings: Mapping[str, Value] = field(default_factory=dict)
    annotations: ir.Annotations = ()


@node
class Leave(StatementNode):
    """Goes on after the enclosing scope that has this label."""

    label: Label


class State(NamedTuple):
    label: Label
    body: Body
    origin: ir.State | None = None


@node
class StateMachine(StatementNode):
    """A parser's states, or a loop. It starts in the first state, and ends when a body runs out.

    Loops that a counter bounds are unrolled, and the states are sorted, so a jump goes backwards
    only in a loop that remains.
    """

    states: tuple[State, ...]


@node
class Jump(StatementNode):
    """To a state of an enclosing machine."""

    label: Label


@node
class Fail(StatementNode):
    """Stops the packet at a limit or a trap. `explain` takes the arguments' values."""

    explain: Callable[..., Diagnostic]
    arguments: tuple[Expr, ...] = ()


@node
class Access(StatementNode):
    """For checkers only: a field of `header` is read or written, which is safe if `valid`."""

    header: str  # As the source names it there.
    valid: Expr
    is_write: bool
    key: tuple[ir.Table, int] | None = None  # If this is a read for a key of the next `Apply`.


@node
class Bounds(StatementNode):
    """For checkers only: a stack or an extern's array is indexed."""

    array: str
    is_in_range: Expr


@node
class Reach(StatementNode):
    """For the test generator only: the evaluator would tell its observer of this node here."""

    node: ir.Statement | ir.SelectCase


# The switch's state


class Arm(NamedTuple):
    data: tuple[Value, ...]  # Variables, which receive the action's data.
    body: Body


@node
class Apply(StatementNode):
    """Looks the keys up, sets `hit` and `action`, runs `on_hit` on a hit, then `arms[action]`."""

    schema: ir.TableSchema
    keys: tuple[Expr, ...]  # The schema's inputs. A checker gets only the declared keys.
    hit: Var
    action: Var
    on_hit: Body
    arms: tuple[Arm, ...]  # One for each of `table.actions`.

    @property
    def table(self) -> ir.Table:
        return self.schema.declaration


@node
class InValueSet(StatementNode):
    """Sets `target` to whether the keys are in a value set."""

    target: Var
    value_set: ir.ValueSet
    keys: tuple[Expr, ...]


@node
class Perform(StatementNode):
    """Does an intrinsic or a host call. The leaves of `result` are variables."""

    operation: Operation
    arguments: tuple[Value | PacketBytes, ...]
    result: Value | None


# The packet. Nothing reads past its end: a test of `PacketSize` always comes first.


@node
class Extract(StatementNode):
    """Fills the variables in turn from the cursor on, and moves it past them unless `peeks`."""

    targets: tuple[Var, ...]
    peeks: bool = False


@node
class ExtractVarbit(StatementNode):
    """Moves the cursor on by `bits`, which `target` receives in its lowest places."""

    target: Var | None
    bits: Expr


@node
class Emit(StatementNode):
    values: tuple[Expr, ...]


@node
class EmitVarbit(StatementNode):
    """Emits the lowest `bits` bits of the value. The others are zero."""

    value: Expr
    bits: Expr


# Between the blocks. These mean what their namesakes in `ir.target_nodes` do.


@node
class Rewind(StatementNode):
    pass


@node
class Reload(StatementNode):
    max_bytes: Expr | None = None


@node
class Blame(StatementNode):
    """Makes `line` what a later `Drop` of this packet or its copies names. At first it is None."""

    line: Span | None


@node
class Replicate(StatementNode):
    stage: str
    copies: Perform
    targets: tuple[Value, ...]  # Scalar variables.
    if_none: Body


@node
class Goto(StatementNode):
    stage: str


@node
class Send(StatementNode):
    port: Expr
    max_bytes: Expr | None = None


@node
class Drop(StatementNode):
    reason: str


@node
class Finish(StatementNode):
    pass


@node
class ForeignStatement(StatementNode):
    """The base of the statements that a later layer adds for its own use.

    Flattening makes none, and `walk` does not look into one.
    """


Statement: TypeAlias = (
    Assign | If | Scope | Leave | StateMachine | Jump | Fail
    | Access | Bounds | Reach
    | Apply | InValueSet | Perform
    | Extract | ExtractVarbit | Emit | EmitVarbit
    | Rewind | Reload | Blame | Replicate | Goto | Send | Drop | Finish
    | ForeignStatement
)  # fmt: skip
Body: TypeAlias = tuple[Statement, ...]


class Program(NamedTuple):
    stages: dict[str, Body]  # A packet starts in the first.
    variables: dict[str, Value]  # The target's, by name.
    # What travels from stage to stage. A stage assigns any other variable before it reads it.
    carried: tuple[Var, ...]
    port: Var  # Holds the arrival port at the start.
