"""What checking finds: accesses that may be invalid, and assumptions about the control plane."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from p4interp import ir
from p4interp.analysis.assumptions import Assumption
from p4interp.analysis.safep4.flow import Flow
from p4interp.analysis.safep4.header_types import Condition
from p4interp.midend.flat import statements as flat
from p4interp.support.diagnostics import Span


class Context(NamedTuple):
    """What surrounds an access."""

    block: ir.Routine | None = None  # The innermost parser or control.
    apply: flat.Apply | None = None
    action: int = 0  # Of `apply`.


class Finding(NamedTuple):
    access: flat.Access
    context: Context
    flow: Flow
    invalid: Condition
    # Whether it takes a default action other than the one that the program declares.
    needs_changed_default: bool
    matches_validity: bool = False  # For a key: whether its table also matches the validity.
    entry: Span | None = None  # An entry of the program's that is to blame.


Place: TypeAlias = tuple[Span, Span, str]


def place_of(access: flat.Access) -> Place:
    """One place in the source can be reached by many calls, and a macro can hold many accesses."""
    return access.span, access.span.spelling, access.header


@dataclass
class Results:
    findings: dict[Place, Finding] = field(default_factory=dict)
    # Each with the first access that rests on it.
    assumptions: dict[Assumption, flat.Access] = field(default_factory=dict)

    def add(self, finding: Finding) -> None:
        earlier = self.findings.get(place := place_of(finding.access))
        if earlier is None or earlier.needs_changed_default > finding.needs_changed_default:
            self.findings[place] = finding
