"""The primitives on counters, meters and registers."""

from functools import partial

from p4interp.frontend.elaboration.problems import problem
from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import arrays, build
from p4interp.frontend.p4_14.translation.build import Bits
from p4interp.frontend.p4_14.translation.primitives.site import Site, Statements
from p4interp.frontend.p4_14.tree import Expression
from p4interp.frontend.syntax import ast


def _cell(
    site: Site, array: tree.Array, index: Expression
) -> tuple[ast.Expression, ast.Expression]:
    scope = site.scope
    instance = build.path(site.span, arrays.declare(array, scope).name.text)
    return instance, scope.number(index, arrays.index_type(array, scope)).node


def count(site: Site, name: Expression, index: Expression) -> Statements:
    counter = site.scope.unit.symbols.get(tree.Counter, name)
    if counter.direct:
        message = f"`{counter.name.text}` is a direct counter, which counts each hit by itself"
        raise problem("not-allowed-here", message, name.span)
    instance, position = _cell(site, counter, index)
    yield build.call_method(instance, "count", site.span, position)


def execute_meter(site: Site, name: Expression, index: Expression, field: Expression) -> Statements:
    scope = site.scope
    meter, place = scope.unit.symbols.get(tree.Meter, name), scope.place(field)
    if meter.direct:  # It has run on the table's hit.
        yield scope.write(place, scope.read(arrays.result(meter, scope)), site.span)
        return
    instance, position = _cell(site, meter, index)
    call = partial(build.call_method, instance, "execute_meter", site.span, position)
    yield scope.receive(place, Bits(place.type.width), call)


def register_read(site: Site, field: Expression, name: Expression, index: Expression) -> Statements:
    scope = site.scope
    place, register = scope.place(field), scope.unit.symbols.get(tree.Register, name)
    instance, position = _cell(site, register, index)
    yield scope.receive(
        place,
        arrays.element_type(register, scope),
        lambda result: build.call_method(instance, "read", site.span, result, position),
    )


def register_write(
    site: Site, name: Expression, index: Expression, value: Expression
) -> Statements:
    scope = site.scope
    register = scope.unit.symbols.get(tree.Register, name)
    instance, position = _cell(site, register, index)
    stored = scope.number(value, arrays.element_type(register, scope), is_guess=True)
    yield build.call_method(instance, "write", site.span, position, stored.node)
