"""Constructors for flat expressions, which fold what is constant."""

from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from typing import assert_never

from p4interp import ir
from p4interp.midend.flat.expressions import (
    Binary,
    Concat,
    Const,
    Expr,
    ForeignExpr,
    Ite,
    Not,
    Operator,
    PacketSize,
    SignExtend,
    Slice,
    Static,
    Undefined,
    Var,
)

TRUE = Const(1, 1)
FALSE = Const(0, 1)

_COMPARISONS = ("eq", "ult", "slt")
_SYMBOLS: dict[Operator, ir.BinaryOperator] = {
    "add": "+", "sub": "-", "mul": "*", "udiv": "/", "urem": "%", "sdiv": "/", "srem": "%",
    "and": "&", "or": "|", "xor": "^", "shl": "<<", "lshr": ">>", "ashr": ">>",
    "eq": "==", "ult": "<", "slt": "<",
}  # fmt: skip


def const(value: int, width: int) -> Const:
    return Const(ir.unsigned(value, width), width)


def not_(operand: Expr) -> Expr:
    match operand:
        case Const(value, width):
            return const(~value, width)
        case Not(inner):
            return inner
    return Not(operand, operand.width)


def binary(operator: Operator, left: Expr, right: Expr) -> Expr:
    if isinstance(left, Const) and isinstance(right, Const):
        return _fold(operator, left, right)
    if isinstance(left, Const) and operator in ("add", "mul", "and", "or", "xor", "eq"):
        left, right = right, left
    if isinstance(right, Const):
        is_zero, is_ones = right.value == 0, right == const(-1, right.width)
        match operator:
            case "add" | "sub" | "or" | "xor" | "shl" | "lshr" | "ashr" if is_zero:
                return left
            case "and" | "mul" if is_zero:
                return right
            case "and" | "or" if is_ones:
                return left if operator == "and" else right
            case "eq" if left.width == 1:
                return left if is_ones else not_(left)
            case "ult" if is_zero:
                return FALSE
    return Binary(operator, left, right, 1 if operator in _COMPARISONS else left.width)


def _fold(operator: Operator, left: Const, right: Const) -> Const:
    type_ = ir.BitsType(left.width, signed=operator in ("sdiv", "srem", "ashr", "slt"))
    second = right.value if operator == "ashr" else ir.wrap(right.value, type_)
    if operator in ("shl", "lshr"):
        second = right.value
    if second == 0 and _SYMBOLS[operator] in "/%":
        return Const(0, left.width)  # In a branch that is never taken.
    value = ir.apply_binary(_SYMBOLS[operator], ir.wrap(left.value, type_), second, type_, type_)
    return const(value, 1 if operator in _COMPARISONS else left.width)


def equals(left: Expr, right: Expr | int) -> Expr:
    if isinstance(right, int):
        return FALSE if right >> left.width else binary("eq", left, Const(right, left.width))
    return binary("eq", left, right)


def all_of(conditions: Iterable[Expr]) -> Expr:
    return _balanced("and", list(conditions), TRUE)


def any_of(conditions: Iterable[Expr]) -> Expr:
    return _balanced("or", list(conditions), FALSE)


def _balanced(operator: Operator, operands: list[Expr], empty: Expr) -> Expr:
    """Shallow, so that comparing two large structs does not nest a thousand deep."""
    if len(operands) <= 4:
        return reduce(lambda left, right: binary(operator, left, right), operands, empty)
    half = len(operands) // 2
    halves = (
        _balanced(operator, operands[:half], empty),
        _balanced(operator, operands[half:], empty),
    )
    return binary(operator, *halves)


def choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    if isinstance(condition, Const):
        return then if condition.value else otherwise
    if then == otherwise:
        return then
    if then.width == 1 and isinstance(then, Const) and not isinstance(otherwise, Const):
        return choose(not_(condition), otherwise, then)
    if then.width == 1 and isinstance(otherwise, Const):
        if otherwise.value:
            return binary("or", not_(condition), then)
        return binary("and", condition, then)
    return Ite(condition, then, otherwise, then.width)


def slice_(operand: Expr, low: int, width: int) -> Expr:
    if width == operand.width:
        return operand
    match operand:
        case _ if width == 0:
            return Const(0, 0)
        case Const(value):
            return const(value >> low, width)
        case Slice(inner, inner_low):
            return slice_(inner, inner_low + low, width)
        case Concat(parts):
            pieces, top = [], operand.width
            for part in parts:
                bottom = top - part.width
                start, end = max(low, bottom), min(low + width, top)
                if start < end:
                    pieces.append(slice_(part, start - bottom, end - start))
                top = bottom
            return concat(pieces)
    return Slice(operand, low, width)


def concat(parts: Iterable[Expr]) -> Expr:
    merged: list[Expr] = []
    for outer in parts:
        for part in outer.parts if isinstance(outer, Concat) else (outer,):
            if merged and isinstance(part, Const) and isinstance(last := merged[-1], Const):
                merged[-1] = Const(last.value << part.width | part.value, last.width + part.width)
            elif part.width:
                merged.append(part)
    if len(merged) <= 1:
        return merged[0] if merged else Const(0, 0)
    return Concat(tuple(merged), sum(part.width for part in merged))


def resize(operand: Expr, width: int, signed: bool = False) -> Expr:
    if width <= operand.width:
        return slice_(operand, 0, width)
    if not signed or not operand.width:
        return concat([Const(0, width - operand.width), operand])
    if isinstance(operand, Const):
        return const(ir.wrap(operand.value, ir.BitsType(operand.width, signed=True)), width)
    return SignExtend(operand, width)


def operands(expression: Expr) -> tuple[Expr, ...]:
    match expression:
        case Var() | Const() | ForeignExpr() | Undefined() | PacketSize() | Static():
            return ()
        case Binary(_, left, right):
            return left, right
        case Not(operand) | Slice(operand) | SignExtend(operand):
            return (operand,)
        case Ite(condition, then, otherwise):
            return condition, then, otherwise
        case Concat(parts):
            return parts
        case _:
            assert_never(expression)


def variables(expression: Expr) -> Iterator[Var]:
    pending = [expression]
    while pending:
        if isinstance(next_ := pending.pop(), Var):
            yield next_
        else:
            pending.extend(operands(next_))


def has_more_nodes(expression: Expr, limit: int) -> bool:
    """A part counts each time that it occurs. This looks at no more than `limit` of them."""
    pending = [expression]
    for _ in range(limit):
        if pending:
            pending += operands(pending.pop())
    return bool(pending)


def substitute(expression: Expr, replace: Callable[[Expr], Expr]) -> Expr:
    """Passes every leaf but the constants through `replace`, and folds the result."""
    if isinstance(expression, Const):
        return expression
    if isinstance(expression, (Var, ForeignExpr, Undefined, PacketSize, Static)):
        return replace(expression)
    old = operands(expression)
    new = [substitute(operand, replace) for operand in old]
    if all(before is after for before, after in zip(old, new, strict=True)):
        return expression
    match expression:
        case Binary(operator):
            return binary(operator, *new)
        case Not():
            return not_(*new)
        case Slice(_, low, width):
            return slice_(new[0], low, width)
        case SignExtend(_, width):
            return resize(new[0], width, signed=True)
        case Ite():
            return choose(*new)
        case Concat():
            return concat(new)
        case _:
            assert_never(expression)
