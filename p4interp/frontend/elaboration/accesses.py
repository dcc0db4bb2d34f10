"""Taking a part of a value: a member, an element or a slice."""

from collections.abc import Iterable

from p4interp import ir
from p4interp.frontend.elaboration import constants, conversions, expressions, resolution
from p4interp.frontend.elaboration.folding import constant, integer_of
from p4interp.frontend.elaboration.interim import TableResult, describe_value
from p4interp.frontend.elaboration.problems import already_reported, counted, number, problem
from p4interp.frontend.elaboration.scope import Scope
from p4interp.frontend.elaboration.types import (
    BIT_32,
    UNKNOWN,
    UNTYPED,
    describe,
    is_number,
    is_object,
    is_open,
    is_storable,
)
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import P4Error, Span
from p4interp.support.diagnostics.fixes import Edit, Fix
from p4interp.support.diagnostics.suggest import suggest

STACK_MEMBERS = ("next", "last", "lastIndex", "size")
TABLE_RESULT_MEMBERS = ("hit", "miss", "action_run")


def member(base: ir.Expression, name: ast.Name, span: Span, scope: Scope) -> ir.Expression:
    # T-MemHdr, T-MemRec; "Operations on struct types"
    if base.type is UNTYPED:
        base = conversions.settle(base, scope)
    if isinstance(base.type, ir.RecordType):
        if name.text not in base.type.fields:
            if name.text == "isValid":
                message = "`isValid` is a method, not a field"
                fix = Fix.of("write `isValid()`", Edit.after(name.span, "()"))
                raise problem("unknown-member", message, name.span, fix)
            if scope.run.extension:
                scope.run.extension.missing_field(base.type, name)
            raise unknown_member(base.type, name, base.type.fields, "field")
        selected = base.type.fields[name.text]
        scope.note_use(name.text, name.span, selected.span)
        return field(base, selected, span)
    if isinstance(base.type, ir.StackType):
        return _stack_member(base, base.type, name, span, scope)
    if isinstance(base, TableResult):
        return _table_result_member(base, name, span)
    message = f"{describe_value(base)} has no field `{name.text}`"
    raise problem("unknown-member", message, name.span)


def field(base: ir.Expression, selected: ir.Member, span: Span) -> ir.Expression:
    if selected.type is UNKNOWN:
        raise already_reported()
    if isinstance(base, ir.Constant):
        match base.value:
            case ir.Struct(fields) | ir.HeaderUnion(fields) | ir.Header(True, fields):
                return constant(fields[selected.name], selected.type, span)
    return ir.Field(base, selected.name, type=selected.type, span=span)


def unknown_member(type_: ir.Type, name: ast.Name, known: Iterable[str], noun: str) -> P4Error:
    message = f"{describe(type_)} has no {noun} `{name.text}`"
    return problem("unknown-member", message, name.span, suggest(name.text, known, f"{noun}s"))


def enum_member(node: ast.TypeMember, scope: Scope) -> ir.Constant:
    # T-Enum, T-Err; "Operations on enum types"
    type_, name = resolution.resolve(node.type, scope), node.member
    if not isinstance(type_, ir.EnumType):
        message = f"{describe(type_)} is a type, and not an enum, so it has no `{name.text}`"
        raise problem("unknown-member", message, name.span)
    if name.text not in type_.members:
        raise unknown_member(type_, name, type_.members, "member")
    scope.note_use(name.text, name.span, scope.run.enum_members[type_, name.text])
    return constant(type_.members[name.text], type_, node.span)


def require_header_stack(stack: ir.StackType, name: ast.Name) -> None:
    if not isinstance(stack.element, ir.HeaderType | ir.UnionType) and not is_open(stack.element):
        message = f"only a stack of headers has `{name.text}`, and this is {describe(stack)}"
        raise problem("unknown-member", message, name.span)


def _stack_member(
    base: ir.Expression, stack: ir.StackType, name: ast.Name, span: Span, scope: Scope
) -> ir.Expression:
    # "Operations on header stacks"
    if name.text not in STACK_MEMBERS:
        raise unknown_member(stack, name, STACK_MEMBERS, "member")
    if name.text == "size":
        return constant(stack.size, BIT_32, span)
    require_header_stack(stack, name)
    if scope.context.block != "parser":
        raise problem("not-allowed-here", f"`{name.text}` can only be used in a parser", name.span)
    if name.text == "lastIndex":
        return ir.LastIndex(base, type=BIT_32, span=span)
    return (ir.Next if name.text == "next" else ir.Last)(base, type=stack.element, span=span)


def _table_result_member(result: TableResult, name: ast.Name, span: Span) -> ir.Expression:
    # "Match-action unit invocation"
    hit = ir.ApplyTable(result.table, type=ir.BOOL, span=span)
    match name.text:
        case "hit":
            return hit
        case "miss":
            return ir.Unary("!", hit, type=ir.BOOL, span=span)
        case "action_run":
            message = "`action_run` can only be the subject of a `switch`"
            raise problem("not-allowed-here", message, name.span)
    raise unknown_member(result.type, name, TABLE_RESULT_MEMBERS, "field")


def index(base: ir.Expression, position: ir.Expression, span: Span, scope: Scope) -> ir.Expression:
    # T-Index; "Operations on arrays"
    base, position = conversions.settle(base, scope), conversions.as_number(position)
    constants.require_integer(position, "an index")
    match base.type:
        case ir.StackType(element, size):
            known = None if scope.context.is_measured else integer_of(position)
            _check_index(known, size, base.type, position.span)
            if not is_storable(element) and not is_object(element):
                constants.require_known(position, scope, f"an index into {describe(base.type)}")
        case ir.TupleType(elements):
            known = constants.integer(position, "an index into a tuple")
            _check_index(known, len(elements), base.type, position.span)
            element = elements[known]
        case _:
            hint = "a single bit is `[n:n]`" if isinstance(base.type, ir.BitsType) else None
            message = f"{describe_value(base)} cannot be indexed"
            raise problem("invalid-operand", message, span, hint)
    if known is not None and isinstance(base, ir.Constant):
        match base.value:
            case ir.Stack(values) | tuple(values):
                return constant(values[known], element, span)
    return ir.Index(base, position, type=element, span=span)


def _check_index(position: int | None, size: int, type_: ir.Type, span: Span) -> None:
    if position is not None and not 0 <= position < size:
        message = f"the index, {number(position)}, lies outside {describe(type_)}"
        raise problem("out-of-range", message, span)


def slice_between(node: ast.Slice, scope: Scope) -> ir.Expression:
    # T-Slice; "Operations on fixed-width bit types (unsigned integers)"
    base = expressions.infer(node.base, scope)
    high = constants.local_integer(node.high, scope, "the bound of a slice")
    low = constants.local_integer(node.low, scope, "the bound of a slice")
    if high < low:
        raise problem("out-of-range", "a slice is written `[high:low]`", node.span)
    return _slice(base, constant(low, ir.INTEGER, node.low.span), high - low + 1, node.span)


def slice_from(node: ast.OffsetSlice, scope: Scope) -> ir.Expression:
    base = expressions.infer(node.base, scope)
    low = conversions.as_number(expressions.infer(node.low, scope))
    constants.require_integer(low, "the start of a slice")
    width = constants.local_integer(node.width, scope, "the width of a slice")
    return _slice(base, low, width, node.span)


def _slice(base: ir.Expression, low: ir.Expression, width: int, span: Span) -> ir.Expression:
    sliced = conversions.as_number(base).type
    if not is_number(sliced):
        raise problem("invalid-operand", f"{describe_value(base)} cannot be sliced", span)
    start, value = integer_of(low), integer_of(base)
    if start is not None and start < 0:
        raise problem("out-of-range", "a slice cannot start below bit 0", span)
    if isinstance(sliced, ir.BitsType) and (start or 0) + width > sliced.width:
        message = (
            f"this slice reaches beyond the {counted(sliced.width, 'bit')} of {describe(sliced)}"
        )
        raise problem("out-of-range", message, span)
    type_ = resolution.sized("bit", width, span)
    if start is not None and value is not None:
        return constant(ir.wrap(value >> start, type_), type_, span)
    if sliced is ir.INTEGER:
        if start is None:
            message = "a value without a width cannot be sliced at a variable place"
            raise problem("cannot-infer", message, span)
        base = conversions.convert(base, resolution.sized("bit", start + width, span))
    return ir.Slice(base, low, type=type_, span=span)
