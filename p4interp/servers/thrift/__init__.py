"""BMv2's Thrift API in front of the control plane, and its notices over nanomsg."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from p4interp.support.diagnostics import InputError, P4Error

if TYPE_CHECKING:
    from p4interp.control.bmv2_json import Configuration
    from p4interp.servers.protocols import RunningSwitch, Server

DEFAULT_PORT = 9090
LOOPBACK = "127.0.0.1"


class ThriftSettings(NamedTuple):
    port: int = DEFAULT_PORT
    host: str = LOOPBACK
    device_id: int = 0
    notifications: str | None = None  # A nanomsg address. Without one, BMv2's default.
    allows_swap: bool = False  # Whether a client may load another program.
    configuration: Configuration | None = None  # The JSON file that the switch starts with.


def serve(switch: RunningSwitch, settings: ThriftSettings) -> Server:
    try:
        from p4interp.servers.thrift.server import ThriftServer
    except ModuleNotFoundError as error:
        raise missing_extra(error) from None
    return ThriftServer(switch, settings)


def missing_extra(error: ModuleNotFoundError) -> P4Error:
    message = f"BMv2's Thrift API needs the module `{error.name}`"
    hint = "install the extra: pip install 'p4interp[bmv2]'"
    return InputError.of("missing-extra", message, hint=hint)
