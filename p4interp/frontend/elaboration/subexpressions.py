"""Questions about all the nodes of an expression."""

from collections.abc import Iterator

from p4interp import ir


def _field_names(expression: ir.Expression) -> tuple[str, ...]:
    return type(expression).__match_args__


def subexpressions(expression: ir.Expression) -> Iterator[ir.Expression]:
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
    return any(isinstance(each, kinds) for each in subexpressions(expression))


def are_alike(left: ir.Expression, right: ir.Expression) -> bool:
    """Whether two expressions are the same but for their spans."""
    return list(map(_label, subexpressions(left))) == list(map(_label, subexpressions(right)))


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
