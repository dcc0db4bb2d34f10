"""Expressions. One whose value is known at compile time is always a `Constant`.

The l-values are `Read`, and `Field`, `Index`, `Slice` and `Next` of an l-value.
"""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

from p4interp.ir.operators import BinaryOperator, UnaryOperator
from p4interp.ir.types import Type
from p4interp.ir.values import Value
from p4interp.support.diagnostics import Span

if TYPE_CHECKING:
    from p4interp.ir.declarations import Method, Routine, Table, Variable


@dataclass(slots=True, eq=False)
class Expression:
    _: KW_ONLY
    type: Type
    span: Span


@dataclass(slots=True, eq=False)
class Constant(Expression):
    """Also an extern instance (`this` included), and `{#}`."""

    value: Value


@dataclass(slots=True, eq=False)
class Read(Expression):
    variable: Variable


@dataclass(slots=True, eq=False)
class Field(Expression):
    base: Expression
    name: str


@dataclass(slots=True, eq=False)
class Index(Expression):
    """Into a stack, or with a constant index into a tuple."""

    base: Expression
    index: Expression


@dataclass(slots=True, eq=False)
class Slice(Expression):
    """As many bits as the type has, from bit `low` upwards. Only `[low +: width]` may vary."""

    base: Expression
    low: Expression


@dataclass(slots=True, eq=False)
class Next(Expression):
    stack: Expression


@dataclass(slots=True, eq=False)
class Last(Expression):
    stack: Expression


@dataclass(slots=True, eq=False)
class LastIndex(Expression):
    stack: Expression


@dataclass(slots=True, eq=False)
class IsValid(Expression):
    """Of a header or a header union."""

    operand: Expression


@dataclass(slots=True, eq=False)
class Unary(Expression):
    operator: UnaryOperator
    operand: Expression


@dataclass(slots=True, eq=False)
class Binary(Expression):
    """The operands have one type, but for shifts and `++`. Only `==` and `!=` take aggregates."""

    operator: BinaryOperator
    left: Expression
    right: Expression


@dataclass(slots=True, eq=False)
class Conditional(Expression):
    condition: Expression
    then: Expression
    otherwise: Expression


@dataclass(slots=True, eq=False)
class Cast(Expression):
    """Between scalar types. A converted aggregate is an `Aggregate` of its converted parts."""

    operand: Expression


@dataclass(slots=True, eq=False)
class Aggregate(Expression):
    """A struct, a valid header, a stack, a tuple or a list, with `...` filled in."""

    parts: tuple[Expression, ...]
    order: tuple[int, ...] | None = None  # As for the arguments of a call.


@dataclass(slots=True, eq=False)
class Omitted(Expression):
    """The argument `_`, or an `@optional` one that was left out."""


@dataclass(slots=True, eq=False)
class Call(Expression):
    """Of an action, a function, or the `apply` method of a parser or control instance.

    There is one argument for each parameter, in the parameters' order, defaults filled in.
    Named arguments are evaluated as written: `order` then lists their positions.
    """

    callee: Routine
    arguments: tuple[Expression, ...]
    order: tuple[int, ...] | None = None


@dataclass(slots=True, eq=False)
class ExternCall(Expression):
    """Of an extern function, or a method of `receiver`.

    `verify` and the methods of `packet_in` and `packet_out` have nodes of their own, and
    `static_assert` leaves only its value.
    """

    receiver: Expression | None
    method: Method
    arguments: tuple[Expression, ...]
    order: tuple[int, ...] | None = None


@dataclass(slots=True, eq=False)
class ApplyTable(Expression):
    """`table.apply().hit`. `miss` is its negation, and `action_run` is in `SwitchAction`."""

    table: Table


@dataclass(slots=True, eq=False)
class Lookahead(Expression):
    pass


@dataclass(slots=True, eq=False)
class PacketLength(Expression):
    """The bytes in the packet that is being parsed."""
