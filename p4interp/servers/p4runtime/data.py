"""`P4Data`: the value of a register's cell or of a digest."""

from collections.abc import Callable, Sequence
from functools import partial

from p4interp import ir
from p4interp.servers.p4runtime.bytestrings import canonical, read_number
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.status import Refusal, invalid
from p4interp.servers.p4runtime.translation import Translator


def bits_of(value: ir.Value, type_: ir.Type) -> int:
    return ir.unsigned(_number(value), ir.fixed_width(type_))


def _number(value: ir.Value) -> int:
    match value:
        case ir.Undefined(stale):
            return _number(stale)
        case ir.Varbit(_, bits):
            return bits
    assert isinstance(value, int)
    return value


def write_data(data: Message, value: ir.Value, type_: ir.Type, translator: Translator) -> None:
    if isinstance(value, ir.Undefined):
        value = value.stale
    match type_, value:
        case ir.NewType(), _ if translator.of(type_):
            data.bitstring = translator.write(bits_of(value, type_), type_)
        case ir.NewType(), _:
            write_data(data, value, type_.underlying, translator)
        case ir.BoolType(), _:
            data.bool = bool(value)
        case ir.EnumType(underlying=None), int():
            setattr(data, _enum_field(type_), type_.member(value) or "")
        case ir.EnumType(), _:
            data.enum_value = _bitstring(value, type_)
        case ir.BitsType(), _:
            data.bitstring = _bitstring(value, type_)
        case _, ir.Varbit(width, bits):
            data.varbit.bitstring, data.varbit.bitwidth = canonical(bits), width
        case ir.HeaderType(), _:
            _write_header(data.header, value, type_)
        case ir.UnionType(), _:
            _write_union(data.header_union, value, type_)
        case ir.StackType(ir.HeaderType() as element), _:
            for part in ir.components(value):
                _write_header(data.header_stack.entries.add(), part, element)
        case ir.StackType(ir.UnionType() as element), _:
            for part in ir.components(value):
                _write_union(data.header_union_stack.entries.add(), part, element)
        case _:
            whole = data.struct if isinstance(type_, ir.StructType) else data.tuple
            whole.SetInParent()
            for pair in zip(ir.components(value), ir.component_types(type_), strict=True):
                write_data(whole.members.add(), *pair, translator)


def _enum_field(type_: ir.EnumType) -> str:
    return "error" if type_.name == "error" else "enum"


def _bitstring(value: ir.Value, type_: ir.Type) -> bytes:
    return canonical(_number(value), signed=isinstance(type_, ir.ScalarType) and type_.signed)


def _write_header(header: Message, value: ir.Value, type_: ir.Type) -> None:
    header.is_valid = isinstance(value, ir.Header) and value.valid
    if header.is_valid:
        header.bitstrings.extend(_leaves(value, type_))


def _leaves(value: ir.Value, type_: ir.Type) -> list[bytes]:
    if isinstance(type_, ir.ScalarType | ir.VarbitType):
        return [_bitstring(value, type_)]
    pairs = zip(ir.components(value), ir.component_types(type_), strict=True)
    return [leaf for pair in pairs for leaf in _leaves(*pair)]


def _write_union(union: Message, value: ir.Value, type_: ir.UnionType) -> None:
    union.SetInParent()
    for header, field in zip(ir.components(value), type_.fields.values(), strict=True):
        if isinstance(header, ir.Header) and header.valid:
            union.valid_header_name = field.name
            _write_header(union.valid_header, header, field.type)


def read_data(data: Message, type_: ir.Type, translator: Translator) -> object:
    """In the form that the control plane takes."""
    read_part = partial(read_data, translator=translator)
    match type_, data.WhichOneof("data"):
        case ir.NewType(), "bitstring" if translator.of(type_):
            return translator.read(data.bitstring, type_, type_.name)
        case ir.NewType(), _:
            return read_part(data, type_.underlying)
        case ir.BoolType(), "bool":
            return data.bool
        case ir.BitsType(), "bitstring":
            return _read_leaf(data.bitstring, type_)
        case ir.EnumType(underlying=ir.BitsType()), "enum_value":
            return _read_leaf(data.enum_value, type_)
        case ir.EnumType(underlying=None), kind if kind == _enum_field(type_):
            if (name := getattr(data, kind)) in type_.members:
                return type_.members[name]
        case ir.VarbitType(limit), "varbit":
            width = data.varbit.bitwidth
            if 0 <= width <= limit and width % 8 == 0:
                return read_number(data.varbit.bitstring, width, "varbit").to_bytes(width // 8)
        case ir.HeaderType(), "header":
            return _read_header(data.header, type_)
        case ir.UnionType(), "header_union":
            return _read_union(data.header_union, type_)
        case ir.StackType(ir.HeaderType()), "header_stack":
            return _read_parts(_read_header, data.header_stack.entries, type_)
        case ir.StackType(ir.UnionType()), "header_union_stack":
            return _read_parts(_read_union, data.header_union_stack.entries, type_)
        case ir.StructType(), "struct":
            return _read_parts(read_part, data.struct.members, type_)
        case ir.TupleType(), "tuple":
            return _read_parts(read_part, data.tuple.members, type_)
    raise _not_a(type_)


def _not_a(type_: ir.Type) -> Refusal:
    return invalid(f"the data is not a `{type_}`")


def _read_leaf(data: bytes, type_: ir.ScalarType) -> int:
    return read_number(data, type_.width, str(type_), signed=type_.signed)


def _read_parts(
    read: Callable[[Message, ir.Type], object], parts: Sequence[Message], type_: ir.Type
) -> list[object]:
    types = ir.component_types(type_)
    if len(parts) != len(types):
        raise _not_a(type_)
    return list(map(read, parts, types))


def _read_header(header: Message, type_: ir.Type) -> object:
    strings = list(reversed(header.bitstrings))

    def take(part: ir.Type) -> object:
        if not isinstance(part, ir.ScalarType | ir.VarbitType):
            return [take(each) for each in ir.component_types(part)]
        if not strings:
            raise _not_a(type_)
        return _read_leaf(strings.pop(), part) if isinstance(part, ir.ScalarType) else strings.pop()

    fields = take(type_) if header.is_valid else None
    if strings:
        raise _not_a(type_)
    return fields


def _read_union(union: Message, type_: ir.Type) -> object:
    assert isinstance(type_, ir.UnionType)
    chosen = union.valid_header_name
    if chosen and chosen not in type_.fields:
        raise _not_a(type_)
    return [
        _read_header(union.valid_header, field.type) if name == chosen else None
        for name, field in type_.fields.items()
    ]
