"""`assert` and `assume`. Where BMv2 aborts, the run stops with a diagnostic."""

from p4interp.plugin import Site, Steps, Target, Term, inline, require


@inline()
def assert_(site: Site[Target], check: Term) -> Steps:
    return require(check, site, "assertion")


@inline()
def assume(site: Site[Target], check: Term) -> Steps:
    return require(check, site, "assumption")
