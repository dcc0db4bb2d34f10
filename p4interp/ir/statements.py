"""Statements."""

from __future__ import annotations

from dataclasses import KW_ONLY
from typing import TYPE_CHECKING, NamedTuple

from p4interp.ir.annotations import Annotations
from p4interp.ir.operators import BinaryOperator
from p4interp.support.diagnostics import Span
from p4interp.support.trees import node

if TYPE_CHECKING:
    from p4interp.ir.declarations import Table, Variable
    from p4interp.ir.nodes import Expression, Statement


@node
class StatementNode:
    """What all statements have. `ir.Statement` is the union of their kinds."""

    _: KW_ONLY
    span: Span


@node
class Block(StatementNode):
    statements: tuple[Statement, ...] = ()
    annotations: Annotations = ()


@node
class Declare(StatementNode):
    variable: Variable
    initial: Expression | None = None


@node
class Assign(StatementNode):
    target: Expression
    value: Expression


@node
class CompoundAssign(StatementNode):
    """`target += value` and its kin, which locate the target once."""

    target: Expression
    operator: BinaryOperator
    value: Expression


@node
class Evaluate(StatementNode):
    """A call or a table application whose result is not used."""

    expression: Expression


@node
class If(StatementNode):
    condition: Expression
    then: Statement
    otherwise: Statement | None = None


class Case(NamedTuple):
    """Labels that fall through are gathered on the body that they reach."""

    labels: tuple[int, ...]
    body: Statement
    span: Span


@node
class Switch(StatementNode):
    subject: Expression
    cases: tuple[Case, ...]
    default: Statement | None = None


@node
class SwitchAction(StatementNode):
    """`switch (table.apply().action_run)`. The labels are positions in `table.actions`."""

    table: Table
    cases: tuple[Case, ...]
    default: Statement | None = None


@node
class For(StatementNode):
    initial: Statement
    condition: Expression
    update: Statement
    body: Statement


@node
class ForRange(StatementNode):
    """`for (variable in low .. high)`. Both ends are included, and have the variable's type."""

    variable: Variable
    low: Expression
    high: Expression
    body: Statement


@node
class ForEach(StatementNode):
    """Over a stack, a list or a tuple, whose elements have the variable's type."""

    variable: Variable
    collection: Expression
    body: Statement


@node
class Break(StatementNode):
    pass


@node
class Continue(StatementNode):
    pass


@node
class Return(StatementNode):
    value: Expression | None = None


@node
class Exit(StatementNode):
    pass


@node
class SetValidity(StatementNode):
    header: Expression
    valid: bool


@node
class PushFront(StatementNode):
    stack: Expression
    count: int


@node
class PopFront(StatementNode):
    stack: Expression
    count: int


@node
class Extract(StatementNode):
    """`target` may be `Omitted`. `size` is that of the header's varbit field."""

    target: Expression
    size: Expression | None = None


@node
class Advance(StatementNode):
    bits: Expression


@node
class Verify(StatementNode):
    condition: Expression
    error: Expression


@node
class Emit(StatementNode):
    value: Expression
