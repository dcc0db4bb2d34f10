"""The Thrift modules that BMv2's controllers import, as the texts of their files."""

from collections.abc import Iterator
from pathlib import Path

import p4interp.servers.thrift

_IDL = Path(p4interp.servers.thrift.__file__).with_name("idl")
# Each package's `.thrift` file, and its service.
_PACKAGES = {
    "bm_runtime/standard": ("standard", "Standard"),
    "bm_runtime/simple_pre": ("simple_pre", "SimplePre"),
    "bm_runtime/simple_pre_lag": ("simple_pre_lag", "SimplePreLAG"),
    "sswitch_runtime": ("simple_switch", "SimpleSwitch"),
}


def thrift_modules() -> Iterator[tuple[str, str]]:
    """Each file's path below the folder on PYTHONPATH, and its text. They need only `thrift`."""
    yield "bmpy_utils.py", (Path(__file__).parent / "python/bmpy_utils.py").read_text("utf-8")
    yield "bm_runtime/__init__.py", ""
    yield "bm_runtime/_idl/__init__.py", (_IDL / "__init__.py").read_text("utf-8")
    for package, (interface, service) in _PACKAGES.items():
        file = f"{interface}.thrift"
        yield f"bm_runtime/_idl/{file}", (_IDL / file).read_text("utf-8")
        yield f"{package}/__init__.py", f"__all__ = {['ttypes', 'constants', service]}\n"
        yield f"{package}/ttypes.py", _types_module(interface)
        yield f"{package}/constants.py", "from .ttypes import *\n"
        client = f"Client = _idl.load({interface!r}).Client"
        yield (
            f"{package}/{service}.py",
            f"from .ttypes import *\nfrom .ttypes import _idl\n{client}\n",
        )


def _types_module(interface: str) -> str:
    return (
        "from thrift.Thrift import TApplicationException, TException, TType\n"
        "from bm_runtime import _idl\n"
        f"globals().update(_idl.load({interface!r}).types)\n"
    )
