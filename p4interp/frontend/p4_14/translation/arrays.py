"""Counters, meters and registers. ("Counters, Meters and Registers")"""

from collections.abc import Sequence

from p4interp.frontend.elaboration.problems import problem
from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import build
from p4interp.frontend.p4_14.translation.build import Bits
from p4interp.frontend.p4_14.translation.layouts import fixed_width
from p4interp.frontend.p4_14.translation.scope import Place, Scope
from p4interp.frontend.p4_14.translation.values import checked_bits
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics.suggest import suggest

MAX_SIZE = (1 << 32) - 1

_COUNTER_TYPES = ("packets", "bytes", "packets_and_bytes")
_METER_TYPES = ("packets", "bytes")


def size(array: tree.Array, scope: Scope) -> int:
    name = array.name
    if array.direct:
        message = f"V1Model has no direct register, such as `{name.text}`"
        hint = "give it an `instance_count`, and pass the index to the action"
        raise problem("unsupported", message, array.direct.span, hint)
    if not array.instance_count:
        message = f"the {array.noun} `{name.text}` needs an `instance_count`"
        raise problem("missing-attribute", message, name.span)
    return scope.natural(array.instance_count, "`instance_count`", 0, MAX_SIZE)


def index_type(array: tree.Array, scope: Scope) -> Bits:
    """As in p4c, an index has just the bits that the size needs."""
    count = size(array, scope)
    return Bits((count - 1).bit_length() if count > 1 else 32)


def element_type(register: tree.Register, scope: Scope) -> Bits:
    is_signed = "signed" in register.attributes
    if register.width:
        return Bits(scope.width(register.width), is_signed)
    if register.layout:
        slots = scope.layouts.of_type(scope.unit.symbols.get(tree.HeaderType, register.layout))
        return checked_bits(max(1, fixed_width(slots)), register.layout.span)
    message = f"the register `{register.name.text}` needs a `width`"
    raise problem("missing-attribute", message, register.name.span)


def result(meter: tree.Meter, scope: Scope) -> Place:
    """Where a direct meter puts its colour."""
    if not meter.result:
        message = f"the direct meter `{meter.name.text}` needs a `result`"
        raise problem("missing-attribute", message, meter.name.span)
    return scope.place(meter.result)


def declare(array: tree.Array, scope: Scope) -> ast.Instantiation:
    unit, span = scope.unit, array.name.span
    if array.direct and array.static:
        message = f"the {array.noun} `{array.name.text}` cannot be both `direct` and `static`"
        raise problem("invalid-attribute", message, array.static.span)
    is_direct = bool(array.direct) and not isinstance(array, tree.Register)
    annotations = unit.annotations(array, is_local=is_direct)
    types: list[Bits] = []
    arguments: list[ast.Expression] = []
    if not is_direct:
        types.append(index_type(array, scope))
        assert array.instance_count
        arguments.append(scope.value(array.instance_count).node)
    if isinstance(array, tree.Register):
        types.insert(0, element_type(array, scope))
    elif isinstance(array, tree.Counter):
        arguments.append(_unit_of(array, "CounterType", _COUNTER_TYPES))
        for name, width in ("min_width", array.min_width), ("max_width", array.max_width):
            if width:
                annotations.append(build.annotation(name, span, str(scope.width(width))))
    elif isinstance(array, tree.Meter):
        arguments.append(_unit_of(array, "MeterType", _METER_TYPES))
        types += [result(array, scope).type] if is_direct else []
        for extra in filter(None, (array.pre_color, array.implementation)):
            unit.report.warn("ignored", "V1Model's meters have no such attribute", extra.span)
    extern = f"direct_{array.noun}" if is_direct else array.noun
    type_ = build.named(extern, span, *(build.bits(each, span) for each in types))
    return ast.Instantiation(
        annotations, type_, build.arguments(arguments), unit.name(array), None, array.span
    )


def _unit_of(array: tree.Counter | tree.Meter, enum: str, units: Sequence[str]) -> ast.Expression:
    if not array.type:
        message = f"the {array.noun} `{array.name.text}` needs a `type`"
        raise problem("missing-attribute", message, array.name.span)
    text, span = array.type.text, array.type.span
    if text not in units:
        message = f"there is no {array.noun} type `{text}`"
        raise problem("unknown-name", message, span, suggest(text, units, "types"))
    return build.enum_member(enum, text, span)
