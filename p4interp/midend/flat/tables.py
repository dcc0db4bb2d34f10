"""When an entry matches, as a flat expression. `ir.matches` is the definition."""

from collections.abc import Sequence
from typing import assert_never

from p4interp import ir
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import Const, Expr


def matched_keys(schema: ir.TableSchema, inputs: Sequence[Expr]) -> tuple[Expr, ...]:
    return tuple(inputs[key.position] for key in schema.keys)


def matches(match: ir.Match, keys: Sequence[Expr]) -> Expr:
    return build.all_of([admits(wanted, key) for wanted, key in zip(match, keys, strict=True)])


def admits(wanted: ir.KeyMatch, key: Expr) -> Expr:
    match wanted:
        case ir.KeyMask(value, mask):
            return build.equals(build.binary("and", key, Const(mask, key.width)), value)
        case ir.KeyRange(low, high):
            is_below = build.binary("ult", key, Const(low, key.width))
            is_above = build.binary("ult", Const(high, key.width), key)
            combine = build.any_of if low <= high else build.all_of
            return build.not_(combine([is_below, is_above]))
        case _:
            assert_never(wanted)
