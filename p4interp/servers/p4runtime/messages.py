"""P4Runtime's message classes.

The `p4runtime` package holds code from an old protoc, which today's protobuf refuses to import.
Its descriptors are good all the same, so they are read from its files into a pool of our own.
That also keeps us clear of any client library in the same process.
"""

import ast
import re
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeAlias

from google.protobuf import any_pb2, descriptor_pool, message_factory

Message: TypeAlias = Any  # Classes that are made at run time have no static types.

_FILES = (  # Each comes after those that it imports.
    "google.rpc.status",
    "p4.config.v1.p4types",
    "p4.config.v1.p4info",
    "p4.v1.p4data",
    "p4.v1.p4runtime",
)
_DESCRIPTOR = re.compile(r"(?:serialized_pb=|AddSerializedFile\()\s*(b(['\"]).*\2)")


def _load() -> descriptor_pool.DescriptorPool:
    pool = descriptor_pool.DescriptorPool()
    pool.AddSerializedFile(any_pb2.DESCRIPTOR.serialized_pb)
    for name in _FILES:
        spec = find_spec(f"{name}_pb2")
        if spec is None or spec.origin is None:
            raise ModuleNotFoundError(f"no module named {name}_pb2", name=f"{name}_pb2")
        literal, _ = _DESCRIPTOR.findall(Path(spec.origin).read_text("utf-8"))[0]
        pool.AddSerializedFile(ast.literal_eval(literal))
    return pool


_POOL = _load()
SERVICE = _POOL.FindServiceByName("p4.v1.P4Runtime")


def message_class(full_name: str) -> Message:
    return message_factory.GetMessageClass(_POOL.FindMessageTypeByName(full_name))


P4Info = message_class("p4.config.v1.P4Info")
Status = message_class("google.rpc.Status")
CapabilitiesResponse = message_class("p4.v1.CapabilitiesResponse")
Entity = message_class("p4.v1.Entity")
Error = message_class("p4.v1.Error")
ForwardingPipelineConfig = message_class("p4.v1.ForwardingPipelineConfig")
GetConfigRequest = message_class("p4.v1.GetForwardingPipelineConfigRequest")
GetConfigResponse = message_class("p4.v1.GetForwardingPipelineConfigResponse")
P4Data = message_class("p4.v1.P4Data")
ReadResponse = message_class("p4.v1.ReadResponse")
SetConfigRequest = message_class("p4.v1.SetForwardingPipelineConfigRequest")
SetConfigResponse = message_class("p4.v1.SetForwardingPipelineConfigResponse")
StreamResponse = message_class("p4.v1.StreamMessageResponse")
Update = message_class("p4.v1.Update")
WriteRequest = message_class("p4.v1.WriteRequest")
WriteResponse = message_class("p4.v1.WriteResponse")
