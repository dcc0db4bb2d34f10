"""What an execution leaves for the solver: what the outside world may choose, and what follows.

A condition named `is_...` includes the path condition, unless its comment says otherwise.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from p4interp import ir
from p4interp.analysis.restrictions import Pattern
from p4interp.analysis.symbolic.bits import Bits
from p4interp.analysis.symbolic.terms import both
from p4interp.analysis.symbolic.values import Reader
from p4interp.ir.intrinsics import ListReplicas
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.build import FALSE
from p4interp.midend.flat.expressions import Expr, Value, Var
from p4interp.semantics.runtime.entry import Entry


class Origin(Enum):
    """Where a value comes from that no test can choose."""

    UNDEFINED = "an undefined value"
    CLOCK = "the clock"
    QUEUE = "a queue"
    RANDOM = "randomness"


class Choice(NamedTuple):
    """An action and its data, as the control plane chooses them."""

    action: Expr
    data: tuple[tuple[Value, ...], ...]  # For each action.


class Lookup(NamedTuple):
    """One application of a table."""

    apply: flat.Apply
    keys: tuple[Expr, ...]  # The matched ones.
    selectors: tuple[Expr, ...]
    is_made: Expr
    hit: Expr
    action: Expr
    winners: tuple[tuple[Entry, Expr], ...]  # Each known entry, and when it is the first to match.
    # The next three leave out the path condition.
    by_entry: Expr  # It hits an entry that the control plane has added.
    by_default: Expr  # It misses, and the control plane has set the default.
    overrides: Expr  # A known entry would have matched, but is gone or outranked.
    entry: Choice
    default: Choice
    patterns: tuple[Pattern, ...] | None  # The added entry's match, if it is restricted.
    priority: Expr


class Membership(NamedTuple):
    value_set: ir.ValueSet
    keys: tuple[Expr, ...]
    is_made: Expr
    found: Expr


class Cell(NamedTuple):
    """What a register held at an index when the packet arrived."""

    register: str
    position: Expr
    value: Value
    is_read: Expr


class Store(NamedTuple):
    """A write to a register. Without a register, anything may have been written to any."""

    register: str | None
    position: Expr | None  # None stands for every index.
    leaves: tuple[Expr, ...]
    is_made: Expr


class Replication(NamedTuple):
    """A multicast group or a clone session is asked for its replicas."""

    operation: ListReplicas
    id: Expr
    replica: Mapping[str, Expr]  # The fields of one of them.
    has_replica: Expr


class Computation(NamedTuple):
    """An unknown that stands for a function of some terms, such as a hash."""

    inputs: tuple[Expr | Bits, ...]
    result: Expr
    is_made: Expr
    compute: Callable[[Reader], int]


class Fork(NamedTuple):
    """What a packet does next, or where it goes, depends on this term."""

    term: Expr
    is_reached: Expr


class Extraction(NamedTuple):
    targets: tuple[Var, ...]
    values: tuple[Expr, ...]
    remaining: Expr  # The bits of the input, from the first target on.
    is_made: Expr


@dataclass
class Record:
    lookups: list[Lookup] = field(default_factory=list)
    memberships: list[Membership] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)
    stores: list[Store] = field(default_factory=list)
    replications: list[Replication] = field(default_factory=list)
    computations: list[Computation] = field(default_factory=list)
    forks: list[Fork] = field(default_factory=list)
    extractions: list[Extraction] = field(default_factory=list)
    sent: list[Expr] = field(default_factory=list)  # The path conditions at each `Send`.
    dropped: list[Expr] = field(default_factory=list)  # And at each other end of a packet.
    facts: list[Expr] = field(default_factory=list)  # They hold of every real run.

    origins: dict[Expr, Origin] = field(default_factory=dict)  # Of the unknowns that have one.
    derived: dict[Expr, tuple[Expr | Bits, ...]] = field(default_factory=dict)  # From which terms.

    # Allowances. While one is false, the paths that it stands for are left out.
    # A loop has been summarised, so the path may not be real.
    may_forget: Var = field(default_factory=lambda: Var("may_forget", 1))
    # Another copy of the packet has changed the registers, or a map was full.
    may_interfere: Var = field(default_factory=lambda: Var("may_interfere", 1))
    # A meter has been given rates, or a port a queue.
    may_congest: Var = field(default_factory=lambda: Var("may_congest", 1))
    # A table with constant entries has been given another default.
    may_change_default: Var = field(default_factory=lambda: Var("may_change_default", 1))
    allowances: dict[Var, None] = field(default_factory=dict)  # Those that any path needs.

    def allow(self, allowance: Var, condition: Expr) -> Expr:
        if condition != FALSE:
            self.allowances[allowance] = None
        return both(allowance, condition)

    def checkpoint(self) -> Callable[[], None]:
        """Gives a function that takes back all that is recorded from now on."""
        sizes = [(each, len(each)) for each in vars(self).values() if isinstance(each, list)]

        def take_back() -> None:
            for recorded, size in sizes:
                del recorded[size:]

        return take_back
