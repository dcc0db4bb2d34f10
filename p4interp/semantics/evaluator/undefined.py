"""Reading what has no defined value. The havoc policy either stops the packet or picks one."""

from collections.abc import Callable
from dataclasses import replace

from p4interp import ir
from p4interp.ir import Cause
from p4interp.semantics.evaluator.frame import Frame


def value_of(
    expression: ir.Expression, cause: Cause, frame: Frame, stale: ir.Value = None
) -> ir.Value:
    """What an expression gives where the specification leaves that open."""
    frame.meet_undefined(ir.describe(expression), cause, expression.span)
    return arbitrary(cause, expression.type, frame, stale)


def defined(value: ir.Value, source: ir.Expression, frame: Frame) -> ir.Value:
    """`value` with all its parts read, and nothing left in its invalid headers."""

    def read(part: ir.Value, type_: ir.Type) -> ir.Value:
        match part:
            case ir.Undefined():
                frame.meet_undefined(ir.describe(source), _cause(part), source.span)
                return resolve_undefined(part, type_, frame)
            case ir.Header(valid=False):
                return ir.zero(type_)
            case _:
                return _map_parts(read, part, type_)

    return read(value, source.type)


def resolve_undefined(value: ir.Value, type_: ir.Type, frame: Frame) -> ir.Value:
    """What the storage of a scalar or a varbit holds, with no complaint if that is undefined."""
    if isinstance(value, ir.Undefined):
        return arbitrary(_cause(value), type_, frame, stale=value.stale)
    return value


def arbitrary(cause: Cause, type_: ir.Type, frame: Frame, stale: ir.Value = None) -> ir.Value:
    """The policy's choice for each scalar and validity bit of the type. Petr4 calls it havoc."""
    # "Reading uninitialized values and writing fields of invalid headers"
    policy = frame.pipeline.havoc

    def pick(old: ir.Value, part_type: ir.Type) -> ir.Value:
        old = resolve_undefined(old, part_type, frame)
        match old, part_type:
            case int(), ir.ScalarType():
                return policy.choose(cause, part_type, old)
            case ir.Varbit(), _:
                return old if policy.choices[cause] == "stale" else ir.Varbit(0, 0)
            case ir.Header(), _:
                valid = bool(policy.choose(cause, ir.BOOL, old.valid))
                return _map_parts(pick, replace(old, valid=valid), part_type)
            case _:
                return _map_parts(pick, old, part_type)

    return pick(ir.zero(type_) if stale is None else stale, type_)


def newly_valid(value: ir.Value, type_: ir.Type, frame: Frame) -> ir.Value:
    """The fields of a header that has just become valid."""
    if isinstance(type_, ir.VarbitType) or (isinstance(type_, ir.ScalarType) and type_.width):
        stale = resolve_undefined(value, type_, frame)
        assert isinstance(stale, int | ir.Varbit)
        return ir.Undefined(stale, since_set_valid=True)
    return _map_parts(lambda part, part_type: newly_valid(part, part_type, frame), value, type_)


def _cause(value: ir.Undefined) -> Cause:
    return Cause.NEWLY_VALID if value.since_set_valid else Cause.UNINITIALISED


def _map_parts(
    change: Callable[[ir.Value, ir.Type], ir.Value], value: ir.Value, type_: ir.Type
) -> ir.Value:
    parts = tuple(change(*part) for part in ir.typed_components(value, type_))
    if not parts:
        return value
    match value:
        case ir.Struct(fields) | ir.Header(_, fields) | ir.HeaderUnion(fields):
            return replace(value, fields=dict(zip(fields, parts, strict=True)))
        case ir.Stack():
            return replace(value, elements=parts)
        case _:
            return parts
