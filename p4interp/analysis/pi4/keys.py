"""A key on a header that may be invalid. The read is harmless if no entry looks at the result."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from p4interp import ir
from p4interp.analysis import assumptions
from p4interp.analysis.assumptions import MASKABLE_KINDS, ValidityMatch, Wildcarded
from p4interp.analysis.pi4.obligations import Obligation
from p4interp.analysis.symbolic.executor import Executor
from p4interp.analysis.symbolic.tables import is_wildcard
from p4interp.analysis.symbolic.terms import both, either
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat import tables
from p4interp.midend.flat.build import FALSE, TRUE, all_of, any_of, not_
from p4interp.midend.flat.expressions import Concat, Const, Expr, Ite, Not


class Read(NamedTuple):
    access: flat.Access
    valid: Expr
    obligation: Obligation  # That the header is valid.


def obligations(
    read: Read, apply: flat.Apply, inputs: Sequence[Expr], executor: Executor
) -> Iterator[Obligation]:
    assert read.access.key
    schema, position, invalid = apply.schema, read.access.key[1], read.obligation.is_violated
    is_maskable = apply.table.keys[position].match_kind in MASKABLE_KINDS
    if not (is_maskable and assumptions.may_promise(schema)):
        yield read.obligation
        return
    keys = tables.matched_keys(schema, inputs)
    place = [key.position for key in schema.keys].index(position)
    by_known = any_of(
        _admits_others(entry.match, keys, place)
        for entry in executor.environment.known_entries(schema)
        if not assumptions.is_wildcard(schema.keys[place], entry.match[place])
    )
    by_added: Expr = FALSE
    if executor.environment.is_open(schema):
        patterns, _, is_allowed = executor.tables.any_match(schema, keys)
        by_added = (
            TRUE if patterns is None else both(is_allowed, not_(is_wildcard(patterns[place])))
        )
    if match := _validity_match(read, apply, inputs):
        assumption = Wildcarded(apply.table, position, match)
        warning = assumptions.warning("pi4", assumption, read.access.span)
        yield Obligation(warning, both(invalid, by_added), assumption=assumption)
        by_added = FALSE
    yield read.obligation._replace(is_violated=both(invalid, either(by_known, by_added)))


def _admits_others(match: ir.Match, keys: Sequence[Expr], skipped: int) -> Expr:
    pairs = enumerate(zip(match, keys, strict=True))
    return all_of(tables.admits(wanted, key) for place, (wanted, key) in pairs if place != skipped)


def _validity_match(read: Read, apply: flat.Apply, inputs: Sequence[Expr]) -> ValidityMatch | None:
    """A key that has some value just when the header is valid, as written or through a copy."""
    for key in apply.schema.keys:
        value = _value_when(read.access.valid, apply.keys[key.position])
        if value is None and not isinstance(read.valid, Const):
            value = _value_when(read.valid, inputs[key.position])
        if value is not None:
            return ValidityMatch(key.position, value)
    return None


def _value_when(valid: Expr, key: Expr) -> int | None:
    """The key's value if the header is valid, provided that it has another one otherwise."""
    match key:
        case _ if key is valid:
            return 1
        case Concat((Const(0), operand)):
            return _value_when(valid, operand)
        case Not(operand, 1) if (value := _value_when(valid, operand)) is not None:
            return 1 - value
        case Ite(condition, Const(then), Const(otherwise)):
            holds = _value_when(valid, condition)
            return None if holds is None else then if holds else otherwise
    return None
