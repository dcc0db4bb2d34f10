"""Statements."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, NamedTuple

from p4interp.ir.annotations import Annotations
from p4interp.ir.operators import BinaryOperator
from p4interp.support.diagnostics import Span

if TYPE_CHECKING:
    from p4interp.ir.declarations import Table, Variable
    from p4interp.ir.nodes import Expression, Statement


@dataclass(slots=True, eq=False)
class StatementNode:
    """What all statements have. `ir.Statement` is the union of their kinds."""

    _: KW_ONLY
    span: Span


@dataclass(slots=True, eq=False)
class Block(StatementNode):
    statements: tuple[Statement, ...] = ()
    annotations: Annotations = ()


@dataclass(slots=True, eq=False)
class Declare(StatementNode):
    variable: Variable
    initial: Expression | None = None


@dataclass(slots=True, eq=False)
class Assign(StatementNode):
    target: Expression
    value: Expression


@dataclass(slots=True, eq=False)
class CompoundAssign(StatementNode):
    """`target += value` and its kin, which locate the target once."""

    target: Expression
    operator: BinaryOperator
    value: Expression


@dataclass(slots=True, eq=False)
class Evaluate(StatementNode):
    """A call or a table application whose result is not used."""

    expression: Expression


@dataclass(slots=True, eq=False)
class If(StatementNode):
    condition: Expression
    then: Statement
    otherwise: Statement | None = None


class Case(NamedTuple):
    """Labels that fall through are gathered on the body that they reach."""

    labels: tuple[int, ...]
    body: Statement
    span: Span


@dataclass(slots=True, eq=False)
class Switch(StatementNode):
    subject: Expression
    cases: tuple[Case, ...]
    default: Statement | None = None


@dataclass(slots=True, eq=False)
class SwitchAction(StatementNode):
    """`switch (table.apply().action_run)`. The labels are positions in `table.actions`."""

    table: Table
    cases: tuple[Case, ...]
    default: Statement | None = None


@dataclass(slots=True, eq=False)
class For(StatementNode):
    initial: Statement
    condition: Expression
    update: Statement
    body: Statement


@dataclass(slots=True, eq=False)
class ForRange(StatementNode):
    """`for (variable in low .. high)`. Both ends are included, and have the variable's type."""

    variable: Variable
    low: Expression
    high: Expression
    body: Statement


@dataclass(slots=True, eq=False)
class ForEach(StatementNode):
    """Over a stack, a list or a tuple, whose elements have the variable's type."""

    variable: Variable
    collection: Expression
    body: Statement


@dataclass(slots=True, eq=False)
class Break(StatementNode):
    pass


@dataclass(slots=True, eq=False)
class Continue(StatementNode):
    pass


@dataclass(slots=True, eq=False)
class Return(StatementNode):
    value: Expression | None = None


@dataclass(slots=True, eq=False)
class Exit(StatementNode):
    pass


@dataclass(slots=True, eq=False)
class SetValidity(StatementNode):
    header: Expression
    valid: bool


@dataclass(slots=True, eq=False)
class PushFront(StatementNode):
    stack: Expression
    count: int


@dataclass(slots=True, eq=False)
class PopFront(StatementNode):
    stack: Expression
    count: int


@dataclass(slots=True, eq=False)
class Extract(StatementNode):
    """`target` may be `Omitted`. `size` is that of the header's varbit field."""

    target: Expression
    size: Expression | None = None


@dataclass(slots=True, eq=False)
class Advance(StatementNode):
    bits: Expression


@dataclass(slots=True, eq=False)
class Verify(StatementNode):
    condition: Expression
    error: Expression


@dataclass(slots=True, eq=False)
class Emit(StatementNode):
    value: Expression
