"""A table's entry, and what a lookup gives."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from p4interp import ir
from p4interp.support.diagnostics import Span

if TYPE_CHECKING:
    from p4interp.semantics.runtime.profile import Group, Member

DEFAULT_ID = 0


@dataclass(slots=True, eq=False)
class Entry:
    """Also a table's default, which has an empty match. To change one, insert another."""

    match: ir.Match
    priority: int  # Zero in a table that needs none.
    action: int  # A position in the table's actions.
    data: tuple[ir.Value, ...]
    indirect: Member | Group | None = None  # If set, it supplies the action and the data.
    span: Span | None = None  # Where it was written.
    is_constant: bool = False
    timeout: int = 0  # Nanoseconds without a hit until it is idle. Zero is never.
    metadata: object = None  # A controller's own.
    # The table gives it, and an entry that replaces this one inherits it. It is the index of the
    # entry's direct counter and meter.
    id: int = DEFAULT_ID


class Outcome(NamedTuple):
    hit: bool
    action: int
    data: tuple[ir.Value, ...]
    entry: Entry | None
