"""Building values from their parts, and taking them apart."""

from collections.abc import Callable, Iterable

from p4interp.ir import types
from p4interp.ir.values import Header, HeaderUnion, Stack, Struct, Undefined, Value, Varbit
from p4interp.support.diagnostics import Span


def assemble(type_: types.Type, parts: Iterable[Value]) -> Value:
    """The aggregate with these parts, in order. A header comes out valid."""
    match type_:
        case types.HeaderType():
            return Header(True, dict(zip(type_.fields, parts, strict=True)))
        case types.UnionType():
            return HeaderUnion(dict(zip(type_.fields, parts, strict=True)))
        case types.RecordType():
            return Struct(dict(zip(type_.fields, parts, strict=True)))
        case types.StackType():
            return Stack(tuple(parts))
    return tuple(parts)


def components(value: Value) -> Iterable[Value]:
    """The parts of an aggregate, in order. Other values have none."""
    match value:
        case Struct(fields) | Header(_, fields) | HeaderUnion(fields):
            return fields.values()
        case Stack(elements):
            return elements
        case tuple():
            return value
    return ()


def typed_components(value: Value, type_: types.Type) -> list[tuple[Value, types.Type]]:
    """Each part with its type. A list has as many as its value has."""
    if isinstance(type_, types.ListType):
        return [(part, type_.element) for part in components(value)]
    return list(zip(components(value), types.component_types(type_), strict=True))


def zero(type_: types.Type) -> Value:
    """All bits zero and all headers invalid."""
    return _blank(type_, lambda leaf: leaf, None)


def uninitialised(type_: types.Type, since: Span | None = None) -> Value:
    """What a variable without an initialiser, or an `out` parameter, starts as."""
    return _blank(type_, Undefined, since)


def _blank(type_: types.Type, leaf: Callable[[int | Varbit], Value], since: Span | None) -> Value:
    match type_:
        case types.ScalarType():
            blank = False if types.representation(type_) is types.BOOL else 0
            return leaf(blank) if type_.width else blank
        case types.VarbitType():
            return leaf(Varbit(0, 0))
        case types.HeaderType():
            fields = {name: _blank(f.type, leaf, since) for name, f in type_.fields.items()}
            return Header(False, fields, since)
        case types.StackType(element, size):
            return Stack((_blank(element, leaf, since),) * size)
        case types.RecordType() | types.TupleType():
            return assemble(type_, (_blank(t, leaf, since) for t in types.component_types(type_)))
    return None


def equal(left: Value, right: Value) -> bool:
    """P4's `==`, which overlooks the fields of invalid headers and the next index of stacks."""
    match left, right:
        case Header(), Header() if not (left.valid and right.valid):
            return left.valid == right.valid
        case Struct() | Header() | HeaderUnion() | Stack() | tuple(), _:
            lefts, rights = list(components(left)), list(components(right))
            return len(lefts) == len(rights) and all(map(equal, lefts, rights))
    return left == right
