"""P4Info, and a P4Runtime server in front of the control plane. See docs/p4runtime.md."""

import os

from p4interp.diagnostics import InputError
from p4interp.p4runtime.seam import RunningSwitch, Server, Tls

__all__ = ["RunningSwitch", "Server", "Tls", "serve"]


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
        from p4interp.p4runtime.server import GrpcServer
    except ModuleNotFoundError as error:
        message = f"the P4Runtime server needs the module `{error.name}`"
        hint = "install the extra: pip install 'p4interp[grpc]'"
        raise InputError.of("missing-extra", message, hint=hint) from None
    return GrpcServer(switch, address, device_id, cpu_port, tls)
