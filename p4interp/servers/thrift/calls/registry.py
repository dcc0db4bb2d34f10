"""The table of the methods, and what their functions share."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

from p4interp import ir
from p4interp.servers.thrift import idl
from p4interp.servers.thrift.device import Device

Struct: TypeAlias = Any  # Classes that are made at run time have no static types.
Function = TypeVar("Function", bound=Callable[..., object])

# Each takes the device, and then the method's arguments after `cxt_id`.
HANDLERS: dict[str, Callable[..., object]] = {}
STANDARD = idl.load("standard")


def call(*aliases: str) -> Callable[[Function], Function]:
    """Registers a function that runs between two packets."""

    def register(function: Function) -> Function:
        def run(device: Device, *arguments: object) -> object:
            return device.switch.exclusively(lambda: function(device, *arguments))

        HANDLERS.update(dict.fromkeys((function.__name__, *aliases), run))
        return function

    return register


def slow_call(function: Function) -> Function:
    """Registers a function that takes its turn itself, so that packets need not wait for it."""
    HANDLERS[function.__name__] = function
    return function


def signed(number: int, width: int) -> int:
    """Thrift has no unsigned numbers."""
    return ir.wrap(number, ir.BitsType(width, signed=True))
