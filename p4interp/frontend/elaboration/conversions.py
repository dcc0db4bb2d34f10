"""Implicit and explicit casts, which also give a type to the expressions that have none."""

from itertools import repeat

from p4interp import ir
from p4interp.frontend.elaboration import generics, instances
from p4interp.frontend.elaboration.folding import aggregate, constant, evaluation_order, integer_of
from p4interp.frontend.elaboration.interim import (
    DefaultLiteral,
    InvalidLiteral,
    ListLiteral,
    StructLiteral,
    UnsolvedInstance,
    describe_value,
)
from p4interp.frontend.elaboration.problems import (
    already_reported,
    counted,
    declared_here,
    number,
    problem,
)
from p4interp.frontend.elaboration.scope import Scope
from p4interp.frontend.elaboration.types import (
    BIT,
    DONT_CARE,
    PADDING,
    TABLE_RESULT,
    UNKNOWN,
    UNTYPED,
    BlockType,
    TypeVariable,
    contained,
    describe,
    is_serializable_enum,
    is_storable,
    mentioned,
    spell,
)
from p4interp.frontend.syntax.addresses import address_fix
from p4interp.support.diagnostics import Label, P4Error, Span
from p4interp.support.diagnostics.fixes import Edit, Fix
from p4interp.support.diagnostics.suggest import suggest


def coerce(value: ir.Expression, target: ir.Type, scope: Scope) -> ir.Expression:
    """`value` as it is assigned to, or passed for, something of type `target`."""
    # "Implicit casts"
    source = value.type
    if source == target and source is not ir.VOID:
        return value
    if target is UNKNOWN:
        raise already_reported()
    if target is DONT_CARE:
        return require_data(settle(value, scope))
    if source is UNTYPED:
        return _give_type(value, target, scope)
    if source is ir.INTEGER and _takes_integers(target):
        return narrow(value, target, scope)
    if target is ir.INTEGER and isinstance(source, ir.BitsType):
        return convert(value, target)
    if is_serializable_enum(source) and source.underlying == target:
        return convert(value, target)
    if isinstance(value, UnsolvedInstance):
        return instances.complete(value, target, scope)
    if source is not ir.VOID and generics.are_compatible(target, source, value.span, scope.run):
        return value
    raise mismatch(value, target)


def mismatch(value: ir.Expression, target: ir.Type) -> P4Error:
    hint: str | None = None
    match value.type, target:
        case BlockType(template=given) as block, BlockType(template=wanted) if (
            given.kind == wanted.kind != "package"
        ):
            return _block_mismatch(block, target, value.span)
    if value.type is not ir.INTEGER and _can_cast(value.type, target):
        hint = _cast_fix(value, target)
    elif isinstance(value, ir.Constant) and isinstance(target, ir.BitsType):
        hint = address_fix(str(value.value), value.span) if value.type is ir.STRING else None
    elif isinstance(value.type, ir.BitsType) and target is ir.BOOL:
        hint = "a number is no condition in P4: compare it, as in `!= 0`"
    message = f"expected {describe(target)}, found {describe_value(value)}"
    return problem("type-mismatch", message, value.span, hint)


def _cast_fix(value: ir.Expression, target: ir.Type) -> Fix:
    hint, span = f"convert it with `({target})`", value.span
    if isinstance(value, ir.Read | ir.Field | ir.Index | ir.Slice | ir.Call | ir.ExternCall):
        return Fix.of(hint, Edit.before(span, f"({target})"))
    return Fix.of(hint, Edit(span, f"({target})({span.text})"))


def _block_mismatch(given: BlockType, wanted: BlockType, span: Span) -> P4Error:
    """Names the first parameter that keeps a parser or control from having the type."""
    ours, theirs = (generics.apply_signature(each, span).parameters for each in (given, wanted))
    message = f"`{given.name}` does not have the type {describe(wanted)}"
    variables = (part for each in (given, wanted) for part in mentioned(each))
    flexible = (part for part in variables if isinstance(part, TypeVariable))
    unifier = generics.Unifier(flexible, span, given.template.scope.run)
    hint = f"it takes {counted(len(ours), 'parameter')} where {len(theirs)} are expected"
    label = declared_here(given.name, given.template.span)
    for one, other in zip(ours, theirs, strict=False):
        if len(ours) == len(theirs) and not unifier.unify_parameters((one,), (other,)):
            expected = f"{other.direction} {spell(other.type)}".lstrip()
            hint = f"its parameter `{one.name}` must be `{expected}`"
            label = declared_here(one.name, one.span)
            break
    return problem("type-mismatch", message, span, hint, label)


def _takes_integers(type_: ir.Type) -> bool:
    return isinstance(ir.representation(type_), ir.BitsType) and not isinstance(type_, ir.EnumType)


def narrow(value: ir.Expression, target: ir.Type, scope: Scope) -> ir.Expression:
    """An `int` as a number of fixed width."""
    exact = integer_of(value)
    if exact is not None and (kept := ir.wrap(exact, target)) != exact:
        message = f"{number(exact)} does not fit in {describe(target)}, and becomes {number(kept)}"
        scope.report.warn("constant-overflow", message, value.span)
    return convert(value, target)


def convert(value: ir.Expression, target: ir.Type, span: Span | None = None) -> ir.Expression:
    """A cast between scalars that is known to be allowed."""
    exact = integer_of(value)
    if exact is not None:
        return constant(ir.wrap(int(exact), target), target, span or value.span)
    if value.type == target:
        return value
    return ir.Cast(value, type=target, span=span or value.span)


def as_number(value: ir.Expression) -> ir.Expression:
    """A serializable enum stands for its value wherever a number is needed."""
    if isinstance(value.type, ir.EnumType) and value.type.underlying:
        return convert(value, value.type.underlying)
    return value


def cast(value: ir.Expression, target: ir.Type, span: Span, scope: Scope) -> ir.Expression:
    # T-Cast; "Explicit casts"
    source = value.type
    if source is UNTYPED:
        if isinstance(value, ListLiteral) and isinstance(target, ir.ListType):
            return _typed_list(value, target, scope)
        return coerce(value, target, scope)
    if source == target and (is_storable(target) or target is ir.INTEGER):
        return convert(value, target, span)
    if not _can_cast(source, target):
        message = f"{describe_value(value)} cannot be cast to {describe(target)}"
        both_bits = isinstance(source, ir.BitsType) and isinstance(target, ir.BitsType)
        hint = "change the width and the sign in two casts" if both_bits else None
        raise problem("invalid-cast", message, span, hint)
    if ir.representation(target) is ir.BOOL and integer_of(value) not in (None, 0, 1):
        raise problem("invalid-cast", "only 0 and 1 can be cast to `bool`", span)
    return convert(value, target, span)


def _can_cast(source: ir.Type, target: ir.Type) -> bool:
    match source, target:
        case ir.BitsType(), ir.BitsType():
            return source.width == target.width or source.signed == target.signed
        case (ir.BitsType(), ir.BoolType()) | (ir.BoolType(), ir.BitsType()):
            return BIT in (source, target)
        case ir.EnumType(), ir.EnumType():
            return source.underlying is not None and source.underlying == target.underlying
        case ir.NewType() | ir.EnumType(), _ if source.underlying == target:
            return True
        case _, ir.NewType() | ir.EnumType() if target.underlying == source:
            return True
    if source is ir.INTEGER:
        return isinstance(ir.representation(target), ir.BitsType | ir.BoolType)
    return target is ir.INTEGER and isinstance(source, ir.BitsType)


def _give_type(value: ir.Expression, target: ir.Type, scope: Scope) -> ir.Expression:
    match value, target:
        case ListLiteral(), ir.StructType() | ir.HeaderType() | ir.TupleType() | ir.StackType():
            return _from_list(value, target, scope)
        case ListLiteral(), ir.ListType():
            return _typed_list(value, target, scope)
        case StructLiteral(), ir.StructType() | ir.HeaderType():
            return _from_fields(value, target, scope)
        case InvalidLiteral(), ir.HeaderType() | ir.UnionType():
            return default_value(target, value.span, scope)
        case DefaultLiteral(), _:
            return default_value(target, value.span, scope)
        case ir.Conditional(condition, then, otherwise), _:
            then, otherwise = coerce(then, target, scope), coerce(otherwise, target, scope)
            return ir.Conditional(condition, then, otherwise, type=target, span=value.span)
    raise mismatch(value, target)


def _from_list(value: ListLiteral, target: ir.Type, scope: Scope) -> ir.Expression:
    # "Operations on tuple expressions"
    types, given = ir.component_types(target), len(value.items)
    is_padded = isinstance(target, ir.HeaderType) and PADDING in target.fields
    wanted = len(types) - 1 if is_padded else len(types)
    if given > wanted or (given < wanted and not value.has_dots):
        message = f"{describe(target)} takes {counted(wanted, 'value')}, not {given}"
        raise problem("component-count", message, value.span)
    parts = (
        *map(coerce, value.items, types, repeat(scope)),
        *(default_value(type_, value.span, scope) for type_ in types[given:]),
    )
    return aggregate(parts, target, value.span)


def _typed_list(value: ListLiteral, target: ir.ListType, scope: Scope) -> ir.Expression:
    # "Operations on lists"
    if value.has_dots:
        raise problem("component-count", "a `list` has no length for `...` to fill", value.span)
    parts = tuple(coerce(item, target.element, scope) for item in value.items)
    return aggregate(parts, target, value.span)


def _from_fields(value: StructLiteral, target: ir.RecordType, scope: Scope) -> ir.Expression:
    # T-Record; "Operations on structure-valued expressions"
    for name, span in value.names.items():
        if name not in target.fields:
            message = f"{describe(target)} has no field `{name}`"
            raise problem("unknown-member", message, span, suggest(name, target.fields, "fields"))
        scope.note_use(name, span, target.fields[name].span)
    parts = []
    for name, member in target.fields.items():
        if name in value.fields:
            parts.append(coerce(value.fields[name], member.type, scope))
        elif value.has_dots or name == PADDING:
            parts.append(default_value(member.type, value.span, scope))
        else:
            message = f"the field `{name}` of {describe(target)} has no value"
            last = list(value.fields.values())[-1].span
            advice = "end with `...` to give the other fields their defaults"
            hint = Fix.of(advice, Edit.after(last, ", ..."))
            label = Label(member.span, "the field is declared here")
            raise problem("component-count", message, value.span, hint, label)
    positions = {name: position for position, name in enumerate(target.fields)}
    written = dict.fromkeys([*value.fields, *target.fields])
    order = evaluation_order([positions[name] for name in written])
    return aggregate(tuple(parts), target, value.span, order)


def default_value(type_: ir.Type, span: Span, scope: Scope) -> ir.Constant:
    # "Default values"
    return constant(scope.run.once("default", type_, lambda: _default(type_, span)), type_, span)


def _default(type_: ir.Type, span: Span) -> ir.Value:
    if type_ is ir.INTEGER or type_ is ir.STRING:
        return 0 if type_ is ir.INTEGER else ""
    if not is_storable(type_) or ir.MATCH_KIND in contained(type_):
        raise problem("type-mismatch", f"{describe(type_)} has no default value", span)
    return ir.zero(type_)


def settle(value: ir.Expression, scope: Scope) -> ir.Expression:
    """`value` where no type is expected of it. A list is then a tuple."""
    match value:
        case UnsolvedInstance():
            return instances.complete(value, value.type, scope)
        case _ if value.type is not UNTYPED:
            return value
        case ListLiteral(items, has_dots=False):
            return _as_tuple([settle(item, scope) for item in items], value.span)
        case StructLiteral(fields, has_dots=False):
            parts = {name: require_data(settle(part, scope)) for name, part in fields.items()}
            members = {name: ir.Member(name, part.type, part.span) for name, part in parts.items()}
            return aggregate(tuple(parts.values()), ir.StructType("struct", members), value.span)
        case ir.Conditional(condition, then, otherwise):
            then, otherwise = balance(then, otherwise, scope)
            return ir.Conditional(condition, then, otherwise, type=then.type, span=value.span)
    message = f"the type of {describe_value(value)} cannot be inferred here"
    raise problem("cannot-infer", message, value.span, "put a cast before it")


def require_data(value: ir.Expression) -> ir.Expression:
    """Refuses what has no value at run time, and so cannot be part of another."""
    if isinstance(value.type, BlockType) or value.type in (ir.VOID, TABLE_RESULT):
        raise problem("not-a-value", f"{describe_value(value)} cannot be used here", value.span)
    return value


def _as_tuple(parts: list[ir.Expression], span: Span) -> ir.Expression:
    parts = list(map(require_data, parts))
    return aggregate(tuple(parts), ir.TupleType(tuple(part.type for part in parts)), span)


def balance(
    left: ir.Expression, right: ir.Expression, scope: Scope
) -> tuple[ir.Expression, ir.Expression]:
    """Two expressions brought to one type: the operands of `==`, or the branches of `?:`."""
    # "Implicit casts"
    if left.type is UNTYPED and right.type is UNTYPED:
        match left, right:
            case ListLiteral(lefts, False), ListLiteral(rights, False) if len(lefts) == len(rights):
                pairs = list(map(balance, lefts, rights, repeat(scope)))
                return (
                    _as_tuple([one for one, _ in pairs], left.span),
                    _as_tuple([other for _, other in pairs], right.span),
                )
        left = settle(left, scope)
    if left.type is UNTYPED:
        return coerce(left, right.type, scope), right
    if right.type is UNTYPED:
        return left, coerce(right, left.type, scope)
    if left.type != right.type:
        left, right = as_number(left), as_number(right)
    if left.type is ir.INTEGER and isinstance(right.type, ir.BitsType):
        return narrow(left, right.type, scope), right
    if right.type is ir.INTEGER and isinstance(left.type, ir.BitsType):
        return left, narrow(right, left.type, scope)
    if left.type != right.type:
        message = f"the types {describe_value(left)} and {describe_value(right)} do not agree"
        can_cast = _can_cast(left.type, right.type) or _can_cast(right.type, left.type)
        hint = "cast one to the type of the other" if can_cast else None
        raise problem("type-mismatch", message, left.span.to(right.span), hint)
    return left, right
