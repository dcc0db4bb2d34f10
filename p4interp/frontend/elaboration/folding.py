"""Making constants, and reading them."""

from p4interp import ir
from p4interp.support.diagnostics import Span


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
