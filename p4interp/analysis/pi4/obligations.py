"""What a proof must show, and what it may assume beside the executor's own allowances."""

from dataclasses import dataclass, field
from typing import NamedTuple

from p4interp.analysis.assumptions import Wildcarded
from p4interp.analysis.pi4.logic.heaps import Heap
from p4interp.analysis.pi4.logic.types import Claim
from p4interp.analysis.pi4.statements import Contract
from p4interp.analysis.symbolic.record import Record
from p4interp.midend.flat.expressions import Expr, Var
from p4interp.support.diagnostics import Diagnostic


class Obligation(NamedTuple):
    finding: Diagnostic  # What to say if it can be violated. A warning breaks no proof.
    is_violated: Expr
    claim: Claim | None = None
    heap: Heap | None = None  # The one that the claim is about.
    assumption: Wildcarded | None = None  # The promise that excuses a violation.
    stretched: Contract | None = None  # A violation is a use of this beyond the MTU.

    @property
    def identity(self) -> object:
        """Obligations that share it are reported once."""
        finding = self.finding
        place = finding.span if self.claim else str(finding.span)
        return self.assumption or (finding.code, finding.message, place, finding.labels)


@dataclass
class ProofRecord(Record):
    obligations: list[Obligation] = field(default_factory=list)
    used_contracts: dict[str, None] = field(default_factory=dict)

    # The packet is too short for the parser.
    may_run_short: Var = field(default_factory=lambda: Var("may_run_short", 1))
    # `setValid` leaves a field other than zero.
    may_start_nonzero: Var = field(default_factory=lambda: Var("may_start_nonzero", 1))
