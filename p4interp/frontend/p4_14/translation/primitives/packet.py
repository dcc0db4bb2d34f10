"""The primitives that decide a packet's fate, or tell the control plane of it."""

from p4interp.frontend.p4_14.translation import build
from p4interp.frontend.p4_14.translation.build import Bits
from p4interp.frontend.p4_14.translation.names import STANDARD
from p4interp.frontend.p4_14.translation.primitives.site import Site, Statements
from p4interp.frontend.p4_14.tree import Expression
from p4interp.frontend.syntax import ast

_WORD = Bits(32)


def no_op(site: Site) -> Statements:
    yield from ()


def exit_pipeline(site: Site) -> Statements:
    yield ast.Exit(site.span)


def drop(site: Site) -> Statements:
    yield build.call_function("mark_to_drop", site.span, build.path(site.span, STANDARD))


def truncate(site: Site, length: Expression) -> Statements:
    yield build.call_function("truncate", site.span, site.scope.number(length, _WORD).node)


def generate_digest(site: Site, receiver: Expression, fields: Expression) -> Statements:
    number = site.scope.number(receiver, _WORD, is_guess=True)
    yield site.digests.send(number.node, fields, site.scope, site.span)


def resubmit(site: Site, fields: Expression | None = None) -> Statements:
    yield site.copies.request("resubmit", fields, site.scope, site.span)


def recirculate(site: Site, fields: Expression | None = None) -> Statements:
    yield site.copies.request("recirculate", fields, site.scope, site.span)


def clone(
    site: Site, session: Expression, fields: Expression | None = None, *, origin: str, goal: str
) -> Statements:
    kind = build.enum_member("CloneType", "I2E" if origin == "ingress" else "E2E", site.span)
    arguments = [kind, site.scope.number(session, _WORD).node]
    return site.copies.clone(arguments, fields, site.scope, site.span, to_ingress=goal == "ingress")
