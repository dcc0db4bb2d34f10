"""Typed IR expressions, written with Python's operators."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any, Literal, TypeAlias

from p4interp import ir
from p4interp.ir import Cause, intrinsics, target_nodes
from p4interp.support.diagnostics import NOWHERE

Operand: TypeAlias = "Term | int | str"


def _operator(symbol: ir.BinaryOperator) -> Callable[[Term, Operand], Term]:
    def build(left: Term, right: Operand) -> Term:
        is_comparison = symbol in ("==", "!=", "<", "<=", ">", ">=")
        right_type = ir.BitsType(32) if symbol in ("<<", ">>") else left.type
        return Term(
            ir.Binary(
                {"&": "&&", "|": "||"}.get(symbol, symbol) if left.type is ir.BOOL else symbol,  # type: ignore[arg-type]
                left.expression,
                term(right, right_type).expression,
                type=ir.BOOL if is_comparison else left.type,
                span=NOWHERE,
            )
        )

    return build


class Term:
    """An expression that is evaluated for each packet.

    `term.name` and `term["name"]` select a field, and `term[0]` an element. The right operand of
    an operator is cast to the type of the left, and a string stands for a member of an enum. On
    `bool`, the operators `&`, `|` and `~` are P4's `&&`, `||` and `!`.
    """

    __slots__ = ("expression",)

    def __init__(self, expression: ir.Expression) -> None:
        self.expression = expression

    @property
    def type(self) -> ir.Type:
        return self.expression.type

    @property
    def constant(self) -> ir.Value:
        """The value if it is known at compile time, else None. A plain enum gives its member."""
        if not isinstance(self.expression, ir.Constant):
            return None
        value = self.expression.value
        if isinstance(self.type, ir.EnumType) and not self.type.underlying:
            assert isinstance(value, int)
            return self.type.member(value)
        return value

    def __getitem__(self, part: str | int) -> Term:
        if isinstance(part, int):
            index = constant(part, ir.BitsType(32)).expression
            type_ = ir.component_types(self.type)[part]
            return Term(ir.Index(self.expression, index, type=type_, span=NOWHERE))
        if not isinstance(self.type, ir.RecordType) or part not in self.type.fields:
            raise AttributeError(f"{self.type} has no field `{part}`")
        type_ = self.type.fields[part].type
        return Term(ir.Field(self.expression, part, type=type_, span=NOWHERE))

    def __getattr__(self, name: str) -> Term:
        return self[name]

    def parts(self) -> list[Term]:
        """The fields or elements of an aggregate."""
        if isinstance(self.type, ir.RecordType):
            return [self[name] for name in self.type.fields]
        return [self[index] for index in range(len(ir.component_types(self.type)))]

    def leaves(self) -> list[Term]:
        """The scalars and varbits, in order."""
        if isinstance(self.type, ir.RecordType | ir.StackType | ir.TupleType):
            return [leaf for part in self.parts() for leaf in part.leaves()]
        return [self]

    def is_valid(self) -> Term:
        return Term(ir.IsValid(self.expression, type=ir.BOOL, span=NOWHERE))

    def cast(self, type_: ir.Type) -> Term:
        if type_ == self.type:
            return self
        if isinstance(self.expression, ir.Constant) and isinstance(self.expression.value, int):
            return constant(self.expression.value, type_)
        if not isinstance(self.type, ir.ScalarType) or not isinstance(type_, ir.ScalarType):
            raise TypeError(f"cannot cast {self.type} to {type_}")
        return Term(ir.Cast(self.expression, type=type_, span=NOWHERE))

    def set(self, value: Operand) -> ir.Statement:
        """The step that assigns `value`, cast to this term's type."""
        return ir.Assign(self.expression, term(value, self.type).expression, span=NOWHERE)

    def __invert__(self) -> Term:
        symbol: ir.UnaryOperator = "!" if self.type is ir.BOOL else "~"
        return Term(ir.Unary(symbol, self.expression, type=self.type, span=NOWHERE))

    def __bool__(self) -> bool:
        raise TypeError("a term has no value until a packet runs: use `when` or `choose`")

    __add__ = _operator("+")
    __sub__ = _operator("-")
    __mul__ = _operator("*")
    __floordiv__ = _operator("/")
    __mod__ = _operator("%")
    __and__ = _operator("&")
    __or__ = _operator("|")
    __xor__ = _operator("^")
    __lshift__ = _operator("<<")
    __rshift__ = _operator(">>")
    __lt__ = _operator("<")
    __le__ = _operator("<=")
    __gt__ = _operator(">")
    __ge__ = _operator(">=")
    __eq__ = _operator("==")  # type: ignore[assignment]
    __ne__ = _operator("!=")  # type: ignore[assignment]


def read(variable: ir.Variable) -> Term:
    return Term(ir.Read(variable, type=variable.type, span=NOWHERE))


def constant(value: ir.Value, type_: ir.Type) -> Term:
    if isinstance(value, str) and isinstance(type_, ir.EnumType):
        value = type_.members[value]
    if value == 0 and isinstance(
        type_, ir.RecordType | ir.StackType | ir.TupleType | ir.VarbitType
    ):
        value = ir.zero(type_)
    if isinstance(value, int):
        value = ir.wrap(value, type_)
    return Term(ir.Constant(value, type=type_, span=NOWHERE))


def term(operand: Operand, type_: ir.Type) -> Term:
    return operand.cast(type_) if isinstance(operand, Term) else constant(operand, type_)


def choose(condition: Term, then: Term, otherwise: Operand) -> Term:
    branches = then.expression, term(otherwise, then.type).expression
    return Term(ir.Conditional(condition.expression, *branches, type=then.type, span=NOWHERE))


def concatenate(*scalars: Term) -> Term:
    """The bits of all `scalars` as one unsigned number, the first in the highest place."""

    def join(left: Term, right: Term) -> Term:
        type_ = ir.BitsType(ir.fixed_width(left.type) + ir.fixed_width(right.type))
        return Term(ir.Binary("++", left.expression, right.expression, type=type_, span=NOWHERE))

    bits = [scalar.cast(ir.BitsType(ir.fixed_width(scalar.type))) for scalar in scalars]
    return reduce(join, bits) if bits else constant(0, ir.BitsType(0))


def native(
    function: Callable[..., Any], *arguments: Term, result: ir.Type = ir.VOID, pure: bool = False
) -> Term:
    """Calls Python for each packet. See `intrinsics.HostCall`."""
    return perform(intrinsics.HostCall(function, pure), *arguments, result=result)


def perform(operation: intrinsics.Operation, *arguments: Term, result: ir.Type = ir.VOID) -> Term:
    expressions = tuple(argument.expression for argument in arguments)
    return Term(target_nodes.Perform(operation, expressions, type=result, span=NOWHERE))


def unspecified(what: str, cause: Cause, stale: Term) -> Term:
    """A value of the type of `stale`, chosen by the havoc policy. `what` names it in a trap."""
    return Term(
        target_nodes.Unspecified(what, cause, stale.expression, type=stale.type, span=NOWHERE)
    )


def lookahead(type_: ir.Type) -> Term:
    """The next bits of the input. It belongs in a parser's extern, or in `attempt`."""
    return Term(ir.Lookahead(type=type_, span=NOWHERE))


def length_of(place: Term) -> Term:
    """Its bits on the wire now, with every header taken as valid. This reads no field."""
    type_ = ir.BitsType(32)
    length = constant(ir.fixed_width(place.type), type_)
    for leaf in place.leaves():
        if isinstance(leaf.type, ir.VarbitType):
            length += Term(target_nodes.VarbitLength(leaf.expression, type=type_, span=NOWHERE))
    return length


def packet_bytes(part: Literal["input", "payload", "output"]) -> Term:
    return Term(target_nodes.PacketBytes(part, type=target_nodes.BYTES, span=NOWHERE))


INPUT_LENGTH = Term(ir.PacketLength(type=ir.BitsType(32), span=NOWHERE))
OUTPUT_LENGTH = Term(target_nodes.OutputLength(type=ir.BitsType(32), span=NOWHERE))
