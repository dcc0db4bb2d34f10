"""Mends the installed package `p4`, in whichever Python a controller runs.

It adds `p4.tmp`, unless that is there. And today's protobuf refuses code from the package's old
protoc, so those modules are built anew from the descriptors in them.
"""

import ast
import re
import sys
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from pkgutil import extend_path

__path__ = [*extend_path(__path__, __name__)[1:], *__path__]


def _rebuild(package: str, name: str) -> None:
    from google.protobuf import descriptor_pool
    from google.protobuf.internal import builder

    spec = find_spec(f"{package}.{name}")
    text = Path(spec.origin).read_text("utf-8") if spec and spec.origin else ""
    if spec and (literal := re.search(r"serialized_pb=(b'.*')", text)):
        module = module_from_spec(spec)
        file = descriptor_pool.Default().AddSerializedFile(ast.literal_eval(literal[1]))
        vars(module)["DESCRIPTOR"] = file
        builder.BuildTopDescriptorsAndMessages(file, spec.name, vars(module))
        sys.modules[spec.name] = module
        setattr(import_module(package), name, module)


with suppress(ImportError):  # The controller's own import will say what is missing.
    import_module("google.protobuf.any_pb2")
    import_module("google.rpc.status_pb2")
    _rebuild("p4.config.v1", "p4types_pb2")
    _rebuild("p4.config.v1", "p4info_pb2")
    _rebuild("p4.v1", "p4data_pb2")
    _rebuild("p4.v1", "p4runtime_pb2")
