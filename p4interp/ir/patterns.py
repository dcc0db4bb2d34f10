"""Key sets, of `select` cases and of table entries.

A case or an entry matches when all its patterns do. `key` is a position among the keys, and a key
with `_` or `default` has no pattern. The expressions have the key's type, and in a table entry
they are constants.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from p4interp.ir.nodes import Expression

if TYPE_CHECKING:
    from p4interp.ir.declarations import ValueSet


class Equals(NamedTuple):
    key: int
    value: Expression


class Masked(NamedTuple):
    key: int
    value: Expression
    mask: Expression


class InRange(NamedTuple):
    key: int
    low: Expression
    high: Expression


class InValueSet(NamedTuple):
    keys: tuple[int, ...]  # One for each field of the set.
    value_set: ValueSet


Pattern: TypeAlias = Equals | Masked | InRange | InValueSet
