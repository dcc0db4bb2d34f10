"""The expressions that exist only while checking, and the questions that rules ask of any."""

from collections.abc import Iterator
from dataclasses import dataclass

from p4interp import ir
from p4interp.frontend.elaboration.types import UNTYPED, BlockType, TypeVariable, describe
from p4interp.support.diagnostics import Span


@dataclass(slots=True, eq=False)
class ListLiteral(ir.Expression):
    """`{a, b}`. Like the next three, it is `UNTYPED` until `coerce` or `settle` replaces it."""

    items: tuple[ir.Expression, ...]
    has_dots: bool = False


@dataclass(slots=True, eq=False)
class StructLiteral(ir.Expression):
    fields: dict[str, ir.Expression]
    has_dots: bool = False


class InvalidLiteral(ir.Expression):
    """`{#}`"""

    __slots__ = ()


class DefaultLiteral(ir.Expression):
    """`...`"""

    __slots__ = ()


@dataclass(slots=True, eq=False)
class TableResult(ir.Expression):
    table: ir.Table


@dataclass(slots=True, eq=False)
class Effect(ir.Expression):
    """A call that the IR has a statement for."""

    statement: ir.Statement


@dataclass(slots=True, eq=False)
class Instance(ir.Expression):
    declaration: ir.Parser | ir.Control | ir.Package


@dataclass(slots=True, eq=False)
class Blueprint(ir.Expression):
    """A generic parser or control whose `unsolved` type arguments must follow from its use."""

    block: BlockType
    arguments: dict[str, ir.Expression]
    unsolved: tuple[TypeVariable, ...]


def constant(value: ir.Value, type_: ir.Type, span: Span) -> ir.Constant:
    return ir.Constant(value, type=type_, span=span)


def integer_of(expression: ir.Expression) -> int | None:
    """The value of a constant scalar."""
    if isinstance(expression, ir.Constant) and isinstance(expression.value, int):
        return expression.value
    return None


def aggregate(
    parts: tuple[ir.Expression, ...],
    type_: ir.Type,
    span: Span,
    order: tuple[int, ...] | None = None,
) -> ir.Expression:
    values = [part.value for part in parts if isinstance(part, ir.Constant)]
    if len(values) == len(parts):
        return constant(ir.assemble(type_, values), type_, span)
    return ir.Aggregate(parts, order, type=type_, span=span)


def evaluation_order(positions: list[int]) -> tuple[int, ...] | None:
    return None if positions == sorted(positions) else tuple(positions)


def _field_names(expression: ir.Expression) -> tuple[str, ...]:
    return type(expression).__match_args__


def subterms(expression: ir.Expression) -> Iterator[ir.Expression]:
    """An expression and all those inside it."""
    pending: list[object] = [expression]
    while pending:
        item = pending.pop()
        if isinstance(item, ir.Expression):
            yield item
            if not isinstance(item, ir.Constant):
                pending.extend(getattr(item, name) for name in _field_names(item))
        elif isinstance(item, tuple | dict):
            pending.extend(item.values() if isinstance(item, dict) else item)


def contains(expression: ir.Expression, kinds: tuple[type[ir.Expression], ...]) -> bool:
    return any(isinstance(each, kinds) for each in subterms(expression))


def are_alike(left: ir.Expression, right: ir.Expression) -> bool:
    """Whether two expressions are the same but for their spans."""
    return list(map(_label, subterms(left))) == list(map(_label, subterms(right)))


def _label(expression: ir.Expression) -> object:
    """What tells a node from another that has the same operands."""
    match expression:
        case ir.ExternCall(_, method):
            return method.span
        case (
            ir.Constant(detail) | ir.Read(detail) | ir.Field(_, detail)
            | ir.Unary(detail) | ir.Binary(detail) | ir.Call(detail)
        ):  # fmt: skip
            return type(expression), detail
    return type(expression), expression.type


def describe_value(expression: ir.Expression) -> str:
    """What an expression is, for a message that says it is not what was expected."""
    match expression:
        case StructLiteral():
            return "a struct expression"
        case InvalidLiteral():
            return "`{#}`"
        case DefaultLiteral():
            return "`...`"
        case TableResult():
            return "the result of a table"
    return "a list expression" if expression.type is UNTYPED else describe(expression.type)
