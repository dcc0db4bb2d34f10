"""The primitives that compute the value of a field."""

from typing import Literal

from p4interp.frontend.p4_14.translation import build, field_lists
from p4interp.frontend.p4_14.translation.build import Bits
from p4interp.frontend.p4_14.translation.primitives.site import Site, Statements
from p4interp.frontend.p4_14.translation.scope import Place
from p4interp.frontend.p4_14.translation.values import Value, checked_bits, constant
from p4interp.frontend.p4_14.tree import Expression
from p4interp.frontend.syntax import ast


def modify_field(
    site: Site, field: Expression, value: Expression, mask: Expression | None = None
) -> Statements:
    place = site.scope.place(field)
    yield write_masked(site, place, site.scope.value(value, place.type), mask)


def write_masked(site: Site, place: Place, value: Value, mask: Expression | None) -> ast.Statement:
    scope, span = site.scope, site.span
    if mask:
        chosen = scope.number(mask, place.type)
        kept = scope.binary("&", scope.read(place), scope.unary("~", chosen, span), span)
        changed = scope.binary("&", scope.cast(value, place.type), chosen, span)
        value = scope.binary("|", kept, changed, span)
    return scope.write(place, value, span)


def modify_conditionally(
    site: Site, field: Expression, condition: Expression, value: Expression
) -> Statements:
    scope = site.scope
    place, test = scope.place(field), scope.value(condition)
    if test.parameters:
        test = scope.cast(test, Bits(1))
    options = scope.number(value, place.type).sized, scope.read(place).node
    chosen = ast.Conditional(scope.condition(test).node, *options, site.span)
    yield scope.write(place, Value(chosen, place.type), site.span)


def modify_with_shift(
    site: Site, field: Expression, value: Expression, count: Expression, mask: Expression
) -> Statements:
    place = site.scope.place(field)
    yield write_masked(site, place, _shifted(site, ">>", place, value, count), mask)


def combine(
    site: Site, field: Expression, left: Expression, right: Expression, *, symbol: str
) -> Statements:
    """A saturating field stops at its bounds. ("Field Assignment and Saturation Attributes")"""
    scope, span = site.scope, site.span
    place = scope.place(field)
    first, second = scope.value(left, place.type), scope.value(right, place.type)
    if symbol == "+" and first.constant is not None:
        first, second = second, first
    if second.constant is not None and second.constant < 0:
        symbol, second = "-" if symbol == "+" else "+", constant(-second.constant, second.span)
    first, second = scope.cast(first, place.type), scope.cast(second, place.type)
    symbol = f"|{symbol}|" if place.slot.is_saturating else symbol
    total = ast.Binary(symbol, first.sized, second.node, span)
    yield scope.write(place, Value(total, place.type), span)


def accumulate(site: Site, field: Expression, value: Expression, *, symbol: str) -> Statements:
    return combine(site, field, field, value, symbol=symbol)


def bitwise(
    site: Site,
    field: Expression,
    left: Expression,
    right: Expression,
    *,
    symbol: str,
    complemented: Literal["left", "right", "result"] | None = None,
) -> Statements:
    scope, span = site.scope, site.span
    place = scope.place(field)
    first, second = scope.number(left, place.type), scope.number(right, place.type)
    if complemented == "left":
        first = scope.unary("~", first, span)
    if complemented == "right":
        second = scope.unary("~", second, span)
    result = scope.binary(symbol, first, second, span)
    if complemented == "result":
        result = scope.unary("~", result, span)
    yield scope.write(place, result, span)


def bit_not(site: Site, field: Expression, value: Expression) -> Statements:
    scope = site.scope
    place = scope.place(field)
    yield scope.write(
        place, scope.unary("~", scope.number(value, place.type), site.span), site.span
    )


def extreme(
    site: Site, field: Expression, left: Expression, right: Expression, *, symbol: str
) -> Statements:
    scope = site.scope
    place = scope.place(field)
    first, second = (scope.number(each, place.type).sized for each in (left, right))
    chosen = ast.Conditional(ast.Binary(symbol, first, second, site.span), first, second, site.span)
    yield scope.write(place, Value(chosen, place.type), site.span)


def shift(
    site: Site, field: Expression, value: Expression, count: Expression, *, symbol: str
) -> Statements:
    place = site.scope.place(field)
    yield site.scope.write(place, _shifted(site, symbol, place, value, count), site.span)


def _shifted(site: Site, symbol: str, place: Place, value: Expression, count: Expression) -> Value:
    """At the width of the value or of the destination, whichever is greater."""
    scope = site.scope
    operand = scope.value(value, place.type)
    if isinstance(operand.type, Bits):
        width = max(operand.type.width, place.type.width)
        operand = scope.cast(operand, operand.type._replace(width=width))
    else:
        operand = scope.cast(operand, place.type)
    return scope.shift(symbol, operand, scope.value(count), site.span)


def funnel_shift(
    site: Site, field: Expression, high: Expression, low: Expression, count: Expression
) -> Statements:
    scope = site.scope
    place = scope.place(field)
    halves, width = [], 0
    for half in scope.value(high), scope.value(low):
        type_ = Bits(half.type.width if isinstance(half.type, Bits) else place.type.width)
        halves.append(scope.cast(half, type_, is_guess=True).sized)
        width += type_.width
    joined = Value(ast.Binary("++", halves[0], halves[1], site.span), Bits(width))
    yield scope.write(place, scope.shift(">>", joined, scope.value(count), site.span), site.span)


# Hashes and random numbers


def hash_based_offset(
    site: Site, field: Expression, base: Expression, name: Expression, size: Expression
) -> Statements:
    scope, span = site.scope, site.span
    place = scope.place(field)
    fields, algorithm, width = field_lists.calculation(name, scope)
    data = field_lists.as_list(fields.without_payload(), scope, name.span)
    lowest = scope.number(base, Bits(width), is_guess=True).sized
    count = scope.number(size, checked_bits(2 * width, name.span), is_guess=True).sized
    yield scope.receive(
        place,
        Bits(place.type.width),
        lambda result: build.call_function("hash", span, result, algorithm, lowest, data, count),
    )


def random_in_range(site: Site, field: Expression, low: Expression, high: Expression) -> Statements:
    scope = site.scope
    place = scope.place(field)
    bounds = scope.number(low, place.type, is_guess=True), scope.number(high, place.type)
    yield _draw(site, place, *bounds)


def random_bits(
    site: Site, field: Expression, count: Expression, mask: Expression | None = None
) -> Statements:
    scope, span = site.scope, site.span
    place = scope.place(field)
    zero, one = constant(0, span, place.type), constant(1, span, place.type)
    highest = scope.binary("-", scope.shift("<<", one, scope.value(count), span), one, span)
    yield _draw(site, place, zero, highest, mask)


def _draw(
    site: Site, place: Place, low: Value, high: Value, mask: Expression | None = None
) -> ast.Statement:
    def call(result: ast.Expression) -> ast.Statement:
        return build.call_function("random", site.span, result, low.sized, high.sized)

    if not mask:
        return site.scope.receive(place, place.type, call)
    hidden = site._replace(span=site.scope.unit.hidden(site.span))
    declared, drawn = site.scope.temporary(place.type, site.span)
    return build.block(
        [declared, call(drawn.node), write_masked(hidden, place, drawn, mask)], hidden.span
    )
