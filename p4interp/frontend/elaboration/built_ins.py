"""The methods that the language builds in, and those of core.p4 that have rules of their own."""

from collections.abc import Callable
from functools import partial

from p4interp import ir
from p4interp.frontend.elaboration import accesses, arguments, constants, expressions
from p4interp.frontend.elaboration.folding import constant
from p4interp.frontend.elaboration.interim import Effect
from p4interp.frontend.elaboration.problems import already_reported, problem
from p4interp.frontend.elaboration.scope import Scope
from p4interp.frontend.elaboration.types import (
    BIT_32,
    PADDING,
    UNKNOWN,
    Parameter,
    Signature,
    contained,
    describe,
    is_open,
)
from p4interp.frontend.syntax import ast
from p4interp.ir import walk
from p4interp.support.diagnostics import Label, Span

SIZE_METHODS = ("minSizeInBits", "minSizeInBytes", "maxSizeInBits", "maxSizeInBytes")
METHODS: dict[type[ir.Type], tuple[str, ...]] = {
    ir.HeaderType: ("isValid", "setValid", "setInvalid"),
    ir.UnionType: ("isValid",),
    ir.StackType: ("push_front", "pop_front"),
}


def method(receiver: ir.Expression, name: ast.Name, node: ast.Call, scope: Scope) -> ir.Expression:
    # "Operations on headers"
    if name.text in SIZE_METHODS:
        return size(receiver.type, name, node, scope)
    known = METHODS.get(type(receiver.type), ())
    if name.text not in known:
        raise accesses.unknown_member(receiver.type, name, known or SIZE_METHODS, "method")
    if isinstance(receiver.type, ir.StackType):
        accesses.require_header_stack(receiver.type, name)
        return _effect(_shift_stack(receiver, name, node, scope))
    require_no_arguments(name, node)
    if name.text != "isValid":
        _require_writable(receiver, node, scope)
        return _effect(_set_validity(receiver, name.text == "setValid", node.span))
    if isinstance(receiver, ir.Constant):
        headers = (receiver.value, *ir.components(receiver.value))
        is_valid = any(isinstance(each, ir.Header) and each.valid for each in headers)
        return constant(is_valid, ir.BOOL, node.span)
    return ir.IsValid(receiver, type=ir.BOOL, span=node.span)


def require_no_arguments(name: ast.Name, node: ast.Call) -> None:
    if node.type_arguments:
        raise problem("type-argument-count", f"`{name.text}` is not generic", node.span)
    if node.arguments:
        raise problem("argument-count", f"`{name.text}` takes no arguments", node.span)


def _require_writable(receiver: ir.Expression, node: ast.Call, scope: Scope) -> None:
    assert isinstance(node.callee, ast.Member)
    expressions.require_lvalue(node.callee.base, receiver, scope)


def _in_written_order(
    bound: "arguments.Bound", build: Callable[[ir.Expression, ir.Expression], ir.Statement]
) -> Effect:
    """A statement evaluates its two operands in order, but names may have put the second first."""
    first, second = bound.arguments
    if bound.order is None or isinstance(second, ir.Constant):
        return _effect(build(first, second))
    span = second.span
    early = ir.Variable(bound.signature.parameters[1].name, second.type, span=span)
    statement = build(first, ir.Read(early, type=early.type, span=span))
    return _effect(ir.Block((ir.Declare(early, second, span=span), statement), span=statement.span))


def _set_validity(header: ir.Expression, is_valid: bool, span: Span) -> ir.Statement:
    """No program can name the padding of a `@flexible` header, so it is given its zeros here."""
    statement = ir.SetValidity(header, is_valid, span=span)
    fields = header.type.fields if isinstance(header.type, ir.HeaderType) else {}
    if not is_valid or PADDING not in fields or walk.has_effects(header):
        return statement
    type_ = fields[PADDING].type
    padding = ir.Field(header, PADDING, type=type_, span=span)
    return ir.Block((statement, ir.Assign(padding, constant(0, type_, span), span=span)), span=span)


def _effect(statement: ir.Statement) -> Effect:
    return Effect(statement, type=ir.VOID, span=statement.span)


def _shift_stack(
    stack: ir.Expression, name: ast.Name, node: ast.Call, scope: Scope
) -> ir.Statement:
    # "Operations on header stacks"
    if scope.context.block == "parser":
        raise problem("not-allowed-here", f"`{name.text}` cannot be used in a parser", name.span)
    _require_writable(stack, node, scope)
    if node.type_arguments:
        raise problem("type-argument-count", f"`{name.text}` is not generic", node.span)
    parameter = Parameter("count", "", ir.INTEGER, name.span)
    signature = Signature(name.text, (), (parameter,), ir.VOID, name.span, scope)
    given = arguments.by_position(signature, node.arguments, node.span)
    if not given or isinstance(given[0].value, ast.DontCare):
        raise problem("argument-count", f"`{name.text}` needs a count", node.span)
    count = constants.natural(expressions.infer(given[0].value, scope), scope, "the count")
    assert isinstance(stack.type, ir.StackType)
    shift = ir.PushFront if name.text == "push_front" else ir.PopFront
    return shift(stack, min(count or 0, stack.type.size), span=node.span)


def size(type_: ir.Type, name: ast.Name, node: ast.Call, scope: Scope) -> ir.Constant:
    # "Compile-time size determination"
    require_no_arguments(name, node)
    at_most = name.text.startswith("max")
    bits = scope.run.once(name.text, type_, lambda: _bits(type_, at_most, node.span))
    return constant(bits if name.text.endswith("Bits") else (bits + 7) // 8, ir.INTEGER, node.span)


def _bits(type_: ir.Type, at_most: bool, span: Span) -> int:
    match ir.representation(type_):
        case ir.BitsType(width=width) | ir.BoolType(width=width):
            return width
        case ir.VarbitType(max_width):
            return max_width if at_most else 0
        case ir.StackType(element, count):
            return count * _bits(element, at_most, span)
        case ir.RecordType() | ir.TupleType():
            parts = [_bits(part, at_most, span) for part in ir.component_types(type_)]
            return max(parts, default=0) if isinstance(type_, ir.UnionType) else sum(parts)
    if type_ is UNKNOWN:
        raise already_reported()
    raise problem("invalid-type", f"{describe(type_)} has no size in bits", span)


def core_function(bound: "arguments.Bound", span: Span, scope: Scope) -> ir.Expression | None:
    match bound.signature.name, bound.arguments:
        case "verify", (_, error) if error.type is scope.run.errors:  # "verify"
            if scope.context.block != "parser":
                raise problem("not-allowed-here", "`verify` can only be used in a parser", span)
            return _in_written_order(bound, partial(ir.Verify, span=span))
        case "static_assert", (condition, *rest) if (
            condition.type is ir.BOOL
        ):  # "Static assertions"
            known = constants.evaluated(condition, scope, "the condition of `static_assert`")
            if known and not known.value:
                reasons = [f": {each.value}" for each in rest if isinstance(each, ir.Constant)]
                raise problem("static-assertion", f"this assertion fails{''.join(reasons)}", span)
            return constant(True, ir.BOOL, span)
    return None


def packet_method(
    owner: str, bound: "arguments.Bound", span: Span, scope: Scope
) -> ir.Expression | None:
    result, once = bound.signature.result, scope.run.once
    match owner, bound.signature.name, bound.arguments:
        case "packet_in", "extract", (header,):
            once("extract", header.type, lambda: _check_extract(header, has_size=False))
            return _effect(ir.Extract(header, span=span))
        case "packet_in", "extract", (header, _):
            once("extract varbit", header.type, lambda: _check_extract(header, has_size=True))
            return _in_written_order(bound, partial(ir.Extract, span=span))
        case "packet_in", "lookahead", ():
            once("lookahead", result, lambda: _check_lookahead(result, span))
            return ir.Lookahead(type=result, span=span)
        case "packet_in", "advance", (bits,):
            return _effect(ir.Advance(bits, span=span))
        case "packet_in", "length", () if result == BIT_32:
            return ir.PacketLength(type=result, span=span)
        case "packet_out", "emit", (value,):
            once("emit", value.type, lambda: _check_emit(value.type, value.span))
            return _effect(ir.Emit(value, span=span))
    return None


def _check_lookahead(type_: ir.Type, span: Span) -> None:
    # "Lookahead"
    if not all(map(_has_fixed_size, contained(type_))):
        message = f"`lookahead` needs a type of fixed size, not {describe(type_)}"
        raise problem("invalid-type-argument", message, span)


def _has_fixed_size(type_: ir.Type) -> bool:
    """Whether a type has a fixed size, given that its parts have."""
    fixed = ir.BitsType | ir.BoolType | ir.HeaderType | ir.StructType | ir.StackType | ir.TupleType
    return isinstance(ir.representation(type_), fixed) or is_open(type_)


def _check_extract(header: ir.Expression, *, has_size: bool) -> None:
    # "Data extraction"
    type_ = header.type
    if is_open(type_):
        return
    if not isinstance(type_, ir.HeaderType):
        message = f"`extract` needs a header, not {describe(type_)}"
        raise problem("invalid-argument", message, header.span)
    varbits = [each for each in type_.fields.values() if isinstance(each.type, ir.VarbitType)]
    if len(varbits) > 1:
        message = f"{describe(type_)} has a second varbit field, so it cannot be extracted"
        label = Label(header.span, "it is extracted here")
        raise problem("invalid-field-type", message, varbits[1].span, None, label)
    if varbits and not has_size:
        message = f"{describe(type_)} has a varbit field, so `extract` needs its size in bits"
        raise problem("invalid-argument", message, header.span)
    if has_size and not varbits and not any(map(is_open, ir.component_types(type_))):
        message = f"{describe(type_)} has no varbit field, so `extract` takes no size"
        raise problem("invalid-argument", message, header.span)


def _check_emit(type_: ir.Type, span: Span) -> None:
    # "Data insertion into packets"
    if isinstance(type_, ir.StackType):
        _check_emit(type_.element, span)
    elif isinstance(type_, ir.StructType | ir.TupleType):
        for part in ir.component_types(type_):
            _check_emit(part, span)
    elif not isinstance(type_, ir.HeaderType | ir.UnionType) and not is_open(type_):
        hint = "it takes headers, and stacks, unions, structs and tuples of them"
        raise problem("invalid-argument", f"`emit` cannot take {describe(type_)}", span, hint)
