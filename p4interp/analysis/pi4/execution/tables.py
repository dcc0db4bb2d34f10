"""What a table may decide: any action with any data, but for what the program makes constant."""

from collections.abc import Iterator
from typing import NamedTuple

from p4interp import ir
from p4interp.analysis.pi4.execution.record import Lookup, Record
from p4interp.analysis.pi4.execution.state import State
from p4interp.analysis.pi4.logic.heaps import LAYOUT, is_well_formed
from p4interp.analysis.pi4.logic.terms import both, either, implies, unknown
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat import tables
from p4interp.midend.flat.build import (
    FALSE,
    TRUE,
    all_of,
    any_of,
    choose,
    const,
    equals,
    not_,
)
from p4interp.midend.flat.expressions import Const, Expr, Value


class Decision(NamedTuple):
    hit: Expr
    action: Expr
    data: list[list[Expr]]  # The leaves of each action's data.
    is_possible: list[bool]  # For each action.


def decide(apply: flat.Apply, keys: tuple[Expr, ...], state: State, record: Record) -> Decision:
    declaration, schema = apply.table, apply.schema
    matched = tables.matched_keys(schema, keys)
    declared = _declared_decision(apply, matched)

    for_entries, for_default = sorted(schema.hit_actions), sorted(schema.miss_actions)
    is_open = bool(for_entries)
    is_edited = unknown("edited") if is_open else FALSE
    hit = choose(is_edited, unknown("hit"), declared.hit)
    is_redefaulted = FALSE if declaration.has_constant_default else unknown("redefaulted")
    if declaration.has_constant_entries:
        is_redefaulted = record.allow(record.may_change_default, is_redefaulted)
    by_entry, by_default = both(is_edited, hit), both(is_redefaulted, not_(hit))

    action = unknown("action", apply.action.width)
    data = tuple(tuple(map(_unknown_like, arm.data)) for arm in apply.arms)
    by_entry = both(by_entry, any_of(equals(action, each) for each in for_entries))
    by_default = both(by_default, any_of(equals(action, each) for each in for_default))
    is_chosen = either(by_entry, by_default)
    state.assume(implies(both(is_edited, hit), by_entry))
    state.assume(all_of(is_well_formed(tree) for trees in data for tree in trees))
    needs = both(state.guard, by_entry), both(state.guard, by_default)
    overrides = all_of([state.guard, is_edited, declared.hit])
    record.lookups.append(Lookup(declaration, matched, *needs, overrides, action, data))

    fixed = _prefer(hit, declared, _decision(apply, schema.default, FALSE))
    free = Decision(
        hit,
        action,
        [[leaf for tree in trees for leaf in tree.leaves] for trees in data],
        [is_chosen != FALSE] * len(data),
    )
    return _prefer(is_chosen, free, fixed)._replace(hit=hit)


def _unknown_like(tree: Value) -> Value:
    return Value(tree.type, tuple(unknown("data", leaf.width) for leaf in tree.leaves))


def _declared_decision(apply: flat.Apply, keys: tuple[Expr, ...]) -> Decision:
    decision = _decision(apply, apply.schema.default, FALSE)
    for entry in reversed(apply.schema.ranked_entries):
        winner = _decision(apply, entry.choice, TRUE)
        decision = _prefer(tables.matches(entry.match, keys), winner, decision)
    return decision


def _decision(apply: flat.Apply, entry: ir.ActionChoice, hit: Expr) -> Decision:
    data: list[list[Expr]] = [[] for _ in apply.arms]
    for tree, value in zip(apply.arms[entry.action].data, entry.data, strict=True):
        data[entry.action] += _leaves(value, tree.type)
    is_possible = [position == entry.action for position in range(len(data))]
    return Decision(hit, const(entry.action, apply.action.width), data, is_possible)


def _prefer(condition: Expr, first: Decision, second: Decision) -> Decision:
    def data(position: int) -> list[Expr]:
        if not first.is_possible[position] or not second.is_possible[position]:
            return (first if first.is_possible[position] else second).data[position]
        pairs = zip(first.data[position], second.data[position], strict=True)
        return [choose(condition, *pair) for pair in pairs]

    return Decision(
        choose(condition, first.hit, second.hit),
        choose(condition, first.action, second.action),
        [data(position) for position in range(len(first.data))],
        [any(pair) for pair in zip(first.is_possible, second.is_possible, strict=True)],
    )


def _leaves(value: ir.Value, type_: ir.Type) -> Iterator[Expr]:
    parts: tuple[ir.Value, ...]
    match value:
        case int() if isinstance(type_, ir.ScalarType):
            yield const(value, type_.width)
            return
        case ir.Struct(fields) | ir.HeaderUnion(fields):
            parts = tuple(fields.values())
        case ir.Header(is_valid, fields):
            yield Const(int(is_valid), 1)
            parts = tuple(fields.values())
        case tuple() if isinstance(type_, ir.TupleType):
            parts = value
        case _:
            yield from (unknown("data", slot.width) for slot in LAYOUT.slots(type_))
            return
    for part, part_type in zip(parts, ir.component_types(type_), strict=True):
        yield from _leaves(part, part_type)
