"""`assert` and `assume`. Where BMv2 aborts, the run stops with a diagnostic."""

from p4interp.plugin import Site, Steps, Target, Term, call, inline, when
from p4interp.support.diagnostics import P4Error


@inline()
def assert_(site: Site[Target], check: Term) -> Steps:
    return _stop_unless(check, site, "assertion")


@inline()
def assume(site: Site[Target], check: Term) -> Steps:
    return _stop_unless(check, site, "assumption")


def _stop_unless(check: Term, site: Site[Target], kind: str) -> Steps:
    def fail() -> None:
        raise P4Error.of(f"{kind}-failed", f"this {kind} does not hold", site.span)

    return when(~check, call(fail))
