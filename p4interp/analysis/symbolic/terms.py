"""Symbolic values are flat expressions whose variables are unknowns, with these few more nodes."""

from collections.abc import Iterable

from p4interp.midend.flat import build
from p4interp.midend.flat.build import TRUE, all_of, binary, choose, const, equals, not_, resize
from p4interp.midend.flat.expressions import (
    Binary,
    Concat,
    Const,
    Expr,
    ForeignExpr,
    Ite,
    Not,
    Slice,
    Var,
)
from p4interp.support.trees import node

OFFSET_WIDTH = 32  # Of lengths, and of offsets, which are signed.
_LENGTH_WIDTH = 24  # Of an unknown length, so that sums of them do not wrap.

ZERO = Const(0, OFFSET_WIDTH)


@node
class Byte(ForeignExpr):
    """One byte of an unknown, endless string, which is known by the identity of `string`."""

    string: object
    index: Expr
    width: int = 8


@node
class Exists(ForeignExpr):
    variables: tuple[Var, ...]
    body: Expr
    width: int = 1


@node
class Deferred(ForeignExpr):
    """Stands for `value`, which is filled in before the solver sees it."""

    value: Expr
    width: int


@node
class Decided(ForeignExpr):
    """Is `condition`, on which the packet's path has already turned. `Taint` looks no further."""

    condition: Expr
    width: int = 1


def decided(condition: Expr) -> Expr:
    return condition if isinstance(condition, Const) else Decided(condition)


def operands(term: Expr) -> tuple[Expr, ...]:
    match term:
        case Byte(_, operand) | Deferred(operand) | Decided(operand):
            return (operand,)
        case Exists(variables, body):
            return (*variables, body)
    return build.operands(term)


def unknown(name: str, width: int = 1) -> Expr:
    return Var(name, width) if width else Const(0, 0)


def length_variable() -> Var:
    return Var("length", _LENGTH_WIDTH)


def offset(value: int | Expr) -> Expr:
    return const(value, OFFSET_WIDTH) if isinstance(value, int) else resize(value, OFFSET_WIDTH)


def plus(left: Expr, right: int | Expr) -> Expr:
    return _cancel(binary("add", left, offset(right)))


def minus(left: Expr, right: int | Expr) -> Expr:
    return _cancel(binary("sub", left, offset(right)))


def _cancel(total: Expr) -> Expr:
    """Makes `(a + b) - a` into `b`, which a solver can find only the hard way."""
    signs: dict[Expr, list[int]] = {}
    constant, pending = 0, [(total, 1)]
    while pending:
        match pending.pop():
            case Binary("add" | "sub" as operator, left, right), sign:
                pending += (right, sign if operator == "add" else -sign), (left, sign)
            case Const(value), sign:
                constant += sign * value
            case term, sign:
                signs.setdefault(term, []).append(sign)
    if all(abs(sum(each)) == len(each) for each in signs.values()):
        return total
    total = offset(constant)
    for term, each in signs.items():
        for _ in range(abs(sum(each))):
            total = binary("add" if sum(each) > 0 else "sub", total, term)
    return total


def is_multiple_of_8(number: Expr) -> bool:
    """Whether its form alone shows that."""
    pending, seen = [number], set()
    while pending:
        if (term := pending.pop()) in seen:
            continue
        seen.add(term)
        match term:
            case Const(value) | Binary("mul", _, Const(value)) if value % 8 == 0:
                pass
            case Binary("shl", _, Const(amount)) if amount >= 3:
                pass
            case Binary("add" | "sub", left, right) | Ite(_, left, right):
                pending += left, right
            case Slice(lowest, 0) | Concat((*_, lowest)) if lowest.width >= 3:
                pending.append(lowest)
            case _:
                return False
    return True


def both(left: Expr, right: Expr) -> Expr:
    return left if left is right else binary("and", left, right)


def either(left: Expr, right: Expr) -> Expr:
    return left if left is right else binary("or", left, right)


def implies(premise: Expr, conclusion: Expr) -> Expr:
    return either(not_(premise), conclusion)


def same(left: Expr, right: Expr) -> Expr:
    return TRUE if left is right else equals(left, right)


def all_same(lefts: Iterable[Expr], rights: Iterable[Expr]) -> Expr:
    return all_of(same(left, right) for left, right in zip(lefts, rights, strict=True))


def at_most(left: Expr, right: Expr) -> Expr:
    return not_(binary("ult", right, left))


def least(left: Expr, right: Expr) -> Expr:
    return choose(binary("ult", left, right), left, right)


def for_all(variable: Var, body: Expr) -> Expr:
    return not_(Exists((variable,), not_(body)))


def implied_by(condition: Expr, value: bool = True) -> dict[Var, bool]:
    """The one-bit unknowns that a condition plainly decides."""
    match condition:
        case Var():
            return {condition: value}
        case Not(operand):
            return implied_by(operand, not value)
        case Binary("and" | "or" as operator, left, right):
            first, second = implied_by(left, value), implied_by(right, value)
            if (operator == "and") == value:
                return first | second
            return {each: known for each, known in first.items() if second.get(each) == known}
    return {}
