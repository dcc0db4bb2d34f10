"""The primitive actions, with those that p4c adds. ("Primitive Actions")

Each is a function of its site and its arguments. Of the statements that it gives, one has the span
of the call, so traces and coverage see one statement.
"""

import inspect
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

from p4interp.frontend.elaboration.problems import problem
from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import arrays, build, field_lists
from p4interp.frontend.p4_14.translation.build import Bits
from p4interp.frontend.p4_14.translation.copies import Copies, Digests
from p4interp.frontend.p4_14.translation.names import STANDARD
from p4interp.frontend.p4_14.translation.scope import Header, Place, Scope, element
from p4interp.frontend.p4_14.translation.values import Value, checked_bits, constant
from p4interp.frontend.p4_14.tree import Expression
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Span

MAX_PUSH = 1_024

_WORD = Bits(32)

Statements = Iterator[ast.Statement]
_Translation = TypeVar("_Translation", bound=Callable[..., Iterable[ast.Statement]])


class Site(NamedTuple):
    scope: Scope
    copies: Copies
    digests: Digests
    span: Span


class Primitive(NamedTuple):
    translate: Callable[..., Iterable[ast.Statement]]
    arities: range
    written: int | None  # Which argument it changes.


PRIMITIVES: dict[str, Primitive] = {}


def _primitive(*names: str, writes: int | None = None) -> Callable[[_Translation], _Translation]:
    def register(translate: _Translation) -> _Translation:
        _, *all_ = inspect.signature(translate).parameters.values()
        operands = [each for each in all_ if each.kind is not each.KEYWORD_ONLY]
        required = sum(each.default is each.empty for each in operands)
        for name in names:
            PRIMITIVES[name] = Primitive(translate, range(required, len(operands) + 1), writes)
        return translate

    return register


# Headers


@_primitive("add_header", writes=0)
def _add_header(site: Site, name: Expression) -> Statements:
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


@_primitive("remove_header", writes=0)
def _remove_header(site: Site, name: Expression) -> Statements:
    yield build.call_method(site.scope.packet_header(name).node, "setInvalid", site.span)


@_primitive("copy_header", writes=0)
def _copy_header(site: Site, destination: Expression, source: Expression) -> Statements:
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


@_primitive("push", writes=0)
def _push(site: Site, name: Expression, count: Expression | None = None) -> Statements:
    stack, number = _stack_and_count(site, name, count)
    yield build.call_method(stack.node, "push_front", site.span, build.integer(number, site.span))
    hidden = site.scope.unit.hidden(site.span)
    for index in range(min(number, site.scope.layouts.size(stack.instance))):
        header = element(stack, index, name.span)
        yield from _zeroing(site, header) or [build.call_method(header.node, "setValid", hidden)]


@_primitive("pop", writes=0)
def _pop(site: Site, name: Expression, count: Expression | None = None) -> Statements:
    stack, number = _stack_and_count(site, name, count)
    yield build.call_method(stack.node, "pop_front", site.span, build.integer(number, site.span))


def _stack_and_count(site: Site, name: Expression, count: Expression | None) -> tuple[Header, int]:
    stack = site.scope.stack(name)
    return stack, site.scope.natural(count, "the number of elements", 1, MAX_PUSH) if count else 1


# Fields


@_primitive("modify_field", writes=0)
def _modify_field(
    site: Site, field: Expression, value: Expression, mask: Expression | None = None
) -> Statements:
    place = site.scope.place(field)
    yield _write(site, place, site.scope.value(value, place.type), mask)


def _write(site: Site, place: Place, value: Value, mask: Expression | None) -> ast.Statement:
    scope, span = site.scope, site.span
    if mask:
        chosen = scope.number(mask, place.type)
        kept = scope.binary("&", scope.read(place), scope.unary("~", chosen, span), span)
        changed = scope.binary("&", scope.cast(value, place.type), chosen, span)
        value = scope.binary("|", kept, changed, span)
    return scope.write(place, value, span)


@_primitive("modify_field_conditionally", writes=0)
def _modify_conditionally(
    site: Site, field: Expression, condition: Expression, value: Expression
) -> Statements:
    scope = site.scope
    place, test = scope.place(field), scope.value(condition)
    if test.parameters:
        test = scope.cast(test, Bits(1))
    options = scope.number(value, place.type).sized, scope.read(place).node
    chosen = ast.Conditional(scope.condition(test).node, *options, site.span)
    yield scope.write(place, Value(chosen, place.type), site.span)


@_primitive("modify_field_with_shift", writes=0)
def _modify_with_shift(
    site: Site, field: Expression, value: Expression, count: Expression, mask: Expression
) -> Statements:
    place = site.scope.place(field)
    yield _write(site, place, _shifted(site, ">>", place, value, count), mask)


def _sum(
    site: Site, field: Expression, left: Expression, right: Expression, *, symbol: str
) -> Statements:
    """ "Field Assignment and Saturation Attributes" """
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


def _accumulate(site: Site, field: Expression, value: Expression, *, symbol: str) -> Statements:
    return _sum(site, field, field, value, symbol=symbol)


def _bitwise(
    site: Site, field: Expression, left: Expression, right: Expression, *, form: str
) -> Statements:
    """`form` is the operator, with a `~` where an operand or the result is complemented."""
    scope, span = site.scope, site.span
    place = scope.place(field)
    first, second = scope.number(left, place.type), scope.number(right, place.type)
    if "~a" in form:
        first = scope.unary("~", first, span)
    if "~b" in form:
        second = scope.unary("~", second, span)
    result = scope.binary(form.strip("~(ab) "), first, second, span)
    yield scope.write(place, scope.unary("~", result, span) if "~(" in form else result, span)


@_primitive("bit_not", writes=0)
def _bit_not(site: Site, field: Expression, value: Expression) -> Statements:
    scope = site.scope
    place = scope.place(field)
    yield scope.write(
        place, scope.unary("~", scope.number(value, place.type), site.span), site.span
    )


def _extreme(
    site: Site, field: Expression, left: Expression, right: Expression, *, symbol: str
) -> Statements:
    scope = site.scope
    place = scope.place(field)
    first, second = (scope.number(each, place.type).sized for each in (left, right))
    chosen = ast.Conditional(ast.Binary(symbol, first, second, site.span), first, second, site.span)
    yield scope.write(place, Value(chosen, place.type), site.span)


def _shift(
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


@_primitive("funnel_shift_right", writes=0)
def _funnel_shift(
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


def _family(translate: Callable[..., Statements], keyword: str, **members: str) -> None:
    for name, value in members.items():
        _primitive(name, writes=0)(partial(translate, **{keyword: value}))


_family(_sum, "symbol", add="+", subtract="-")
_family(_accumulate, "symbol", add_to_field="+", subtract_from_field="-")
_family(_shift, "symbol", shift_left="<<", shift_right=">>")
_family(_extreme, "symbol", min="<=", max=">=")
_family(_bitwise, "form", bit_and="a & b", bit_or="a | b", bit_xor="a ^ b")
_family(_bitwise, "form", bit_nand="~(a & b)", bit_nor="~(a | b)", bit_xnor="~(a ^ b)")
_family(_bitwise, "form", bit_andca="~a & b", bit_andcb="a & ~b")
_family(_bitwise, "form", bit_orca="~a | b", bit_orcb="a | ~b")

# Hashes and random numbers


@_primitive("modify_field_with_hash_based_offset", writes=0)
def _hash(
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


@_primitive("modify_field_rng_uniform", writes=0)
def _random(site: Site, field: Expression, low: Expression, high: Expression) -> Statements:
    scope = site.scope
    place = scope.place(field)
    bounds = scope.number(low, place.type, is_guess=True), scope.number(high, place.type)
    yield _draw(site, place, *bounds)


@_primitive("modify_field_from_rng", writes=0)
def _random_bits(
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
        [declared, call(drawn.node), _write(hidden, place, drawn, mask)], hidden.span
    )


# Counters, meters and registers


def _cell(
    site: Site, array: tree.Array, index: Expression
) -> tuple[ast.Expression, ast.Expression]:
    scope = site.scope
    instance = build.path(site.span, arrays.declare(array, scope).name.text)
    return instance, scope.number(index, arrays.index_type(array, scope)).node


@_primitive("count")
def _count(site: Site, name: Expression, index: Expression) -> Statements:
    counter = site.scope.unit.symbols.get(tree.Counter, name)
    if counter.direct:
        message = f"`{counter.name.text}` is a direct counter, which counts each hit by itself"
        raise problem("not-allowed-here", message, name.span)
    instance, position = _cell(site, counter, index)
    yield build.call_method(instance, "count", site.span, position)


@_primitive("execute_meter", "meter", writes=2)
def _execute_meter(
    site: Site, name: Expression, index: Expression, field: Expression
) -> Statements:
    scope = site.scope
    meter, place = scope.unit.symbols.get(tree.Meter, name), scope.place(field)
    if meter.direct:  # It has run on the table's hit.
        yield scope.write(place, scope.read(arrays.result(meter, scope)), site.span)
        return
    instance, position = _cell(site, meter, index)
    call = partial(build.call_method, instance, "execute_meter", site.span, position)
    yield scope.receive(place, Bits(place.type.width), call)


@_primitive("register_read", writes=0)
def _register_read(
    site: Site, field: Expression, name: Expression, index: Expression
) -> Statements:
    scope = site.scope
    place, register = scope.place(field), scope.unit.symbols.get(tree.Register, name)
    instance, position = _cell(site, register, index)
    yield scope.receive(
        place,
        arrays.element_type(register, scope),
        lambda result: build.call_method(instance, "read", site.span, result, position),
    )


@_primitive("register_write")
def _register_write(
    site: Site, name: Expression, index: Expression, value: Expression
) -> Statements:
    scope = site.scope
    register = scope.unit.symbols.get(tree.Register, name)
    instance, position = _cell(site, register, index)
    stored = scope.number(value, arrays.element_type(register, scope), is_guess=True)
    yield build.call_method(instance, "write", site.span, position, stored.node)


# The packet's fate


@_primitive("no_op")
def _no_op(site: Site) -> Statements:
    yield from ()


@_primitive("exit")
def _exit(site: Site) -> Statements:
    yield ast.Exit(site.span)


@_primitive("drop", "mark_for_drop")
def _drop(site: Site) -> Statements:
    yield build.call_function("mark_to_drop", site.span, build.path(site.span, STANDARD))


@_primitive("truncate")
def _truncate(site: Site, length: Expression) -> Statements:
    yield build.call_function("truncate", site.span, site.scope.number(length, _WORD).node)


@_primitive("generate_digest")
def _generate_digest(site: Site, receiver: Expression, fields: Expression) -> Statements:
    number = site.scope.number(receiver, _WORD, is_guess=True)
    yield site.digests.send(number.node, fields, site.scope, site.span)


@_primitive("resubmit")
def _resubmit(site: Site, fields: Expression | None = None) -> Statements:
    yield site.copies.request("resubmit", fields, site.scope, site.span)


@_primitive("recirculate")
def _recirculate(site: Site, fields: Expression | None = None) -> Statements:
    yield site.copies.request("recirculate", fields, site.scope, site.span)


def _clone(
    site: Site, session: Expression, fields: Expression | None = None, *, origin: str, goal: str
) -> Statements:
    kind = build.enum_member("CloneType", "I2E" if origin == "ingress" else "E2E", site.span)
    arguments = [kind, site.scope.number(session, _WORD).node]
    return site.copies.clone(arguments, fields, site.scope, site.span, to_ingress=goal == "ingress")


def _clones(origin: str, goal: str) -> None:
    names = f"clone_{origin}_pkt_to_{goal}", f"clone_{origin[0]}2{goal[0]}"
    _primitive(*names)(partial(_clone, origin=origin, goal=goal))


_clones("ingress", "egress")
_clones("egress", "egress")
_clones("ingress", "ingress")
_clones("egress", "ingress")
