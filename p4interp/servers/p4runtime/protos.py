"""Message classes for protocols that no package of ours describes, made from a table of fields."""

from collections.abc import Mapping, Sequence

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

from p4interp.servers.p4runtime.messages import Message

_Field = descriptor_pb2.FieldDescriptorProto
_SCALARS = {
    "bool": _Field.TYPE_BOOL,
    "bytes": _Field.TYPE_BYTES,
    "enum": _Field.TYPE_INT32,  # The same on the wire.
    "int64": _Field.TYPE_INT64,
    "string": _Field.TYPE_STRING,
    "uint32": _Field.TYPE_UINT32,
    "uint64": _Field.TYPE_UINT64,
}


def define(package: str, table: Mapping[str, Sequence[str]]) -> dict[str, Message]:
    """A field is `NUMBER TYPE NAME`, with `*` after a type that repeats.

    Each field knows whether it is set, and so can stand for a member of a `oneof`.
    """
    file = descriptor_pb2.FileDescriptorProto(name=package, package=package, syntax="proto2")
    for name, fields in table.items():
        message = file.message_type.add(name=name)
        for number, type_, field_name in map(str.split, fields):
            label = _Field.LABEL_REPEATED if type_.endswith("*") else _Field.LABEL_OPTIONAL
            field = message.field.add(name=field_name, number=int(number), label=label)
            if (element := type_.removesuffix("*")) in _SCALARS:
                field.type = _SCALARS[element]
            else:
                field.type, field.type_name = _Field.TYPE_MESSAGE, f".{package}.{element}"
    described = descriptor_pool.DescriptorPool().AddSerializedFile(file.SerializeToString())
    classes = described.message_types_by_name
    return {name: message_factory.GetMessageClass(classes[name]) for name in table}
