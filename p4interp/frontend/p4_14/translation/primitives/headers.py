"""The primitives that add, remove and move headers."""

from dataclasses import replace

from p4interp.frontend.elaboration.problems import problem
from p4interp.frontend.p4_14.translation import build
from p4interp.frontend.p4_14.translation.primitives.site import Site, Statements
from p4interp.frontend.p4_14.translation.scope import Header, element
from p4interp.frontend.p4_14.tree import Expression
from p4interp.frontend.syntax import ast

MAX_PUSH = 1_024


def add_header(site: Site, name: Expression) -> Statements:
    header, hidden = site.scope.packet_header(name), site.scope.unit.hidden(site.span)
    if zeroing := _zeroing(site, header):
        is_new = ast.Unary("!", build.is_valid(header.node, hidden), hidden)
        yield ast.If(is_new, build.block(zeroing, hidden), None, hidden)
    yield build.call_method(header.node, "setValid", site.span)


def _zeroing(site: Site, header: Header) -> list[ast.Statement]:
    """A new header's fields are zero. V1Model sees to that too, but only as it does for any
    undefined value, so a checker or another `--havoc` would not know."""
    unit = site.scope.unit
    if unit.is_printed:
        return []
    span = unit.hidden(site.span)
    zero = build.assign(
        replace(header.node, span=span), ast.ListExpression([ast.Dots(span)], span), span
    )
    return [build.call_method(header.node, "setValid", span), zero]


def remove_header(site: Site, name: Expression) -> Statements:
    yield build.call_method(site.scope.packet_header(name).node, "setInvalid", site.span)


def copy_header(site: Site, destination: Expression, source: Expression) -> Statements:
    scope = site.scope
    to, origin = scope.header(destination), scope.header(source)
    if to.instance.type.text != origin.instance.type.text:
        message = f"`{to.name}` and `{origin.name}` have different header types"
        raise problem("type-mismatch", message, site.span)
    if not to.instance.is_metadata and not origin.instance.is_metadata:
        yield build.assign(to.node, origin.node, site.span)
        return
    if not to.instance.is_metadata:
        yield build.call_method(to.node, "setValid", site.span)
    for place, other in zip(scope.places(to), scope.places(origin), strict=True):
        yield scope.write(place, scope.read(other), site.span)


def push(site: Site, name: Expression, count: Expression | None = None) -> Statements:
    stack, number = _stack_and_count(site, name, count)
    yield build.call_method(stack.node, "push_front", site.span, build.integer(number, site.span))
    hidden = site.scope.unit.hidden(site.span)
    for index in range(min(number, site.scope.layouts.size(stack.instance))):
        header = element(stack, index, name.span)
        yield from _zeroing(site, header) or [build.call_method(header.node, "setValid", hidden)]


def pop(site: Site, name: Expression, count: Expression | None = None) -> Statements:
    stack, number = _stack_and_count(site, name, count)
    yield build.call_method(stack.node, "pop_front", site.span, build.integer(number, site.span))


def _stack_and_count(site: Site, name: Expression, count: Expression | None) -> tuple[Header, int]:
    stack = site.scope.stack(name)
    return stack, site.scope.natural(count, "the number of elements", 1, MAX_PUSH) if count else 1
