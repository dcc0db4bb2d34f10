"""What a check is asked to do, and what it answers."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from p4interp.analysis.assumptions import Wildcarded
from p4interp.analysis.pi4.counterexample import Finding
from p4interp.analysis.restrictions import Restrictions
from p4interp.analysis.symbolic.deadline import Deadline
from p4interp.support.diagnostics import Diagnostic, Span


@dataclass(frozen=True)
class Request:
    deadline: Deadline
    mtu: int
    is_strict: bool = False  # Nothing is assumed of the control plane.
    has_fixed_entries: bool = False  # The proof is for the entries that the pipeline has now.
    max_packets: int | None = 20  # So many findings get a counterexample.
    is_accepted: Callable[[Diagnostic], bool] = lambda finding: False  # By a baseline.
    progress: Callable[[str], None] = lambda activity: None


@dataclass
class Report:
    """If none of the findings is an error, everything was proved within the limits noted here."""

    mtu: int
    findings: list[Finding] = field(default_factory=list)
    assumptions: list[Wildcarded] = field(default_factory=list)
    restrictions: Restrictions = field(default_factory=Restrictions)  # Those that were assumed.
    unchecked_blocks: list[str] = field(default_factory=list)
    assumed_places: set[Span] = field(default_factory=set)  # Of all that a caveat concerns.
    is_complete: bool = False

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return [finding.diagnostic for finding in self.findings]

    def add(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.findings += map(Finding, diagnostics)


def out_of_time(subject: str, span: Span | None) -> Diagnostic:
    message = f"unknown: the check of {subject} was cut short by the timeout"
    hint = "there may be more findings: raise --timeout, or split the work with ascriptions"
    return Diagnostic("pi4-unknown", message, span, hint)
