"""Action profiles and selectors: actions that entries share, and choose among by a hash."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from p4interp import ir
from p4interp.ir.hashes import HashAlgorithm
from p4interp.semantics.runtime.changes import Observable
from p4interp.semantics.runtime.hashes import pack

if TYPE_CHECKING:
    from p4interp.semantics.runtime.table import Table


@dataclass(slots=True, eq=False)
class Member:
    """Only `ActionProfile.change_member` changes its action and data."""

    id: int | None  # None if it belongs to one entry, and is not listed in the profile.
    action: ir.Action
    data: tuple[ir.Value, ...]


class Group:
    """Only `ActionProfile.change_group` and `ActionProfile.exclude` change it."""

    def __init__(
        self,
        id: int | None,
        weights: Mapping[Member, int],
        excluded: frozenset[Member] = frozenset(),
    ) -> None:
        self.id = id
        self.excluded = excluded  # Members that cannot be chosen just now, as their port is down.
        self.metadata: object = None
        self._fill(weights)

    def _fill(self, weights: Mapping[Member, int]) -> None:
        self.weights = dict(weights)
        # What `choose` picks from: each member, and the sum of the weights up to its own.
        self.candidates = [member for member in weights if member not in self.excluded]
        self.ends = list(accumulate(weights[member] for member in self.candidates))

    def choose(self, hashed: int) -> Member | None:
        if not self.candidates:
            return None
        return self.candidates[bisect_right(self.ends, hashed % self.ends[-1])]


class Selector(NamedTuple):
    """How a group's member is chosen: by the lowest `width` bits of this hash."""

    algorithm: HashAlgorithm
    width: int
    function: Callable[[bytes], int]  # The algorithm's.


class ActionProfile(Observable[Member | Group]):
    """Announces each member or group that has changed."""

    def __init__(
        self, declaration: ir.ExternInstance, size: int, selector: Selector | None = None
    ) -> None:
        super().__init__()
        self.declaration, self.name = declaration, declaration.name
        self.size, self.selector = size, selector
        self.tables: list[Table] = []
        self.members: dict[int, Member] = {}
        self.groups: dict[int, Group] = {}

    def attach(self, table: Table) -> None:
        self.tables.append(table)
        table.profile = self

    def change_member(self, member: Member, action: ir.Action, data: tuple[ir.Value, ...]) -> None:
        member.action, member.data = action, data
        self.announce(member)

    def change_group(self, group: Group, weights: Mapping[Member, int]) -> None:
        group._fill(weights)
        self.announce(group)

    def exclude(self, group: Group, members: frozenset[Member]) -> None:
        if members != group.excluded:
            group.excluded = members
            self.change_group(group, group.weights)

    def hash(self, fields: Iterable[tuple[int, int]]) -> int:
        """Of each selector key's bits and width."""
        if self.selector is None:
            return 0
        return ir.unsigned(self.selector.function(pack(fields)), self.selector.width)
