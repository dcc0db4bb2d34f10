"""Action profiles and selectors: actions that entries share, and choose among by a hash."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import TYPE_CHECKING

from p4interp import ir

if TYPE_CHECKING:
    from p4interp.semantics.runtime.table import Table

SelectorHash = Callable[[Sequence[tuple[int, int]]], int]  # Of each selector key's (bits, width).


@dataclass(slots=True, eq=False)
class Member:
    id: int | None  # None if it belongs to one entry, and is not listed in the profile.
    action: ir.Action
    data: tuple[ir.Value, ...]
    metadata: object = None  # A controller's own.


class Group:
    def __init__(self, id: int | None, weights: Mapping[Member, int]) -> None:
        self.id = id
        self.metadata: object = None
        self.replace(weights)

    def replace(self, weights: Mapping[Member, int]) -> None:
        self.weights = dict(weights)
        self._members = list(weights)
        self._ends = list(accumulate(weights.values()))

    def choose(self, hashed: int) -> Member | None:
        if not self._members:
            return None
        return self._members[bisect_right(self._ends, hashed % self._ends[-1])]


class ActionProfile:
    """With a `hash`, it is a selector."""

    def __init__(
        self, declaration: ir.ExternInstance, size: int, hash: SelectorHash | None = None
    ) -> None:
        self.declaration, self.name = declaration, declaration.name
        self.size, self.hash = size, hash
        self.tables: list[Table] = []
        self.members: dict[int, Member] = {}
        self.groups: dict[int, Group] = {}

    def attach(self, table: Table) -> None:
        self.tables.append(table)
        table.profile = self
