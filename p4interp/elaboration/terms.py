"""The expressions that exist only while checking, and the questions that rules ask of any."""

from dataclasses import dataclass

from p4interp import ir
from p4interp.diagnostics import Span
from p4interp.elaboration.types import UNTYPED, BlockType, TypeVariable, describe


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


def operands(expression: ir.Expression) -> list[ir.Expression]:
    if isinstance(expression, ir.Constant):
        return []
    found: list[ir.Expression] = []
    for name in _field_names(expression):
        part = getattr(expression, name)
        if isinstance(part, dict):
            part = tuple(part.values())
        parts = part if isinstance(part, tuple) else (part,)
        found.extend(each for each in parts if isinstance(each, ir.Expression))
    return found


def contains(expression: ir.Expression, kinds: tuple[type[ir.Expression], ...]) -> bool:
    return isinstance(expression, kinds) or any(
        contains(operand, kinds) for operand in operands(expression)
    )


def are_alike(left: object, right: object) -> bool:
    """Whether two expressions are the same but for their spans."""
    match left, right:
        case ir.Expression(), ir.Expression():
            return type(left) is type(right) and all(
                are_alike(getattr(left, name), getattr(right, name))
                for name in _field_names(left)
                if name != "order"
            )
        case ir.Method(), ir.Method():
            return left.span == right.span
        case tuple(), tuple():
            return len(left) == len(right) and all(map(are_alike, left, right))
    return left == right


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
