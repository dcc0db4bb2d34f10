"""A P4Runtime server in front of the control plane. See docs/p4runtime.md."""

import os

from p4interp.servers.p4runtime.tls import Tls
from p4interp.servers.protocols import RunningSwitch, Server
from p4interp.support.diagnostics import InputError

__all__ = ["Tls", "serve"]


def serve(
    switch: RunningSwitch,
    address: str,
    device_id: int = 0,
    cpu_port: int | None = None,
    tls: Tls | None = None,
) -> Server:
    """`address` is `HOST:PORT`, `unix:PATH`, or a port on loopback."""
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")  # We report failures in our own words.
    try:
        from p4interp.servers.p4runtime.server import GrpcServer
    except ModuleNotFoundError as error:
        message = f"the P4Runtime server needs the module `{error.name}`"
        hint = "install the extra: pip install 'p4interp[grpc]'"
        raise InputError.of("missing-extra", message, hint=hint) from None
    return GrpcServer(switch, address, device_id, cpu_port, tls)
