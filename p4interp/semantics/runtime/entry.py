"""A table's entry, and what a lookup gives."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from p4interp import ir
from p4interp.support.diagnostics import Span

if TYPE_CHECKING:
    from p4interp.semantics.runtime.counter import Count, DirectCounter
    from p4interp.semantics.runtime.meter import Buckets, DirectMeter
    from p4interp.semantics.runtime.profile import Group, Member

# For each key but the selector keys: (low, high) if it is a range, otherwise (value, mask).
Match = tuple[tuple[int, int], ...]


@dataclass(slots=True, eq=False)
class Entry:
    """Also a table's default, which has an empty match."""

    match: Match
    priority: int  # Zero in a table that needs none.
    action: int  # A position in the table's actions.
    data: tuple[ir.Value, ...]
    indirect: Member | Group | None = None  # If set, it supplies the action and the data.
    span: Span | None = None  # Where it was written.
    is_constant: bool = False
    direct: dict[DirectCounter | DirectMeter, Count | Buckets] | None = None
    timeout: int = 0  # Nanoseconds without a hit until it is idle. Zero is never.
    last_hit: int = 0  # Kept only in a table that has timeouts.
    metadata: object = None  # A controller's own.


class Outcome(NamedTuple):
    hit: bool
    action: int
    data: tuple[ir.Value, ...]
    entry: Entry | None
