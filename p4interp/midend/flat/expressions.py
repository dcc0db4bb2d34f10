"""Flat expressions: pure, total, and on unsigned bit vectors. A condition is one bit wide.

Build them with `flat.build`, which folds constants.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from p4interp import ir
from p4interp.ir import Cause
from p4interp.support.trees import node

# A counter is a stack's next index or a loop's variable. A flag is a `bool`, or says which way
# control went: a table's `hit` and chosen action, a parser's error.
# A length counts the bits in a varbit.
Role = Literal["data", "validity", "counter", "flag", "length"]

# Shifts take any width on the right. Division is only ever evaluated with a divisor other than 0.
Operator = Literal[
    "add", "sub", "mul", "udiv", "urem", "sdiv", "srem", "and", "or", "xor",
    "shl", "lshr", "ashr", "eq", "ult", "slt",
]  # fmt: skip


class ExprNode:
    """What all expressions have. `Expr` is the union of their kinds."""

    __slots__ = ()

    width: int


@dataclass(slots=True, unsafe_hash=True)
class Const(ExprNode):
    value: int
    width: int


@node
class Var(ExprNode):
    """Known by identity. `name` is for people, as in `hdr.ipv4.ttl` and `hdr.ipv4.$valid`."""

    name: str
    width: int
    role: Role = "data"
    validity: Var | None = None  # That of its header, if it is a header's field.
    is_in_stack: bool = False


@node
class Not(ExprNode):
    operand: Expr
    width: int


@node
class Binary(ExprNode):
    operator: Operator
    left: Expr
    right: Expr
    width: int


@node
class Ite(ExprNode):
    condition: Expr
    then: Expr
    otherwise: Expr
    width: int


@node
class Slice(ExprNode):
    operand: Expr
    low: int
    width: int


@node
class Concat(ExprNode):
    """The first part is the highest. Zero extension is a concatenation with a constant."""

    parts: tuple[Expr, ...]
    width: int


@node
class SignExtend(ExprNode):
    operand: Expr
    width: int


@node
class Undefined(ExprNode):
    """Any value at all. An engine meets this only under the policy `random`."""

    cause: Cause
    width: int


@node
class PacketSize(ExprNode):
    """The bytes of the input, its bits after the cursor, or the bytes that `Send` would send."""

    measure: Literal["input bytes", "remaining bits", "output bytes"]
    width: int = 32


@node
class Static(ExprNode):
    """A string, a match kind or an instance. It occurs only in the `Value` of an argument."""

    value: ir.Value
    width: int = 0


class ForeignExpr(ExprNode):
    """The base of the expressions that a later layer adds for its own use.

    Flattening makes none. To this package one is a leaf, which `build.substitute` hands to its
    caller, so the layer that defines it says what it reads and means.
    """

    __slots__ = ()


Leaf: TypeAlias = Const | Var | Undefined | PacketSize | Static | ForeignExpr
Expr: TypeAlias = Leaf | Not | Binary | Ite | Slice | Concat | SignExtend


class Value(NamedTuple):
    """A value of any type, as the leaves that `layout.slots(type)` lists.

    The type gives every width: an `int` is an `int<W>` as wide as its values need, and a list is
    the tuple of its elements.
    """

    type: ir.Type
    leaves: tuple[Expr, ...]
