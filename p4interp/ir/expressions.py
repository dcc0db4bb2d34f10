"""Expressions. One whose value is known at compile time is always a `Constant`.

The l-values are `Read`, and `Field`, `Index`, `Slice` and `Next` of an l-value.
"""

from __future__ import annotations

from dataclasses import KW_ONLY
from typing import TYPE_CHECKING

from p4interp.ir.operators import BinaryOperator, UnaryOperator
from p4interp.ir.types import Type
from p4interp.ir.values import Value
from p4interp.support.diagnostics import Span
from p4interp.support.trees import node

if TYPE_CHECKING:
    from p4interp.ir.declarations import Method, Routine, Table, Variable
    from p4interp.ir.nodes import Expression


@node
class ExpressionNode:
    """What all expressions have. `ir.Expression` is the union of their kinds."""

    _: KW_ONLY
    type: Type
    span: Span


@node
class Constant(ExpressionNode):
    """Also an extern instance (`this` included), and `{#}`."""

    value: Value


@node
class Read(ExpressionNode):
    variable: Variable


@node
class Field(ExpressionNode):
    base: Expression
    name: str


@node
class Index(ExpressionNode):
    """Into a stack, or with a constant index into a tuple."""

    base: Expression
    index: Expression


@node
class Slice(ExpressionNode):
    """As many bits as the type has, from bit `low` upwards. Only `[low +: width]` may vary."""

    base: Expression
    low: Expression


@node
class Next(ExpressionNode):
    stack: Expression


@node
class Last(ExpressionNode):
    stack: Expression


@node
class LastIndex(ExpressionNode):
    stack: Expression


@node
class IsValid(ExpressionNode):
    """Of a header or a header union."""

    operand: Expression


@node
class Unary(ExpressionNode):
    operator: UnaryOperator
    operand: Expression


@node
class Binary(ExpressionNode):
    """The operands have one type, but for shifts and `++`. Only `==` and `!=` take aggregates."""

    operator: BinaryOperator
    left: Expression
    right: Expression


@node
class Conditional(ExpressionNode):
    condition: Expression
    then: Expression
    otherwise: Expression


@node
class Cast(ExpressionNode):
    """Between scalar types. A converted aggregate is an `Aggregate` of its converted parts."""

    operand: Expression


@node
class Aggregate(ExpressionNode):
    """A struct, a valid header, a stack, a tuple or a list, with `...` filled in."""

    parts: tuple[Expression, ...]
    order: tuple[int, ...] | None = None  # As for the arguments of a call.


@node
class Omitted(ExpressionNode):
    """The argument `_`, or an `@optional` one that was left out."""


@node
class Call(ExpressionNode):
    """Of an action, a function, or the `apply` method of a parser or control instance.

    There is one argument for each parameter, in the parameters' order, defaults filled in.
    Named arguments are evaluated as written: `order` then lists their positions.
    """

    callee: Routine
    arguments: tuple[Expression, ...]
    order: tuple[int, ...] | None = None


@node
class ExternCall(ExpressionNode):
    """Of an extern function, or a method of `receiver`.

    `verify` and the methods of `packet_in` and `packet_out` have nodes of their own, and
    `static_assert` leaves only its value.
    """

    receiver: Expression | None
    method: Method
    arguments: tuple[Expression, ...]
    order: tuple[int, ...] | None = None


@node
class ApplyTable(ExpressionNode):
    """`table.apply().hit`. `miss` is its negation, and `action_run` is in `SwitchAction`."""

    table: Table


@node
class Lookahead(ExpressionNode):
    pass


@node
class PacketLength(ExpressionNode):
    """The bytes in the packet that is being parsed."""


@node
class Interim(ExpressionNode):
    """Elaboration derives its half-checked expressions from this. None is left in a program."""
