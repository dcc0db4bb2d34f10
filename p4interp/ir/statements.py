"""Statements."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, NamedTuple

from p4interp.ir.annotations import Annotations
from p4interp.ir.expressions import Expression
from p4interp.ir.operators import BinaryOperator
from p4interp.support.diagnostics import Span

if TYPE_CHECKING:
    from p4interp.ir.declarations import Table, Variable


@dataclass(slots=True, eq=False)
class Statement:
    _: KW_ONLY
    span: Span


@dataclass(slots=True, eq=False)
class Block(Statement):
    statements: tuple[Statement, ...] = ()
    annotations: Annotations = ()


@dataclass(slots=True, eq=False)
class Declare(Statement):
    variable: Variable
    initial: Expression | None = None


@dataclass(slots=True, eq=False)
class Assign(Statement):
    target: Expression
    value: Expression


@dataclass(slots=True, eq=False)
class CompoundAssign(Statement):
    """`target += value` and its kin, which locate the target once."""

    target: Expression
    operator: BinaryOperator
    value: Expression


@dataclass(slots=True, eq=False)
class Evaluate(Statement):
    """A call or a table application whose result is not used."""

    expression: Expression


@dataclass(slots=True, eq=False)
class If(Statement):
    condition: Expression
    then: Statement
    otherwise: Statement | None = None


class Case(NamedTuple):
    """Labels that fall through are gathered on the body that they reach."""

    labels: tuple[int, ...]
    body: Statement
    span: Span


@dataclass(slots=True, eq=False)
class Switch(Statement):
    subject: Expression
    cases: tuple[Case, ...]
    default: Statement | None = None


@dataclass(slots=True, eq=False)
class SwitchAction(Statement):
    """`switch (table.apply().action_run)`. The labels are positions in `table.actions`."""

    table: Table
    cases: tuple[Case, ...]
    default: Statement | None = None


@dataclass(slots=True, eq=False)
class For(Statement):
    initial: Statement
    condition: Expression
    update: Statement
    body: Statement


@dataclass(slots=True, eq=False)
class ForRange(Statement):
    """`for (variable in low .. high)`. Both ends are included, and have the variable's type."""

    variable: Variable
    low: Expression
    high: Expression
    body: Statement


@dataclass(slots=True, eq=False)
class ForEach(Statement):
    """Over a stack, a list or a tuple, whose elements have the variable's type."""

    variable: Variable
    collection: Expression
    body: Statement


@dataclass(slots=True, eq=False)
class Break(Statement):
    pass


@dataclass(slots=True, eq=False)
class Continue(Statement):
    pass


@dataclass(slots=True, eq=False)
class Return(Statement):
    value: Expression | None = None


@dataclass(slots=True, eq=False)
class Exit(Statement):
    pass


@dataclass(slots=True, eq=False)
class SetValidity(Statement):
    header: Expression
    valid: bool


@dataclass(slots=True, eq=False)
class PushFront(Statement):
    stack: Expression
    count: int


@dataclass(slots=True, eq=False)
class PopFront(Statement):
    stack: Expression
    count: int


@dataclass(slots=True, eq=False)
class Extract(Statement):
    """`target` may be `Omitted`. `size` is that of the header's varbit field."""

    target: Expression
    size: Expression | None = None


@dataclass(slots=True, eq=False)
class Advance(Statement):
    bits: Expression


@dataclass(slots=True, eq=False)
class Verify(Statement):
    condition: Expression
    error: Expression


@dataclass(slots=True, eq=False)
class Emit(Statement):
    value: Expression
