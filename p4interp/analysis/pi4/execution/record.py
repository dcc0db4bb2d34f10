"""What an execution leaves for the solver: what must hold, and what the outside world chose."""

from dataclasses import dataclass, field
from typing import NamedTuple

from p4interp import ir
from p4interp.analysis.pi4.logic.heaps import Heap
from p4interp.analysis.pi4.logic.terms import both
from p4interp.analysis.pi4.logic.types import Claim
from p4interp.ir.intrinsics import Operation
from p4interp.ir.target_nodes import PacketBytes
from p4interp.midend.flat.build import FALSE
from p4interp.midend.flat.expressions import Expr, Value, Var
from p4interp.support.diagnostics import Diagnostic


class Obligation(NamedTuple):
    finding: Diagnostic  # What to say if it can be violated.
    is_violated: Expr
    identity: object  # Obligations that share it are reported once.
    claim: Claim | None = None
    heap: Heap | None = None  # The one that the claim is about.


class Lookup(NamedTuple):
    """One application of a table."""

    table: ir.Table
    keys: tuple[Expr, ...]
    needs_entry: Expr  # The packet gets here, and hits an entry of the control plane's.
    needs_default: Expr  # It gets here and misses, and the control plane has set the default.
    overrides_entry: Expr  # One that the program declares would have matched.
    action: Expr
    data: tuple[tuple[Value, ...], ...]  # For each action.


class Membership(NamedTuple):
    value_set: ir.ValueSet
    keys: tuple[Expr, ...]
    is_member: Expr


class Call(NamedTuple):
    """Of an extern, or of what lists a packet's copies."""

    operation: Operation
    result_type: ir.Type
    arguments: tuple[Value | PacketBytes, ...]
    results: tuple[Expr, ...]
    is_made: Expr


@dataclass
class Record:
    obligations: list[Obligation] = field(default_factory=list)
    lookups: list[Lookup] = field(default_factory=list)
    memberships: list[Membership] = field(default_factory=list)
    calls: list[Call] = field(default_factory=list)
    copies: list[Call] = field(default_factory=list)  # Made where we follow a copy of the packet.
    undefined: list[Expr] = field(default_factory=list)
    has_lost_packet: bool = False  # A deparsed one was forgotten, not parsed again.
    used_contracts: set[str] = field(default_factory=set)

    # While these are false, every path is one that the check is about, followed exactly.
    may_run_short: Var = field(default_factory=lambda: Var("may_run_short", 1))
    may_change_default: Var = field(default_factory=lambda: Var("may_change_default", 1))
    may_start_nonzero: Var = field(default_factory=lambda: Var("may_start_nonzero", 1))
    may_forget: Var = field(default_factory=lambda: Var("may_forget", 1))
    allowances: set[Var] = field(default_factory=set)  # Those of them that any path needs.

    def allow(self, allowance: Var, condition: Expr) -> Expr:
        if condition != FALSE:
            self.allowances.add(allowance)
        return both(allowance, condition)
