"""Mends the package `p4` of `p4runtime`, in whichever Python a controller runs.

Today's protobuf refuses the code that the package's old protoc wrote, so such a module is built
anew from the descriptor in it. The package also lacks `p4.tmp`. A module that works is left alone.
"""

from __future__ import annotations

import ast
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from pkgutil import extend_path
from types import ModuleType

_DEVICE_CONFIG = """
    name: "p4/tmp/p4config.proto" package: "p4.tmp" syntax: "proto3"
    message_type {
      name: "P4DeviceConfig"
      field { number: 1 name: "reassign" type: TYPE_BOOL }
      field { number: 2 name: "extras" type: TYPE_MESSAGE type_name: "Extras" }
      field { number: 3 name: "device_data" type: TYPE_BYTES }
      nested_type {
        name: "Extras"
        field { number: 1 name: "kv" label: LABEL_REPEATED type: TYPE_MESSAGE type_name: "KvEntry" }
        nested_type {
          name: "KvEntry" options { map_entry: true }
          field { number: 1 name: "key" type: TYPE_STRING }
          field { number: 2 name: "value" type: TYPE_STRING }
        }
      }
    }
"""


class _FromDescriptor(Loader):
    """It needs protobuf 3.20 or later."""

    def __init__(self, descriptor: bytes) -> None:
        self._descriptor = descriptor

    def exec_module(self, module: ModuleType) -> None:
        from google.protobuf import descriptor_pb2, descriptor_pool
        from google.protobuf.internal import builder

        for path in descriptor_pb2.FileDescriptorProto.FromString(self._descriptor).dependency:
            import_module(re.sub(r"\.proto$", "_pb2", path).replace("/", "."))
        file = descriptor_pool.Default().AddSerializedFile(self._descriptor)
        vars(module)["DESCRIPTOR"] = file
        builder.BuildTopDescriptorsAndMessages(file, module.__name__, vars(module))


class Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(("p4.v1.", "p4.config.v1.", "p4.tmp")):
            return None
        installed = PathFinder.find_spec(name, path)
        if installed is None:
            if name == "p4.tmp":
                return ModuleSpec(name, None, is_package=True)
            is_config = name == "p4.tmp.p4config_pb2"
            return ModuleSpec(name, _FromDescriptor(_device_config())) if is_config else None
        if installed.origin and installed.origin.endswith("_pb2.py") and _refuses_old_code():
            text = Path(installed.origin).read_text("utf-8")
            if literal := re.search(r"serialized_pb=(b'.*')", text):
                installed.loader = _FromDescriptor(ast.literal_eval(literal[1]))
                return installed
        return None


def _refuses_old_code() -> bool:
    from google.protobuf import __version__
    from google.protobuf.internal import api_implementation

    return int(__version__.split(".")[0]) >= 4 and api_implementation.Type() != "python"


def _device_config() -> bytes:
    from google.protobuf import descriptor_pb2, text_format

    file = text_format.Parse(_DEVICE_CONFIG, descriptor_pb2.FileDescriptorProto())
    return file.SerializeToString()


if __name__ == "p4":  # This folder is on `PYTHONPATH`, and must not hide the installed package.
    sys.meta_path.insert(0, Finder())
    __path__ = extend_path(__path__, __name__)
