"""The functions by which a deparser learns which path its packet will take."""

from p4interp.plugin import Site, Steps, Target, Term, give, inline


def recirculation_port(target: Target) -> Term:
    return target.declared_constant("PSA_PORT_RECIRCULATE")


@inline()
def psa_clone_i2e(_: Site[Target], outputs: Term) -> Steps:
    return give(outputs.clone)


psa_clone_e2e = psa_clone_i2e


@inline()
def psa_resubmit(_: Site[Target], outputs: Term) -> Steps:
    return give(~outputs.drop & outputs.resubmit)


@inline()
def psa_normal(_: Site[Target], outputs: Term) -> Steps:
    return give(~outputs.drop & ~outputs.resubmit)


@inline()
def psa_recirculate(site: Site[Target], outputs: Term, inputs: Term) -> Steps:
    return give(~outputs.drop & (inputs.egress_port == recirculation_port(site.target)))
