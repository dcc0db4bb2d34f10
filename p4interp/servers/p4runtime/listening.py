"""The server's address, and TLS."""

import errno
import socket
import ssl
from collections.abc import Callable
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path

import grpc

from p4interp.servers.p4runtime.tls import Tls
from p4interp.support.diagnostics import InputError, P4Error

_LOOPBACK = "127.0.0.1"


def listen(server: grpc.Server, address: str, tls: Tls | None, log: Callable[[str], None]) -> str:
    """Returns the whole address."""
    if address.startswith("unix:") and address != "unix:":
        if _is_served(address.removeprefix("unix:")):  # gRPC would take the file from its owner.
            raise _cannot_listen(address)
        _bind(server, address, tls)
        return address
    host, _, port = address.rpartition(":")
    if not (port.isascii() and port.isdigit() and len(port) <= 5 and int(port) < 2**16):
        hint = "give a port such as 9559, HOST:PORT, or unix:PATH"
        raise InputError.of("bad-address", f"`{address}` is not an address", hint=hint)
    host = host or _LOOPBACK
    address = f"{host}:{_bind(server, f'{host}:{port}', tls)}"
    if not _is_loopback(host) and not (tls and tls.client_authority):
        log(f"warning: anyone who can reach {address} can program this switch")
    return address


def _bind(server: grpc.Server, address: str, tls: Tls | None) -> int:
    try:
        if tls:
            return server.add_secure_port(address, _credentials(tls))
        return server.add_insecure_port(address)
    except RuntimeError:
        raise _cannot_listen(address) from None


def _cannot_listen(address: str) -> P4Error:
    hint = "another program may be listening there, or the address is not this machine's"
    return InputError.of("bad-address", f"cannot listen on {address}", hint=hint)


def _is_served(path: str) -> bool:
    """The file of a server that was killed is not."""
    with socket.socket(socket.AF_UNIX) as probe, suppress(OSError):
        probe.setblocking(False)
        return probe.connect_ex(path) in (0, errno.EAGAIN)
    return False


def _is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ip_address(host.strip("[]")).is_loopback
    return host == "localhost"


def _credentials(tls: Tls) -> grpc.ServerCredentials:
    key, certificate = _read(tls.key), _read(tls.certificate)
    authority = _read(tls.client_authority) if tls.client_authority else None
    # gRPC would only say that it cannot listen.
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        context.load_cert_chain(tls.certificate, tls.key, password="")
    except ssl.SSLError:
        message = f"{tls.certificate} and {tls.key} are not a certificate and its key"
        raise InputError.of("bad-tls", message, hint="both must be PEM, with no password") from None
    try:
        if tls.client_authority:
            context.load_verify_locations(tls.client_authority)
    except ssl.SSLError:
        raise InputError.of("bad-tls", f"{tls.client_authority} holds no PEM certificate") from None
    return grpc.ssl_server_credentials([(key, certificate)], authority, authority is not None)


def _read(path: Path) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError.of("unreadable-file", f"cannot read {path}: {error.strerror}") from None
