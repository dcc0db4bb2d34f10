"""Values of any P4 type, as terms."""

from collections.abc import Callable

from p4interp import ir
from p4interp.analysis.symbolic.terms import at_most, both, either, unknown
from p4interp.midend.flat.build import FALSE, all_of, binary, const, not_
from p4interp.midend.flat.expressions import Expr, Static, Value
from p4interp.midend.flat.layout import Layout
from p4interp.midend.flat.leaves import from_leaves, to_leaves

Reader = Callable[[Expr], int]  # Gives a term's value in a model.


def unknown_like(name: str, value: Value) -> Value:
    return Value(value.type, tuple(unknown(name, leaf.width) for leaf in value.leaves))


def constant_like(given: ir.Value, like: Value) -> Value:
    """A part that has no bits, such as a string, stays unknown."""
    pairs = zip(to_leaves(given, like.type), like.leaves, strict=True)
    leaves = (
        const(number, leaf.width) if isinstance(number, int) else unknown("data", leaf.width)
        for number, leaf in pairs
    )
    return Value(like.type, tuple(leaves))


def concrete(value: Value, read: Reader) -> ir.Value:
    """The value, as the evaluator holds it."""
    leaves = [leaf.value if isinstance(leaf, Static) else read(leaf) for leaf in value.leaves]
    return from_leaves(leaves, value.type)


def is_well_formed(value: Value, layout: Layout) -> Expr:
    """What P4 guarantees of any value, though its bits could say otherwise."""
    parts, leaves = layout.parts(value), value.leaves
    conditions = [is_well_formed(part, layout) for part in parts]
    match value.type:
        case ir.EnumType(underlying=None, members=members):
            conditions.append(binary("ult", leaves[0], const(len(members), value.type.width)))
        case ir.VarbitType(max_width):
            # Its unused bits are left open: to clear them costs a shifter in every question.
            conditions.append(at_most(leaves[1], const(max_width, leaves[1].width)))
        case ir.StackType(_, size):
            conditions.append(at_most(leaves[0], const(size, leaves[0].width)))
        case ir.UnionType():
            is_any_valid: Expr = FALSE
            for member in parts:
                conditions.append(not_(both(is_any_valid, member.leaves[0])))
                is_any_valid = either(is_any_valid, member.leaves[0])
    return all_of(conditions)
